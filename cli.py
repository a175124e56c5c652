"""The `roadline` command. It runs without Qt, so its text is always in English."""

from __future__ import annotations

import argparse
import os
import sys
from collections.abc import Sequence
from difflib import get_close_matches

try:
    from . import core  # noqa: F401
except ImportError as error:
    if error.name != "roadline":  # the core reports missing packages under this name
        raise
    raise SystemExit(f"roadline: {error}") from None

from .commands import evaluate, extract, inventory, measure, update
from .core import Progress, RoadlineError
from .core.foundation.staging import as_users_know_it

_COMMANDS = {
    module.__name__.rpartition(".")[2]: module
    for module in (extract, measure, update, inventory, evaluate)
}
# With its brackets and percentage, the progress bar fits a narrow terminal.
_BAR_CHARS = 40
# A message must cover the whole bar, including "[", "] " and "100%".
_LINE_CHARS = _BAR_CHARS + 7
# Shells use this exit status for a command that Ctrl+C stopped.
_EXIT_INTERRUPTED = 130


def _draw_bar(share: float) -> None:
    filled = "#" * round(share * _BAR_CHARS)
    print(f"\r[{filled:<{_BAR_CHARS}}] {share:4.0%}", end="", file=sys.stderr, flush=True)


def _say(message: str) -> None:
    print(f"\r{message:<{_LINE_CHARS}}", file=sys.stderr)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "roadline",
        description="Road centerlines with widths from aerial and satellite imagery.",
        epilog="`roadline IMAGE OUTPUT` is short for `roadline extract IMAGE OUTPUT`.",
    )
    commands = parser.add_subparsers(dest="command", required=True)
    for name, module in _COMMANDS.items():
        module.add_arguments(
            commands.add_parser(name, help=module.__doc__, description=module.__doc__)
        )
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    is_a_typo = (
        words
        and get_close_matches(words[0], _COMMANDS, 1, 0.75)
        and words[0].isalpha()
        and not os.path.exists(words[0])
    )
    if words and words[0] not in (*_COMMANDS, "-h", "--help") and not is_a_typo:
        words.insert(0, "extract")
    options = _parser().parse_args(words)
    try:
        result = _COMMANDS[options.command].run(options, Progress(_draw_bar, info=_say, warn=_say))
    except RoadlineError as error:
        _say(f"roadline: {as_users_know_it(str(error))}")
        return 1
    except KeyboardInterrupt:
        _say("Stopped. Run the same command again to continue from any finished tiles.")
        return _EXIT_INTERRUPTED
    _draw_bar(1)
    print(file=sys.stderr)
    print(result)
    return 0
