"""Write the graphical models that ship with the plugin."""

from __future__ import annotations

import os
from typing import Any

from ..core.detection.weights_file import RESOURCES
from .headless import start_qgis

# A step is a tool and its parameters: "@NAME" is a model input, "step:OUTPUT" an earlier result.
Step = tuple[str, dict[str, Any]]

# The layout in the Model Designer. The gaps leave room for its boxes, which are 200 by 30 pixels.
_FIRST_INPUT_PX = (130, 50)
_INPUT_GAP_PX = (240, 0)
_FIRST_STEP_PX = (250, 170)
_STEP_GAP_PX = (60, 130)
_OUTPUT_OFFSET_PX = (50, 65)
_OUTPUT_GAP_PX = (220, 0)


def _position(first: tuple[int, int], gap: tuple[int, int], number: int) -> Any:
    from qgis.PyQt.QtCore import QPointF

    return QPointF(*first) + QPointF(*gap) * number


def _child(tool: str, parameters: dict[str, Any]) -> Any:
    from qgis import core

    source = core.QgsProcessingModelChildParameterSource
    child = core.QgsProcessingModelChildAlgorithm(f"roadline:{tool}")
    child.setChildId(tool)
    child.setDescription(child.algorithm().displayName())
    # The Model Designer's check ignores defaults, so every required parameter needs a value.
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

    model = core.QgsProcessingModelAlgorithm(name, "Models")
    meanings = {definition.name(): definition.help() for definition in inputs}
    model.setHelpContent({"ALG_DESC": description, "SHORT_DESCRIPTION": description, **meanings})
    for number, definition in enumerate(inputs):
        component = core.QgsProcessingModelParameter(definition.name())
        component.setPosition(_position(_FIRST_INPUT_PX, _INPUT_GAP_PX, number))
        model.addModelParameter(definition, component)
    for number, (tool, parameters) in enumerate(steps):
        child = _child(tool, parameters)
        outputs = {}
        child.setPosition(_position(_FIRST_STEP_PX, _STEP_GAP_PX, number))
        for place, label in results.items():
            if place.startswith(f"{tool}:"):
                output = outputs[label] = core.QgsProcessingModelOutput(label, label)
                output.setChildId(tool)
                # Otherwise QGIS skips the output, even if the next step needs it.
                output.setMandatory(True)
                output.setChildOutputName(place.split(":")[1])
                offset = _position(_OUTPUT_OFFSET_PX, _OUTPUT_GAP_PX, len(outputs))
                output.setPosition(child.position() + offset)
        child.setModelOutputs(outputs)
        model.addChildAlgorithm(child)
    model.updateDestinationParameters()
    (RESOURCES / "models").mkdir(exist_ok=True)
    file_name = name.lower().replace(" ", "-") + ".model3"
    model.toFile(str(RESOURCES / "models" / file_name))


_LIMITS = {"EXTENT": "@EXTENT", "AREA": "@AREA"}
_IMAGE = {"INPUT": "@INPUT", **_LIMITS}


def write_workflows(p: Any) -> None:
    detector = {"DETECTOR": "@DETECTOR"}
    write_model(
        "Mask to network",
        "Turns a road mask into a connected road network with widths, and bridges its gaps by "
        "tensor voting.",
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
        "Image and map to inventory",
        "Measures the widths of a map's roads, and sums them up street by street. Check the "
        "stations, and give them to a second run as the checked ones.",
        [*p.image()[:3], p.roads(), p.name_field(), p.narrow_below(), p.checked_stations()],
        [
            ("measurewidths", {**_IMAGE, "ROADS": "@ROADS", "CHECKED": "@CHECKED"}),
            (
                "roadinventory",
                {
                    "ROADS": "@ROADS",
                    "STATIONS": "measurewidths:STATIONS",
                    **{name: f"@{name}" for name in ("INPUT", "NAME_FIELD", "NARROW_BELOW")},
                },
            ),
        ],
        {
            "measurewidths:STATIONS": "Stations",
            "roadinventory:OUTPUT": "Streets",
            "roadinventory:NARROW": "Narrow",
            "roadinventory:REPORT": "Report",
        },
    )
    write_model(
        "Compare two dates",
        "Extracts the roads of the earlier image, and checks them against the later image to find "
        "new and missing roads.",
        [
            p.raster("EARLIER", "Earlier image", "The roads in this image are used as the map."),
            p.raster("LATER", "Later image", "A more recent image of the same place."),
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
        "Trains a patch CNN on a map, and uses it to find new and missing roads.",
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
        "Finds roads by region merging, traces their centerlines by fast marching, closes gaps by "
        "tensor voting, and builds the road surface. If the model stops because the mask is "
        "empty, run Extract roads by region merging to see the regions.",
        [
            *p.image()[:3],
            samples,
            p.default_width(
                "The width for roads that have none, such as bridged gaps. If empty, these roads "
                "get no surface."
            ),
        ],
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
        "Finds a geodesic path between the seeds, and segments the road around it with the "
        "Chan-Vese method. A second geodesic then follows the kernel density of the road.",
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
        "Clusters the image with ISODATA, computes the kernel road strength, applies the maximum "
        "entropy threshold, and thins the result.",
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
        "Extracts centerlines, and measures their widths from pairs of parallel line segments, "
        "with K-means and a graph cut.",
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
    taught = {**_IMAGE, "ROADS": "@ROADS"}
    cnn = {**_IMAGE, "DETECTOR": "traindetector:OUTPUT"}
    write_model(
        "Manandhar et al - updating",
        "Trains a patch CNN on labels from a map. The roads that it finds are filtered and "
        "thinned, and their gaps are bridged.",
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
    # Without a fixed seed, Qt writes XML attributes in a different order on every run.
    os.environ["QT_HASH_SEED"] = "0"
    start_qgis()
    from ..algorithms.framework import parameters

    write_workflows(parameters)
    write_papers(parameters)


if __name__ == "__main__":
    main()
