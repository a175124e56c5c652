"""The node ids of ways in a PBF file, which GDAL does not give.

The field numbers are those of `fileformat.proto` and `osmformat.proto`.
"""

from __future__ import annotations

import zlib
from collections.abc import Collection, Iterator
from itertools import accumulate
from pathlib import Path
from typing import Any

from ..foundation.progress import Progress
from ..foundation.translation import tr
from .text_files import cant_read

_HEADER_TYPE = 1  # BlobHeader.type
_HEADER_SIZE = 3  # BlobHeader.datasize
_RAW = 1  # Blob.raw
_ZLIB = 3  # Blob.zlib_data
_GROUPS = 2  # PrimitiveBlock.primitivegroup
_WAYS = 3  # PrimitiveGroup.ways
_WAY_ID = 1  # Way.id
_WAY_NODES = 8  # Way.refs
_LARGEST_BLOCK_BYTES = 2**25  # the format's own limit


def _varint(data: bytes, at: int) -> tuple[int, int]:
    value = shift = 0
    while True:
        value |= (data[at] & 127) << shift
        at += 1
        shift += 7
        if data[at - 1] < 128:
            return value, at
        if shift > 64:
            raise ValueError(tr("a number has more than 64 bits"))


def _fields(data: bytes) -> Iterator[tuple[int, Any]]:
    """These messages hold only whole numbers and runs of bytes."""
    at = 0
    while at < len(data):
        key, at = _varint(data, at)
        value, at = _varint(data, at)
        is_bytes = key & 7 == 2
        yield key >> 3, data[at : at + value] if is_bytes else value
        at += value * is_bytes


def _steps(packed: bytes) -> Iterator[int]:
    """The signed differences between successive ids, from their zigzag encoding."""
    at = 0
    while at < len(packed):
        value, at = _varint(packed, at)
        yield (value >> 1) ^ -(value & 1)


def _blocks(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        while size := int.from_bytes(file.read(4), "big"):
            header = dict(_fields(file.read(min(size, _LARGEST_BLOCK_BYTES))))
            blob = dict(_fields(file.read(min(header[_HEADER_SIZE], _LARGEST_BLOCK_BYTES))))
            if header[_HEADER_TYPE] == b"OSMData":
                unpack = zlib.decompressobj().decompress
                yield blob[_RAW] if _RAW in blob else unpack(blob[_ZLIB], _LARGEST_BLOCK_BYTES)


def _ways(block: bytes) -> Iterator[bytes]:
    for number, group in _fields(block):
        if number == _GROUPS:
            yield from (way for kind, way in _fields(group) if kind == _WAYS)


def pbf_nodes(path: Path, way_ids: Collection[int], progress: Progress) -> dict[int, list[int]]:
    found = {}
    try:
        for block in _blocks(path):
            progress.check()
            for way in _ways(block):
                way_id = next((value for number, value in _fields(way) if number == _WAY_ID), None)
                if way_id is not None and way_id in way_ids:
                    packed_nodes = dict(_fields(way)).get(_WAY_NODES, b"")
                    found[way_id] = list(accumulate(_steps(packed_nodes)))
    except (OSError, LookupError, TypeError, ValueError, zlib.error) as error:
        raise cant_read(path, error) from error
    return found
