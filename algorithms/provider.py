"""The `roadline` provider: the tools, and the graphical models that chain them."""

from __future__ import annotations

from qgis.core import QgsProcessingModelAlgorithm, QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ..core.detection.weights_file import RESOURCES
from ..core.foundation.translation import tr
from .framework.base import ICONS, help_url, icon
from .framework.parameters import detector_file
from .layers.web_replies import main_network_manager
from .tools.apply_update import ApplyUpdate
from .tools.bridge_gaps import BridgeGaps
from .tools.build_mosaic import BuildMosaic
from .tools.centerlines import Centerlines
from .tools.centerlines_from_polygons import CenterlinesFromPolygons
from .tools.evaluate import Evaluate
from .tools.extract_by_isodata import ExtractByIsodata
from .tools.extract_by_regions import ExtractByRegions
from .tools.extract_roads import ExtractRoads
from .tools.filter_segments import FilterSegments
from .tools.labels_from_map import LabelsFromMap
from .tools.link_seeds import LinkSeeds
from .tools.measure_widths import MeasureWidths
from .tools.road_inventory import RoadInventory
from .tools.road_surface import RoadSurface
from .tools.street_indicators import StreetIndicators
from .tools.train_detector import TrainDetector
from .tools.update_roads import UpdateRoads

TOOLS = (
    ExtractRoads,
    ExtractByRegions,
    ExtractByIsodata,
    BuildMosaic,
    Centerlines,
    CenterlinesFromPolygons,
    BridgeGaps,
    LinkSeeds,
    MeasureWidths,
    RoadSurface,
    RoadInventory,
    LabelsFromMap,
    TrainDetector,
    FilterSegments,
    UpdateRoads,
    ApplyUpdate,
    Evaluate,
    StreetIndicators,
)


def _translate_model(model: QgsProcessingModelAlgorithm) -> None:
    """Translate the texts that a model shows. The names of the model and its parts are ids."""
    model.setGroup(tr(model.group()))
    model.setHelpContent({key: tr(text) for key, text in model.helpContent().items()})
    for parameter in model.parameterDefinitions():
        if not parameter.isDestination():
            parameter.setDescription(tr(parameter.description()))
        if parameter.type() == "file":  # a detector is the only file that a model asks for
            parameter.setFileFilter(detector_file().fileFilter())
    for step_id in model.childAlgorithms():
        step = model.childAlgorithm(step_id)
        step.setDescription(tr(step.description()))
        for name in step.modelOutputs():
            output = step.modelOutput(name)
            output.setDescription(tr(output.description()))
    model.updateDestinationParameters()


class RoadlineProvider(QgsProcessingProvider):
    def id(self) -> str:
        return "roadline"

    def name(self) -> str:
        return "Roadline"

    def icon(self) -> QIcon:
        return icon("roadline")

    def svgIconPath(self) -> str:
        return str(ICONS / "roadline.svg")

    def supportedOutputRasterLayerExtensions(self) -> list[str]:
        return ["tif", "tiff"]

    def supportedOutputRasterLayerFormatAndExtensions(self) -> list[tuple[str, str]]:
        """QGIS 4 calls this method instead of the one above."""
        return [("GTiff", extension) for extension in self.supportedOutputRasterLayerExtensions()]

    def loadAlgorithms(self) -> None:
        main_network_manager()  # now, on the main thread
        for tool in TOOLS:
            self.addAlgorithm(tool())
        for path in sorted((RESOURCES / "models").glob("*.model3")):
            model = QgsProcessingModelAlgorithm()
            if model.fromFile(str(path)):
                _translate_model(model)
                model.setHelpContent({**model.helpContent(), "HELP_URL": help_url(model.name())})
                self.addAlgorithm(model)
