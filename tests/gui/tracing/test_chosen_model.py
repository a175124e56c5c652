"""Choosing an ONNX model on the toolbar."""

import pytest
from qgis.core import QgsProject, QgsRasterLayer
from qgis.PyQt.QtWidgets import QFileDialog, QInputDialog

from roadline.core import evaluate
from roadline.devtools.headless import network_of
from roadline.gui.tracing.toolbar import TracingControls
from roadline.tests.gui.window import RIGHT
from roadline.tests.helpers import rows_of
from roadline.tests.onnx_models import needs_onnx, painted, write_model

pytestmark = needs_onnx


@pytest.fixture
def choose(window, monkeypatch):
    """Picks a file in the toolbar's box, gives the answers, and returns the questions."""
    box = window.controls.tracing.detector

    def activate(index):
        box.setCurrentIndex(index)
        box.activated.emit(index)

    def pick(path, *answers):
        asked, left = [], iter(answers)
        monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(path), ""))
        monkeypatch.setattr(QInputDialog, "getText", lambda *a: asked.append(a[2]) or next(left))
        activate(box.count() - 1)
        return asked

    yield pick
    activate(0)


def test_the_tool_asks_for_what_the_model_lacks_and_traces_with_it(window, town, tmp_path, choose):
    image = QgsRasterLayer(town.scene.save(tmp_path / "a.tif", painted(town.scene)), "painted")
    window.controls.tracing.imagery.setLayer(QgsProject.instance().addMapLayer(image))
    (question,) = choose(write_model(tmp_path / "a.onnx", {}), ("0.5", True))
    assert "pixel size" in question
    window.click((20, 300), (188, 291))
    window.click((188, 291), button=RIGHT)
    assert evaluate(network_of(window.scratch()), town.network, buffer_m=2).correctness > 0.95
    assert rows_of(window.scratch())[0]["confidence"] > 0.95  # more than the colour alone can give
    next_time = TracingControls(window.canvas, window.bar, window)
    assert next_time.tool.model_settings == {"pixel_m": "0.5"}
    next_time.remove()


@pytest.mark.parametrize(
    ("answer", "message"), [(("", False), ""), (("x", True), "not in numbers")]
)
def test_without_a_usable_answer_the_detector_stays(window, tmp_path, choose, answer, message):
    choose(write_model(tmp_path / "a.onnx", {}), answer)
    assert window.tool.detector is None
    assert window.controls.tracing.detector.currentIndex() == 0
    assert message in window.messages()
