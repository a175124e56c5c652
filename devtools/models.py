"""Write the graphical models that ship with the plugin."""

from __future__ import annotations

from typing import Any

from ..core.detection.weights_file import RESOURCES
from .headless import start_qgis

# A step is a tool and its parameters: "@NAME" is a model input, "step:OUTPUT" an earlier result.
Step = tuple[str, dict[str, Any]]


def _child(tool: str, parameters: dict[str, Any]) -> Any:
    from qgis import core

    source = core.QgsProcessingModelChildParameterSource
    child = core.QgsProcessingModelChildAlgorithm(f"roadline:{tool}")
    child.setChildId(tool)
    child.setDescription(child.algorithm().displayName())
    # The designer's check knows no defaults, so every required parameter needs a value.
    defaults = {
        each.name(): each.defaultValue()
        for each in child.algorithm().parameterDefinitions()
        if not each.isDestination() and not each.flags() & each.Flag.FlagOptional
    }
    for key, value in {**defaults, **parameters}.items():
        if str(value).startswith("@"):
            given = source.fromModelParameter(value[1:])
        elif ":" in str(value):
            given = source.fromChildOutput(*value.split(":"))
        else:
            given = source.fromStaticValue(value)
        child.addParameterSources(key, [given])
    return child


def write_model(
    name: str, description: str, inputs: list[Any], steps: list[Step], results: dict[str, str]
) -> None:
    """`results` has a name for each "step:OUTPUT" that the model gives."""
    from qgis import core
    from qgis.PyQt.QtCore import QPointF

    model = core.QgsProcessingModelAlgorithm(name, "Models")
    model.setHelpContent({"ALG_DESC": description, "SHORT_DESCRIPTION": description})
    for number, definition in enumerate(inputs):
        component = core.QgsProcessingModelParameter(definition.name())
        component.setPosition(QPointF(130 + 240 * number, 50))
        model.addModelParameter(definition, component)
    for number, (tool, parameters) in enumerate(steps):
        child, outputs = _child(tool, parameters), {}
        child.setPosition(QPointF(250 + 60 * number, 170 + 130 * number))
        for place, label in results.items():
            if place.startswith(f"{tool}:"):
                output = outputs[label] = core.QgsProcessingModelOutput(label, label)
                output.setChildId(tool)
                output.setMandatory(True)  # or QGIS skips it, even where the next step needs it
                output.setChildOutputName(place.split(":")[1])
                output.setPosition(child.position() + QPointF(50 + 220 * len(outputs), 65))
        child.setModelOutputs(outputs)
        model.addChildAlgorithm(child)
    model.updateDestinationParameters()
    (RESOURCES / "models").mkdir(exist_ok=True)
    model.toFile(str(RESOURCES / "models" / f"{name.lower().replace(' ', '-')}.model3"))


_LIMITS = {"EXTENT": "@EXTENT", "AREA": "@AREA"}
_IMAGE = {"INPUT": "@INPUT", **_LIMITS}


def write_workflows(p: Any) -> None:
    detector = {"DETECTOR": "@DETECTOR"}
    write_model(
        "Mask to network",
        "Turns a road mask into a noded network with widths, and bridges its gaps by tensor "
        "voting.",
        [p.raster("INPUT", "Road mask", "A raster in which roads have the high value.")],
        [
            ("centerlines", {"INPUT": "@INPUT"}),
            ("bridgegaps", {"ROADS": "centerlines:OUTPUT", "METHOD": 1}),
        ],
        {"bridgegaps:OUTPUT": "Network"},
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
            ("extractroads", {**_IMAGE, **detector}),
            ("streetindicators", {"ROADS": "extractroads:OUTPUT", "AREAS": "@AREAS"}),
        ],
        {"streetindicators:OUTPUT": "Indicators"},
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
            ("extractroads", {**_LIMITS, **detector, "INPUT": "@EARLIER"}),
            (
                "updateroads",
                {**_LIMITS, **detector, "INPUT": "@LATER", "ROADS": "extractroads:OUTPUT"},
            ),
        ],
        {"updateroads:OUTPUT": "Changes"},
    )
    write_model(
        "Update with a patch CNN",
        "Trains a patch CNN on a map, and checks the map with it: what is new, and what is gone.",
        [*p.image()[:3], p.road_map()],
        [
            ("traindetector", {**_IMAGE, "ROADS": "@ROADS", "METHOD": 1}),
            (
                "updateroads",
                {**_IMAGE, "ROADS": "@ROADS", "METHOD": 1, "DETECTOR": "traindetector:OUTPUT"},
            ),
        ],
        {"updateroads:OUTPUT": "Updated"},
    )


def write_papers(p: Any) -> None:
    samples = p.vector("SAMPLES", "Road samples", [p.POINTS], "Points on roads.", optional=True)
    write_model(
        "Zhou et al - road reconstruction",
        "Region merging, centerlines by fast marching, tensor voting, and the rebuilt surface. "
        "If it stops at an empty mask, run Extract roads by region merging alone to see the regions.",
        [*p.image()[:3], samples, p.default_width("Bridges have none.")],
        [
            ("extractbyregions", {**_IMAGE, "SAMPLES": "@SAMPLES", "MAX_GAP": 0}),
            ("centerlines", {"INPUT": "extractbyregions:MASK", "METHOD": 1, "MIN_SPUR": 15}),
            ("bridgegaps", {"ROADS": "centerlines:OUTPUT", "METHOD": 1}),
            ("roadsurface", {"ROADS": "bridgegaps:OUTPUT", "DEFAULT_WIDTH": "@DEFAULT_WIDTH"}),
        ],
        {
            "extractbyregions:REGIONS": "Regions",
            "extractbyregions:MASK": "Mask",
            "bridgegaps:SALIENCY": "Saliency",
            "bridgegaps:OUTPUT": "Network",
            "roadsurface:OUTPUT": "Surface",
        },
    )
    seeds = {name: f"@{name}" for name in ("SEEDS", "GROUP_FIELD", "ORDER_FIELD")}
    write_model(
        "Miao et al - colour geodesic",
        "A geodesic between seeds, Chan-Vese around it, a kernel density, and a second geodesic.",
        [*p.image()[:3], *p.seeds()],
        [("linkseeds", {**_IMAGE, **seeds, "METHOD": 1})],
        {
            "linkseeds:FIRST_PATH": "First paths",
            "linkseeds:DENSITY": "Density",
            "linkseeds:OUTPUT": "Roads",
        },
    )
    write_model(
        "Raziq et al - ISODATA",
        "ISODATA, kernel road strength, the threshold of maximum entropy, and thinning.",
        [*p.image()[:3], p.road_colour()],
        [("extractbyisodata", {**_IMAGE, "ROAD_COLOR": "@ROAD_COLOR", "MAX_GAP": 0})],
        {
            "extractbyisodata:CLUSTERS": "Clusters",
            "extractbyisodata:STRENGTH": "Strength",
            "extractbyisodata:MASK": "Mask",
            "extractbyisodata:OUTPUT": "Roads",
        },
    )
    write_model(
        "Xia et al - road widths",
        "Centerlines, then line segments, parallel pairs, K-means and a graph cut.",
        p.image()[:3],
        [
            ("extractroads", _IMAGE),
            (
                "measurewidths",
                {**_IMAGE, "ROADS": "extractroads:OUTPUT", "METHOD": 1, "SPLIT": True},
            ),
        ],
        {
            "measurewidths:SEGMENTS": "Segments",
            "measurewidths:PAIRS": "Pairs",
            "measurewidths:OUTPUT": "Roads",
        },
    )
    taught, cnn = {**_IMAGE, "ROADS": "@ROADS"}, {**_IMAGE, "DETECTOR": "traindetector:OUTPUT"}
    write_model(
        "Manandhar et al - updating",
        "Labels from a map train a patch CNN, whose roads are filtered, thinned and completed.",
        [*p.image()[:3], p.road_map()],
        [
            ("labelsfrommap", taught),
            ("traindetector", {**taught, "METHOD": 1, "LABELS": "labelsfrommap:OUTPUT"}),
            ("extractroads", cnn),
            ("filtersegments", {**_IMAGE, "MASK": "extractroads:PROBABILITY", "THRESHOLD": 0.8}),
            ("centerlines", {"INPUT": "filtersegments:OUTPUT", "MIN_SPUR": 20}),
            ("bridgegaps", {**cnn, "ROADS": "centerlines:OUTPUT", "METHOD": 2}),
        ],
        {
            "labelsfrommap:OUTPUT": "Labels",
            "extractroads:PROBABILITY": "Probability",
            "filtersegments:COVER": "Cover",
            "filtersegments:OUTPUT": "Filtered",
            "bridgegaps:OUTPUT": "Network",
        },
    )


def main() -> None:
    start_qgis()
    from ..algorithms.framework import parameters

    write_workflows(parameters)
    write_papers(parameters)


if __name__ == "__main__":
    main()
