"""Write the manual's reference of the tools, and their help pages, from the tools themselves."""

from __future__ import annotations

import inspect
import re
import textwrap
from html import escape
from pathlib import Path
from typing import Any

from ..core.foundation.progress import SILENT
from .headless import start_qgis

PAGE = Path(__file__).resolve().parents[1] / "docs" / "tools.md"
API_PAGE = PAGE.with_name("api.md")
_API_HEAD = """# Python API

`roadline.core` exports a function for every tool. It needs no QGIS: [install it with pip](command.md).
Lengths and widths are metres on the ground, whatever the CRS. `make docs` writes this page from the
docstrings, and the tests run their examples.

```python
from roadline.core import extract_roads, write_roads

roads = extract_roads("scene.tif")
for road in roads:
    print(road.geometry.wkt, road.length_m, road.width_m)
write_roads(roads, "roads.gpkg")
```"""
_HEAD = """# Tools

Each tool's id is `roadline:` and the name in its heading. Parameters marked * are advanced. This
page is written by `make docs`, and a test checks that it is up to date. The output fields are in
[Outputs](outputs.md#fields).
"""
_HELP_PAGE = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><title>{title}</title>
<style>body{{font-family:sans-serif;max-width:50em;margin:2em auto}}
td,th{{padding:.3em .6em;text-align:left;vertical-align:top;border-top:1px solid #ccc}}</style></head>
<body><h1>{title}</h1>
{text}
<table><tr><th>Parameter</th><th>Default</th><th>Meaning</th></tr>
{rows}</table>
<p>Parameters marked * are advanced. The whole manual is in QGIS, under Roadline &gt; Help.</p>
</body></html>
"""


def _cells(parameter: Any, meaning: str = "") -> tuple[str, str, str]:
    """Return the parameter's name, default and meaning."""
    default = parameter.defaultValue()
    text = f"{parameter.description()}. {parameter.help() or meaning}"
    if parameter.type() == "enum" and not parameter.usesStaticStrings():
        options = ", ".join(f"{n}: {option}" for n, option in enumerate(parameter.options()))
        text += f" {options}."
    if default is None or default == "":
        default = "optional" if parameter.flags() & parameter.Flag.FlagOptional else "required"
    mark = " *" if parameter.flags() & parameter.Flag.FlagAdvanced else ""
    shown = format(default, "g") if isinstance(default, float) else str(default)
    return f"`{parameter.name()}`{mark}", shown, text


def _row(parameter: Any) -> str:
    return f"| {' | '.join(_cells(parameter))} |"


def _help_page(tool: Any) -> str:
    paragraphs = tool.paragraphs() if hasattr(tool, "paragraphs") else [tool.shortDescription()]
    meanings = tool.helpContent() if hasattr(tool, "helpContent") else {}  # a model's
    cells = (_cells(each, meanings.get(each.name(), "")) for each in tool.parameterDefinitions())
    rows = ("".join(f"<td>{escape(cell.replace('`', ''))}</td>" for cell in row) for row in cells)
    return _HELP_PAGE.format(
        title=escape(tool.displayName()),
        text="\n".join(f"<p>{escape(paragraph)}</p>" for paragraph in paragraphs),
        rows="\n".join(f"<tr>{row}</tr>" for row in rows),
    )


def _algorithms() -> list[Any]:
    from qgis.core import QgsApplication

    provider = QgsApplication.processingRegistry().providerById("roadline")
    return list(provider.algorithms())


def help_pages() -> dict[Path, str]:
    """Return the page that the Help button of each dialog opens."""
    start_qgis()
    from ..algorithms.framework.base import help_page

    return {help_page(tool.name()): _help_page(tool) for tool in _algorithms()}


def _tool_section(tool: Any) -> list[str]:
    lines = [
        f"## {tool.displayName()}: `{tool.name()}`\n",
        *(f"{text}\n" for text in tool.paragraphs()),
        "| Parameter | Default | Meaning |",
        "|---|---|---|",
        *map(_row, tool.parameterDefinitions()),
        "",
    ]
    numbers = [
        f"`{out.name()}`" for out in tool.outputDefinitions() if out.type() == "outputNumber"
    ]
    if numbers:
        lines.append(f"Numbers returned: {', '.join(numbers)}.\n")
    return lines


def _models_section() -> list[str]:
    models = [each for each in _algorithms() if each.group() == "Models"]
    return [
        "## Graphical models\n",
        "They are in the toolbox, and their files in `resources/models` open in the Model "
        "Designer.\n",
        *sorted(f"- `{model.id()}`: {model.shortDescription()}" for model in models),
    ]


def reference() -> str:
    start_qgis()
    from ..algorithms.provider import TOOLS

    lines = [_HEAD]
    for kind in TOOLS:
        lines += _tool_section(kind().create())
    lines += _models_section()
    return "\n".join(lines) + "\n"


def _markdown(docstring: str) -> str:
    """From numpydoc."""
    text, *sections = re.split(r"^(\w+)\n-+\n", docstring, flags=re.MULTILINE)
    parts = [text.strip()]
    for title, body in zip(sections[::2], sections[1::2]):
        if title == "Examples":
            prose, prompt, code = body.partition(">>>")
            parts += filter(None, [prose.strip(), f"```python\n{prompt}{code.strip(chr(10))}\n```"])
            continue
        entries = re.findall(r"^(\S.*)\n((?: +.*\n?)*)", body, re.MULTILINE)
        items = (f"- `{head}`: {' '.join(said.split())}".rstrip(": ") for head, said in entries)
        parts += [f"**{title}**", "\n".join(items)]
    return "\n\n".join(parts)


def _call(name: str, function: Any) -> str:
    """With the defaults, and without the types, which the docstring gives."""
    parameters = inspect.signature(function).parameters.values()
    plain = inspect.Signature([each.replace(annotation=each.empty) for each in parameters])
    call = name + str(plain).replace(repr(SILENT), "Progress()")
    return f"```python\n{textwrap.fill(call, 100, subsequent_indent='    ')}\n```"


def api_reference() -> str:
    start_qgis()
    from .. import core

    parts = [_API_HEAD]
    exports = [(name, getattr(core, name)) for name in core.__all__]
    for name, export in sorted(exports, key=lambda each: inspect.isclass(each[1])):
        call = [] if inspect.isclass(export) else [_call(name, export)]
        parts += [f"## `{name}`", *call, _markdown(inspect.getdoc(export) or "")]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8")
    API_PAGE.write_text(api_reference(), encoding="utf-8")
    for path, page in help_pages().items():
        path.parent.mkdir(exist_ok=True)
        path.write_text(page, encoding="utf-8")
