"""The dock, driven by real key events."""

import pytest
from qgis.core import (
    QgsApplication,
    QgsDefaultValue,
    QgsFieldConstraints,
    QgsProcessingContext,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import Qt, QUrl
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QLineEdit, QPushButton

from roadline.devtools.headless import network_of, run_tool, start_qgis
from roadline.tests.gui.window import LEFT, to_canvas
from roadline.tests.helpers import layer_of, place, refused, rows_of, suggestions, wkt

MAIN, GONE = [(0, 100), (400, 100)], [(110, 40), (280, 50)]
ROWS = [
    ([(200, 100), (200, 200)], "new", 0.7, "street"),
    (GONE, "missing", 0.8, None),
    ([(50, 100), (50, 20)], "new", 0.9, "service"),
    (MAIN, "confirmed", 1.0, "street"),
]


class Review:
    def __init__(self, window, path):
        options = {"INPUT": suggestions(ROWS), "OUTPUT": str(path)}
        self.path = start_qgis().run("native:savefeatures", options)["OUTPUT"]
        self.layer = QgsProject.instance().addMapLayer(QgsVectorLayer(self.path, "update"))
        self.window, self.dock = window, window.controls.dock
        self.panel = self.dock.panel
        window.canvas.unsetMapTool(window.tool)
        window.controls.review.trigger()

    def press(self, keys):
        QTest.keyClicks(self.panel, keys)
        QgsApplication.processEvents()

    def decisions(self):
        return [row["decision"] for row in rows_of(QgsVectorLayer(self.path))][:3]

    def own_map(self):
        rows = [(wkt(line), ["old", "survey", 1]) for line in (MAIN, GONE)]
        fields = "name:string", "source:string", "confidence:double"
        return self.window.edit(layer_of("LineString", rows, *fields))


@pytest.fixture
def review(window, tmp_path):
    return Review(window, tmp_path / "update.gpkg")


def test_keys_step_from_the_surest_and_store_decisions(review, window):
    assert "80 m long, 5.0 m wide, service road, confidence 0.90" in review.panel.facts.text()
    assert review.panel.count.text() == "3 left of 3"
    assert tuple(window.canvas.center()) == pytest.approx(to_canvas(place([(50, 60)]))[0], abs=1)
    review.press("as")
    window.press(Qt.Key.Key_R)
    assert review.decisions() == ["reject", None, "accept"]
    assert "Missing road" in review.panel.facts.text()
    review.press("ba")
    assert review.decisions() == ["accept", None, "accept"]
    review.press("r")
    assert "All done" in review.panel.facts.text()


def test_a_review_is_resumed(review):
    review.press("a")
    QgsProject.instance().removeMapLayer(review.layer)
    QgsProject.instance().addMapLayer(QgsVectorLayer(review.path, "again"))
    assert review.panel.count.text() == "2 left of 3"


def test_holding_a_key_hides_the_lines(review, window):
    window.canvas.setLayers([review.layer, window.image])
    QTest.keyPress(review.panel, Qt.Key.Key_H)
    assert (window.canvas.layers(), review.dock.spotlight.band.isVisible()) == (
        [window.image],
        False,
    )
    QTest.keyRelease(review.panel, Qt.Key.Key_H)
    assert (len(window.canvas.layers()), review.dock.spotlight.band.isVisible()) == (2, True)


@pytest.mark.parametrize(
    ("by", "accepted"), [("status", [0, 2]), ("type", [0]), ("confidence", [1, 2]), ("view", [0])]
)
def test_accepting_all_that_match(review, window, by, accepted):
    panel = review.panel
    if by == "view":
        window.canvas.setExtent(QgsRectangle(*to_canvas(place([(180, 200), (220, 160)])).ravel()))
        QTest.keyClick(panel.in_view, Qt.Key.Key_Space)
    elif by == "confidence":
        panel.confidence.setValue(0.75)
    else:
        QTest.keyClick(panel.status if by == "status" else panel.road_type, Qt.Key.Key_Down)
    QTest.mouseClick(panel.accept_all, LEFT)
    assert [n for n, decision in enumerate(review.decisions()) if decision] == accepted


def test_accepting_changes_the_users_layer_in_one_undo_step(review):
    own = review.own_map()
    own.setDefaultValueDefinition(0, QgsDefaultValue("'unnamed'"))
    review.press("a")
    assert {"name": "unnamed", "source": None, "confidence": None} in rows_of(own)
    assert sum(place([(50, 100)])[0].tolist() in r.coords.tolist() for r in network_of(own)) == 2
    review.press("a")
    assert (own.featureCount(), own.undoStack().index()) == (2, 2)
    for _ in range(2):
        QTest.keyClick(review.panel, Qt.Key.Key_Z, Qt.KeyboardModifier.ControlModifier)
    assert [len(road.coords) for road in network_of(own)] == [2, 2]
    assert review.decisions() == [None] * 3
    own.undoStack().redo()
    assert own.commitChanges()
    assert review.decisions() == [None, None, "accept"]


def test_a_change_of_mind_changes_the_map_back(review):
    own = review.own_map()
    review.press("a")
    added = min(own.allFeatureIds())
    own.translateFeature(added, 1, 1)
    review.press("abrbbr")
    assert review.decisions() == [None, "reject", "reject"]
    assert sorted(round(road.length) for road in network_of(own)) == [170, 400]


def test_decisions_from_before_editing_are_offered(review, window):
    rivers = window.edit(layer_of("LineString", [(wkt([(0, 0), (90, 9)]), [])]))
    review.press("aaa")
    own = review.own_map()
    assert "All done" not in review.panel.facts.text()
    QTest.mouseClick(review.panel.catch_up, LEFT)
    assert sorted(round(road.length) for road in network_of(own)) == [80, 100, 400]
    assert "All done" in review.panel.facts.text() and not rivers.isModified()


def test_a_missing_road_that_is_not_found_is_told(review):
    review.own_map().translateFeature(2, 0, 9)
    review.press("sa")
    assert "nothing was removed" in review.panel.problem.text()


def test_keys_on_the_canvas_are_not_taken_from_tracing(review, window):
    window.controls.tracing.action.trigger()
    window.press(Qt.Key.Key_A)
    assert review.decisions() == [None] * 3


def test_constraints_hold(review, window):
    own = review.own_map()
    own.setFieldConstraint(0, QgsFieldConstraints.Constraint.ConstraintNotNull)
    QTest.mouseClick(review.panel.accept_all, LEFT)
    assert "needs a value in name" in review.panel.problem.text()
    review.press("a")
    assert (own.featureCount(), review.decisions()) == (2, [None] * 3)
    form = window.form()
    name = next(box for box in form.findChildren(QLineEdit) if box.isVisible())
    name.selectAll()
    QTest.keyClicks(name, "Yard")
    form.accept()
    assert sorted(row["name"] for row in rows_of(own)) == ["Yard", "old", "old"]
    assert (own.undoStack().index(), review.decisions()) == (1, [None, None, "accept"])


def test_a_message_opens_the_review_when_an_update_ends(window, town, qgis):
    from processing.gui.Postprocessing import handleAlgorithmResults

    context = QgsProcessingContext()
    context.setProject(QgsProject.instance())
    output = QgsProcessingOutputLayerDefinition("TEMPORARY_OUTPUT", QgsProject.instance())
    roads = town.layer(["main", "bend", "west", "east"])
    parameters = {"INPUT": town.image, "ROADS": roads, "OUTPUT": output}
    qgis.run("roadline:updateroads", parameters, onFinish=handleAlgorithmResults, context=context)
    assert "1 new and 0 missing" in window.messages()
    QTest.mouseClick(window.bar.currentItem().findChild(QPushButton), LEFT)
    assert window.controls.dock.panel.count.text() == "1 left of 1"


def test_a_trained_detector_is_named_kept_and_offered(window, town):
    for _ in range(2):
        path = run_tool(
            "traindetector",
            INPUT=town.image,
            ROADS=town.layer(),
            METHOD=1,
            STEPS=5,
            NAME="../My town",
        )["OUTPUT"]
    assert path == f"{QgsApplication.qgisSettingsDirPath()}roadline/detectors/My town 2.roadline"
    assert "Trained My town 2: quality" in window.messages()
    assert window.controls.tracing.detector.findText("My town") > 0
    refused("types", "extractroads", INPUT=town.image, TRAINED="My town", ROAD_TYPES=[0])


def test_the_manual_opens_offline(window):
    window.controls.menu.actions()[-1].trigger()
    page = window.controls.manual.page
    page.anchorClicked.emit(QUrl("docs/walkthrough.md"))
    assert page.toPlainText().startswith("The jobs, step by step")


def test_widths_are_rounded_for_a_server_s_whole_numbers(gis, review, window):
    gis.sql("ALTER TABLE streets ADD width_m int")
    width = review.layer.fields().lookupField("width_m")
    review.layer.dataProvider().changeAttributeValues({1: {width: 6.38}, 3: {width: 4.7}})
    own = window.edit(gis.layer())
    window.controls.review.trigger()
    window.controls.review.trigger()
    review.press("asa")
    assert own.commitChanges(), own.commitErrors()
    assert sorted(gis.sql("SELECT width_m FROM streets WHERE id > 4")) == [(5,), (6,)]


def test_a_line_drawn_into_the_suggestions_is_reviewed(review, window):
    drawn = next(layer_of("LineString", [(wkt([(20, 100), (20, 180)]), [])]).getFeatures())
    assert review.layer.dataProvider().addFeature(drawn)
    window.controls.review.trigger()
    window.controls.review.trigger()
    review.press("rrra")
    assert [row["decision"] for row in rows_of(review.layer)][3:] == [None, "accept"]
