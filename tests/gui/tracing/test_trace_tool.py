"""The map tool, driven by mouse and key events on a real canvas."""

import pytest
from qgis.core import (
    QgsApplication,
    QgsFieldConstraints,
    QgsProject,
    QgsRasterLayer,
    QgsSettings,
    QgsSnappingConfig,
)
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QKeySequence
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QAction, QDialogButtonBox, QLineEdit

from roadline.core import RoadNetwork, evaluate
from roadline.devtools.headless import network_of, run_tool
from roadline.gui.controls import Controls
from roadline.tests.gui.window import RIGHT
from roadline.tests.helpers import layer_of, rows_of, suggestions, wkt

BEND = [(20, 300), (188, 291), (377, 290)]


@pytest.mark.parametrize("method", [0, 1])
def test_clicks_become_a_road_in_a_scratch_layer(window, town, method):
    window.controls.tracing.method.setCurrentIndex(method)
    window.click(*BEND)
    window.click(BEND[2], button=RIGHT)
    (row,) = rows_of(window.scratch())
    assert (row["width_m"], row["length_m"]) == pytest.approx((8, 378), rel=0.05)
    assert evaluate(network_of(window.scratch()), town.network, buffer_m=2).correctness > 0.95


def test_preview_follows_the_road_to_the_cursor(window, town):
    window.click(BEND[0])
    window.settle()
    window.hover(BEND[1])
    path = [tuple(point) for point in window.tool.preview_band.asGeometry().asPolyline()]
    assert (
        evaluate(RoadNetwork.from_lines([path], "EPSG:3857"), town.network).matched_result_m > 165
    )


def test_edited_layer_in_degrees_gets_one_undo_step(window):
    layer = window.edit(
        layer_of("MultiLineStringZ", [], "name:string", "width_m:double", crs="EPSG:4326")
    )
    window.click(*BEND)
    window.press(Qt.Key.Key_Return)
    assert window.scratch() is None
    (feature,) = layer.getFeatures()
    assert feature.geometry().asWkt().replace(" ", "").startswith("MultiLineStringZ((3.000")
    assert feature["width_m"] == pytest.approx(8, rel=0.05)
    layer.undoStack().undo()
    assert layer.featureCount() == 0


@pytest.mark.parametrize("key", ["qgis/digitizing/default_z_value", "digitizing/default-z-value"])
def test_new_vertices_get_the_default_z(window, key):
    layer = window.edit(layer_of("LineStringZ", []))
    QgsSettings().setValue(key, 12.5)
    try:
        window.click(*BEND[:2])
        window.press(Qt.Key.Key_Return)
        window.settle()
    finally:
        QgsSettings().remove(key)
    assert {vertex.z() for vertex in next(layer.getFeatures()).geometry().vertices()} == {12.5}


def test_a_road_traced_into_the_suggestions_is_applied(window, town):
    layer = window.edit(suggestions([([(0, 100), (400, 100)], "confirmed", 1, "street")]))
    window.click(*BEND[:2])
    window.press(Qt.Key.Key_Return)
    window.settle()
    assert layer.commitChanges()
    assert rows_of(layer)[-1]["status"] == "new"
    applied = run_tool("applyupdate", ROADS=town.layer(["main"]), UPDATE=layer, UNDECIDED=1)
    assert applied["OUTPUT"].featureCount() == 2


def test_backspace_drops_a_step_whose_result_is_still_coming(window):
    window.click(*BEND)
    window.press(Qt.Key.Key_Backspace)
    window.press(Qt.Key.Key_Enter)
    assert rows_of(window.scratch())[0]["length_m"] == pytest.approx(177, rel=0.05)


def test_no_task_is_added_while_qgis_still_holds_another(window):
    """QGIS may else take the new one from its thread pool, and the trace would never end."""
    manager, held = QgsApplication.taskManager(), []
    connection = manager.taskAdded.connect(lambda: held.append(manager.count()))
    window.click(*BEND)
    window.press(Qt.Key.Key_Return)
    assert window.scratch().featureCount() == 1
    manager.taskAdded.disconnect(connection)
    assert held == [1] * 4  # the first preview, two links, and the width


def test_shift_click_is_straight(window):
    window.click(BEND[0])
    window.click(BEND[1], keys=Qt.KeyboardModifier.ShiftModifier)
    window.press(Qt.Key.Key_Return)
    assert len(network_of(window.scratch())[0].coords) == 2


def test_escape_cancels(window):
    window.click(*BEND)
    window.press(Qt.Key.Key_Escape)
    window.press(Qt.Key.Key_Return)
    assert window.scratch() is None
    assert window.tool.fixed_band.numberOfVertices() == 0


def test_snapped_road_shares_the_exact_vertex(window):
    layer = window.edit(
        layer_of("LineString", [("LINESTRING(500020.123 4999702.456, 500000 4999650)", [])])
    )
    config = QgsSnappingConfig(QgsProject.instance())
    config.setEnabled(True)
    config.setMode(type(config.mode()).AllLayers)
    config.setTolerance(15)
    config.setUnits(type(config.units()).Pixels)
    window.canvas.snappingUtils().setConfig(config)
    window.canvas.snappingUtils().locatorForLayer(layer).init()
    window.click(*BEND[:2])
    window.press(Qt.Key.Key_Return)
    window.settle()
    assert len(network_of(layer).nodes[500020.123, 4999702.456]) == 2


def test_click_off_the_image_is_taken_back_with_a_message(window):
    window.click(BEND[0], (440, 290))
    window.settle()
    assert "off the image" in window.bar.currentItem().text()
    assert len(window.tool.sketch.clicks) == 1


@pytest.mark.parametrize("event", ["image removed", "project closed", "plugin unloaded"])
def test_interruptions_in_mid_trace_write_nothing(window, event):
    window.click(*BEND)
    window.press(Qt.Key.Key_Return)
    if event == "image removed":
        QgsProject.instance().removeMapLayer(window.image)
    elif event == "project closed":
        QgsProject.instance().clear()
    else:
        window.controls.remove()
        window.controls = None
    assert window.scratch() is None


def test_road_survives_the_removal_of_its_target(window):
    layer = window.edit(layer_of("LineString", []))
    window.click(*BEND)
    window.press(Qt.Key.Key_Return)
    QgsProject.instance().removeMapLayer(layer)
    assert window.scratch().featureCount() == 1


def test_method_and_imagery_are_remembered(window, town):
    other = QgsProject.instance().addMapLayer(QgsRasterLayer(town.image, "zzz"))
    window.controls.tracing.method.setCurrentIndex(1)
    QTest.keyClick(window.controls.tracing.imagery, Qt.Key.Key_Down)
    window.controls.remove()
    window.controls = Controls(window)
    assert (
        window.controls.tracing.tool.method,
        window.controls.tracing.imagery.currentLayer(),
    ) == (
        "colour-geodesic",
        other,
    )


@pytest.mark.parametrize("finished", [False, True])
def test_undo_takes_back_the_unfinished_trace_and_not_the_road_before(window, finished):
    layer, undo = window.edit(layer_of("LineString", [])), QAction(window)
    undo.setShortcut(QKeySequence(QKeySequence.StandardKey.Undo))
    undo.triggered.connect(layer.undoStack().undo)
    window.addAction(undo)
    window.activateWindow()
    window.click((20, 100), (170, 100))
    window.press(Qt.Key.Key_Return)
    window.settle()
    window.click(*BEND)
    if finished:
        window.press(Qt.Key.Key_Return)
    window.press(Qt.Key.Key_Z, Qt.KeyboardModifier.ControlModifier)
    window.press(Qt.Key.Key_Return)
    window.settle()
    assert network_of(layer).length_m == pytest.approx(150, abs=3)
    window.press(Qt.Key.Key_Z, Qt.KeyboardModifier.ControlModifier)
    assert layer.featureCount() == 0


@pytest.mark.parametrize("confirmed", [True, False])
@pytest.mark.parametrize("reason", ["settings", "constraint"])
def test_the_form_opens_and_constraints_hold(window, reason, confirmed):
    layer = window.edit(layer_of("LineString", [], "name:string"), form=reason == "settings")
    if reason == "constraint":
        layer.setFieldConstraint(0, QgsFieldConstraints.Constraint.ConstraintNotNull)
    window.click(*BEND[:2])
    window.press(Qt.Key.Key_Return)
    form = window.form()
    ok, cancel = (
        form.findChild(QDialogButtonBox).button(getattr(QDialogButtonBox.StandardButton, name))
        for name in ("Ok", "Cancel")
    )
    assert (layer.featureCount(), ok.isEnabled()) == (0, reason == "settings")
    (name,) = (box for box in form.findChildren(QLineEdit) if box.isVisible())
    name.selectAll()
    QTest.keyClicks(name, "Mill Lane")
    QTest.mouseClick(ok if confirmed else cancel, Qt.MouseButton.LeftButton)
    assert rows_of(layer) == [{"name": "Mill Lane"}] * confirmed
    assert layer.undoStack().index() == confirmed


@pytest.mark.parametrize("topological", [True, False])
def test_a_road_that_ends_on_another_gives_it_a_vertex(window, topological):
    QgsProject.instance().setTopologicalEditing(topological)
    layer = window.edit(layer_of("LineString", [(wkt([(0, 101), (400, 101)]), [])]))
    window.click((200, 190), (200, 100))
    window.press(Qt.Key.Key_Return)
    window.settle()
    traced, main = sorted(network_of(layer), key=lambda road: road.length)
    assert traced.coords[-1].tolist() in main.coords.tolist()
    assert (len(main.coords), layer.undoStack().index()) == (3, 1)
    assert "joined" not in window.messages()


@pytest.mark.parametrize(
    ("south", "edited", "told"), [(94, True, "was not joined"), (101, False, "not joined. To join")]
)
def test_the_mapper_is_told_of_an_end_that_was_not_joined(window, south, edited, told):
    layer = window.edit(layer_of("LineString", [(wkt([(0, south), (400, south)]), [])]))
    if not edited:
        layer.commitChanges()
    window.click((200, 190), (200, 100))
    window.press(Qt.Key.Key_Return)
    window.settle()
    assert told in window.messages()


def test_messages_show_while_they_hold(window):
    assert "Backspace" in window.messages()
    window.click((440, 290))
    assert "off the image town" in window.messages()
    window.click(BEND[0])
    assert "off the image" not in window.messages()
    window.canvas.unsetMapTool(window.tool)
    assert not window.messages()
