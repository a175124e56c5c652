import pytest
from qgis.core import QgsProject

from roadline.tests.gui.window import Window


@pytest.fixture
def window(qgis, town):
    window = Window(town.image)
    yield window
    window.settle()
    if window.controls:
        window.controls.method.setCurrentIndex(0)
        window.controls.remove()
    QgsProject.instance().clear()
    window.close()
