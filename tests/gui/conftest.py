import pytest
from qgis.core import QgsApplication, QgsProject
from qgis.gui import QgsGui
from qgis.PyQt.QtCore import QEvent

from roadline.tests.gui.window import Window


@pytest.fixture(scope="session")
def editors(qgis):
    QgsGui.editorWidgetRegistry().initEditors()


@pytest.fixture
def window(editors, town):
    window = Window(town.image)
    yield window
    window.settle()
    if window.controls:
        window.controls.tracing.method.setCurrentIndex(0)
        window.controls.remove()
    QgsProject.instance().clear()
    window.close()
    window.bar.deleteLater()
    window.deleteLater()
    QgsApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


@pytest.fixture(autouse=True)
def slots_raise_nothing(monkeypatch):
    """PyQt would end the process for an exception in a slot."""
    errors = []
    monkeypatch.setattr("sys.excepthook", lambda _, error, __: errors.append(error))
    yield
    if errors:
        raise errors[0]
