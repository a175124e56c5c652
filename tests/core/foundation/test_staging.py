import os
import threading
from pathlib import Path

import pytest

from roadline.core import RoadlineError, read_roads, write_roads
from roadline.core.foundation import staging
from roadline.tests.helpers import contents, disk_full_at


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
