"""The parameters that tools share, each with its tooltip."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterBoolean,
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

from ...core.centerlines.gaps import MAX_GAP_M
from ...core.detection.onnx_settings import PIXEL_RANGE_M, TILE_RANGE_PX
from ...core.foundation.translation import tr
from ...core.network.roads import ROAD_TYPES
from ...core.network.stations import STATION_SPACING_M
from ...core.segmentation.by_rule import PIXEL_M
from ...core.widths.inventory import NARROW_BELOW_M
from ...core.widths.mask_network import MIN_SPUR_M
from ...core.widths.stationing import LEAST_SPACING_M
from ..layers.web_imagery import WEB_PIXEL_M
from . import detectors

LINES = QgsProcessing.SourceType.TypeVectorLine
POINTS = QgsProcessing.SourceType.TypeVectorPoint
POLYGONS = QgsProcessing.SourceType.TypeVectorPolygon
TABLES = QgsProcessing.SourceType.TypeVector
_ROAD_TYPE_OPTIONS = {
    "street": tr("Street"),
    "service": tr("Service road"),
    "unpaved": tr("Unpaved road"),
}


def file_filter(label: str, pattern: str) -> str:
    """QGIS takes a file's extension from the pattern, so only the label is translated."""
    return f"{label} ({pattern})"


DETECTOR_FILES = file_filter(tr("Roadline detectors"), "*.roadline")
DETECTORS_AND_MODELS = file_filter(tr("Roadline detectors and ONNX models"), "*.roadline *.onnx")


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
            tr("The part of the raster to process. A web layer needs an extent or an area."),
        ),
        vector(
            "AREA",
            tr("Area"),
            [POLYGONS],
            tr(
                "The raster is read only inside these polygons. Roads that are found are cut at "
                "their boundary."
            ),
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
                "Aerial or satellite imagery with pixels of 3 m or smaller. It can be a file, or "
                "an XYZ, WMS or WMTS layer."
            ),
            optional=optional,
        ),
        *limits(),
        described(
            bands,
            tr(
                "Band numbers such as 3,2,1,4, or one number for a grey image. If empty, the "
                "bands are guessed, and the log shows the guess."
            ),
            advanced=True,
        ),
        number(
            "WEB_PIXEL",
            tr("Pixel size for web layers (m)"),
            WEB_PIXEL_M,
            (0.1, 3),
            tr("The zoom level that is closest to this pixel size is downloaded."),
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
    return roads(
        tr(
            "Any line layer or OpenStreetMap data. If it has OpenStreetMap tags, only the lines "
            "that are tagged as roads are used."
        )
    )


def exclude() -> Parameter:
    return vector(
        "EXCLUDE",
        tr("Areas to exclude"),
        [POLYGONS],
        tr("Polygons in which no road should be found, such as runways, car parks or buildings."),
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
            tr(
                "Points on the roads, or a table with the columns x and y (in the image's CRS) or "
                "lon and lat."
            ),
        ),
        field(
            "GROUP_FIELD",
            tr("Group field"),
            "SEEDS",
            tr("Seeds with the same value make one line. If empty, all seeds make one line."),
        ),
        field(
            "ORDER_FIELD",
            tr("Order field"),
            "SEEDS",
            tr(
                "The order of the seeds along the road. If empty, the order of the features is "
                "used."
            ),
        ),
    ]


def road_colour() -> Parameter:
    return described(
        QgsProcessingParameterColor("ROAD_COLOR", tr("Road colour"), None, False, True),
        tr(
            "Pick the colour from a road in the image. If you give no colour and no road class, "
            "the class is chosen automatically."
        ),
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


def thorough() -> Parameter:
    return described(
        QgsProcessingParameterBoolean("THOROUGH", tr("Thorough (slower)"), False, True),
        tr(
            "The detector reads the image six times, mirrored and at different scales. In the "
            "benchmark, that raises the quality by 0.02 at most, on a scale from 0 to 1."
        ),
    )


def threshold() -> Parameter:
    return number(
        "THRESHOLD",
        tr("Probability threshold"),
        None,
        (0.05, 0.95),
        tr(
            "A lower threshold finds more roads, but also more false ones. If empty, the "
            "threshold that is stored in the detector is used. It may be from 0.05 to 0.95."
        ),
    )


def max_gap(default_m: float = MAX_GAP_M) -> Parameter:
    return number(
        "MAX_GAP",
        tr("Longest gap to bridge (m)"),
        default_m,
        (0, 200),
        tr("Gaps that are longer than this stay open. Use 0 to bridge no gaps."),
    )


def station_spacing() -> Parameter:
    return number(
        "STATION_SPACING",
        tr("Distance between stations (m)"),
        STATION_SPACING_M,
        (LEAST_SPACING_M, 1000),
        tr("Extra stations are added where the width changes quickly."),
    )


def stations_output() -> Parameter:
    stations = tr(
        "Lines across the roads from edge to edge. The true width is within width_err of width_m, "
        "four times in five. The field road_fid is the road's feature id, or its key in PostGIS."
    )
    return sink("STATIONS", tr("Stations"), LINES, stations, optional=True)


def edge_outputs() -> list[Parameter]:
    surface = tr("Polygons that follow the measured edges, with their area in the field area_m2.")
    return [
        stations_output(),
        sink("SURFACE", tr("Road surface"), POLYGONS, surface, optional=True),
    ]


def default_width(tooltip: str, *, advanced: bool = False) -> Parameter:
    return number(
        "DEFAULT_WIDTH", tr("Default width (m)"), None, (0, 200), tooltip, advanced=advanced
    )


def mask_reading() -> list[Parameter]:
    values = QgsProcessingParameterString("ROAD_VALUES", tr("Road values"), optional=True)
    return [
        described(
            values,
            tr("If the raster holds classes, give the values that mean road, such as 1 or 1,4."),
        ),
        number(
            "MASK_BAND",
            tr("Band of the mask"),
            None,
            (1, 1000),
            tr(
                "If the raster has a band for each class, give the band for roads. If empty, the "
                "single band that the layer's style shows is used."
            ),
            whole=True,
        ),
    ]


def road_types(tooltip: str) -> Parameter:
    everything = list(range(len(ROAD_TYPES)))
    options = [_ROAD_TYPE_OPTIONS[name] for name in ROAD_TYPES]
    parameter = QgsProcessingParameterEnum(
        "ROAD_TYPES", tr("Road types"), options, True, everything, True
    )
    meaning = tr(
        "Service roads are alleys, parking aisles and long driveways. A road whose type is "
        "uncertain (NULL) counts as its most likely type. If you choose no type, all types are "
        "used."
    )
    return described(parameter, f"{tooltip} {meaning}")


def working_pixel() -> Parameter:
    return number(
        "PIXEL_SIZE",
        tr("Working pixel size (m)"),
        PIXEL_M,
        (0.1, 3),
        tr("Imagery with smaller pixels is resampled to about this size."),
    )


def min_spur() -> Parameter:
    return number(
        "MIN_SPUR",
        tr("Shortest dead end (m)"),
        MIN_SPUR_M,
        (0, 1000),
        tr("Dead ends that are shorter than this are removed."),
    )


def name_field() -> Parameter:
    return field(
        "NAME_FIELD",
        tr("Street name field"),
        "ROADS",
        tr(
            "Roads with the same name are one street. Roads without a name are summed up way by way."
        ),
    )


def narrow_below() -> Parameter:
    return number(
        "NARROW_BELOW",
        tr("Too narrow below (m)"),
        NARROW_BELOW_M,
        (0.1, 100),
        tr(
            "Each stretch that is narrower than this is listed. The default lets a fire engine pass."
        ),
        advanced=False,
    )


def checked_stations() -> Parameter:
    return vector(
        "CHECKED",
        tr("Checked stations"),
        [LINES],
        tr(
            "The stations of an earlier run. Those that you confirmed or corrected are kept, and "
            "guide their neighbours."
        ),
        optional=True,
    )


def class_breaks(
    if_empty: str = tr("If empty, each run clusters its widths into at most five classes."),
) -> Parameter:
    meaning = tr(
        "The widths that separate the classes. For example, 4, 7.5, 12 gives four classes."
    )
    return described(
        QgsProcessingParameterString("CLASS_BREAKS", tr("Width class breaks (m)"), optional=True),
        f"{meaning} {if_empty}",
        advanced=True,
    )


def detector_file(
    name: str = "DETECTOR",
    label: str = tr("Detector file"),
    tooltip: str = tr(
        "A file that Train detector wrote, or an .onnx segmentation model, which needs "
        "onnxruntime. If you give one, it is the detector that is used."
    ),
) -> Parameter:
    all_files = file_filter(tr("All files"), "*.*")
    parameter = QgsProcessingParameterFile(
        name, label, optional=True, fileFilter=f"{DETECTORS_AND_MODELS};;{all_files}"
    )
    return described(parameter, tooltip, advanced=True)


def _onnx_settings() -> list[Parameter]:
    def text(name: str, label: str, tooltip: str) -> Parameter:
        parameter = QgsProcessingParameterString(name, label, optional=True)
        return described(parameter, tooltip, advanced=True)

    pixel = number(
        "MODEL_PIXEL",
        tr("ONNX model: pixel size (m)"),
        None,
        PIXEL_RANGE_M,
        tr("The size of the pixels that the model was trained on. If empty, its metadata is used."),
    )
    pixel.setMetadata({"widget_wrapper": {"decimals": 3}})
    return [
        pixel,
        number(
            "MODEL_TILE",
            tr("ONNX model: tile size (pixels)"),
            None,
            TILE_RANGE_PX,
            tr(
                "The side of the square that the model reads at once. If empty, the shape of its "
                "input or its metadata is used."
            ),
            whole=True,
        ),
        text(
            "MODEL_CLASSES",
            tr("ONNX model: road classes"),
            tr(
                "The numbers or names of the classes that are road, with commas between them. If "
                "empty, they are found from the names in its metadata."
            ),
        ),
        text(
            "MODEL_MEAN",
            tr("ONNX model: mean"),
            tr(
                "What is subtracted from each band after scaling it from 0 to 1, such as 0.485, "
                "0.456, 0.406. If empty, its metadata is used, or else 0."
            ),
        ),
        text(
            "MODEL_DEVIATION",
            tr("ONNX model: standard deviation"),
            tr(
                "What each band is then divided by, such as 0.229, 0.224, 0.225. If empty, its "
                "metadata is used, or else 1."
            ),
        ),
    ]


def detector(
    fast_tooltip: str = tr(
        "Use the detector's CNN alone, without the transformer that corrects it. That is several "
        "times as quick, but takes more roofs for roads and misses more streets. It also leaves "
        "out what a detector has learned, unless that was trained with this option."
    ),
) -> list[Parameter]:
    names = [detectors.BUNDLED, *detectors.saved()]
    trained = QgsProcessingParameterEnum(
        "TRAINED", tr("Detector"), names, False, names[0], True, True
    )
    tooltip = tr(
        "The detector that comes with Roadline, or one that Train detector saved in your QGIS "
        "profile."
    )
    fast = QgsProcessingParameterBoolean("FAST", tr("Fast (more mistakes)"), False, True)
    return [
        described(trained, tooltip),
        detector_file(),
        described(fast, fast_tooltip),
        *_onnx_settings(),
    ]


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
    """An optional output that shows an intermediate result of a paper's method."""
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


def osm_output(tooltip: str) -> Parameter:
    advice = tr(
        "JOSM will not upload this file. Check the roads, select all, and use Merge selection to "
        "bring them into your data layer."
    )
    files = file_filter(tr("OSM files"), "*.osm")
    return file_output("OSM", tr("New ways for JOSM"), files, f"{tooltip} {advice}", optional=True)
