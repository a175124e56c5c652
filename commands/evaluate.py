"""Score roads against a reference."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from ..core import Progress, evaluate, read_roads
from ..core.scoring.scores import BUFFER_M
from . import options as shared

_SCORES = "completeness", "correctness", "quality", "apls", "width_accuracy"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("roads", help=shared.ROADS)
    parser.add_argument("reference", help="the true roads, with any widths in ref_width or width_m")
    parser.add_argument(
        "--buffer",
        type=float,
        default=BUFFER_M,
        metavar="METRES",
        help="within which two lines match; default: %(default)g",
    )


def run(options: Namespace, progress: Progress) -> str:
    reference = read_roads(options.reference, width_field="ref_width", progress=progress)
    if not any(road.width_m for road in reference):
        reference = read_roads(options.reference)
    roads = read_roads(options.roads, progress=progress)
    scores = evaluate(roads, reference, buffer_m=options.buffer, progress=progress)
    values = ((name, getattr(scores, name)) for name in _SCORES)
    return "\n".join(f"{name} {value:.3f}" for name, value in values if value is not None)
