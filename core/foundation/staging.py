"""Replacing several files together or not at all, even on systems that can't move an open file."""

from __future__ import annotations

import os
import re
import shutil
import threading
import time
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .errors import RoadlineError
from .translation import tr

_PARTS = {
    ".shp": (".shx", ".dbf", ".prj", ".cpg", ".qpj", ".qix", ".sbn", ".sbx"),
    ".tab": (".dat", ".map", ".id", ".ind"),
    ".mif": (".mid",),
    ".gml": (".xsd", ".gfs"),
    ".csv": (".csvt",),
}
_ADDED_ENDINGS = (".aux.xml", ".ovr", ".msk", "-wal", "-shm", "-journal")
# These numbers are guesses.
# On Windows a virus scanner holds each new file open for a moment.
_MOVE_WAITS_S = (0.05, 0.1, 0.3)
# A cancelled tile holds its image open until it ends, which can take much longer.
_REMOVAL_WAITS_S = (0.5, 2, 10, 60)
_CHUNK_BYTES = 2**20  # written at a time, to keep memory use low
_RANDOM_DIGITS = 12  # in a folder's name: enough to be unique, few for Windows's path limit
_OLD = ".replaced"
_UNFINISHED = ".roadline-unfinished-"


def side_files(path: Path) -> list[Path]:
    """The files that belong to this one, and must be replaced or removed with it."""
    parts = _PARTS.get(path.suffix.lower(), ())
    return [
        *(path.with_suffix(part.upper() if path.suffix.isupper() else part) for part in parts),
        *(path.with_name(path.name + ending) for ending in _ADDED_ENDINGS),
    ]


def cant_write(path: Path, error: OSError) -> RoadlineError:
    return RoadlineError(
        tr(
            "Can't write {path}: {cause}. Choose a folder that exists, that you may write to "
            "and that has free space.",
            path=path,
            cause=error.strerror or error,
        )
    )


def _in_use(path: Path) -> RoadlineError:
    return RoadlineError(
        tr(
            "Can't replace {path}: it is open in QGIS or another program, or is protected. "
            "Remove its layer from the project and close it elsewhere, or choose another "
            "name.",
            path=path,
        )
    )


def new_folder(parent: Path, prefix: str) -> Path:
    """Make a folder with a unique name.

    `tempfile.mkdtemp` is not used. On Windows only the owner can read its folder, and any file
    moved out of it. It also keeps trying new names where writing is forbidden.
    """
    folder = parent / f"{prefix}{uuid.uuid4().hex[:_RANDOM_DIGITS]}"
    folder.mkdir()
    return folder


def remove_folder(folder: Path, waits_s: tuple[float, ...] = _REMOVAL_WAITS_S) -> None:
    """Files that are still open are removed a little later, in the background."""
    shutil.rmtree(folder, ignore_errors=True)
    if waits_s and folder.exists():
        timer = threading.Timer(waits_s[0], remove_folder, (folder, waits_s[1:]))
        timer.daemon = True
        timer.start()


def _move(source: Path, target: Path) -> None:
    for wait_s in _MOVE_WAITS_S:
        with suppress(PermissionError):
            return os.replace(source, target)
        time.sleep(wait_s)
    return os.replace(source, target)


def as_users_know_it(message: str) -> str:
    """The message without the names of temporary folders."""
    return re.sub(rf"{re.escape(_UNFINISHED)}\w+[/\\]|/vsimem/roadline-\w+/\w+/", "", message)


def check_folder(path: Path) -> None:
    """Raise an error if a file of this name can't be made in its folder."""
    try:
        folder = new_folder(path.parent, _UNFINISHED)
        try:
            (folder / path.name).touch()
        finally:
            remove_folder(folder)
    except OSError as error:
        raise cant_write(path, error) from error


@contextmanager
def reserved_space(beside: Path | str, size: int) -> Iterator[None]:
    """Hold `size` bytes of a file's disk during the block, so that they are free after it."""
    if str(beside).startswith("/vsimem/"):
        yield
        return
    with Staging() as staging:
        try:
            with staging.path_for(Path(beside)).open("wb") as file:
                for start in range(0, size, _CHUNK_BYTES):
                    file.write(bytes(min(_CHUNK_BYTES, size - start)))
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise cant_write(Path(beside), error) from error
        yield


def check_replaceable(path: Path) -> None:
    """Raise an error before the work starts if the file can't be written."""
    if os.path.isdir(path):
        raise cant_write(path, IsADirectoryError(0, tr("it is a folder")))
    check_folder(path)
    for file in filter(os.path.exists, (path, *side_files(path))):
        try:
            _move(file, file)  # changes nothing, but fails on Windows if the file is open
        except OSError as error:
            raise _in_use(path) from error
        if not os.access(file, os.W_OK):
            raise RoadlineError(
                tr("Can't replace {file}: it is read-only. Choose another name.", file=file)
            )


def same_file(first: str | Path, second: str | Path) -> bool:
    with suppress(OSError, ValueError):
        return os.path.samefile(first, second)
    return os.path.normcase(os.path.realpath(first)) == os.path.normcase(os.path.realpath(second))


def check_not_an_input(path: Path, inputs: Iterable[str]) -> None:
    written = [file for file in (path, *side_files(path)) if os.path.exists(file)]
    if any(same_file(name, file) for name in inputs if name for file in written):
        raise RoadlineError(
            tr("Can't write {path}: it is an input of this run. Choose another file.", path=path)
        )


class Staging:
    """New files, kept in hidden folders beside their targets until `in_place`."""

    def __init__(self) -> None:
        self._folders: dict[Path, Path] = {}

    def __enter__(self) -> Staging:
        return self

    def __exit__(self, *_: object) -> None:
        for folder in self._folders.values():
            remove_folder(folder)

    def path_for(self, target: Path) -> Path:
        """Where to write the file. Other files written beside it are moved with it."""
        target = Path(os.path.realpath(target)) if target.is_symlink() else target
        try:
            if target.is_dir():
                raise IsADirectoryError(0, tr("it is a folder"))
            if target not in self._folders:
                self._folders[target] = new_folder(target.parent, _UNFINISHED)
        except OSError as error:
            raise cant_write(target, error) from error
        return self._folders[target] / target.name

    def _moves(self, target: Path, *, undoable: bool) -> list[tuple[Path, Path]]:
        folder = self._folders[target]
        new = sorted(folder.iterdir(), key=lambda file: file.name == target.name)
        arriving = [(file, target.parent / file.name) for file in new]
        names = dict.fromkeys([target, *side_files(target), *(place for _, place in arriving)])
        old = [file for file in names if os.path.exists(file)]
        for file, place in arriving:
            if place in old:
                with suppress(OSError):  # some network drives have no modes to set
                    shutil.copymode(place, file)
        if not undoable and len(new) == 1 and old in ([], [target]):
            return arriving  # one step, which nothing can interrupt
        (folder / _OLD).mkdir()
        return [*((file, folder / _OLD / file.name) for file in old), *arriving]

    @contextmanager
    def in_place(self, *, undoable: bool = True) -> Iterator[None]:
        """Move all files into place. If that fails, or the `with` block does, move them back."""
        done: list[tuple[Path, Path, Path]] = []
        try:
            for target in self._folders:
                try:
                    for source, place in self._moves(target, undoable=undoable):
                        _move(source, place)
                        done.append((target, source, place))
                except PermissionError as error:
                    raise _in_use(target) from error
                except OSError as error:
                    raise cant_write(target, error) from error
            yield
        except BaseException:
            for target, source, place in reversed(done):
                try:
                    _move(place, source)
                except OSError:  # its folder now holds the only copy of the old file
                    self._folders.pop(target, None)
            raise


@contextmanager
def staged(path: str | Path) -> Iterator[Path]:
    """Give a path to write to; it and its side files move into place only if all goes well."""
    path = Path(path)
    with Staging() as staging:
        try:
            # A second folder within the first could pass Windows's limit on a path's length.
            yield path if path.parent.name.startswith(_UNFINISHED) else staging.path_for(path)
        except OSError as error:
            raise cant_write(path, error) from error
        with staging.in_place(undoable=False):
            return


def write_text(path: Path, text: str) -> None:
    """In UTF-8, whole or not at all."""
    try:
        with staged(path) as draft:
            draft.write_text(text, encoding="utf-8")
    except OSError as error:
        raise cant_write(path, error) from error
