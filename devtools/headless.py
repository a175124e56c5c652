"""QGIS without a window, with the plugin loaded."""

from __future__ import annotations

import atexit
import os
import shutil
import sys
import tempfile
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from .. import classFactory

# The core translates some messages on import, so it must not be imported before the plugin starts.
if TYPE_CHECKING:
    from ..core import RoadNetwork


@lru_cache(maxsize=1)
def start_application() -> Any:
    """Start QGIS in English, without the plugin. It uses a new profile, never the user's."""
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    from qgis.core import QgsApplication, QgsSettings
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
    # The generated docs and models must not depend on the developer's language.
    QgsSettings().setValue("locale/overrideFlag", True)
    QgsSettings().setValue("locale/userLocale", "en_US")
    return application


@lru_cache(maxsize=1)
def start_qgis() -> Any:
    """Start QGIS with the plugin, and return the `processing` module."""
    application = start_application()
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
    from ..core import Progress

    request = QgsFeatureRequest().setFilterExpression(where) if where else QgsFeatureRequest()
    return features_of(layer.materialize(request), Progress()).network()
