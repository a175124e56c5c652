"""What QGIS loads: the Processing provider, and in a window the menu and the tracing toolbar."""

from __future__ import annotations

from html import escape
from typing import Any

from qgis.core import Qgis, QgsApplication, QgsMessageLog, QgsProcessingProvider


class UnusableProvider(QgsProcessingProvider):
    """Stands in the toolbox, and says why it has no tools."""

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

    def initProcessing(self) -> None:
        if self.provider is not None:
            return
        try:
            from . import core  # noqa: F401
        except ImportError as error:
            if error.name != "roadline":  # the name under which it tells of absent packages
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
        self.provider = self.controls = None
