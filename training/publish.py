"""Turn trained weights into the files that the plugin ships."""

from __future__ import annotations

import argparse
from pathlib import Path

import numpy as np

from ..core.detection.model import Model
from ..core.detection.weights_file import RESOURCES, save_model
from ..core.widths.profiles import COLUMN_M

MODELS = {
    "detector": (
        1.0,
        "Roadline's bundled detector. Started from timm/resnet18.a1_in1k; trained on Massachusetts "
        "Roads (Mnih 2013, labels by OpenStreetMap contributors), MBRSC imagery of Dubai labelled "
        "by Roia Foundation trainees for Humans in the Loop, and generated scenes.",
    ),
    "edge-model": (COLUMN_M, "Roadline's edge model, trained on generated scenes alone."),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--work", type=Path, required=True)
    work = parser.parse_args().work
    for kind, (pixel_m, provenance) in MODELS.items():
        if (work / f"{kind}.npz").exists():
            weights = dict(np.load(work / f"{kind}.npz"))
            save_model(Model(kind, weights, pixel_m, provenance), RESOURCES / f"{kind}.roadline")


if __name__ == "__main__":
    main()
