"""What QGIS loads: the Processing provider, and in a window the menu and the tracing toolbar."""

from __future__ import annotations

from html import escape
from pathlib import Path
from typing import Any

from qgis.core import Qgis, QgsApplication, QgsMessageLog, QgsProcessingProvider, QgsSettings
from qgis.PyQt.QtCore import QCoreApplication, QLocale, QTranslator

TRANSLATIONS = Path(__file__).resolve().parent / "resources" / "translations"


def qgis_locale() -> str:
    """The locale of QGIS's user interface, such as `pt_BR`."""
    settings = QgsSettings()
    chosen = settings.value("locale/userLocale", "", str)
    if chosen and settings.value("locale/overrideFlag", False, bool):
        return str(chosen)
    # QgsApplication.locale() drops the country, so it can't tell pt_BR from pt_PT.
    return str(QLocale().name())


def install_translator() -> QTranslator | None:
    """Install the translation for QGIS's locale. Return None if there is no such translation."""
    translator = QTranslator()
    # If roadline_pt_BR.qm is missing, Qt tries roadline_pt.qm.
    if not translator.load(f"roadline_{qgis_locale()}", str(TRANSLATIONS)):
        return None
    QCoreApplication.installTranslator(translator)
    return translator


class UnusableProvider(QgsProcessingProvider):
    """An empty provider that shows in the toolbox why the tools could not be loaded."""

    def __init__(self, reason: str) -> None:
        super().__init__()
        self._reason = reason

    def id(self) -> str:
        return "roadline"

    def name(self) -> str:
        return "Roadline"

    def longName(self) -> str:
        return f"Roadline: {self._reason}"

    def warningMessage(self) -> str:
        return self._reason

    def loadAlgorithms(self) -> None:
        QgsMessageLog.logMessage(self._reason, "Roadline", Qgis.MessageLevel.Critical, False)


class RoadlinePlugin:
    def __init__(self, iface: Any) -> None:
        self.iface = iface
        self.provider: Any = None
        self.controls: Any = None
        self.translator: QTranslator | None = None

    def initProcessing(self) -> None:
        if self.provider is not None:
            return
        # This comes first, because modules translate their labels when they are imported.
        self.translator = install_translator()
        try:
            from . import core  # noqa: F401
        except ImportError as error:
            if error.name != "roadline":  # the core reports missing packages under this name
                raise
            self.provider = UnusableProvider(str(error))
        else:
            from .algorithms.provider import RoadlineProvider

            self.provider = RoadlineProvider()
        QgsApplication.processingRegistry().addProvider(self.provider)
        # A model gets its outputs from its tools, which it only finds once they are registered.
        QgsApplication.processingRegistry().providerById("roadline").refreshAlgorithms()

    def initGui(self) -> None:
        self.initProcessing()
        if reason := self.provider.warningMessage():
            bar = self.iface.messageBar()
            bar.pushMessage("Roadline", escape(reason), Qgis.MessageLevel.Critical, 0)
            return
        from .gui.controls import Controls

        self.controls = Controls(self.iface)

    def unload(self) -> None:
        if self.controls is not None:
            self.controls.remove()
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider(self.provider)
        if self.translator is not None:
            QCoreApplication.removeTranslator(self.translator)
        self.provider = self.controls = self.translator = None
