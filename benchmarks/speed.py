"""Extract roads against PyTorch: the whole against a plain segmenter, the detector against itself."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import torch
from osgeo import gdal
from skimage.morphology import skeletonize

from ..core import load_detector, open_imagery
from ..core.detection import architecture
from ..core.detection.architecture import PLAIN_DETECTOR, Layer, weight_shapes
from ..core.detection.normalise import normalise
from ..core.detection.weights_file import RESOURCES, load_model
from ..core.foundation.parallel import thread_count
from ..devtools.headless import run_tool
from ..training import parity
from .deployed import DeployedDetector, DeployedTable, channels_last
from .scenes import images, seconds

# ResNet-18's stem and three whole stages, a decoder of 128, 64, 32 and 16 channels, a pixel
# shuffle.
_REFERENCE = (
    *PLAIN_DETECTOR[:4],
    *architecture.residual_block("layer1.1", "layer1.0.conv2", 64, 64),
    *architecture.residual_block("layer2.0", "layer1.1.conv2", 64, 128),
    *PLAIN_DETECTOR[7:17],
    Layer("up4", "upsample", relu=False, add="layer1.1.conv2"),
    Layer("decode4", "conv", (64, 32)),
    Layer("up2", "upsample", relu=False),
    Layer("decode2", "conv", (32, 16)),
    Layer("head", "conv", (16, 4), relu=False),
)
# A detector from a file has no answers left from an earlier run, as the bundled one may.
_FILE = RESOURCES / "detector.roadline"


def _colours(path: Path) -> np.ndarray:
    colours = np.moveaxis(gdal.Open(str(path)).ReadAsArray()[:3], 0, -1)
    return np.pad(colours, [*((0, -size % 16) for size in colours.shape[:2]), (0, 0)], "symmetric")


@torch.inference_mode()
def _reference(network: DeployedTable, path: Path) -> None:
    """Its weights are untrained, so it thins the scene's label, which is what a trained one gives."""
    image = channels_last(torch.from_numpy(_colours(path))[None].permute(0, 3, 1, 2) / 255)
    torch.nn.functional.pixel_shuffle(network(image)[0], 2).sigmoid_()
    skeletonize(gdal.Open(str(path.with_suffix(".label.tif"))).ReadAsArray() > 0)


def _in_pytorch(detector: DeployedDetector, path: Path) -> np.ndarray:
    colours = _colours(path)
    return detector(colours, normalise(colours, np.ones(colours.shape[:2], bool))).numpy()


def _detector_stage(path: Path) -> Callable[[], object]:
    return load_detector(_FILE).evidence(open_imagery(path).decoded_once()).prepare


def _check_that_they_agree(deployed: DeployedDetector, path: Path) -> None:
    for kind in architecture.TABLES:
        twin, x = parity.case(kind)
        apart = np.abs(twin.run(x) - parity.torch_output(kind)).max()
        print(f"{kind}: NumPy and PyTorch differ by at most {apart:.0e}")
    evidence = load_detector().evidence(open_imagery(path))
    own = evidence.read(evidence.grid.window)
    apart = np.nanmean(np.abs(_in_pytorch(deployed, path)[: len(own), : own.shape[1]] - own))
    print(f"the deployed detector's probability differs from Roadline's by {apart:.4f} on average")


def main() -> None:
    torch.set_num_threads(thread_count())
    rng, paths = np.random.default_rng(0), images("massachusetts")
    shapes = weight_shapes(_REFERENCE)
    weights = {name: rng.normal(0, 0.02, shape).astype("f") for name, shape in shapes.items()}
    reference = DeployedTable(_REFERENCE, weights)
    deployed = DeployedDetector(load_model(_FILE).weights, load_detector().intake.stride_px)
    _check_that_they_agree(deployed, paths[0])
    _reference(reference, paths[0])
    run_tool("extractroads", INPUT=images("cities")[0])
    # In turns, so that a busy moment of the machine favours none. The scene that was checked above
    # comes last, when the bundled detector has forgotten its squares.
    turns = [
        [
            seconds(partial(_reference, reference, path)),
            seconds(partial(run_tool, "extractroads", INPUT=path, FAST=True)),
            seconds(partial(run_tool, "extractroads", INPUT=path)),
            seconds(_detector_stage(path)),
            seconds(partial(_in_pytorch, deployed, path)),
        ]
        for path in paths[::-1]
    ]
    plain, fast, usual, stage, in_pytorch = np.mean(turns, 0)
    print(f"for a scene of 2.25 km², on {thread_count()} threads: the reference {plain:.2f} s")
    print(f"extractroads with FAST {fast:.2f} s, ratio {fast / plain:.2f}")
    print(f"extractroads by default {usual:.2f} s, ratio {usual / plain:.2f}")
    print(
        f"its detector {stage:.2f} s, in PyTorch {in_pytorch:.2f} s, ratio {stage / in_pytorch:.2f}"
    )
