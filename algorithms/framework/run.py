"""One run of a tool: its parameters as the core's types, its progress and its outputs."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import ExitStack
from functools import cached_property, partial
from itertools import chain
from typing import Any

import numpy as np
from qgis.core import QgsExpressionContext, QgsFields
from shapely.ops import unary_union

from ...core import Progress, RoadlineError, RoadNetwork, load_detector
from ...core.detection import DetectorSource
from ...core.detection.onnx_settings import PARAMETERS, from_text
from ...core.foundation.delivery import Delivery
from ...core.foundation.frame import Bounds, Reprojection
from ...core.foundation.translation import tr
from ...core.imagery import Imagery
from ...core.imagery.datasets import is_remote
from ...core.imagery.shapes import polygons_in
from ...core.network.clipping import cut_to
from ...core.network.roads import ROAD_TYPES
from ...core.widths.classes import parse_breaks, with_classes
from ..layers import styles
from ..layers.compat import plain
from ..layers.data_locations import Place
from ..layers.datums import Datums
from ..layers.extents import extent_around
from ..layers.kept_fields import KeptFields
from ..layers.outputs import Outputs
from ..layers.rasters import RasterInput, remote_layer, source_with_credentials
from ..layers.sources import VectorSource
from ..layers.vectors import VectorInput
from . import detectors

# Web imagery is downloaded this far around the input, so that the detector sees the surroundings.
_AROUND_VECTORS_M = 150.0
# A trial write of this many rows is quick, and shows whether the format accepts the fields.
_TRIAL_ROWS = 200
# The part of the progress bar that shows the download of a web layer.
_DOWNLOAD_SHARE = 0.3


def _words(text: str) -> list[str]:
    return [word for word in re.split(r"[\s,;]+", text) if word]


def _check_may_be_empty(tool: Any, definition: Any) -> None:
    """QGIS does not check the required layers of a tool that runs inside a model."""
    optional = definition.flags() & definition.Flag.FlagOptional
    if definition.type() in ("raster", "source") and not optional:
        raise RoadlineError(
            tr(
                "{tool} got no layer for {parameter}. In a model, set a destination for that "
                "output in the step before.",
                tool=tool.displayName(),
                parameter=definition.description(),
            )
        )


def _raster_input(tool: Any, name: str, parameters: dict[str, Any], context: Any) -> RasterInput:
    if source := source_with_credentials(parameters[name]):
        layer = remote_layer(source)
    else:
        layer = tool.parameterAsRasterLayer(parameters, name, context)
        if layer is None and is_remote(parameters[name]):
            layer = remote_layer(parameters[name])
    if layer is None or not layer.isValid():
        reason = tool.why_unreadable(plain(parameters[name]))
        raise RoadlineError(reason or tool.invalidRasterError(parameters, name))
    return RasterInput(layer, source)


class Inputs:
    """Everything that must be read from the project's layers on the main thread."""

    def __init__(self, tool: Any, parameters: dict[str, Any], context: Any) -> None:
        self.rasters: dict[str, RasterInput] = {}
        self.raster_lists: dict[str, list[RasterInput]] = {}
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
                _check_may_be_empty(tool, definition)
            elif definition.type() == "raster":
                self.rasters[name] = _raster_input(tool, name, parameters, context)
            elif definition.type() == "multilayer":
                listed = value if isinstance(value, (list, tuple)) else [value]
                self.raster_lists[name] = [
                    _raster_input(tool, name, {name: each}, context) for each in listed
                ]
            elif definition.type() == "source":
                self.sources[name] = VectorSource(tool, name, value, context)
                self._places += self.sources[name].places
            elif definition.type() == "file":
                self.files[name] = tool.parameterAsFile(parameters, name, context)
                self._places.append(Place(self.files[name]))
        self.extent = self._read_extent(tool, parameters, context)

    def _read_extent(self, tool: Any, parameters: dict[str, Any], context: Any) -> Bounds | None:
        """Return `EXTENT` in the image's CRS."""
        # QGIS crashes if it is asked for a parameter that the tool doesn't have.
        has_extent = tool.parameterDefinition("EXTENT") is not None and "INPUT" in self.rasters
        if not has_extent or plain(parameters.get("EXTENT")) in (None, ""):
            return None
        box = tool.parameterAsExtent(parameters, "EXTENT", context)
        box_crs = tool.parameterAsExtentCrs(parameters, "EXTENT", context)
        if box.isEmpty() or not box.isFinite():
            raise RoadlineError(
                tr("The extent is empty. Give it a width and a height, or leave it out.")
            )
        extent = box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()
        if not box_crs.isValid():
            return extent
        image = self.rasters["INPUT"]
        crs = self.datums.crs_beside(box_crs, image.crs)
        return Reprojection(crs, image.wkt).bounds(extent)

    def places(self) -> list[Place]:
        """Return everything that the run reads, and therefore must not overwrite."""
        # A vector output never takes the name of a raster, so it can't replace a raster in a
        # database.
        rasters = chain(self.rasters.values(), *self.raster_lists.values())
        pixels = [Place(name, "raster:") for each in rasters for name in each.files()]
        return [*self._places, *pixels]


class Run:
    def __init__(
        self,
        tool: Any,
        inputs: Inputs,
        parameters: dict[str, Any],
        context: Any,
        progress: Progress,
        stack: ExitStack,
    ) -> None:
        self._tool = tool
        self._parameters = parameters
        self._context = context
        self._stack = stack
        self.inputs = inputs
        self.progress = progress
        self._check_numbers()
        self.delivery = stack.enter_context(Delivery())
        self.class_breaks = parse_breaks(self._listed("CLASS_BREAKS"))
        with_destinations = tool.destinations(self, parameters)
        self.outputs = Outputs(tool, with_destinations, context, self.progress, self.delivery)
        stack.callback(self.outputs.servers.close)
        self.outputs.check(inputs.places(), inputs.being_edited)

    def _check_numbers(self) -> None:
        """NaN passes QGIS's check of a range, and a model's steps get no such check at all."""
        for definition in self._tool.parameterDefinitions():
            name = definition.name()
            if definition.type() != "number" or not self.is_set(name):
                continue
            if not definition.minimum() <= self.number(name) <= definition.maximum():
                raise RoadlineError(
                    tr(
                        "{parameter} ({name}) is {value:g}. Give a number from {lowest:g} to "
                        "{highest:g}, or leave it out.",
                        parameter=definition.description(),
                        name=name,
                        value=self.number(name),
                        lowest=definition.minimum(),
                        highest=definition.maximum(),
                    )
                )

    def expression_context(self) -> QgsExpressionContext:
        return QgsExpressionContext(self._context.expressionContext())

    def is_set(self, name: str) -> bool:
        return plain(self._parameters.get(name)) not in (None, "")

    def number(self, name: str) -> float:
        return float(self._tool.parameterAsDouble(self._parameters, name, self._context))

    def optional_number(self, name: str) -> float | None:
        return self.number(name) if self.is_set(name) else None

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
                tr("{text} is not a colour. Write it like #c81e1e.", text=self._parameters[name])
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
                    "Only the method {method} writes these outputs: {outputs}. Choose that "
                    "method, or leave them out.",
                    method=title,
                    outputs=", ".join(wanted),
                )
            )

    @property
    def road_types(self) -> Sequence[str]:
        chosen = self._tool.parameterAsEnums(self._parameters, "ROAD_TYPES", self._context)
        return [ROAD_TYPES[index] for index in chosen] or ROAD_TYPES

    @property
    def detector(self) -> DetectorSource:
        """Without settings it stays a path, which a method that needs no detector never opens."""
        path = self.inputs.files.get("DETECTOR") or detectors.path_of(self.text("TRAINED"))
        typed = {key: self._listed(name) for key, name in PARAMETERS.items() if self.is_set(name)}
        settings = from_text(typed)
        return load_detector(path, **settings) if settings else path

    @property
    def raster(self) -> RasterInput:
        return self.inputs.rasters["INPUT"]

    def file_of(self, raster: RasterInput) -> str:
        """Return a file with the values of a mask or of labels."""
        is_input = raster is self.raster
        extent, area = (self.inputs.extent, self.area) if is_input else (None, None)
        return self._stack.enter_context(raster.numbers(extent, self.progress.part(0, 0), area))

    def vector(self, name: str, beside: VectorInput | None = None) -> VectorInput:
        """Read a layer, aligned with the image or the layer `beside` as the project shows it."""
        layer = self.inputs.sources[name].read(self.progress)
        if other := beside or self.inputs.rasters.get("INPUT"):
            layer.tie = partial(self.inputs.datums.crs_beside, other=other.crs)
        return layer

    def kept_fields(
        self, layer: VectorInput, added: QgsFields, output: str = "OUTPUT"
    ) -> KeptFields:
        """Return the fields of an output.

        Call this before the work starts, because it refuses fields that can't be written there.
        """
        kept = KeptFields(layer, added, self.outputs.ending(output))
        keys = range(min(len(layer.features), _TRIAL_ROWS))
        rows = [[*kept.values(key), *[None] * len(added)] for key in keys]
        self.outputs.rehearse(output, kept.fields, rows)
        return kept

    @property
    def default_width_m(self) -> float | None:
        return self.optional_number("DEFAULT_WIDTH") or None

    def mask_band(self, mask: RasterInput) -> int | None:
        """Return the band that the user gave, or else the single band that the layer shows."""
        shown = mask.shown_bands[0] if len(mask.shown_bands) == 1 else None
        return int(self.number("MASK_BAND")) if self.is_set("MASK_BAND") else shown

    @property
    def road_values(self) -> list[float]:
        try:
            return [float(word) for word in _words(self.text("ROAD_VALUES"))]
        except ValueError as error:
            raise RoadlineError(
                tr(
                    "The road values {text} are not numbers. Write them like 1,4.",
                    text=self.text("ROAD_VALUES"),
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
                    "{layer} has no polygon with an area. Draw or select a polygon, or leave this "
                    "layer out.",
                    layer=layer.name,
                )
            )
        return shape

    @property
    def width_style(self) -> styles.Style:
        return partial(styles.by_width, breaks=self.class_breaks)

    def finished(self, found: RoadNetwork) -> RoadNetwork:
        """Cut the roads at the boundary of `AREA`, and give them the user's width classes."""
        if self.area is not None:
            found = cut_to(found, self.area, self.raster.wkt)
        return with_classes(found, self.class_breaks)

    def _bands(self) -> list[int]:
        text = self.text("BANDS")
        if not all(word.isascii() and word.isdigit() for word in _words(text)):
            raise RoadlineError(
                tr("The bands {text} are not numbers. Write them like 3,2,1.", text=text)
            )
        return [int(word) for word in _words(text)]

    def imagery(self, around: Sequence[Any] = (), crs: str = "") -> Imagery:
        """Open the image.

        A web layer without an extent is downloaded `around` these coordinates, which are in `crs`.
        """
        extent = self.inputs.extent
        progress = self.progress
        if not self.raster.is_file:
            progress = self.progress.part(0, _DOWNLOAD_SHARE)
            self.progress = self.progress.part(_DOWNLOAD_SHARE, 1)
            if extent is None and self.area is None and len(around):
                points = np.concatenate(around)
                extent = extent_around(points, crs, _AROUND_VECTORS_M, self.raster.wkt)
        bands = self._bands()
        opening = self.raster.open(
            extent,
            progress,
            area=self.area,
            bands=bands,
            web_pixel_m=self.number("WEB_PIXEL"),
        )
        imagery = self._stack.enter_context(opening)
        progress.info(
            tr(
                "Pixels of {pixel_m:.2f} m. Bands: {bands}.",
                pixel_m=imagery.pixel_m,
                bands=imagery.roles,
            )
        )
        if imagery.band_count > 2 and not bands:
            self.outputs.advice_if_empty = tr(
                "These bands were used: {bands}. If that is wrong, set the parameter Bands.",
                bands=imagery.roles,
            )
        return imagery
