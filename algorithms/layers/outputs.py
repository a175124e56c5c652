"""A run's outputs. Either all of them are written completely, or none is written."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureSink,
    QgsFields,
    QgsGeometry,
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProperty,
    QgsWkbTypes,
)

from ...core import Progress, RoadlineError, RoadNetwork
from ...core.foundation.databases import is_database
from ...core.foundation.delivery import Delivery, name_as_asked
from ...core.foundation.staging import cant_write, check_not_an_input, check_replaceable, same_file
from ...core.foundation.translation import tr
from ...core.foundation.write_locks import turn_to_write
from ...core.maps.road_fields import LINE_FIELDS
from .compat import plain, property_of, sqlite_options
from .data_locations import Place
from .destinations import (
    Destination,
    check_not_edited,
    check_provider_destination,
    checked_destination,
    same_destination_error,
    split_destination,
)
from .server_outputs import ServerOutputs
from .server_tables import Rows, ServerTable
from .spreadsheets import warn_of_formulas
from .styles import Style, Styler, as_qml
from .vectors import line_geometry, new_feature, own_fields, own_values

Row = tuple[QgsGeometry, Sequence[Any]]


class Outputs:
    """None of the user's data changes until `delivery` is completed."""

    def __init__(
        self,
        tool: Any,
        parameters: dict[str, Any],
        context: Any,
        progress: Progress,
        delivery: Delivery,
    ) -> None:
        self._tool = tool
        self._parameters = parameters
        self._context = context
        self._progress = progress
        self._delivery = delivery
        self.destinations: dict[str, Destination] = {}
        self.servers = ServerOutputs(context, progress)
        delivery.lastly(self.servers.commit)
        self._when_loaded: dict[str, Style] = {}
        self.results: dict[str, Any] = {}
        self.advice_if_empty = ""
        self.drafts: dict[str, str] = {}  # where each layer is until it is delivered

    def check(self, inputs: Sequence[Place], being_edited: Sequence[Place]) -> None:
        """Find each wanted output's file, and refuse those that can't be written."""
        for definition in self._tool.destinationParameterDefinitions():
            name = definition.name()
            if not self.wanted(name):
                continue
            is_layer = definition.type() == "sink"
            destination = None
            if not is_layer:
                destination = self._file_destination(name, definition.type(), inputs)
            elif table := ServerTable.named_by(self._text(name)):
                self.servers.add(name, table, self._definition(name), inputs, being_edited)
            else:
                destination = self._layer_destination(name, inputs)
            if destination is not None:
                check_not_edited(destination, being_edited)
                self._add(name, destination)
            if is_layer:
                self.rehearse(name, own_fields(LINE_FIELDS))

    def rehearse(self, name: str, fields: QgsFields, rows: Sequence[Sequence[Any]] = ()) -> None:
        """Write a few rows to a draft, to check that the format or server accepts the result."""
        if name not in self.destinations and name not in self.servers:
            return
        kind = self._tool.parameterDefinition(name).dataType()
        is_lines = kind == QgsProcessing.SourceType.TypeVectorLine
        shape = "LINESTRING(0 0, 1 1)" if is_lines else "MULTIPOLYGON(((0 0, 1 0, 1 1, 0 0)))"
        geometry = QgsGeometry.fromWkt(shape)
        features = [new_feature(fields, geometry, values) for values in rows]
        form = fields, geometry.wkbType(), QgsCoordinateReferenceSystem("EPSG:4326")
        if name in self.servers:
            self.servers.rehearse(name, Rows(*form, features))
            return
        with turn_to_write([self.destinations[name].path]), Delivery() as trial:
            draft = self._draft(name, trial)
            self._write(name, [] if self.destinations[name].append else features, form, draft)
            name_as_asked(property_of(draft, "sink").staticValue())

    def ending(self, name: str) -> str:
        """Return the extension of the output's format, or `memory` if any field is allowed."""
        if to := self.destinations.get(name):
            return "memory" if to.append else to.suffix or to.path.suffix.lower()
        return "memory" if self._is_temporary(name) or name in self.servers else ".gpkg"

    def _add(self, name: str, destination: Destination) -> None:
        for other_name, other in list(self.destinations.items()):
            if destination.clashes_with(other):
                raise same_destination_error(other.source)
            if same_file(destination.path, other.path):
                self.destinations[other_name] = replace(other, alone=False)
                destination = replace(destination, path=other.path, alone=False)
        self.destinations[name] = destination

    def _layer_destination(self, name: str, inputs: Sequence[Place]) -> Destination | None:
        text = self._text(name)
        definition = self._definition(name)
        if self._is_temporary(name):
            return None
        append = definition.useRemapping()
        if (parts := split_destination(text)) is None:
            check_provider_destination(text, () if append else inputs)
            return None
        path = self._tool.parameterAsOutputLayer({name: parts[0]}, name, self._context)
        layer = parts[1] or str(definition.createOptions.get("layerName", ""))
        with turn_to_write([Path(path)]):
            return checked_destination(Path(path), layer, append=append, inputs=inputs)

    def _file_destination(self, name: str, kind: str, inputs: Sequence[Place]) -> Destination:
        is_raster = kind == "rasterDestination"
        resolve = (
            self._tool.parameterAsOutputLayer if is_raster else self._tool.parameterAsFileOutput
        )
        path = Path(resolve({name: self._text(name)}, name, self._context))
        if is_raster and path.suffix.lower() not in (".tif", ".tiff"):
            raise RoadlineError(
                tr(
                    "Can't write {path}: rasters are written as GeoTIFF. End the name in .tif.",
                    path=path,
                )
            )
        check_not_an_input(path, [place.container for place in inputs])
        if is_database(path):
            raise RoadlineError(
                tr(
                    "Can't write {output} to {path}: that would replace all of its layers. Choose "
                    "a separate file.",
                    output=name,
                    path=path,
                )
            )
        with turn_to_write([path]):
            check_replaceable(path)
        return Destination(path)

    def _definition(self, name: str, sink: str | None = None) -> QgsProcessingOutputLayerDefinition:
        """A copy of the parameter's value, with another `sink` if one is given."""
        value: Any = plain(self._parameters.get(name))
        is_definition = isinstance(value, (QgsProcessingOutputLayerDefinition, QgsProperty))
        definition = QgsProcessingOutputLayerDefinition(
            value if is_definition else str(value or "")
        )
        if sink is not None:
            definition.sink = QgsProperty.fromValue(sink)
        return definition

    def _text(self, name: str) -> str:
        sink = property_of(self._definition(name), "sink")
        return str(sink.valueAsString(self._context.expressionContext())[0])

    def _is_temporary(self, name: str) -> bool:
        text = self._text(name)
        return text == QgsProcessing.TEMPORARY_OUTPUT or text.startswith("memory:")

    def wanted(self, name: str) -> bool:
        return bool(self._text(name))

    def when_loaded(self, name: str, then: Style) -> None:
        self._when_loaded[name] = then

    def _style(self, name: str, style: Style | None) -> None:
        if style and self._context.willLoadLayerOnCompletion(self.results[name]):
            self._context.layerToLoadOnCompletionDetails(self.results[name]).setPostProcessor(
                Styler(style, self._when_loaded.get(name))
            )

    def _announce(self, name: str, style: Style | None) -> None:
        """Record the result, and let QGIS load it if the user asked for that."""
        to = self.destinations[name]
        self.results[name] = to.source
        self._delivery.firstly(lambda: self.results.update({name: to.as_it_opens_now().source}))

        def load_on_completion() -> None:
            parameters = {name: self._definition(name, self.results[name])}
            self._tool.parameterAsOutputLayer(parameters, name, self._context)
            self._style(name, style)

        if self._definition(name).destinationProject is not None:
            self._delivery.lastly(load_on_completion)

    def file(self, name: str, style: Style | None = None) -> str | None:
        """The path to write an output to; None if it isn't wanted."""
        if name not in self.destinations:
            return None
        self._announce(name, style)
        return str(self._delivery.file(self.destinations[name].path))

    def required_file(self, name: str, style: Style | None = None) -> str:
        if path := self.file(name, style):
            return path
        raise RoadlineError(
            tr(
                "The output {output} has no destination. Choose a file, or a temporary file.",
                output=name,
            )
        )

    def load_raster(self, name: str, title: str) -> None:
        """A dialog offers to load only what it knows as a layer, which a file is not."""
        details = QgsProcessingContext.LayerDetails(
            title, self._context.project(), name, QgsProcessingUtils.LayerHint.Raster
        )
        if self._context.project():
            self._delivery.lastly(
                partial(self._context.addLayerToLoadOnCompletion, self.results[name], details)
            )

    def text(self, name: str, text: str) -> None:
        if path := self.file(name):
            try:
                Path(path).write_text(text, encoding="utf-8")
            except OSError as error:
                raise cant_write(self.destinations[name].path, error) from error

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
        """Write a layer. Set `new_ids` if one input feature may appear in it several times."""
        flags = (QgsFeatureSink.SinkFlag.RegeneratePrimaryKey,) if new_ids else ()
        features = []
        for geometry, values in rows:
            self._progress.check()
            features.append(new_feature(fields, geometry, values))
        write = partial(self._write, name, features, (fields, wkb_type, crs, *flags))

        def write_directly() -> None:
            self.results[name] = write(self._parameters.get(name))
            self._style(name, style)

        if name in self.servers:
            self.results[name] = self.servers.write(name, Rows(fields, wkb_type, crs, features))
            self._delivery.lastly(partial(self.servers.load_on_completion, name))
            if not self.servers.appends(name):
                self._delivery.lastly(partial(self._style, name, style))
        elif to := self.destinations.get(name):
            warn_of_formulas(to.path, features, self._progress)
            if to.append and not to.suffix:  # the draft starts as a copy, which must stay current
                self._delivery.take_turn(each.path for each in self.destinations.values())
            draft = self._draft(name, self._delivery)
            write(draft)
            self.drafts[name] = property_of(draft, "sink").staticValue()
            if to.suffix == ".gpkg" and not to.append:
                self._delivery.style(to.path, to.layer, as_qml(style, fields, wkb_type, features))
            self._announce(name, None if to.append else style)
        else:
            self._delivery.lastly(write_directly)

    def _draft(self, name: str, delivery: Delivery) -> QgsProcessingOutputLayerDefinition:
        to = self.destinations[name]
        if to.suffix:
            path = delivery.layer(to.path, to.layer, to.suffix, append=to.append)
        else:
            path = delivery.draft(to.path, append=to.append)
        draft = self._definition(name, path)
        draft.destinationProject = None
        if to.suffix or to.append:
            layer = Path(path).stem if to.append and to.suffix else to.layer
            draft.createOptions = {**draft.createOptions, "layerName": layer}
        return draft

    def _write(self, name: str, features: list[QgsFeature], form: tuple[Any, ...], to: Any) -> str:
        """`form` is the fields, the geometry type, the CRS and any flags."""
        shown = self.destinations[name].source if name in self.destinations else self._text(name)
        options = {"layerOptions": sqlite_options()} if self.ending(name) == ".sqlite" else {}
        try:
            sink, written = self._tool.parameterAsSink(
                {name: to}, name, self._context, *form, **options
            )
        except QgsProcessingException as error:
            raise _write_error(shown, str(error)) from error
        if sink is None:
            raise RoadlineError(
                tr(
                    "The output {output} has no destination. Choose a file, or a temporary layer.",
                    output=name,
                )
            )
        try:
            for feature in features:
                # Only a draft can be cancelled. Any other destination would keep half a layer.
                if name in self.destinations:
                    self._progress.check()
                if not sink.addFeature(feature, QgsFeatureSink.Flag.FastInsert):
                    break
            else:
                if sink.flushBuffer():
                    return str(written)
            reason = sink.lastError()
        finally:
            del sink  # closes the file
        raise _write_error(shown, reason)

    def lines(self, name: str, network: RoadNetwork, crs: Any, style: Style) -> None:
        """Write the roads that a tool found, with the standard fields."""
        rows = ((line_geometry(road.coords), own_values(road, LINE_FIELDS)) for road in network)
        self.features(name, own_fields(LINE_FIELDS), QgsWkbTypes.Type.LineString, crs, rows, style)
        if len(network):
            self._progress.info(
                tr(
                    "Found {count} roads with a total length of {length_km:.2f} km.",
                    count=len(network),
                    length_km=network.length_m / 1000,
                )
            )
        else:
            found_none = tr("No roads were found, so the output is empty.")
            self._progress.warn(f"{found_none} {self.advice_if_empty}".strip())


def _write_error(destination: str, reason: str) -> RoadlineError:
    if not reason:
        return RoadlineError(
            tr(
                "Can't write {destination}: a feature was refused. Choose another file or format.",
                destination=destination,
            )
        )
    return RoadlineError(
        tr(
            "Can't write {destination}: {reason}. Choose another file or format.",
            destination=destination,
            reason=reason,
        )
    )
