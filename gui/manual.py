"""A window that shows the manual from the plugin's files."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QDialog, QHBoxLayout, QPushButton, QTextBrowser, QVBoxLayout

from ..algorithms.framework.base import ROOT
from ..core.foundation.translation import tr

# Wide enough for the manual's screenshots.
_WINDOW_SIZE_PX = (1340, 800)


class Manual(QDialog):
    def __init__(self, parent: Any) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Roadline help"))
        self.resize(*_WINDOW_SIZE_PX)
        self.page = QTextBrowser()
        self.page.setSearchPaths([str(ROOT), str(ROOT / "docs")])
        self.page.setOpenLinks(False)
        self.page.anchorClicked.connect(self._follow)
        buttons = QHBoxLayout()
        layout = QVBoxLayout(self)
        for label, action in ((tr("Back"), self.page.backward), (tr("Contents"), self.page.home)):
            button = QPushButton(label, autoDefault=False)
            button.clicked.connect(action)
            buttons.addWidget(button)
        buttons.addStretch()
        layout.addLayout(buttons)
        layout.addWidget(self.page)
        self.page.setSource(QUrl.fromLocalFile(str(ROOT / "README.md")))

    def _follow(self, link: QUrl) -> None:
        if link.isRelative():
            self.page.setSource(self.page.source().resolved(link))
        else:
            QDesktopServices.openUrl(link)
