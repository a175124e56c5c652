"""Takes passwords, keys and tokens out of text that names a source or a destination."""

from __future__ import annotations

import re

_HIDDEN = "***"
_TELLING_NAME = (
    r"[\w.:-]{0,40}(?:password|passwd|pwd|secret|token|api_?key|authorization|cookie)\w*"
)
_QUOTED = r"""'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"|\{[^}]*\}"""
# A message goes on after a source with a space, before which there may be a mark.
_TO_ITS_END = r"""(?:(?![:.,'"`)]{0,3}(?:\s|$))[^|])*"""
# The first group of each pattern stays, and the rest of the match goes.
_SECRETS = [
    (re.compile(pattern, re.IGNORECASE), rf"\1{replacement}")
    for pattern, replacement in (
        # Headers are a list of names and values, with a colon and a space between them.
        (r"(HTTP_HEADERS=)(?:[\w-]+:\s?(?:(?![:.] |,\s*[\w-]+:)[^|\n])*(?:,\s*)?)+", _HIDDEN),
        (r"(\bhttp-header:[\w-]+=)(?:" + _QUOTED + r"|(?:(?![:.] )[^&|\n])*)", _HIDDEN),
        # QGIS's keys of a layer. A value may hold spaces.
        (r"(\|credential:\w+=)(?:(?![:.] )[^|\n])*", _HIDDEN),
        # The login in an address. QGIS puts a stored password there without escaping it.
        (r"(:/{1,2})[^\s/:@]*:(?!\d+(?:[/\s?]|$))(?:(?!://)[^\n]){0,200}@(?=[\w\[])", ""),
        (r"(://)[^\s/@]+@", ""),
        (r"(\b(?:OCI|ODBC):\w+/)[^\s@]+(?=@)", _HIDDEN),
        # GDAL crosses out a quoted password only as far as its first space.
        (r"(password=)X+ (?:\\.|[^'\\\n])*(?<!=)'(?!\w)", _HIDDEN),
        # Any parameter of an address may be a key, whatever its name.
        (rf"((?:https?|ftp)(?::/|%3A)[^\s?]*?(?:\?|%3F)|/vsi\w+\?){_TO_ITS_END}", _HIDDEN),
        (rf"(\b{_TELLING_NAME}\s?=\s?)(?:{_QUOTED}|{_TO_ITS_END})", _HIDDEN),
    )
]


def without_secrets(text: str) -> str:
    for pattern, replacement in _SECRETS:
        text = pattern.sub(replacement, text)
    return text
