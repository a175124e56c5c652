"""What QGIS loads: the Processing provider, and in a window the menu and the tracing toolbar."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication

from .algorithms.provider import RoadlineProvider


class RoadlinePlugin:
    def __init__(self, iface: Any) -> None:
        self.iface = iface
        self.provider: RoadlineProvider | None = None
        self.controls: Any = None

    def initProcessing(self) -> None:
        if self.provider is None:
            self.provider = RoadlineProvider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        from .gui.controls import Controls

        self.initProcessing()
        self.controls = Controls(self.iface)

    def unload(self) -> None:
        if self.controls is not None:
            self.controls.remove()
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider(self.provider)
        self.provider = self.controls = None
