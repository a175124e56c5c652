"""What each installation is told to do about a missing package."""

from pathlib import Path

import numpy as np
import pytest

from roadline.core import RoadlineError
from roadline.core.foundation.packages import Installation, require

NUMPY = f"numpy=={np.__version__}"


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
