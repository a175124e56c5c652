"""Signals from the tools to the QGIS window, if there is one."""

from __future__ import annotations

from qgis.PyQt.QtCore import QObject, pyqtSignal


class Events(QObject):
    updated = pyqtSignal(object)  # the layer of suggestions, once it is loaded
    measured = pyqtSignal(object)  # the layer of stations, likewise
    trained = pyqtSignal(str)  # a sentence with the scores


events = Events()
