"""The parameters that tools share, each with its tooltip."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterColor,
    QgsProcessingParameterEnum,
    QgsProcessingParameterExtent,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterDestination,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
)
from qgis.core import QgsProcessingParameterDefinition as Parameter

from ...core.foundation.translation import tr
from ...core.network.gaps import MAX_GAP_M
from ...core.network.roads import ROAD_TYPES
from ...core.segmentation.by_rule import PIXEL_M
from ..layers.web_imagery import WEB_PIXEL_M
from . import detectors

LINES = QgsProcessing.SourceType.TypeVectorLine
POINTS = QgsProcessing.SourceType.TypeVectorPoint
POLYGONS = QgsProcessing.SourceType.TypeVectorPolygon
TABLES = QgsProcessing.SourceType.TypeVector
DETECTOR_FILES = tr("Roadline detectors (*.roadline)")


def described(parameter: Parameter, tooltip: str, *, advanced: bool = False) -> Parameter:
    parameter.setHelp(tooltip)
    if advanced:
        parameter.setFlags(
            parameter.flags() | Parameter.Flag.FlagAdvanced | Parameter.Flag.FlagOptional
        )
    return parameter


def raster(name: str, label: str, tooltip: str, *, optional: bool = False) -> Parameter:
    return described(QgsProcessingParameterRasterLayer(name, label, optional=optional), tooltip)


def limits() -> list[Parameter]:
    return [
        described(
            QgsProcessingParameterExtent("EXTENT", tr("Extent"), optional=True),
            tr("The part of the raster to work on. Web layers need this or an area."),
        ),
        vector(
            "AREA",
            tr("Area"),
            [POLYGONS],
            tr("Only the raster in these polygons is read, and found roads are cut at their edge."),
            optional=True,
        ),
    ]


def image(*, optional: bool = False) -> list[Parameter]:
    bands = QgsProcessingParameterString(
        "BANDS", tr("Bands (red, green, blue, near-infrared)"), optional=True
    )
    return [
        raster(
            "INPUT",
            tr("Image"),
            tr(
                "Aerial or satellite imagery of 3 m or finer: a file, or an XYZ, WMS or WMTS layer."
            ),
            optional=optional,
        ),
        *limits(),
        described(
            bands,
            tr("Band numbers such as 3,2,1,4, or one for grey. Empty: guessed, as the log says."),
            advanced=True,
        ),
        number(
            "WEB_PIXEL",
            tr("Pixel size for web layers (m)"),
            WEB_PIXEL_M,
            (0.1, 3),
            tr("Picks the zoom level that is fetched."),
        ),
    ]


def vector(
    name: str, label: str, kinds: Sequence[Any], tooltip: str, *, optional: bool = False
) -> Parameter:
    return described(
        QgsProcessingParameterFeatureSource(name, label, list(kinds), optional=optional), tooltip
    )


def roads(tooltip: str = tr("Any line layer, in any CRS.")) -> Parameter:
    return vector("ROADS", tr("Roads"), [LINES], tooltip)


def road_map() -> Parameter:
    return roads(tr("Any line layer or OpenStreetMap data. Where it has tags, only roads count."))


def exclude() -> Parameter:
    return vector(
        "EXCLUDE",
        tr("Areas to exclude"),
        [POLYGONS],
        tr("Runways, car parks or buildings, where no road is wanted."),
        optional=True,
    )


def field(
    name: str, label: str, parent: str, tooltip: str, default: str | None = None
) -> Parameter:
    return described(
        QgsProcessingParameterField(name, label, default, parent, optional=True), tooltip
    )


def seeds() -> list[Parameter]:
    return [
        vector(
            "SEEDS",
            tr("Seeds"),
            [POINTS, TABLES],
            tr("Points, or a table with columns x and y (in the image's CRS) or lon and lat."),
        ),
        field(
            "GROUP_FIELD",
            tr("Group field"),
            "SEEDS",
            tr("Seeds with the same value make one line. Empty: all do."),
        ),
        field(
            "ORDER_FIELD",
            tr("Order field"),
            "SEEDS",
            tr("The order along the road. Empty: the features' order."),
        ),
    ]


def road_colour() -> Parameter:
    return described(
        QgsProcessingParameterColor("ROAD_COLOR", tr("Road colour"), None, False, True),
        tr("Picked from a road in the image. Without it or a class, it is chosen automatically."),
    )


def method(options: Sequence[str], tooltip: str) -> Parameter:
    return described(
        QgsProcessingParameterEnum("METHOD", tr("Method"), list(options), defaultValue=0), tooltip
    )


def number(
    name: str,
    label: str,
    default: float | None,
    limits: tuple[float, float],
    tooltip: str,
    *,
    whole: bool = False,
    advanced: bool = True,
) -> Parameter:
    kinds = QgsProcessingParameterNumber.Type
    parameter = QgsProcessingParameterNumber(
        name, label, kinds.Integer if whole else kinds.Double, default, True, *limits
    )
    if not whole:
        parameter.setMetadata({"widget_wrapper": {"decimals": 2}})
    return described(parameter, tooltip, advanced=advanced)


def max_gap() -> Parameter:
    return number(
        "MAX_GAP",
        tr("Longest gap to bridge (m)"),
        MAX_GAP_M,
        (0, 200),
        tr("Ends farther apart stay apart; 0 bridges nothing."),
    )


def default_width(use: str, *, advanced: bool = False) -> Parameter:
    tooltip = tr("For roads without a width. {use} Empty: they have no surface.", use=use)
    return number(
        "DEFAULT_WIDTH", tr("Default width (m)"), None, (0, 200), tooltip, advanced=advanced
    )


def mask_reading() -> list[Parameter]:
    values = QgsProcessingParameterString("ROAD_VALUES", tr("Road values"), optional=True)
    return [
        described(
            values, tr("For a raster of classes: the values that are road, such as 1 or 1,4.")
        ),
        number(
            "MASK_BAND",
            tr("Band of the mask"),
            None,
            (1, 1000),
            tr(
                "For a raster with a band for each class. Empty: the one that its layer "
                "shows alone."
            ),
            whole=True,
        ),
    ]


def road_types(tooltip: str) -> Parameter:
    everything = list(range(len(ROAD_TYPES)))
    parameter = QgsProcessingParameterEnum(
        "ROAD_TYPES", tr("Road types"), list(ROAD_TYPES), True, everything, True
    )
    meaning = tr(
        "Service roads are alleys, parking aisles and long driveways. A road whose type "
        "is unsure (NULL) goes by its likeliest one. None chosen means all."
    )
    return described(parameter, f"{tooltip} {meaning}")


def working_pixel() -> Parameter:
    return number(
        "PIXEL_SIZE",
        tr("Working pixel size (m)"),
        PIXEL_M,
        (0.1, 3),
        tr("Finer imagery is averaged down to about this."),
    )


def class_breaks() -> Parameter:
    return described(
        QgsProcessingParameterString("CLASS_BREAKS", tr("Width class breaks (m)"), optional=True),
        tr(
            "Such as 4, 7.5, 12, which gives four classes. Empty: up to five, clustered in "
            "each run."
        ),
        advanced=True,
    )


def detector_file() -> Parameter:
    parameter = QgsProcessingParameterFile(
        "DETECTOR",
        tr("Detector file"),
        optional=True,
        fileFilter=tr("{detector_files};;All files (*.*)", detector_files=DETECTOR_FILES),
    )
    return described(parameter, tr("A file from Train detector, to use instead."), advanced=True)


def detector() -> list[Parameter]:
    names = [detectors.BUNDLED, *detectors.saved()]
    trained = QgsProcessingParameterEnum(
        "TRAINED", tr("Detector"), names, False, names[0], True, True
    )
    tooltip = tr("The bundled one, or by name one that Train detector kept in your profile.")
    return [described(trained, tooltip), detector_file()]


def sink(name: str, label: str, kind: Any, tooltip: str, *, optional: bool = False) -> Parameter:
    return described(
        QgsProcessingParameterFeatureSink(name, label, kind, None, optional, not optional), tooltip
    )


def found_roads() -> Parameter:
    return sink(
        "OUTPUT",
        tr("Roads"),
        LINES,
        tr("Centerlines that end at junctions, with widths in metres."),
    )


def raster_output(name: str, label: str, tooltip: str, *, optional: bool = False) -> Parameter:
    return described(
        QgsProcessingParameterRasterDestination(name, label, None, optional, not optional), tooltip
    )


def stage_raster(name: str, label: str, tooltip: str) -> Parameter:
    """A step of a paper's method, to look at."""
    return raster_output(name, label, tooltip, optional=True)


def stage_lines(name: str, label: str, tooltip: str) -> Parameter:
    return sink(name, label, LINES, tooltip, optional=True)


def mask_output() -> Parameter:
    return raster_output(
        "MASK", tr("Road mask"), tr("A GeoTIFF in which roads are 1."), optional=True
    )


def file_output(
    name: str, label: str, files: str, tooltip: str, *, optional: bool = False
) -> Parameter:
    return described(
        QgsProcessingParameterFileDestination(name, label, files, None, optional, not optional),
        tooltip,
    )


def osm_output(roads: str) -> Parameter:
    tooltip = tr(
        "{roads} JOSM refuses to upload the file: check each road, and copy it over.", roads=roads
    )
    return file_output(
        "OSM", tr("New ways for JOSM"), tr("OSM files (*.osm)"), tooltip, optional=True
    )
