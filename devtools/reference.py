"""Write the manual's reference of the tools from the tools themselves."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from .headless import start_qgis

PAGE = Path(__file__).resolve().parents[1] / "docs" / "tools.md"
_HEAD = """# Tools

Each tool's id is `roadline:` and the name in its heading. Parameters marked * are advanced. This
page is written by `make docs`, and a test holds it equal to the provider. The output fields are in
[Inputs and outputs](inputs.md#fields).
"""


def _row(parameter: Any) -> str:
    default, text = parameter.defaultValue(), f"{parameter.description()}. {parameter.help()}"
    if parameter.type() == "enum":
        text += (
            " " + ", ".join(f"{n}: {option}" for n, option in enumerate(parameter.options())) + "."
        )
    if default is None or default == "":
        default = "optional" if parameter.flags() & parameter.Flag.FlagOptional else "required"
    mark = " *" if parameter.flags() & parameter.Flag.FlagAdvanced else ""
    return (
        f"| `{parameter.name()}`{mark} | "
        f"{format(default, 'g') if isinstance(default, float) else default} | {text} |"
    )


def reference() -> str:
    start_qgis()
    from qgis.core import QgsApplication

    from ..algorithms.provider import TOOLS

    lines = [_HEAD]
    for tool in (kind().create() for kind in TOOLS):
        lines += [
            f"## {tool.displayName()}: `{tool.name()}`\n",
            *(f"{text}\n" for text in tool.paragraphs()),
        ]
        lines += [
            "| Parameter | Default | Meaning |",
            "|---|---|---|",
            *map(_row, tool.parameterDefinitions()),
            "",
        ]
        if numbers := [
            f"`{out.name()}`" for out in tool.outputDefinitions() if out.type() == "outputNumber"
        ]:
            lines.append(f"Numbers returned: {', '.join(numbers)}.\n")
    lines.append(
        "## Graphical models\n\nThey are in the toolbox, and their files in "
        "`resources/models` open in the Model Designer.\n"
    )
    models = [
        a
        for a in QgsApplication.processingRegistry().providerById("roadline").algorithms()
        if a.group() == "Models"
    ]
    lines += sorted(f"- `{model.id()}`: {model.shortDescription()}" for model in models)
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8")
