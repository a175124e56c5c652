"""Start the plugin in a locale, and write the texts that it shows to a JSON file.

Usage: python -m roadline.tests.gui.shown_texts LOCALE IMAGE MASK REPORT

The plugin's modules are imported late, because the translator must be installed before them.
"""

import json
import sys
from pathlib import Path

from qgis.core import (
    QgsApplication,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingModelAlgorithm,
    QgsSettings,
)
from qgis.PyQt.QtCore import QCoreApplication
from qgis.PyQt.QtWidgets import QAbstractButton, QComboBox, QGroupBox, QLabel

from roadline.devtools.headless import run_tool, start_application, start_qgis


def algorithms():
    """New instances, as dialogs and runs get them."""
    provider = QgsApplication.processingRegistry().providerById("roadline")
    return [each.create() for each in provider.algorithms()]


def tool_texts():
    for tool in algorithms():
        if not isinstance(tool, QgsProcessingModelAlgorithm):
            yield from (tool.displayName(), tool.group(), *tool.shortHelpString().split("\n"))
            for parameter in tool.parameterDefinitions():
                yield from (parameter.description(), parameter.help())
                if parameter.type() == "enum" and not parameter.usesStaticStrings():
                    yield from parameter.options()


def model_texts():
    for model in algorithms():
        if isinstance(model, QgsProcessingModelAlgorithm):
            yield from (model.group(), model.shortDescription(), model.shortHelpString())
            yield from (each.description() for each in model.parameterDefinitions())
            yield from (each.description() for each in model.childAlgorithms().values())


def window_texts(image):
    from roadline.tests.gui.window import Window

    window = Window(image)
    controls = window.controls
    tracing = controls.tracing
    panel = controls.dock.panel
    panel.describe(None, "")
    texts = [controls.menu.title(), controls.dock.windowTitle(), window.messages()]
    texts += [action.text() for action in controls.menu.actions()]
    texts += [each.toolTip() for each in (tracing.action, tracing.imagery, tracing.method)]
    texts += [each.text() for each in panel.findChildren((QAbstractButton, QLabel))]
    texts += [each.title() for each in panel.findChildren(QGroupBox)]
    for box in (tracing.method, tracing.detector, *panel.findChildren(QComboBox)):
        texts += [box.itemText(index) for index in range(box.count())]
    controls.remove()
    return [text for text in texts if text]


def legend_texts():
    from roadline.algorithms.layers import styles
    from roadline.tests.helpers import layer_of

    layer = layer_of("LineString", [])
    for style in (styles.by_type, styles.by_status, styles.by_source):
        style(layer)
        yield from (category.label() for category in layer.renderer().categories())


def error_of_the_core(image):
    try:
        run_tool("extractroads", INPUT=image, DETECTOR=image)
    except QgsProcessingException as error:
        yield str(error)


def names_and_results(image, mask):
    """Everything that scripts depend on, which must be the same in every language."""
    from roadline.tests.helpers import rows_of

    names = {
        each.id(): {p.name(): str(p.defaultValue()) for p in each.parameterDefinitions()}
        for each in algorithms()
    }
    output = "bridgegaps:Network"
    parameters = {"INPUT": str(mask), output: "TEMPORARY_OUTPUT"}
    network = start_qgis().run("roadline:Mask to network", parameters)[output]
    update = run_tool("updateroads", INPUT=image, ROADS=network, ROAD_TYPES=[0])["OUTPUT"]
    return {"names": names, "model": rows_of(network), "tool": rows_of(update)}


def main(locale, image, mask, report):
    start_application()
    QgsSettings().setValue("locale/userLocale", locale)
    _, plugin = start_qgis().kept_alive
    log = QgsProcessingFeedback()
    run_tool("centerlines", log, INPUT=mask)
    shown = {
        "tools": list(tool_texts()),
        "models": list(model_texts()),
        "legends": list(legend_texts()),
        "errors": list(error_of_the_core(image)),
        "tags": [tag for each in algorithms() for tag in each.tags()],
        "log": log.textLog(),
        "names_and_results": names_and_results(image, mask),
        "window": window_texts(image),
    }
    before = QCoreApplication.translate("Roadline", "Extract roads")
    plugin.unload()
    after = QCoreApplication.translate("Roadline", "Extract roads")
    shown["before_and_after_unloading"] = [before, after]
    Path(report).write_text(json.dumps(shown), encoding="utf-8")


if __name__ == "__main__":
    main(*sys.argv[1:])
