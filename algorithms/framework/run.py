"""One run of a tool: its parameters as the core's types, its progress and its outputs."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import ExitStack
from functools import cached_property, partial
from typing import Any

import numpy as np
from qgis.core import QgsExpressionContext, QgsFields
from shapely.ops import unary_union

from ...core import Progress, RoadlineError, RoadNetwork
from ...core.foundation.delivery import Delivery
from ...core.foundation.frame import Bounds, Reprojection, bounds_of, frame_around
from ...core.foundation.translation import tr
from ...core.imagery import Imagery
from ...core.imagery.raster import files_behind
from ...core.imagery.shapes import polygons_in
from ...core.network.clipping import cut_to
from ...core.network.roads import ROAD_TYPES
from ...core.widths.classes import parse_breaks, with_classes
from ..layers import styles
from ..layers.compat import plain
from ..layers.datums import Datums
from ..layers.kept_fields import KeptFields
from ..layers.outputs import Outputs
from ..layers.places import Place
from ..layers.rasters import RasterInput
from ..layers.sources import VectorSource
from ..layers.vectors import VectorInput
from . import detectors

_AROUND_VECTORS_M = 150.0
_ROWS_TO_TRY = 200


class Inputs:
    """What must be taken from the project's layers on the main thread."""

    def __init__(self, tool: Any, parameters: dict[str, Any], context: Any) -> None:
        self.rasters: dict[str, RasterInput] = {}
        self.sources: dict[str, VectorSource] = {}
        self.files: dict[str, str] = {}
        self._places: list[Place] = []
        project = context.project()
        self.datums = Datums(context.transformContext(), project.crs() if project else None)
        layers = project.mapLayers().values() if project else ()
        self.being_edited = [Place.of(layer) for layer in layers if layer.isEditable()]
        for definition in tool.parameterDefinitions():
            name = definition.name()
            value = plain(parameters.get(name))
            if value in (None, ""):
                optional = definition.flags() & definition.Flag.FlagOptional
                if definition.type() in ("raster", "source") and not optional:
                    raise RoadlineError(  # within a model, QGIS doesn't check
                        tr(
                            "{name} got no layer for {description}. In a model, give the "
                            "step before it a destination for that output.",
                            name=tool.displayName(),
                            description=definition.description(),
                        )
                    )
                continue
            if definition.type() == "raster":
                layer = tool.parameterAsRasterLayer(parameters, name, context)
                if layer is None or not layer.isValid():
                    raise RoadlineError(
                        tool.why_unreadable(value) or tool.invalidRasterError(parameters, name)
                    )
                self.rasters[name] = RasterInput(layer)
            elif definition.type() == "source":
                self.sources[name] = VectorSource(tool, name, value, context)
                self._places += self.sources[name].places
            elif definition.type() == "file":
                self.files[name] = tool.parameterAsFile(parameters, name, context)
                self._places.append(Place(self.files[name]))
        self.extent = None
        if "INPUT" in self.rasters and plain(parameters.get("EXTENT")) not in (None, ""):
            box = tool.parameterAsExtent(parameters, "EXTENT", context)
            box_crs = tool.parameterAsExtentCrs(parameters, "EXTENT", context)
            if box.isEmpty():
                raise RoadlineError(
                    tr("The extent is empty. Give it a width and a height, or leave it out.")
                )
            self.extent = box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()
            if box_crs.isValid():
                image = self.rasters["INPUT"]
                crs = self.datums.crs_beside(box_crs, image.crs, tr("The extent"))
                self.extent = Reprojection(crs, image.wkt).bounds(self.extent)

    def places(self) -> list[Place]:
        """All that the run reads, and so must not write."""
        paths = [raster.path for raster in self.rasters.values() if raster.is_file]
        # A raster in a database is safe from a layer, which never takes a raster's name.
        pixels = [Place(name, "raster:") for path in paths for name in files_behind(path)]
        return [*self._places, *pixels]


class Run:
    def __init__(
        self,
        tool: Any,
        inputs: Inputs,
        parameters: dict[str, Any],
        context: Any,
        feedback: Any,
        stack: ExitStack,
    ) -> None:
        self._tool, self._parameters, self._context, self._stack = tool, parameters, context, stack
        self.inputs = inputs
        self.progress = Progress(
            lambda share: feedback.setProgress(100 * share),
            feedback.isCanceled,
            feedback.pushInfo,
            feedback.pushWarning,
        )
        self.delivery = stack.enter_context(Delivery())
        self.class_breaks = parse_breaks(self._listed("CLASS_BREAKS"))
        wishes = tool.destinations(self, parameters)
        self.outputs = Outputs(tool, wishes, context, self.progress, self.delivery)
        self.outputs.check(inputs.places(), inputs.being_edited)

    def expression_context(self) -> QgsExpressionContext:
        return QgsExpressionContext(self._context.expressionContext())

    def is_set(self, name: str) -> bool:
        return plain(self._parameters.get(name)) not in (None, "")

    def number(self, name: str) -> float:
        return float(self._tool.parameterAsDouble(self._parameters, name, self._context))

    def text(self, name: str) -> str:
        return str(self._tool.parameterAsString(self._parameters, name, self._context) or "")

    def _listed(self, name: str) -> str:
        """A script may give a list where the dialog has text."""
        value = self._parameters.get(name)
        return "; ".join(map(str, value)) if isinstance(value, (list, tuple)) else self.text(name)

    def choice(self, name: str) -> int:
        return int(self._tool.parameterAsEnum(self._parameters, name, self._context))

    def flag(self, name: str) -> bool:
        return bool(self._tool.parameterAsBoolean(self._parameters, name, self._context))

    def colour(self, name: str) -> tuple[int, ...] | None:
        colour = self._tool.parameterAsColor(self._parameters, name, self._context)
        if self.is_set(name) and not colour.isValid() and isinstance(self._parameters[name], str):
            raise RoadlineError(
                tr("{value} is not a colour. Write it like #c81e1e.", value=self._parameters[name])
            )
        return tuple(colour.getRgb()[:3]) if colour.isValid() and colour.alpha() else None

    def method(self, options: Sequence[str]) -> Any:
        return options[self.choice("METHOD")]

    def check_method_has(self, names: Sequence[str], method: int, title: str) -> None:
        """Refuse outputs that the chosen method doesn't make."""
        wanted = [name for name in names if self.outputs.wanted(name)]
        if wanted and self.choice("METHOD") != method:
            raise RoadlineError(
                tr(
                    "Only the method {title} gives {names}. Choose it, or leave that output out.",
                    title=title,
                    names=" and ".join(wanted),
                )
            )

    @property
    def road_types(self) -> Sequence[str]:
        chosen = self._tool.parameterAsEnums(self._parameters, "ROAD_TYPES", self._context)
        return [ROAD_TYPES[index] for index in chosen] or ROAD_TYPES

    @property
    def detector(self) -> str | None:
        return self.inputs.files.get("DETECTOR") or detectors.path_of(self.text("TRAINED"))

    @property
    def raster(self) -> RasterInput:
        return self.inputs.rasters["INPUT"]

    def vector(self, name: str, beside: VectorInput | None = None) -> VectorInput:
        """Placed as the project shows it on the image, or on the layer `beside`."""
        layer = self.inputs.sources[name].read(self.progress)
        if other := beside or self.inputs.rasters.get("INPUT"):
            layer.tie = partial(self.inputs.datums.crs_beside, other=other.crs)
        return layer

    def kept_fields(self, layer: VectorInput, added: QgsFields) -> KeptFields:
        """For `OUTPUT`. Call it before the work: it refuses fields that can't be written there."""
        kept = KeptFields(layer, added, self.outputs.ending("OUTPUT"))
        keys = range(min(len(layer.features), _ROWS_TO_TRY))
        rows = [[*kept.values(key), *[None] * len(added)] for key in keys]
        self.outputs.rehearse("OUTPUT", kept.fields, rows)
        return kept

    @property
    def default_width_m(self) -> float | None:
        return self.number("DEFAULT_WIDTH") or None if self.is_set("DEFAULT_WIDTH") else None

    def mask_band(self, mask: RasterInput) -> int | None:
        """The one that the user names, or shows by itself among several."""
        shown = mask.shown_bands[0] if len(mask.shown_bands) == 1 else None
        return int(self.number("MASK_BAND")) if self.is_set("MASK_BAND") else shown

    @property
    def road_values(self) -> list[float]:
        try:
            return [float(word) for word in re.split(r"[\s,;]+", self.text("ROAD_VALUES")) if word]
        except ValueError as error:
            raise RoadlineError(
                tr(
                    "The road values {given} are not numbers. Write them like 1,4.",
                    given=self.text("ROAD_VALUES"),
                )
            ) from error

    def excluded(self) -> dict[str, Any]:
        """`EXCLUDE` as the core's keyword arguments."""
        if "EXCLUDE" not in self.inputs.sources:
            return {}
        layer = self.vector("EXCLUDE")
        return {"exclude": list(layer.polygons().values()), "exclude_crs": layer.wkt}

    @cached_property
    def area(self) -> Any:
        """`AREA` as one shape in the image's CRS; None if there is none."""
        if "AREA" not in self.inputs.sources:
            return None
        layer = self.vector("AREA")
        move = Reprojection(layer.wkt, self.raster.wkt)
        shape = unary_union([polygons_in(each, move) for each in layer.polygons().values()])
        if not shape.area:
            raise RoadlineError(
                tr(
                    "{name} has no polygon with an area. Draw or select one, or leave it out.",
                    name=layer.name,
                )
            )
        return shape

    @property
    def width_style(self) -> styles.Style:
        return partial(styles.by_width, breaks=self.class_breaks)

    def finished(self, found: RoadNetwork) -> RoadNetwork:
        """Cut at the area's edge, and in the user's width classes."""
        if self.area is not None:
            found = cut_to(found, self.area, self.raster.wkt)
        return with_classes(found, self.class_breaks)

    def imagery(self, around: Sequence[Any] = (), crs: str = "") -> Imagery:
        """The image. A web layer without an extent is fetched `around` these coordinates in `crs`."""
        extent: Bounds | None = self.inputs.extent
        progress = self.progress
        if not self.raster.is_file:
            progress, self.progress = progress.part(0, 0.3), progress.part(0.3, 1)
            if extent is None and self.area is None and len(around):
                points = np.concatenate(around)
                frame = frame_around(crs, points)
                extent = Reprojection(frame, self.raster.wkt).bounds(
                    bounds_of(Reprojection(crs, frame)(points), _AROUND_VECTORS_M)
                )
        words = [word for word in re.split(r"[\s,;]+", self.text("BANDS")) if word]
        if not all(word.isascii() and word.isdigit() for word in words):
            raise RoadlineError(
                tr(
                    "The bands {given} are not numbers. Write them like 3,2,1.",
                    given=self.text("BANDS"),
                )
            )
        opening = self.raster.open(
            extent,
            progress,
            area=self.area,
            bands=[int(word) for word in words],
            web_pixel_m=self.number("WEB_PIXEL"),
        )
        imagery = self._stack.enter_context(opening)
        progress.info(
            tr(
                "Pixels of {pixel_m:.2f} m. Bands: {roles}.",
                pixel_m=imagery.pixel_m,
                roles=imagery.roles,
            )
        )
        return imagery
