"""Each exported function is documented in full, and its example gives what it shows."""

import doctest
import inspect
import re
import shutil

import pytest

from roadline import core

EXPORTS = [name for name in core.__all__ if inspect.isfunction(getattr(core, name))]
WITH_EXAMPLES = [name for name in core.__all__ if ">>>" in getattr(core, name).__doc__]


def section(text, title):
    found = re.search(rf"^{title}\n-+\n(.*?)(?=^\w+\n-+$|\Z)", text, re.MULTILINE | re.DOTALL)
    return found[1] if found else ""


@pytest.mark.parametrize("name", EXPORTS)
def test_parameters_result_and_errors_are_documented(name):
    function = getattr(core, name)
    text, signature = inspect.getdoc(function), inspect.signature(function)
    entries = re.findall(r"^(\w[\w, ]*?)(?: : .*)?\n +\S", section(text, "Parameters"), re.M)
    assert ", ".join(entries).split(", ") == list(signature.parameters)
    assert bool(section(text, "Returns")) == (signature.return_annotation != "None")
    assert "RoadlineError" in section(text, "Raises")
    assert f"{name}(" in section(text, "Examples")


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_example(name, town, tmp_path, monkeypatch):
    """The examples' files are of the generated town, whose map lacks its dead end."""
    monkeypatch.chdir(tmp_path)
    shutil.copy(town.image, "town.tif")
    shutil.copy(town.mask, "mask.tif")
    mapped = town.lines.with_roads(road for road in town.lines if road.key != "close")
    core.write_roads(mapped, "map.gpkg")
    names = {each: getattr(core, each) for each in core.__all__}
    example = doctest.DocTestParser().get_doctest(names[name].__doc__, names, name, None, None)
    outcome = doctest.DocTestRunner().run(example)
    assert any(step.want for step in example.examples)
    assert outcome.failed == 0
