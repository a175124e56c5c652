"""Write the graphical models that ship with the plugin."""

from __future__ import annotations

from typing import Any

from ..core.detection.weights_file import RESOURCES
from .headless import start_qgis

# A step is a tool and its parameters: "@NAME" is a model input, "step:OUTPUT" an earlier result.
Step = tuple[str, dict[str, Any]]


def write_model(
    name: str, description: str, inputs: list[Any], steps: list[Step], result: str
) -> None:
    from qgis import core
    from qgis.PyQt.QtCore import QPointF

    model, source = (
        core.QgsProcessingModelAlgorithm(name, "Models"),
        core.QgsProcessingModelChildParameterSource,
    )
    model.setHelpContent({"ALG_DESC": description, "SHORT_DESCRIPTION": description})
    for number, definition in enumerate(inputs):
        component = core.QgsProcessingModelParameter(definition.name())
        component.setPosition(QPointF(130 + 240 * number, 50))
        model.addModelParameter(definition, component)
    for number, (tool, parameters) in enumerate(steps):
        child = core.QgsProcessingModelChildAlgorithm(f"roadline:{tool}")
        child.setChildId(tool)
        child.setDescription(child.algorithm().displayName())
        child.setPosition(QPointF(250 + 60 * number, 170 + 110 * number))
        for key, value in parameters.items():
            if str(value).startswith("@"):
                given = source.fromModelParameter(value[1:])
            elif ":" in str(value):
                given = source.fromChildOutput(*value.split(":"))
            else:
                given = source.fromStaticValue(value)
            child.addParameterSources(key, [given])
        if number == len(steps) - 1:
            output = core.QgsProcessingModelOutput(result, result)
            output.setChildId(tool)
            output.setChildOutputName("OUTPUT")
            output.setPosition(QPointF(480 + 60 * number, 250 + 110 * number))
            child.setModelOutputs({result: output})
        model.addChildAlgorithm(child)
    model.updateDestinationParameters()
    (RESOURCES / "models").mkdir(exist_ok=True)
    model.toFile(str(RESOURCES / "models" / f"{name.lower().replace(' ', '-')}.model3"))


def main() -> None:
    start_qgis()
    from ..algorithms import parameters as p

    limits, detector = {"EXTENT": "@EXTENT", "AREA": "@AREA"}, {"DETECTOR": "@DETECTOR"}
    image = {"INPUT": "@INPUT", **limits}
    write_model(
        "Mask to network",
        "Turns a road mask into a noded network with widths, and bridges its gaps by tensor "
        "voting.",
        [p.raster("INPUT", "Road mask", "A raster in which roads have the high value.")],
        [
            ("centerlines", {"INPUT": "@INPUT"}),
            ("bridgegaps", {"ROADS": "centerlines:OUTPUT", "METHOD": 1}),
        ],
        "Network",
    )
    write_model(
        "Image to street indicators",
        "Extracts the roads of an image, and computes the street indicators of each area.",
        [
            *p.image()[:3],
            p.vector("AREAS", "Areas", [p.POLYGONS], "Neighbourhoods or grid cells."),
            p.detector_file(),
        ],
        [
            ("extractroads", {**image, **detector}),
            ("streetindicators", {"ROADS": "extractroads:OUTPUT", "AREAS": "@AREAS"}),
        ],
        "Indicators",
    )
    write_model(
        "Compare two dates",
        "Extracts the roads of the earlier image, and checks them against the later one: what is "
        "new, and what is gone.",
        [
            p.raster("EARLIER", "Earlier image", "Its roads stand in for the map."),
            p.raster("LATER", "Later image", "Of the same place."),
            *p.limits(),
            p.detector_file(),
        ],
        [
            ("extractroads", {**limits, **detector, "INPUT": "@EARLIER"}),
            (
                "updateroads",
                {**limits, **detector, "INPUT": "@LATER", "ROADS": "extractroads:OUTPUT"},
            ),
        ],
        "Changes",
    )
    write_model(
        "Update with a patch CNN",
        "Manandhar et al.: labels from the map train a patch CNN, whose roads are filtered, "
        "completed and compared with the map.",
        [*p.image()[:3], p.road_map()],
        [
            ("traindetector", {**image, "ROADS": "@ROADS", "METHOD": 1}),
            (
                "updateroads",
                {**image, "ROADS": "@ROADS", "METHOD": 1, "DETECTOR": "traindetector:OUTPUT"},
            ),
        ],
        "Updated",
    )


if __name__ == "__main__":
    main()
