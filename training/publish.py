"""Turn trained weights into the files that the plugin ships."""

from __future__ import annotations

import argparse
from pathlib import Path

import numpy as np

from ..core.detection.model import Model
from ..core.detection.weights_file import RESOURCES, save_model
from ..core.widths.profiles import COLUMN_M
from . import parity
from .train_detector import CHECKPOINT, trained_detector

# Chosen on the held-back scenes: the finest pixel in metres, the threshold, and the CNN's alone.
SETTINGS = 0.85, 0.4, 0.5
_DETECTOR_CREDITS = (
    "Roadline's bundled detector. Started from timm/resnet18.a1_in1k and facebook/dinov2-small "
    "(Oquab et al., Apache-2.0); trained on Massachusetts "
    "Roads (Mnih 2013, labels by OpenStreetMap contributors), MBRSC imagery of Dubai labelled by "
    "Roia Foundation trainees for Humans in the Loop, SpaceNet (SpaceNet Partners, imagery by "
    "Maxar, CC BY-SA 4.0), OpenEarthMap (Xia et al. 2023), model-labelled lines on USDA NAIP, "
    "swisstopo and other open imagery, and generated scenes. The model card has all credits."
)
_EDGE_MODEL_CREDITS = (
    "Roadline's edge model. Started from timm/resnet18.a1_in1k; trained on generated scenes and on "
    "model-labelled cross-sections in open imagery of many places. The model card has all credits."
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--work", type=Path, required=True)
    work = parser.parse_args().work
    if (work / CHECKPOINT).exists():
        twin = trained_detector(work)
        model = Model("corrected-cnn", twin.folded_weights(), 1.0, _DETECTOR_CREDITS, *SETTINGS)
        save_model(model, RESOURCES / "detector.roadline")
        parity.record_detector(twin)
    if (work / "edge-model.npz").exists():
        weights = dict(np.load(work / "edge-model.npz"))
        model = Model("edge-model", weights, COLUMN_M, _EDGE_MODEL_CREDITS)
        save_model(model, RESOURCES / "edge-model.roadline")


if __name__ == "__main__":
    main()
