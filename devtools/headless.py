"""QGIS without a window, with the plugin loaded."""

from __future__ import annotations

import atexit
import os
import shutil
import sys
import tempfile
from functools import lru_cache
from typing import Any

from .. import classFactory
from ..core import Progress, RoadNetwork


@lru_cache(maxsize=1)
def start_qgis() -> Any:
    """Returns the `processing` module. The profile is a fresh one, never the user's."""
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    from qgis.core import QgsApplication
    from qgis.PyQt import sip
    from qgis.PyQt.QtCore import QSettings

    profile = tempfile.mkdtemp(prefix="roadline-profile-")
    atexit.register(shutil.rmtree, profile, ignore_errors=True)
    os.environ.setdefault("XDG_RUNTIME_DIR", profile)
    os.environ["QGIS_CUSTOM_CONFIG_PATH"] = profile
    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, profile)
    application = QgsApplication([], True, profile)
    application.initQgis()
    sip.transferto(application, None)  # Python's exit would destroy it before its layers
    sys.path.append(os.path.join(application.pkgDataPath(), "python", "plugins"))
    import processing
    from processing.core.Processing import Processing

    Processing.initialize()
    plugin = classFactory(None)
    plugin.initProcessing()
    processing.kept_alive = application, plugin
    return processing


def run_tool(tool: str, feedback: Any = None, **parameters: Any) -> dict[str, Any]:
    """`processing.run`, with paths as text and a temporary `OUTPUT` unless one is given."""
    values = {
        name: os.fspath(v) if isinstance(v, os.PathLike) else v for name, v in parameters.items()
    }
    return start_qgis().run(
        f"roadline:{tool}", {"OUTPUT": "TEMPORARY_OUTPUT", **values}, feedback=feedback
    )


def network_of(layer: Any, where: str = "") -> RoadNetwork:
    """A line layer's roads, or those that match an expression."""
    from qgis.core import QgsFeatureRequest

    from ..algorithms.layers.sources import features_of

    request = QgsFeatureRequest().setFilterExpression(where) if where else QgsFeatureRequest()
    return features_of(layer.materialize(request), Progress()).network()
