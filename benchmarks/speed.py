"""Extract roads against a PyTorch reference, stage by stage, and against the matrix-product peak."""

from __future__ import annotations

from functools import partial
from pathlib import Path

import numpy as np
import torch
from osgeo import gdal
from skimage.morphology import skeletonize

from ..core import load_detector, open_imagery
from ..core.centerlines.from_probability import network_from_probability
from ..core.cover.ground import open_ground
from ..core.detection import architecture
from ..core.detection.architecture import PLAIN_DETECTOR, Layer, products_per_pixel
from ..core.detection.weights_file import RESOURCES
from ..core.foundation.parallel import thread_count
from ..core.foundation.progress import SILENT
from ..core.widths.from_image import finished_ways
from ..devtools.headless import run_tool
from ..training import parity
from ..training.torch_model import TableModel
from .scenes import images, mosaic, seconds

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
_TURNS = 5


def _reference(model: TableModel, path: Path, roads: np.ndarray) -> None:
    """Its weights are untrained, so it thins the scene's label, which is what a trained one gives."""
    image = torch.from_numpy(gdal.Open(str(path)).ReadAsArray()).float()[None]
    image = torch.nn.functional.pad(
        (image - image.mean()) / image.std(), (0, -image.shape[3] % 16, 0, -image.shape[2] % 16)
    )
    with torch.inference_mode():
        image = image.contiguous(memory_format=torch.channels_last)
        torch.sigmoid(torch.nn.functional.pixel_shuffle(model(image), 2))
    skeletonize(roads)


def _of_each_mode() -> None:
    tile = images("massachusetts")[3]
    for label, path in (("1 m", tile), ("0.5 m", mosaic(tile, 3000, 3000, "fine", zoom=2))):
        fast, usual, thorough = (
            seconds(partial(_afresh, path, **options))
            for options in ({"FAST": True}, {}, {"THOROUGH": True})
        )
        print(
            f"2.25 km² at {label}: FAST {fast:.1f} s, by default {usual:.1f} s, "
            f"THOROUGH {thorough:.1f} s"
        )


def _afresh(path: Path, **options: bool) -> None:
    """From a file, which has no answers left from an earlier run, as the bundled detector may."""
    run_tool("extractroads", INPUT=path, DETECTOR=RESOURCES / "detector.roadline", **options)


def main() -> None:
    torch.set_num_threads(thread_count())
    for kind in architecture.TABLES:
        twin, x = parity.case(kind)
        print(
            f"{kind}: NumPy and PyTorch differ by at most "
            f"{np.abs(twin.run(x) - parity.torch_output(kind)).max():.0e}"
        )
    model = TableModel(_REFERENCE).eval().to(memory_format=torch.channels_last)
    times = []
    print(
        f"reference: {sum(p.numel() for p in model.parameters()) / 1e6:.1f} M parameters, "
        f"{thread_count()} threads"
    )
    for path in images("massachusetts"):
        label, imagery = (
            gdal.Open(str(path.with_suffix(".label.tif"))).ReadAsArray() > 0,
            open_imagery(path),
        )
        evidence = load_detector(fast=True).evidence(imagery)
        detecting = seconds(evidence.prepare)
        trace = partial(
            network_from_probability,
            evidence,
            threshold=load_detector(fast=True).threshold,
            open_ground=open_ground(imagery),
        )
        network = trace()
        stages = (
            partial(_reference, model, path, label),
            partial(run_tool, "extractroads", INPUT=path, FAST=True),
            trace,
            partial(finished_ways, imagery, network, SILENT),
        )
        # In turns, so that a busy moment of the machine doesn't favour either.
        turns = [[seconds(stage) for stage in stages] for _ in range(_TURNS)]
        times.append([*np.median(turns, 0), detecting])
    reference, tool, tracing, widths, detecting = np.mean(times, 0)
    print(
        f"a scene of 2.25 km²: reference {reference:.2f} s, extractroads with FAST {tool:.2f} s, ratio "
        f"{tool / reference:.2f}"
    )
    print(
        f"stages: reading and detector {detecting:.2f} s, network {tracing:.2f} s, widths "
        f"{widths:.2f} s"
    )
    square = np.ones((2048, 2048), np.float32)
    peak = 2 * 2048**3 / min(seconds(lambda: square @ square) for _ in range(5))
    reached = 2 * products_per_pixel(load_detector(fast=True).model.table) * label.size / detecting
    print(
        f"matrix-product peak {peak / 1e9:.0f} GFLOP/s; the detector stage, counted as direct "
        f"convolution, {reached / peak:.0%} of it"
    )
    _of_each_mode()
