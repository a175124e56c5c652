"""A run's results, which reach their files together and complete, or not at all.

Layers are first written in memory. Many of GDAL's writers don't report a full disk, and QGIS keeps
the files that it has written open. Copying the bytes out with Python avoids both problems.
"""

from __future__ import annotations

import os
import uuid
from collections import defaultdict
from collections.abc import Callable, Iterable
from contextlib import ExitStack, suppress
from pathlib import Path

from osgeo import gdal

from .databases import Database, is_database
from .errors import RoadlineError
from .gdal_messages import gdal_errors
from .staging import Staging, cant_write, side_files
from .translation import tr
from .write_locks import turn_to_write

# A guess.
_CHUNK_BYTES = 2**24  # copied at a time, so that a large layer is not in memory twice


class Delivery:
    """Use it in a `with` block, and call `complete` at its end."""

    def __init__(self) -> None:
        self._staging = Staging()
        self._memory = f"/vsimem/roadline-{uuid.uuid4().hex}"
        self._drafts: list[tuple[Path, str]] = []
        self._layers: dict[Path, list[tuple[str, str, bool]]] = defaultdict(list)
        self._styles: dict[Path, dict[str, str]] = defaultdict(dict)
        self._first_layers: dict[Path, str] = {}  # of the databases that did not exist
        self._targets: set[Path] = set()
        self._turns = ExitStack()
        self._first_steps: list[Callable[[], object]] = []
        self._last_steps: list[Callable[[], object]] = []

    def __enter__(self) -> Delivery:
        return self

    def __exit__(self, *_: object) -> None:
        # The steps refer to whoever holds this delivery, which would make a reference cycle.
        self._first_steps.clear()
        self._last_steps.clear()
        self._turns.close()
        self._staging.__exit__()
        if gdal.VSIStatL(self._memory):
            gdal.RmdirRecursive(self._memory)

    def _in_memory(self, name: str) -> str:
        folder = f"{self._memory}/{uuid.uuid4().hex}"
        gdal.MkdirRecursive(folder, 0o755)
        return f"{folder}/{name}"

    def file(self, target: Path) -> Path:
        """Where to write a file that will replace `target`."""
        self._targets.add(target)
        return self._staging.path_for(target)

    def draft(self, target: Path, *, append: bool = False) -> str:
        """As `file`, but in memory. With `append`, it starts as a copy of `target`."""
        self._targets.add(target)
        draft = self._in_memory(target.name)
        self._drafts.append((target, draft))
        for part in filter(Path.is_file, [target, *side_files(target)] if append else ()):
            if part.suffix.lower() not in (".qix", ".sbn", ".sbx"):  # they would lack the new rows
                gdal.FileFromMemBuffer(f"{draft.rpartition('/')[0]}/{part.name}", part.read_bytes())
        return draft

    def layer(self, target: Path, name: str, suffix: str, *, append: bool = False) -> str:
        """A file in memory, whose only layer will be the layer `name` of the database `target`."""
        self._targets.add(target)
        if not is_database(target) and target not in self._first_layers:
            self._first_layers[target] = name
            return self.draft(target)
        draft = self._in_memory(f"layer{suffix}")
        if append:
            Database(target).copy_schema(name, draft)
        self._layers[target].append((draft, name, append))
        return draft

    def style(self, target: Path, name: str, qml: str) -> None:
        """For a `layer` of a GeoPackage."""
        self._styles[target][name] = qml

    def _fill(self, database: Database, target: Path) -> None:
        for source, name, append in self._layers.pop(target, []):
            database.put(source, name, append=append)
        for name, qml in self._styles.pop(target, {}).items():
            database.put_style(name, qml)

    def take_turn(self, targets: Iterable[Path]) -> None:
        """Keep other runs off these files until the end. `complete` does so for all its files."""
        self._turns.enter_context(turn_to_write(targets))

    def firstly(self, step: Callable[[], object]) -> None:
        """Add a step that looks at the files, once no other run can change them."""
        self._first_steps.append(step)

    def lastly(self, step: Callable[[], object]) -> None:
        """Add a write that can't be undone. It runs only after everything else has succeeded."""
        self._last_steps.append(step)

    def complete(self, check: Callable[[], object] = bool) -> None:
        """`check` may raise to stop it, at the last moment at which nothing has changed."""
        with turn_to_write(self._targets):
            for step in self._first_steps:
                step()
            self._stage_drafts()
            # The databases commit as this block ends. A failure there still moves the files back.
            with self._staging.in_place(), ExitStack() as transactions:
                for target in list(self._layers):
                    self._fill(transactions.enter_context(Database(target).transaction()), target)
                check()
                for step in self._last_steps:
                    step()

    def _stage_drafts(self) -> None:
        for target, draft in self._drafts:
            name_as_asked(draft)
            if target in self._first_layers and is_database(target):  # another run has made it
                self._layers[target].insert(0, (draft, self._first_layers[target], False))
                continue
            if target in self._layers or target in self._styles:
                with Database(draft).transaction() as database:
                    self._fill(database, target)
            try:
                _copy_out(draft.rpartition("/")[0], self._staging.path_for(target).parent)
            except OSError as error:
                raise cant_write(target, error) from error


def layer_names(path: str | Path) -> list[str]:
    """The layer names of a vector file; none if it doesn't open."""
    with suppress(RoadlineError), gdal_errors("", ""):
        file = gdal.OpenEx(str(path), gdal.OF_VECTOR | gdal.OF_VERBOSE_ERROR)
        return [file.GetLayer(number).GetName() for number in range(file.GetLayerCount())]
    return []


def name_as_asked(draft: str) -> None:
    """QGIS adds a format's usual extension after any other, as in `roads.json.geojson`."""
    folder, _, name = draft.rpartition("/")
    written = gdal.ReadDir(folder) or []
    if name in written:
        return
    if len(written) != 1:
        raise RoadlineError(
            tr(
                "Can't write {name}: its format does not use that file extension. End the name in "
                ".gpkg, .shp or .geojson.",
                name=name,
            )
        )
    gdal.Rename(f"{folder}/{written[0]}", draft)


def _copy_out(memory: str, folder: Path) -> None:
    for name in gdal.ReadDirRecursive(memory) or ():
        if name.endswith("/"):
            (folder / name).mkdir()
            continue
        source = gdal.VSIFOpenL(f"{memory}/{name}", "rb")
        try:
            with (folder / name).open("wb") as file:
                while chunk := gdal.VSIFReadL(1, _CHUNK_BYTES, source):
                    file.write(chunk)
                file.flush()
                os.fsync(file.fileno())  # a network drive may find itself full only now
        finally:
            gdal.VSIFCloseL(source)
