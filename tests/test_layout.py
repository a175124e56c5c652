"""A folder imports only from those below it, and the core never imports QGIS."""

import ast
import importlib.util

import pytest

from roadline.devtools.package import ROOT

TOP_TO_BOTTOM = [
    "gui.tracing",
    "gui.review",
    "gui.checking",
    "algorithms.tools",
    "algorithms.framework",
    "algorithms.layers",
    "core.pipelines",
    "core.updating",
    "core.segmentation",
    "core.tracing",
    "core.widths",
    "core.centerlines",
    "core.scoring",
    "core.maps",
    "core.network",
    "core.cover",
    "core.detection",
    "core.imagery",
    "core.foundation",
]
# The modules outside those folders, each with the highest folder that it may import.
LOOSE = {
    "gui.controls": "gui.tracing",
    "gui.manual": "algorithms.tools",
    "gui.messages": "algorithms.tools",
    "gui.highlight": "algorithms.tools",
    "gui.editing": "algorithms.tools",
    "algorithms.provider": "algorithms.tools",
    "core": "core.pipelines",
}


def rank(name):
    """Of a module or of a name in it; None for what is not Roadline's."""
    for prefix in (*TOP_TO_BOTTOM, *LOOSE):
        if f"{name}.".startswith(f"roadline.{prefix}."):
            return TOP_TO_BOTTOM.index(LOOSE.get(prefix, prefix)) - 0.5 * (prefix in LOOSE)
    return -1 if name.startswith("roadline") else None


def imports(source, module):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            spelled = "." * node.level + (node.module or "")
            base = importlib.util.resolve_name(spelled, module.rpartition(".")[0])
            yield from (f"{base}.{alias.name}" for alias in node.names)


def forbidden(source, module):
    def is_forbidden(name):
        if rank(name) is None:
            return module.startswith("roadline.core") and name.startswith(("qgis", "PyQt"))
        return rank(name) < rank(module)

    return list(filter(is_forbidden, imports(source, module)))


def modules():
    for folder in ("gui", "algorithms", "core"):
        for path in (ROOT / folder).rglob("*.py"):
            yield ".".join(["roadline", *path.relative_to(ROOT).with_suffix("").parts]), path


def test_imports_point_down():
    found = {name: forbidden(path.read_text(encoding="utf-8"), name) for name, path in modules()}
    assert len(found) > 100
    assert {name: wrong for name, wrong in found.items() if wrong} == {}


@pytest.mark.parametrize(
    "line",
    [
        "from ..widths.summary import with_width",
        "from .. import extract_roads",
        "from ...training import scenes",
        "import qgis.core",
    ],
)
def test_an_import_that_points_up_is_found(line):
    assert forbidden(line, "roadline.core.centerlines.gaps")


def test_every_module_has_its_place():
    placed = [name.split(".")[1:] for name, path in modules() if path.stem != "__init__"]
    assert {".".join(parts[:2]) for parts in placed} == {*TOP_TO_BOTTOM, *LOOSE} - {"core"}


def test_pipelines_and_tools_have_a_file_each(qgis):
    from roadline import core
    from roadline.algorithms.provider import TOOLS

    def names(folder):
        return {path.stem for path in (ROOT / folder).glob("[a-z]*.py")}

    assert names("core/pipelines") <= set(core.__all__)
    assert {name.replace("_", "") for name in names("algorithms/tools")} == {
        tool().name() for tool in TOOLS
    }
