"""Turn trained weights into the files that the plugin ships."""

from __future__ import annotations

import argparse
from pathlib import Path

import numpy as np

from ..core.detection.model import Model
from ..core.detection.weights_file import RESOURCES, save_model
from ..core.widths.profiles import COLUMN_M

# Both were chosen on the held-back scenes.
FINEST_PIXEL_M, THRESHOLD = 0.7, 0.6
_DETECTOR_CREDITS = (
    "Roadline's bundled detector. Started from timm/resnet18.a1_in1k; trained on Massachusetts "
    "Roads (Mnih 2013, labels by OpenStreetMap contributors), MBRSC imagery of Dubai labelled by "
    "Roia Foundation trainees for Humans in the Loop, SpaceNet (SpaceNet Partners, imagery by "
    "Maxar, CC BY-SA 4.0), OpenEarthMap (Xia et al. 2023), model-labelled lines on USDA NAIP, "
    "swisstopo and other open imagery, and generated scenes. The model card has all credits."
)
_EDGE_MODEL_CREDITS = (
    "Roadline's edge model. Started from the bundled detector; trained on generated scenes and on "
    "model-labelled cross-sections in open imagery of many places. The model card has all credits."
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--work", type=Path, required=True)
    work = parser.parse_args().work
    for name, kind, *settings in (
        ("detector", "typed-detector", 1.0, _DETECTOR_CREDITS, FINEST_PIXEL_M, THRESHOLD),
        ("edge-model", "edge-model", COLUMN_M, _EDGE_MODEL_CREDITS),
    ):
        if (work / f"{name}.npz").exists():
            weights = dict(np.load(work / f"{name}.npz"))
            save_model(Model(kind, weights, *settings), RESOURCES / f"{name}.roadline")


if __name__ == "__main__":
    main()
