"""Chosen nodes and ways of a PBF file, with the ids and versions that GDAL does not give.

The field numbers are those of `fileformat.proto` and `osmformat.proto`.
"""

from __future__ import annotations

import zlib
from collections.abc import Collection, Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from ..foundation.progress import Progress
from ..foundation.translation import tr
from .osm_elements import Element
from .text_files import cant_read

_HEADER_TYPE = 1  # BlobHeader.type
_HEADER_SIZE = 3  # BlobHeader.datasize
_RAW = 1  # Blob.raw
_ZLIB = 3  # Blob.zlib_data
_WORDS, _GROUPS, _GRANULARITY, _LATITUDE_OFFSET, _LONGITUDE_OFFSET = 1, 2, 17, 19, 20  # of a block
_DENSE_NODES, _WAY = 2, 3  # of a group
_ID, _KEYS, _VALUES, _INFO, _WAY_NODES, _LATITUDE, _LONGITUDE = 1, 2, 3, 4, 8, 8, 9
_DENSE_INFO, _DENSE_TAGS = 5, 10
_VERSION = 1  # of both kinds of info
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


def _numbers(packed: bytes) -> np.ndarray:
    data = np.frombuffer(packed, np.uint8)
    if not len(data):
        return np.empty(0, np.int64)
    starts = np.flatnonzero(np.r_[True, data[:-1] < 128])
    places = np.arange(len(data)) - np.repeat(starts, np.diff(np.r_[starts, len(data)]))
    return np.add.reduceat((data & 127).astype(np.int64) << 7 * places.clip(max=9), starts)


def _running(packed: bytes) -> np.ndarray:
    """Numbers that are stored as the signed differences between them."""
    zigzag = _numbers(packed)
    return np.cumsum((zigzag >> 1) ^ -(zigzag & 1))


def _blocks(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        while size := int.from_bytes(file.read(4), "big"):
            header = dict(_fields(file.read(min(size, _LARGEST_BLOCK_BYTES))))
            blob = dict(_fields(file.read(min(header[_HEADER_SIZE], _LARGEST_BLOCK_BYTES))))
            if header[_HEADER_TYPE] == b"OSMData":
                unpack = zlib.decompressobj().decompress
                yield blob[_RAW] if _RAW in blob else unpack(blob[_ZLIB], _LARGEST_BLOCK_BYTES)


class _Block:
    def __init__(self, data: bytes) -> None:
        fields = list(_fields(data))
        self._settings = dict(fields)
        self.members = [each for n, group in fields if n == _GROUPS for each in _fields(group)]

    @cached_property
    def _words(self) -> list[str]:
        return [w.decode(errors="replace") for _, w in _fields(self._settings.get(_WORDS, b""))]

    def _tags(self, keys: np.ndarray, values: np.ndarray) -> dict[str, str]:
        return {self._words[key]: self._words[value] for key, value in zip(keys, values)}

    def _place(self, longitude: int, latitude: int) -> tuple[float, float]:
        step = self._settings.get(_GRANULARITY, 100)
        offsets = (self._settings.get(n, 0) for n in (_LONGITUDE_OFFSET, _LATITUDE_OFFSET))
        east, north = ((offset + 2**63) % 2**64 - 2**63 for offset in offsets)
        return (east + step * longitude) / 1e9, (north + step * latitude) / 1e9

    def way(self, data: bytes, wanted: Collection[int]) -> Iterator[Element]:
        number = next((value for field, value in _fields(data) if field == _ID), None)
        if number is not None and number in wanted:
            given = dict(_fields(data))
            version = dict(_fields(given.get(_INFO, b""))).get(_VERSION, 0)
            tags = self._tags(*(_numbers(given.get(field, b"")) for field in (_KEYS, _VALUES)))
            nodes = _running(given.get(_WAY_NODES, b"")).tolist()
            yield Element("way", number, version if version < 2**31 else 0, tags, nodes)

    def dense(self, data: bytes, wanted: Collection[int]) -> Iterator[Element]:
        given = dict(_fields(data))
        ids = _running(given.get(_ID, b""))
        if not (chosen := np.flatnonzero(np.isin(ids, list(wanted))).tolist()):
            return
        versions = _numbers(dict(_fields(given.get(_DENSE_INFO, b""))).get(_VERSION, b""))
        places = np.c_[_running(given[_LONGITUDE]), _running(given[_LATITUDE])].tolist()
        # Each node's keys and values alternate, up to a zero where a key would stand.
        words, tags, at = _numbers(given.get(_DENSE_TAGS, b"")), [], 0
        while at < len(words):
            start = at
            while words[at]:
                at += 2
            tags.append(words[start:at])
            at += 1
        for n in chosen:
            version = int(versions[n]) if len(versions) else 0
            own = self._tags(tags[n][::2], tags[n][1::2]) if tags else {}
            yield Element("node", int(ids[n]), version, own, place=self._place(*places[n]))


def pbf_elements(path: Path, kind: str, ids: Collection[int], progress: Progress) -> list[Element]:
    found: list[Element] = []
    try:
        for block in map(_Block, _blocks(path)):
            progress.check()
            for member, data in block.members:
                if member == _WAY and kind == "way":
                    found += block.way(data, ids)
                elif member == _DENSE_NODES and kind == "node":
                    found += block.dense(data, ids)
    except (OSError, LookupError, TypeError, ValueError, AttributeError, zlib.error) as error:
        raise cant_read(path, error) from error
    return found
