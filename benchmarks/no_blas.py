"""Extract roads with a NumPy that has no BLAS, which `make bench-no-blas` builds."""

from __future__ import annotations

import os
import subprocess
import sys
from functools import partial
from pathlib import Path

import numpy as np

from ..core.foundation import blas
from ..devtools.headless import run_tool
from .scenes import images, seconds

_NUMPY = Path(__file__).resolve().parents[1] / "build" / "numpy-without-blas"


def _time_here() -> None:
    work = [partial(run_tool, "extractroads", INPUT=path) for path in images("massachusetts")[:3]]
    square = np.ones((512, 512), np.float32)
    gflops = 2e-9 * 512**3 / seconds(lambda: square @ square, 3)
    # Once each, since the detector remembers the squares that it has just read.
    print(np.mean([seconds(each) for each in work]), gflops, blas.fastest().product.__name__)


def main() -> None:
    times = []
    for label, path in (("the usual NumPy", ""), ("NumPy without a BLAS", str(_NUMPY))):
        command, environment = [sys.executable, "-m", __name__], {**os.environ, "PYTHONPATH": path}
        took, gflops, product = subprocess.check_output(command, env=environment, text=True).split()
        print(f"{label} ({float(gflops):.0f} GFLOP/s): {float(took):.2f} s, by {product}")
        times.append(float(took))
    print(f"ratio {times[1] / times[0]:.2f}")


if __name__ == "__main__":
    _time_here()
