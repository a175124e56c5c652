"""The template, and a pseudo-translation that puts every text in «guillemets»."""

import ast
import json
import os
import shutil
import string
import subprocess
import sys
import zipfile
from xml.etree import ElementTree

import pytest

from roadline.devtools import translations
from roadline.devtools.package import ROOT
from roadline.tests.gui.shown_texts import names_and_results

BROKEN = "Found {count} roads with a total length of {length_km:.2f} km."


def is_translated(text):
    return "«" in text and "»" in text


def test_template_is_up_to_date():
    expected = translations.ts_text(translations.collect())
    assert translations.TEMPLATE.read_text(encoding="utf-8") == expected, "run `make translations`"


@pytest.mark.parametrize("call", ["tr(text)", "tr(f'{n} roads')", "tr('a' + b)", "tr()"])
def test_text_that_is_not_a_literal_is_refused(call):
    with pytest.raises(ValueError, match=r"gui/a\.py:1: tr\(\) needs a string literal"):
        list(translations.literals(call, "gui/a.py"))


def test_every_placeholder_gets_a_value():
    for folder in ("core", "algorithms", "gui"):
        for path in (ROOT / folder).rglob("*.py"):
            for call in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
                is_tr = isinstance(call, ast.Call) and getattr(call.func, "id", "") == "tr"
                if is_tr and isinstance(call.args[0], ast.Constant) and call.keywords:
                    parts = string.Formatter().parse(call.args[0].value)
                    names = {name for _, name, _, _ in parts if name is not None}
                    assert names == {each.arg for each in call.keywords}, f"{path}:{call.lineno}"


def write_language(path, template, translate):
    root = ElementTree.fromstring(template)
    for message in root.iter("message"):
        translation = message.find("translation")
        translation.text = translate(message.findtext("source"))
        translation.attrib.clear()
    ElementTree.ElementTree(root).write(path, encoding="utf-8")


def test_updating_a_language_keeps_its_translations(tmp_path):
    path = tmp_path / "roadline_pt.ts"
    write_language(path, translations.ts_text({"kept": ["a.py"], "gone": ["a.py"]}), str.upper)
    translations.update_language(path, {"kept": ["b.py"], "added": ["b.py"]})
    root = ElementTree.parse(path).getroot()
    found = {each.findtext("source"): each.find("translation") for each in root.iter("message")}
    assert {source: (each.text, each.get("type")) for source, each in found.items()} == {
        "kept": ("KEPT", None),
        "added": (None, "unfinished"),
        "gone": ("GONE", "vanished"),
    }
    assert root.get("language") == "pt"


@pytest.fixture(scope="module")
def translated_copy(tmp_path_factory):
    """A copy of the plugin with a pseudo-translation for `pt`, compiled as `make` compiles it."""
    copy = tmp_path_factory.mktemp("translated") / "roadline"
    skipped = shutil.ignore_patterns(".*", "build", "dist", "roadline_*.ts", "*.qm")
    shutil.copytree(ROOT, copy, ignore=skipped)
    write_language(
        copy / "resources/translations/roadline_pt.ts",
        translations.TEMPLATE.read_text(encoding="utf-8"),
        lambda text: "«{contagem}»" if text == BROKEN else f"«{text}»",
    )
    run_in(copy, "roadline.devtools.translations")
    return copy


def run_in(copy, module, *arguments):
    environment = {**os.environ, "PYTHONPATH": str(copy.parent)}
    command = [sys.executable, "-m", module, *map(str, arguments)]
    done = subprocess.run(command, cwd=copy.parent, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.fixture(scope="module")
def shown(translated_copy, town):
    """What the copy shows when QGIS is set to `pt_BR`."""
    report = translated_copy.parent / "shown.json"
    run_in(
        translated_copy, "roadline.tests.gui.shown_texts", "pt_BR", town.image, town.mask, report
    )
    return json.loads(report.read_text(encoding="utf-8"))


@pytest.mark.parametrize("part", ["tools", "models", "window", "legends", "errors"])
def test_every_text_is_translated(shown, part):
    assert shown[part]
    assert [text for text in shown[part] if not is_translated(text) or "««" in text] == []


def test_tags_are_in_both_languages(shown):
    assert {"road", "«road»"} <= set(shown["tags"])


def test_ids_fields_and_values_are_the_same_as_in_english(shown, qgis, town):
    english = json.loads(json.dumps(names_and_results(town.image, town.mask)))
    assert all(english.values())
    assert shown["names_and_results"] == english


def test_broken_placeholder_falls_back_to_english(shown):
    assert "roads with a total length of" in shown["log"]
    assert "contagem" not in shown["log"]


def test_unloading_removes_the_translator(shown):
    assert shown["before_and_after_unloading"] == ["«Extract roads»", "Extract roads"]


def test_the_chosen_locale_counts_only_with_the_override(qgis):
    from qgis.core import QgsSettings
    from qgis.PyQt.QtCore import QLocale

    from roadline.plugin import qgis_locale

    settings = QgsSettings()
    try:
        settings.setValue("locale/userLocale", "pt_BR")
        assert qgis_locale() == "pt_BR"
        settings.setValue("locale/overrideFlag", False)
        assert qgis_locale() == QLocale().name()
    finally:
        settings.setValue("locale/userLocale", "en_US")
        settings.setValue("locale/overrideFlag", True)


def test_zip_has_only_the_compiled_translations(translated_copy, tmp_path):
    run_in(translated_copy, "roadline.devtools.package", tmp_path)
    with zipfile.ZipFile(next(tmp_path.glob("*.zip"))) as archive:
        names = [name for name in archive.namelist() if "/translations/" in name]
    assert names == ["roadline/resources/translations/roadline_pt.qm"]
