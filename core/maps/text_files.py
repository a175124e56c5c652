"""Text files in the encodings that editors, shells and spreadsheets save them in."""

from __future__ import annotations

import codecs
from pathlib import Path

from ..foundation.errors import RoadlineError
from ..foundation.progress import Progress
from ..foundation.translation import tr

FALLBACK_ENCODING = "cp1252"
# These numbers are guesses.
_HEAD_BYTES = 64
# UTF-16 has a zero in every second byte of Latin text. Half of that allows for other scripts.
_UTF16_ZERO_SHARE = 0.25
# UTF-32's marks begin like UTF-16's, so they come first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def encoding_of(head: bytes) -> str:
    """The encoding, from a file's first bytes. UTF-8 is the default, and may still be wrong."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    head = head[:_HEAD_BYTES]
    even, odd = (head[start::2].count(0) for start in (0, 1))
    if max(even, odd) > _UTF16_ZERO_SHARE * len(head):
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8-sig"


def warn_of_fallback(path: str | Path, progress: Progress) -> None:
    progress.warn(
        tr(
            "{name} is not UTF-8, and was read as Windows-1252. If names look wrong, save it "
            "as UTF-8.",
            name=Path(path).name,
        )
    )


def cant_read(path: str | Path, error: Exception) -> RoadlineError:
    cause = getattr(error, "strerror", None) or error
    return RoadlineError(
        tr(
            "Can't read {path}: {cause}. Check that the file is there and complete.",
            path=path,
            cause=cause,
        )
    )


def read_bytes(path: str | Path, count: int = -1) -> bytes:
    try:
        with open(path, "rb") as file:
            return file.read(count)
    except OSError as error:
        raise cant_read(path, error) from error


def read_text(path: str | Path, progress: Progress) -> str:
    data = read_bytes(path)
    try:
        text = data.decode(encoding_of(data))
    except UnicodeDecodeError:
        warn_of_fallback(path, progress)
        text = data.decode(FALLBACK_ENCODING, "replace")
    return text.lstrip("\ufeff").rstrip("\x1a\x00")  # DOS programs end a file with these
