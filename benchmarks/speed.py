"""Extract roads against a PyTorch reference, stage by stage, and against the matrix-product peak."""

from __future__ import annotations

from functools import partial
from pathlib import Path

import numpy as np
import torch
from osgeo import gdal
from skimage.morphology import skeletonize

from ..core import load_detector, open_imagery
from ..core.detection import architecture
from ..core.detection.architecture import DETECTOR, Layer
from ..core.measuring import with_image_widths
from ..core.network.from_probability import network_from_probability
from ..core.parallel import thread_count
from ..core.progress import SILENT
from ..devtools.headless import run_tool
from ..training import parity
from ..training.torch_model import TableModel
from .scenes import images, seconds

# ResNet-18's stem and three whole stages, a decoder of 128, 64, 32 and 16 channels, a pixel
# shuffle.
_REFERENCE = (
    *DETECTOR[:4],
    *architecture.residual_block("layer1.1", "layer1.0.conv2", 64, 64),
    *architecture.residual_block("layer2.0", "layer1.1.conv2", 64, 128),
    *DETECTOR[7:17],
    Layer("up4", "upsample", relu=False, add="layer1.1.conv2"),
    Layer("decode4", "conv", (64, 32)),
    Layer("up2", "upsample", relu=False),
    Layer("decode2", "conv", (32, 16)),
    Layer("head", "conv", (16, 4), relu=False),
    Layer("logit", "shuffle", stride=(2, 2), relu=False),
)


def _reference(model: TableModel, path: Path, roads: np.ndarray) -> None:
    """Its weights are untrained, so it thins the scene's label, which is what a trained one gives."""
    image = torch.from_numpy(gdal.Open(str(path)).ReadAsArray()).float()[None]
    image = torch.nn.functional.pad(
        (image - image.mean()) / image.std(), (0, -image.shape[3] % 16, 0, -image.shape[2] % 16)
    )
    with torch.inference_mode():
        torch.sigmoid(model(image))
    skeletonize(roads)


def _flops_per_pixel() -> float:
    """Of direct convolution; Winograd's takes fewer for the same result."""
    outputs: dict[str, np.ndarray] = {}
    load_detector().model.run(np.zeros((1, 64, 64, 3), np.float32), outputs)
    return (
        sum(
            2.0 * outputs[layer.name].size * np.prod(layer.kernel) * layer.channels[0]
            for layer in DETECTOR
        )
        / 64**2
    )


def main() -> None:
    torch.set_num_threads(thread_count())
    for kind in architecture.TABLES:
        twin, x = parity.case(kind)
        print(
            f"{kind}: NumPy and PyTorch differ by at most "
            f"{np.abs(twin.run(x) - parity.torch_output(kind)).max():.0e}"
        )
    model, times = TableModel(_REFERENCE).eval(), []
    print(
        f"reference: {sum(p.numel() for p in model.parameters()) / 1e6:.1f} M parameters, "
        f"{thread_count()} threads"
    )
    for path in images("massachusetts"):
        label, imagery = (
            gdal.Open(str(path.with_suffix(".label.tif"))).ReadAsArray() > 0,
            open_imagery(path),
        )
        evidence = load_detector().evidence(imagery)
        detecting = seconds(evidence.prepare)
        network = network_from_probability(evidence)
        stages = (
            partial(_reference, model, path, label),
            partial(run_tool, "extractroads", INPUT=path),
            partial(network_from_probability, evidence),
            partial(with_image_widths, imagery, network, SILENT),
        )
        times.append([*(seconds(stage, 3) for stage in stages), detecting])
    reference, tool, tracing, widths, detecting = np.mean(times, 0)
    print(
        f"a scene of 2.25 km²: reference {reference:.2f} s, extractroads {tool:.2f} s, ratio "
        f"{tool / reference:.2f}"
    )
    print(
        f"stages: reading and detector {detecting:.2f} s, network {tracing:.2f} s, widths "
        f"{widths:.2f} s"
    )
    square = np.ones((2048, 2048), np.float32)
    peak = 2 * 2048**3 / min(seconds(lambda: square @ square) for _ in range(5))
    reached = _flops_per_pixel() * label.size / detecting
    print(
        f"matrix-product peak {peak / 1e9:.0f} GFLOP/s; the detector stage, counted as direct "
        f"convolution, {reached / peak:.0%} of it"
    )
