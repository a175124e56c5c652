"""What every tool has in common."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import ExitStack
from html import escape
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import (
    QgsDataProvider,
    QgsMapLayer,
    QgsProcessingAlgorithm,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProperty,
)
from qgis.PyQt.QtGui import QIcon

from ...core import Cancelled, RoadlineError
from ...core.foundation.packages import what_is_missing
from ...core.foundation.redaction import without_secrets
from ...core.foundation.staging import as_users_know_it, same_file
from ...core.foundation.translation import tr
from ...core.imagery.datasets import is_remote
from ...core.imagery.raster import Raster
from ..layers.data_locations import Place
from ..layers.destinations import Destination
from ..layers.rasters import source_with_credentials, with_login
from ..layers.server_tables import ServerTable
from ..layers.sources import file_of
from .parameters import Parameter
from .relay import Relay
from .run import Inputs, Run

ROOT = Path(__file__).resolve().parents[2]
ICONS = ROOT / "icons"
HELP_PAGES = ROOT / "resources" / "help"


class Group(NamedTuple):
    id: str
    title: str


EXTRACT = Group("extract", tr("Extract"))
TRACE = Group("trace", tr("Trace"))
NETWORK = Group("network", tr("Masks and networks"))
WIDTHS = Group("widths", tr("Widths"))
UPDATE = Group("update", tr("Update a map"))
SCORES = Group("scores", tr("Scores and indicators"))


def icon(name: str) -> QIcon:
    return QIcon(str(ICONS / f"{name}.svg"))


def help_page(name: str) -> Path:
    return HELP_PAGES / f"{name.lower().replace(' ', '-')}.html"


def help_url(name: str) -> str:
    return help_page(name).as_uri()


def _is_opened_by_us(raster: Any) -> bool:
    return is_remote(raster) or bool(source_with_credentials(raster))


class Tool(QgsProcessingAlgorithm):
    """A tool's docstring is its help, and its class name, in lower case, its id."""

    title: str
    section: Group
    # The name of the part of the tool that needs optional packages, and the modules that it needs.
    needs: tuple[str, tuple[str, ...]] = ("", ())
    _written: Sequence[Destination] = ()
    _written_tables: Sequence[ServerTable] = ()

    def parameters(self) -> list[Parameter]:
        raise NotImplementedError

    def execute(self, run: Run) -> None:
        raise NotImplementedError

    def destinations(self, run: Run, parameters: dict[str, Any]) -> dict[str, Any]:
        """Return the parameters, with any destination that the tool chooses itself."""
        return parameters

    def name(self) -> str:
        return type(self).__name__.lower()

    def displayName(self) -> str:
        return self.title

    def group(self) -> str:
        return self.section.title

    def groupId(self) -> str:
        return self.section.id

    def icon(self) -> QIcon:
        return icon(self.name())

    def svgIconPath(self) -> str:
        return str(ICONS / f"{self.name()}.svg")

    def helpUrl(self) -> str:
        return help_url(self.name())

    def tags(self) -> list[str]:
        # The toolbox also finds a tool by its English tags, which tutorials use.
        english = ["road", "street", "centerline", "imagery", "width", "osm"]
        translated = [tr("road"), tr("street"), tr("centerline"), tr("imagery"), tr("width")]
        return list(dict.fromkeys(english + translated))

    def paragraphs(self) -> list[str]:
        """The tool's help, translated paragraph by paragraph."""
        paragraphs = (self.__doc__ or "").split("\n\n")
        return [tr(" ".join(paragraph.split())) for paragraph in paragraphs]

    def shortDescription(self) -> str:
        return self.paragraphs()[0]

    def shortHelpString(self) -> str:
        lines = [escape(paragraph, quote=False) for paragraph in self.paragraphs()]
        part, modules = self.needs
        if missing := what_is_missing(modules, part):
            lines.insert(0, f"<b>{escape(missing, quote=False)}</b>")
        return "\n".join(lines)

    def createInstance(self) -> Tool:
        return type(self)()

    def initAlgorithm(self, configuration: Any = None) -> None:
        for parameter in self.parameters():
            self.addParameter(parameter)

    @staticmethod
    def why_unreadable(value: Any) -> str:
        """Ask GDAL why it cannot read a raster. QGIS only says that the raster is invalid."""
        if isinstance(value, QgsMapLayer) and value.providerType() != "gdal":
            return tr(
                "QGIS can't open {layer}. Check its address and login, and the connection.",
                layer=without_secrets(value.name()),
            )
        try:
            Raster.open(with_login(value.source() if hasattr(value, "source") else str(value)))
        except RoadlineError as error:
            return str(error)
        return ""

    def checkParameterValues(self, parameters: dict[str, Any], context: Any) -> tuple[bool, str]:
        # QGIS reports any file that it can't open as "not found". Skip that check, because the run
        # either reads the file or gives the real reason.
        read_by_us = {"source": file_of, "raster": _is_opened_by_us}
        files = [
            definition.name()
            for definition in self.parameterDefinitions()
            if definition.type() in read_by_us
            and read_by_us[definition.type()](parameters.get(definition.name()))
        ]
        unchecked = {**parameters, **dict.fromkeys(files, QgsProperty.fromField("file"))}
        fine, message = super().checkParameterValues(unchecked, context)
        for definition in () if fine else self.parameterDefinitions():
            value = parameters.get(definition.name())
            if (
                definition.type() == "raster"
                and value
                and not definition.checkValueIsAcceptable(value, context)
            ):
                return False, self.why_unreadable(value) or without_secrets(message)
        return fine, without_secrets(message)

    def prepareAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> bool:
        self._inputs: Inputs | str
        try:
            self._inputs = Inputs(self, parameters, context)
        except RoadlineError as error:
            # Raised here, its text would not reach the caller. Kept, it would hold the context.
            self._inputs = str(error)
        return True

    def processAlgorithm(
        self, parameters: dict[str, Any], context: Any, feedback: Any
    ) -> dict[str, Any]:
        """Nothing of a run may be left in a reference cycle.

        The collector would destroy it on whichever thread it next runs on, and Qt crashes of that.
        """
        try:
            return self._run(parameters, context, feedback or QgsProcessingFeedback())
        except Cancelled:
            context.setLayersToLoadOnCompletion({})
            return {}
        except RoadlineError as error:
            message = as_users_know_it(str(error))
        finally:
            self._inputs = ""
        raise QgsProcessingException(message)

    def _run(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        if isinstance(self._inputs, str):
            raise RoadlineError(self._inputs)
        with Relay(feedback) as progress, progress.watched(), ExitStack() as stack:
            run = Run(self, self._inputs, parameters, context, progress, stack)
            self.execute(run)
            run.progress.report(1)
            run.delivery.complete(run.progress.check)
        self._written = list(run.outputs.destinations.values())
        self._written_tables = run.outputs.servers.tables
        return run.outputs.results

    def postProcessAlgorithm(self, context: Any, feedback: Any) -> dict[str, Any]:
        """Reload the project's layers whose data has changed. This runs on the main thread."""
        tables = {(table.provider, table.name) for table in self._written_tables}
        for layer in context.project().mapLayers().values() if context.project() else ():
            place = Place.of(layer)
            written = [to for to in self._written if same_file(place.container, to.path)]
            on_server = (place.provider, place.layer) in tables
            if (written or on_server) and not layer.isEditable():
                layer.reload()
                if on_server or any(to.replaces(place) for to in written):
                    options = QgsDataProvider.ProviderOptions()  # its CRS or type may have changed
                    layer.setDataSource(layer.source(), layer.name(), layer.providerType(), options)
                layer.triggerRepaint()
        return {}  # QGIS then keeps the results of the run
