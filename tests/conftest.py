import importlib.util
import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings

ROOT = Path(__file__).resolve().parents[1]
if importlib.util.find_spec("roadline") is None:  # the checkout's folder may have any name
    spec = importlib.util.spec_from_file_location(
        "roadline", ROOT / "__init__.py", submodule_search_locations=[str(ROOT)]
    )
    sys.modules["roadline"] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(sys.modules["roadline"])
os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=int(os.environ.get("EXAMPLES", 40)),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def tile_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("ROADLINE_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture(scope="session")
def data():
    folder = Path(os.environ.get("ROADLINE_DATA", ROOT / "../shared/data"))
    if not (folder / "validation").is_dir():
        in_ci = os.environ.get("CI", "").lower() not in ("", "0", "false")
        (pytest.fail if in_ci else pytest.skip)(
            "the real scenes are absent; set DATA to their folder"
        )
    return folder


@pytest.fixture(scope="session")
def town(tmp_path_factory):
    from roadline.tests.helpers import Town

    return Town(tmp_path_factory.mktemp("town"))


@pytest.fixture(scope="session")
def qgis():
    from roadline.devtools.headless import start_qgis

    return start_qgis()


@pytest.fixture
def log(qgis):
    from qgis.core import QgsProcessingFeedback

    return QgsProcessingFeedback()


@pytest.fixture(autouse=True)
def open_files_stay_put(tmp_path):
    """Every test runs under Windows's rule, and must leave no unfinished folder behind."""
    from roadline.tests.open_files import as_on_windows

    with as_on_windows():
        yield
    assert not list(tmp_path.rglob(".roadline-unfinished-*"))


@pytest.fixture(scope="session", params=["9ecf80b", "9206295"])
def released_models(request, tmp_path_factory):
    """The graphical models that a release shipped, which users have copied."""
    folder = tmp_path_factory.mktemp("models")
    command = ["git", "-c", "safe.directory=*", "archive", f"{request.param}:resources/models"]
    packed = subprocess.run(command, cwd=ROOT, capture_output=True)
    if packed.returncode:
        pytest.skip("the release is not in this checkout's history")
    subprocess.run(["tar", "x"], cwd=folder, input=packed.stdout, check=True)
    return sorted(folder.iterdir())


@pytest.fixture(scope="session")
def first_detector(tmp_path_factory):
    """The very file that the first release shipped."""
    command = ["git", "-c", "safe.directory=*", "show", "9ecf80b:resources/detector.roadline"]
    shown = subprocess.run(command, cwd=ROOT, capture_output=True)
    if shown.returncode:
        pytest.skip("the first release is not in this checkout's history")
    path = tmp_path_factory.mktemp("released") / "first.roadline"
    path.write_bytes(shown.stdout)
    return path


@pytest.fixture(scope="module")
def dask(tmp_path_factory):
    from roadline.devtools.local_cluster import local_cluster

    with local_cluster(tmp_path_factory.mktemp("dask")) as cluster:
        yield cluster


@pytest.fixture(scope="session")
def postgis(qgis):
    from roadline.devtools.local_postgis import local_postgis
    from roadline.tests.postgis import Gis

    with local_postgis() as port:
        yield Gis(port).create()


@pytest.fixture
def gis(postgis, town):
    from qgis.core import QgsProject

    postgis.reset(town)
    yield postgis
    QgsProject.instance().clear()
    assert not [name for name in postgis.tables() if "unfinished" in name]
