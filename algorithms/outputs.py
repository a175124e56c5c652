"""A run's outputs, which appear together and complete, or not at all."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsFeature,
    QgsFeatureSink,
    QgsFields,
    QgsGeometry,
    QgsProcessing,
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ..core import Progress, RoadlineError, RoadNetwork
from ..core.files import check_writable, staged
from ..core.vector_file import LINE_FIELDS
from .styles import Style, Styler, by_width
from .vectors import line_geometry, own_fields, own_values

Row = tuple[QgsGeometry, Sequence[Any]]
_NOT_A_FILE = re.compile(r"\w{3,}:|/vsi")  # memory:, ogr:, postgres: and the like
_COUNTABLE = (".gpkg", ".shp", ".geojson", ".fgb", ".sqlite")


class Outputs:
    """Files are written under a hidden name, and moved into place when `stack` closes."""

    def __init__(
        self,
        tool: Any,
        parameters: dict[str, Any],
        context: Any,
        progress: Progress,
        stack: ExitStack,
    ) -> None:
        self._tool, self._parameters, self._context, self._progress = (
            tool,
            parameters,
            context,
            progress,
        )
        self._stack = stack
        self._files: dict[str, str] = {}
        self.results: dict[str, Any] = {}

    def check(self, input_files: Sequence[str]) -> None:
        """Find each wanted output's file, and refuse those that can't be written."""
        for definition in self._tool.destinationParameterDefinitions():
            name = definition.name()
            if not self.wanted(name):
                continue
            text = self._destination(name)
            if definition.type() == "sink" and (
                text == QgsProcessing.TEMPORARY_OUTPUT or _NOT_A_FILE.match(text)
            ):
                continue
            resolve = (
                self._tool.parameterAsFileOutput
                if definition.type() == "fileDestination"
                else self._tool.parameterAsOutputLayer
            )
            path = resolve(self._parameters, name, self._context)
            if definition.type() == "rasterDestination" and Path(path).suffix.lower() not in (
                ".tif",
                ".tiff",
            ):
                raise RoadlineError(
                    f"Can't write {path}: rasters are GeoTIFF, so end the name in .tif."
                )
            if path in self._files.values():
                raise RoadlineError(f"Two outputs are both {path}. Give each a file of its own.")
            check_writable(path, input_files)
            self._files[name] = path

    def _destination(self, name: str) -> str:
        value: Any = self._parameters.get(name)
        if isinstance(value, QgsProcessingOutputLayerDefinition):
            value = value.sink
        if hasattr(value, "valueAsString"):
            value = value.valueAsString(self._context.expressionContext())[0]
        return str(value or "")

    def wanted(self, name: str) -> bool:
        return bool(self._destination(name))

    def _style(self, name: str, style: Style | None) -> None:
        if style and self._context.willLoadLayerOnCompletion(self.results[name]):
            self._context.layerToLoadOnCompletionDetails(self.results[name]).setPostProcessor(
                Styler(style)
            )

    def file(self, name: str, style: Style | None = None) -> str | None:
        """The path to write an output to; None if it isn't wanted."""
        if name not in self._files:
            return None
        self.results[name] = self._files[name]
        self._style(name, style)
        return str(self._stack.enter_context(staged(self._files[name])))

    def required_file(self, name: str, style: Style | None = None) -> str:
        if path := self.file(name, style):
            return path
        raise RoadlineError(
            f"No destination is given for {name}. Choose a file, or a temporary one."
        )

    def text(self, name: str, text: str) -> None:
        if path := self.file(name):
            Path(path).write_text(text, encoding="utf-8")

    def features(
        self,
        name: str,
        fields: QgsFields,
        wkb_type: Any,
        crs: Any,
        rows: Iterable[Row],
        style: Style,
        *,
        new_ids: bool = False,
    ) -> None:
        """`new_ids` is for outputs in which one input feature may stand several times."""
        path = self.file(name, style)
        parameters = {**self._parameters, name: path} if path else self._parameters
        flags = (QgsFeatureSink.SinkFlag.RegeneratePrimaryKey,) if new_ids else ()
        failure = f"Can't write {self._files.get(name, self._destination(name))}"
        try:
            sink, written = self._tool.parameterAsSink(
                parameters, name, self._context, fields, wkb_type, crs, *flags
            )
        except QgsProcessingException as error:
            raise RoadlineError(f"{failure}: {error}. Choose another file or format.") from error
        if sink is None:
            raise RoadlineError(
                f"No destination is given for {name}. Choose a file, or a temporary layer."
            )
        count, problem = 0, ""
        try:
            for geometry, values in rows:
                self._progress.check()
                feature = QgsFeature(fields)
                feature.setGeometry(geometry)
                feature.setAttributes(list(values))
                if not sink.addFeature(feature, QgsFeatureSink.Flag.FastInsert):
                    problem = sink.lastError() or "a feature was refused"
                    break
                count += 1
            sink.flushBuffer()
        finally:
            del sink  # closes the file
        # A full disk shows only when the file closes, and QGIS says nothing of it.
        if path and path.lower().endswith(_COUNTABLE) and not problem and _count(path) != count:
            problem = "the file is incomplete"
        if problem:
            raise RoadlineError(
                f"{failure}: {problem}. Check the free space, or choose another format."
            )
        if not path:
            self.results[name] = written
            self._style(name, style)

    def lines(self, name: str, network: RoadNetwork, crs: Any) -> None:
        """Roads that a tool found, with the standard fields."""
        rows = ((line_geometry(road.coords), own_values(road, LINE_FIELDS)) for road in network)
        self.features(
            name, own_fields(LINE_FIELDS), QgsWkbTypes.Type.LineString, crs, rows, by_width
        )
        if len(network):
            self._progress.info(
                f"Found {len(network)} roads, {network.length_m / 1000:.2f} km in all."
            )
        else:
            self._progress.warn("No roads were found, so the output is empty.")


def _count(path: str) -> int:
    layer = QgsVectorLayer(path, "written", "ogr")
    return sum(1 for _ in layer.getFeatures()) if layer.isValid() else -1
