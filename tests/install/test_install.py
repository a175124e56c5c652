"""The zip in a fresh QGIS profile, and pip installs outside the checkout."""

import configparser
import os
import shutil
import subprocess
import sys
import zipfile

import pytest

from roadline.core import evaluate, read_roads
from roadline.devtools.package import ROOT, build_zip

SYSTEM_PYTHON = "/usr/bin/python3"


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done


def blocking(folder, *modules):
    """An environment in which the modules can't be imported."""
    folder.mkdir()
    for module in modules:
        (folder / f"{module}.py").write_text("raise ModuleNotFoundError('blocked')")
    return {**os.environ, "PYTHONPATH": str(folder)}


def test_zip_meets_the_repository_rules(tmp_path):
    path = build_zip(tmp_path)
    with zipfile.ZipFile(path) as archive:
        names, metadata = archive.namelist(), configparser.ConfigParser()
        metadata.read_string(archive.read("roadline/metadata.txt").decode())
        archive.extractall(tmp_path)
    assert path.stat().st_size < 25e6
    assert {"roadline/LICENSE", f"roadline/{metadata['general']['icon']}"} <= set(names)
    assert not [name for name in names if "tests" in name or name.endswith((".pyc", ".so"))]
    assert {
        "name",
        "about",
        "author",
        "email",
        "repository",
        "tracker",
        "qgisminimumversion",
    } <= set(metadata["general"])
    assert metadata["general"]["changelog"].startswith(metadata["general"]["version"] + "\n")
    run(sys.executable, "-m", "bandit", "-q", "-r", tmp_path / "roadline")


def test_zip_runs_from_qgis_process_without_optional_packages(town, tmp_path):
    with zipfile.ZipFile(build_zip(tmp_path)) as archive:
        archive.extractall(tmp_path / "profiles/default/python/plugins")
    environment = blocking(tmp_path / "blocked", "skimage", "skfmm", "torch", "distributed")
    environment.update(
        QGIS_CUSTOM_CONFIG_PATH=str(tmp_path), HOME=str(tmp_path), PATH="/usr/bin:/bin"
    )
    program = shutil.which("qgis_process.bin") or "qgis_process"
    run(program, "plugins", "enable", "roadline", env=environment, cwd=tmp_path)
    output = tmp_path / "roads.gpkg"
    run(
        program,
        "run",
        "roadline:extractroads",
        "--",
        f"INPUT={town.image}",
        f"OUTPUT={output}",
        env=environment,
        cwd=tmp_path,
    )
    assert evaluate(read_roads(output), town.network).quality > 0.95


@pytest.mark.parametrize("form", ["wheel", "git"])
def test_pip_install_works_without_qgis(town, tmp_path, form):
    source = tmp_path / "any name"
    shutil.copytree(
        ROOT,
        source,
        ignore=shutil.ignore_patterns(".*", "build", "dist", "__pycache__", "*.egg-info"),
    )
    if form == "wheel":
        run(sys.executable, "-m", "build", "--wheel", "--outdir", tmp_path, source, cwd=tmp_path)
        (package,) = tmp_path.glob("*.whl")
        assert f"\nversion={package.name.split('-')[1]}\n" in (ROOT / "metadata.txt").read_text()
    else:
        for command in (["init"], ["add", "."], ["commit", "-m", "copy"]):
            run(
                "git",
                "-c",
                "user.name=Roadline",
                "-c",
                "user.email=roadline@example.org",
                *command,
                cwd=source,
            )
        package = f"git+{source.as_uri()}"
    run(SYSTEM_PYTHON, "-m", "venv", "--system-site-packages", tmp_path / "venv")
    run(tmp_path / "venv/bin/pip", "install", package)
    options = {"env": blocking(tmp_path / "blocked", "qgis", "PyQt5"), "cwd": tmp_path}
    script = (
        "import sys, roadline.core as c; print(round(sum(r.length_m for r in "
        "c.extract_roads(sys.argv[1]))))"
    )
    assert int(
        run(tmp_path / "venv/bin/python", "-c", script, town.image, **options).stdout
    ) == pytest.approx(town.network.length_m, rel=0.03)
    assert "100%" in run(tmp_path / "venv/bin/roadline", town.image, "roads.gpkg", **options).stderr
    assert evaluate(read_roads(tmp_path / "roads.gpkg"), town.network).width_accuracy > 0.95


def test_command_names_a_bad_image(tmp_path, capsys):
    from roadline.cli import main

    assert main([str(tmp_path / "absent.tif"), str(tmp_path / "a.gpkg")]) == 1
    assert "Can't read" in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_demo_draws_a_picture(tmp_path):
    run(sys.executable, "-m", "roadline.devtools.demo", tmp_path)
    assert len(read_roads(tmp_path / "roads.gpkg")) > 5
    assert (tmp_path / "roads.png").stat().st_size > 100_000


LOADING = """
import sys
from unittest.mock import Mock
from qgis.core import QgsApplication
from roadline import classFactory

application = QgsApplication([], False)
iface = Mock()
plugin = classFactory(iface)
plugin.initGui()
provider = application.processingRegistry().providerById("roadline")
(message,) = iface.messageBar().pushMessage.call_args_list
print(len(provider.algorithms()), message.args[1])
plugin.unload()
"""


@pytest.mark.parametrize("absent", [["scipy"], ["scipy", "shapely"]])
def test_plugin_loads_and_says_what_is_missing(tmp_path, absent):
    done = run(sys.executable, "-c", LOADING, env=blocking(tmp_path / "blocked", *absent))
    assert done.stdout.startswith(f"0 Roadline needs {' and '.join(absent)}, ")
    assert f"-m pip install {' '.join(absent)}" in done.stdout
    assert "Traceback" not in done.stderr


@pytest.mark.parametrize("extension", ["scipy.ndimage._nd_image", "scipy.sparse._sparsetools"])
def test_a_scipy_whose_extensions_fail_counts_as_missing(extension):
    broken = f"import sys, scipy; sys.modules[{extension!r}] = None"
    done = run(sys.executable, "-c", f"{broken}\n{LOADING}")
    assert done.stdout.startswith("0 Roadline needs scipy, ")
    assert "Traceback" not in done.stderr


def test_help_names_an_absent_package_before_a_run(qgis, monkeypatch):
    from qgis.core import QgsApplication

    def warning_tools():
        tools = QgsApplication.processingRegistry().providerById("roadline").algorithms()
        return {tool.name() for tool in tools if "pip install scikit-" in tool.shortHelpString()}

    assert not warning_tools()
    monkeypatch.setitem(sys.modules, "skfmm", None)
    assert warning_tools() == {"extractbyregions", "centerlines", "linkseeds"}
    monkeypatch.undo()
    monkeypatch.setitem(sys.modules, "skimage", None)
    assert warning_tools() == {"bridgegaps", "updateroads", "linkseeds"}
