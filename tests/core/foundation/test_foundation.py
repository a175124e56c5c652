import os
import threading
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from shapely.geometry import LineString, Polygon

from roadline.core import Progress, RoadlineError, evaluate, extract_roads, read_roads, write_roads
from roadline.core.foundation import blas, staging
from roadline.core.foundation.frame import Reprojection
from roadline.core.foundation.libraries import part_inside, part_outside
from roadline.core.foundation.packages import Installation, require
from roadline.core.foundation.parallel import thread_count
from roadline.core.imagery.shapes import polygons_in
from roadline.tests.helpers import contents, disk_full_at

NUMPY = f"numpy=={np.__version__}"


def test_the_fixture_refuses_what_windows_refuses(tmp_path):
    path = tmp_path / "a"
    (tmp_path / "b").touch()
    with path.open("w"):
        for act in (
            path.unlink,
            lambda: path.rename(tmp_path / "c"),
            lambda: os.replace(tmp_path / "b", path),
        ):
            with pytest.raises(PermissionError):
                act()
    path.unlink()


def test_files_move_back_if_one_of_them_cannot_move(tmp_path):
    for name in ("a.shp", "a.qix", "b.tif"):
        (tmp_path / name).write_text("old")
    with (tmp_path / "b.tif").open(), staging.Staging() as files:
        for name in ("a.shp", "b.tif"):
            files.path_for(tmp_path / name).write_text("new")
        with pytest.raises(RoadlineError, match=r"b\.tif: it is open"), files.in_place():
            pytest.fail("both files moved")
    assert {f.name: f.read_text() for f in tmp_path.iterdir()} == dict.fromkeys(
        ("a.shp", "a.qix", "b.tif"), "old"
    )


def test_only_a_files_own_side_files_go_with_it(tmp_path):
    for name in ("a.tif", "a.tif.ovr", "a.shp", "a.qix"):
        (tmp_path / name).touch()
    with staging.staged(tmp_path / "a.tif") as path:
        path.touch()
    assert sorted(file.name for file in tmp_path.iterdir()) == ["a.qix", "a.shp", "a.tif"]


def test_the_hidden_folder_has_the_usual_rights(tmp_path):
    (tmp_path / "usual").mkdir()
    with staging.staged(tmp_path / "a") as path:
        path.touch()
        assert path.parent.stat().st_mode == (tmp_path / "usual").stat().st_mode


def test_a_forbidden_folder_is_tried_once(tmp_path, monkeypatch):
    tries = []

    def forbidden(path, *_):
        tries.append(path)
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(Path, "mkdir", forbidden)
    with pytest.raises(RoadlineError, match="Access is denied"):
        staging.check_replaceable(tmp_path / "a.gpkg")
    assert len(tries) == 1


def test_a_folder_goes_once_its_open_file_is_closed(tmp_path):
    folder, before = tmp_path / "tiles", set(threading.enumerate())
    folder.mkdir()
    with (folder / "a").open("w"):
        staging.remove_folder(folder, (0.2,))
        assert folder.exists()
        (timer,) = set(threading.enumerate()) - before
    timer.join()
    assert not folder.exists()


def test_write_roads_replaces_its_own_layer_or_nothing(town, tmp_path):
    path = tmp_path / "a.gpkg"
    write_roads(town.lines, path)
    before = contents(path)
    with disk_full_at(4096), pytest.raises(RoadlineError, match="Can't write"):
        write_roads(town.network, path)
    assert contents(path) == before
    write_roads(town.network, path)
    assert len(read_roads(path)) == len(town.network) > len(town.lines)


def test_a_line_that_runs_due_north_is_inside_its_area():
    line, area = LineString([(2, 1), (2, 3)]), Polygon([(0, 0), (4, 0), (4, 4), (0, 4)])
    assert (part_inside(line, area).length, part_outside(line, area).length) == (2, 0)


def test_a_bow_tie_keeps_both_of_its_halves():
    bow_tie = Polygon([(0, 0), (2, 2), (2, 0), (0, 2)])
    assert polygons_in(bow_tie, Reprojection("", "")).area == 2


@given(
    st.tuples(*[st.integers(1, 9)] * 3),
    st.integers(0, 3),
    st.sampled_from("CF"),
    st.sampled_from("CF"),
)
def test_scipys_product_equals_numpys(sizes, stack, left_order, right_order):
    rng, many = np.random.default_rng(0), (stack,) * bool(stack)
    left = np.asarray(rng.normal(size=(*many, *sizes[:2])), np.float32, order=left_order)
    right = np.asarray(rng.normal(size=(*many, *sizes[1:])), np.float32, order=right_order)
    result = np.full((*many, *sizes[::2]), np.nan, np.float32)
    blas.scipy_product(left, right, result)
    assert np.allclose(result, left @ right, atol=1e-5)


@pytest.fixture
def speeds(monkeypatch):
    def set_speeds(of_numpy, of_scipy):
        monkeypatch.setattr(blas, "_gflops", lambda f: of_numpy if f is np.matmul else of_scipy)
        monkeypatch.setattr(blas, "_warned", threading.Event())
        blas.fastest.cache_clear()

    yield set_speeds
    blas.fastest.cache_clear()


def test_scipy_multiplies_where_numpy_is_slow(town, speeds):
    speeds(50, 60)
    usual, warnings = extract_roads(town.image), []
    assert blas.fastest().product is np.matmul
    speeds(2, 60)
    other = extract_roads(town.image, progress=Progress(warn=warnings.append))
    assert (blas.fastest().product, warnings) == (blas.scipy_product, [])
    assert evaluate(other, usual, buffer_m=0.2).quality > 0.999


def test_two_slow_libraries_are_named_once(speeds):
    speeds(2, 3)
    warnings = []
    for _ in range(2):
        blas.warn_once_if_slow(Progress(warn=warnings.append))
    assert ["OpenBLAS" in warning for warning in warnings] == [True]


def test_all_cores_work_where_the_threads_of_the_blas_cannot_be_set(monkeypatch):
    monkeypatch.setattr(blas, "_thread_controls", list)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(5))
    assert thread_count() == 5


@pytest.mark.parametrize(
    ("installation", "command"),
    [
        (
            ("linux", "/usr", "/usr/bin/python3", False, "", "ID=ubuntu\nID_LIKE=debian"),
            "sudo apt install python3-scipy python3-skimage",
        ),
        (
            ("linux", "/usr", "/usr/bin/qgis", False, "", 'ID="fedora"'),
            "sudo dnf install python3-scipy python3-scikit-image",
        ),
        (
            ("linux", "/usr", "/app/bin/qgis", False, "org.qgis.qgis", ""),
            f"flatpak run --command=pip3 org.qgis.qgis install --user scipy scikit-image {NUMPY}",
        ),
        (
            ("linux", "/srv/venv", "/srv/venv/bin/python", True, "", "ID=debian"),
            f'"/srv/venv/bin/python3" -m pip install scipy scikit-image {NUMPY}',
        ),
        (
            ("win32", "C:/OSGeo4W/apps/Python312", "C:/OSGeo4W/bin/qgis-bin.exe"),
            f"OSGeo4W Shell: python -m pip install --user scipy scikit-image {NUMPY}",
        ),
    ],
)
def test_each_installation_gets_its_own_command(installation, command):
    platform, prefix, executable, *rest = installation
    here = Installation(platform, Path(prefix), Path(executable), *rest)
    assert here.how_to_install(["scipy", "scikit-image"]).endswith(command)


@pytest.mark.parametrize("python", ["bin/python3", "python"])
def test_macos_names_the_python_of_this_bundle(tmp_path, python):
    programs = tmp_path / "QGIS-LTR.app/Contents/MacOS"
    (programs / "bin").mkdir(parents=True)
    (programs / python).touch()
    here = Installation("darwin", programs.parent / "Frameworks", programs / "QGIS")
    assert f'"{programs / python}" -m pip install --user scikit-fmm' in here.how_to_install(
        ["scikit-fmm"]
    )


@pytest.mark.parametrize("platform", ["linux", "darwin", "win32"])
def test_conda_is_told_its_environment(tmp_path, platform):
    (tmp_path / "conda-meta").mkdir()
    command = Installation(platform, tmp_path, tmp_path / "bin/qgis").how_to_install(["scipy"])
    assert command.endswith(f'conda install --prefix "{tmp_path}" -c conda-forge scipy')


def test_one_message_names_every_absent_package():
    with pytest.raises(
        RoadlineError, match="needs absent_a and absent_b, .* install .*absent_a.*absent_b"
    ):
        require("absent_a", "json", "absent_b.part")
