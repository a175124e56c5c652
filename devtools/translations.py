"""Write the translation template, update each language's .ts file, and compile those to .qm.

To start a language, copy resources/translations/roadline.ts to roadline_<locale>.ts in the same
folder, and translate it in Qt Linguist. Commit the .qm file too: `make zip` does not compile.

Qt's own lupdate can't be used, because it reads neither docstrings nor graphical models.
"""

from __future__ import annotations

import argparse
import ast
import shutil
import subprocess
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from ..core.foundation.translation import CONTEXT
from .package import ROOT

FOLDER = ROOT / "resources" / "translations"
TEMPLATE = FOLDER / "roadline.ts"
_SOURCES = ("plugin.py", "core/**/*.py", "algorithms/**/*.py", "gui/**/*.py")
# These functions translate the tools' help and the models' texts, which are collected separately.
_MAY_TRANSLATE_VARIABLES = {
    "algorithms/framework/base.py": "paragraphs",
    "algorithms/provider.py": "_translate_model",
}
# Where a .model3 file has text that users see.
_MODEL_TEXTS = (
    "*[@name='model_group']",
    "*[@name='help']/*",
    "*[@name='parameterDefinitions']/*/*[@name='description']",
    "*[@name='children']/*/*[@name='component_description']",
    "*[@name='children']/*/*[@name='outputs']/*/*[@name='component_description']",
)
# Debian keeps Qt's programs outside the PATH.
_DEBIAN_QT_PROGRAMS = "/usr/lib/qt5/bin"

# Each English text, with the files that it appears in.
Messages = dict[str, list[str]]


def _tr_calls(node: ast.AST, skipped_function: str | None) -> Iterator[ast.Call]:
    if isinstance(node, ast.FunctionDef) and node.name == skipped_function:
        return
    if isinstance(node, ast.Call) and isinstance(node.func, ast.Name) and node.func.id == "tr":
        yield node
    for child in ast.iter_child_nodes(node):
        yield from _tr_calls(child, skipped_function)


def literals(source: str, file_name: str) -> Iterator[str]:
    """Yield the text of each call of `tr`, and refuse a text that is not a literal."""
    for call in _tr_calls(ast.parse(source), _MAY_TRANSLATE_VARIABLES.get(file_name)):
        text = call.args[0] if call.args else None
        if not (isinstance(text, ast.Constant) and isinstance(text.value, str)):
            raise ValueError(
                f"{file_name}:{call.lineno}: tr() needs a string literal. "
                "Put the parts that vary in {placeholders}."
            )
        yield text.value


def _help_paragraphs(source: str) -> Iterator[str]:
    """Yield a tool's docstring in the same pieces that `Tool.paragraphs` translates."""
    for node in ast.parse(source).body:
        if isinstance(node, ast.ClassDef):
            for paragraph in (ast.get_docstring(node) or "").split("\n\n"):
                yield " ".join(paragraph.split())


def _texts_in(path: Path, file_name: str) -> Iterator[str]:
    if path.suffix == ".model3":
        model = ElementTree.parse(path)
        for place in _MODEL_TEXTS:
            yield from (option.get("value", "") for option in model.iterfind(place))
        return
    source = path.read_text(encoding="utf-8")
    if file_name.startswith("algorithms/tools/"):
        yield from _help_paragraphs(source)
    yield from literals(source, file_name)


def collect() -> Messages:
    messages: Messages = {}
    for pattern in (*_SOURCES, "resources/models/*.model3"):
        for file_name in sorted(path.relative_to(ROOT).as_posix() for path in ROOT.glob(pattern)):
            for text in dict.fromkeys(_texts_in(ROOT / file_name, file_name)):
                if text:
                    messages.setdefault(text, []).append(file_name)
    return messages


def _message(text: str, files: list[str], earlier: Element | None) -> Element:
    """Make one entry, and keep the translation and comments of its `earlier` version."""
    message = Element("message")
    for file_name in files:
        # Line numbers would change the file with every edit of the code.
        SubElement(message, "location", filename=f"../../{file_name}")
    SubElement(message, "source").text = text
    if earlier is not None:
        message.extend(part for part in earlier if part.tag not in ("location", "source"))
    translation = message.find("translation")
    if translation is None:
        translation = SubElement(message, "translation", type="unfinished")
    if not files:
        translation.set("type", "vanished")
    elif translation.get("type") in ("vanished", "obsolete"):
        translation.set("type", "unfinished")
    return message


def ts_text(messages: Messages, earlier: Element | None = None) -> str:
    """Return a .ts file with the translations of an `earlier` one, or else the empty template."""
    root = Element("TS", version="2.1", sourcelanguage="en")
    known: dict[str, Element] = {}
    if earlier is not None:
        root.attrib.update(earlier.attrib)
        known = {each.findtext("source", ""): each for each in earlier.iter("message")}
    context = SubElement(root, "context")
    SubElement(context, "name").text = CONTEXT
    for text, files in messages.items():
        context.append(_message(text, files, known.get(text)))
    # Keep the translation of a text that has gone. Linguist offers it for a reworded text.
    for text, message in known.items():
        if text not in messages and message.findtext("translation"):
            context.append(_message(text, [], message))
    ElementTree.indent(root)
    body = ElementTree.tostring(root, encoding="unicode")
    return f'<?xml version="1.0" encoding="utf-8"?>\n<!DOCTYPE TS>\n{body}\n'


def update_language(path: Path, messages: Messages) -> None:
    earlier = ElementTree.parse(path).getroot()
    earlier.attrib.setdefault("language", path.stem.removeprefix("roadline_"))
    path.write_text(ts_text(messages, earlier), encoding="utf-8")


def compile_language(path: Path) -> None:
    """Write the .qm file beside a .ts file."""
    lrelease = shutil.which("lrelease", path=_DEBIAN_QT_PROGRAMS) or shutil.which("lrelease")
    if lrelease is None:
        raise SystemExit("Qt's lrelease was not found. On Debian, install qttools5-dev-tools.")
    command = [lrelease, "-silent", str(path), "-qm", str(path.with_suffix(".qm"))]
    subprocess.run(command, check=True)


def main() -> None:
    parser = argparse.ArgumentParser(description="Write the translation files.")
    parser.add_argument("--template-only", action="store_true", help="skip the languages")
    options = parser.parse_args()
    messages = collect()
    FOLDER.mkdir(exist_ok=True)
    TEMPLATE.write_text(ts_text(messages), encoding="utf-8")
    if not options.template_only:
        for path in sorted(FOLDER.glob("roadline_*.ts")):
            update_language(path, messages)
            compile_language(path)


if __name__ == "__main__":
    main()
