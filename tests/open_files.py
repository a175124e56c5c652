"""Windows's rule on Linux: a file that this process holds open can't be moved or deleted."""

import errno
import os
import sys
from contextlib import contextmanager, suppress
from pathlib import Path

_enforced = []


def held_open():
    names = set()
    for number in os.listdir("/proc/self/fd"):
        with suppress(OSError):
            names.add(os.readlink(f"/proc/self/fd/{number}"))
    maps = Path("/proc/self/maps").read_text().splitlines()
    return names | {line.split(maxsplit=5)[-1] for line in maps}


def _refuse_if_open(path, folder_descriptor):
    path = os.fsdecode(path)
    if folder_descriptor not in (None, -1):
        path = os.path.join(os.readlink(f"/proc/self/fd/{folder_descriptor}"), path)
    path = os.path.realpath(path)
    if any(name == path or name.startswith(f"{path}/") for name in held_open()):
        raise PermissionError(errno.EACCES, "The file is being used by another process", path)


def _watch(event, arguments):
    # An audit hook sees every way of calling these, through pathlib and shutil too.
    if _enforced and event == "os.remove":
        _refuse_if_open(*arguments)
    elif _enforced and event == "os.rename":
        source, target, source_folder, target_folder = arguments
        _refuse_if_open(source, source_folder)
        _refuse_if_open(target, target_folder)


sys.addaudithook(_watch)


@contextmanager
def as_on_windows():
    _enforced.append(True)
    try:
        yield
    finally:
        _enforced.pop()


@contextmanager
def as_on_linux():
    saved, _enforced[:] = list(_enforced), []
    try:
        yield
    finally:
        _enforced[:] = saved
