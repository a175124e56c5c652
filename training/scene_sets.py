"""The real training scenes: which are held back, and what each set's labels say of road types."""

from __future__ import annotations

from fnmatch import fnmatch
from pathlib import Path

SETS = ("massachusetts", "dubai", "spacenet", "openearthmap", "japan", "model-labelled")
# No shipped weights learn from these. Every setting is chosen on them.
_HELD_BACK = (
    "dubai/tile2",
    "openearthmap/rio-53",
    "openearthmap/tonga-44",
    "model-labelled/rio-*",
    "model-labelled/wellington-0",
    "model-labelled/swiss-1[3-5]",
    "model-labelled/california-1[35]",
    "model-labelled/midwest-1",
)
# Few of those have fine pixels or kerbs, so the edge model is kept from these as well.
_HELD_BACK_FROM_EDGES = (
    "model-labelled/tallinn-1[01]",
    "model-labelled/namie-11",
    "model-labelled/moravia-10",
    "model-labelled/banepa-11",
    "spacenet/vegas-*[57]",
)
_EVERY_NTH_MASSACHUSETTS_TILE = 12
# Where lines have no type, what the whole scene rules out. These are model-labelled too.
_POSSIBLE_TYPES = {
    "massachusetts/*": ("street",),
    "dubai/*": ("street", "unpaved"),
    "spacenet/vegas-*": ("street", "service"),
    "spacenet/moscow-*": ("street", "service"),
    "spacenet/khartoum-0[2367]": ("unpaved",),
    "openearthmap/dowa-13": ("unpaved",),
    "openearthmap/paris-10": ("street", "service"),
    "openearthmap/chisinau-11": ("street", "service"),
}


def _matches(path: Path, pattern: str) -> bool:
    return fnmatch(f"{path.parent.name}/{path.stem}", pattern)


def scene_paths(data: Path, name: str, *, held_back: bool = False) -> list[Path]:
    """The scenes of one set that are trained on, or those that are held back."""
    paths = [p for p in sorted((data / "training" / name).glob("*.tif")) if ".label" not in p.name]
    held = [path for path in paths if any(_matches(path, pattern) for pattern in _HELD_BACK)]
    if name == "massachusetts":
        held = paths[5::_EVERY_NTH_MASSACHUSETTS_TILE]
    return held if held_back else [path for path in paths if path not in held]


def edge_scene_paths(data: Path, *, held_back: bool = False) -> list[Path]:
    """Of all sets, the scenes that the edge model learns from, or those that it doesn't."""
    learned, held = (
        [p for name in SETS for p in scene_paths(data, name, held_back=h)] for h in (False, True)
    )
    held += [p for p in learned if any(_matches(p, pattern) for pattern in _HELD_BACK_FROM_EDGES)]
    return held if held_back else [path for path in learned if path not in held]


def possible_types(path: Path) -> tuple[str, ...]:
    """Empty where nothing is known."""
    return next((types for name, types in _POSSIBLE_TYPES.items() if _matches(path, name)), ())
