import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import mft_wbc

ROOT = Path(__file__).parents[1]


def test_the_ros_requirements_are_the_packages_less_pinocchio():
    wanted = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    assert (ROOT / "requirements-ros.txt").read_text().splitlines()[1:] == [
        x for x in wanted if not x.startswith(("pin>", "pin-pink"))
    ]


@pytest.mark.parametrize("lock", sorted(ROOT.glob("locks/*.txt")), ids=lambda lock: lock.stem)
def test_a_lock_pins_every_requirement_to_a_version_that_it_allows(lock):
    pins = [re.fullmatch(r"([\w.-]+)==([\w.]+)", line) for line in lock.read_text().splitlines()[1:]]
    assert all(pins), "a lock holds no paths and no addresses"
    versions = {canonicalize_name(pin[1]): pin[2] for pin in pins}
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = [line for extra in project["optional-dependencies"].values() for line in extra]
    ros = (ROOT / "tools/ros_wheels/requirements.txt").read_text().splitlines()[1:]
    for wanted in map(Requirement, [*project["dependencies"], *extras, *ros]):
        version = versions.get(canonicalize_name(wanted.name))
        if version is None:
            assert wanted.marker, f"{wanted.name} is not locked: run make lock"
        else:
            assert version in wanted.specifier, f"{wanted} is locked at {version}"


def test_the_citation_has_the_packages_version():
    assert f"\nversion: {mft_wbc.__version__}\n" in (ROOT / "CITATION.cff").read_text()


def install_the_wheel(tmp_path):
    source = shutil.copytree(
        ROOT, tmp_path / "source", ignore=shutil.ignore_patterns(".*", "build", "runs", "*.egg-info")
    )
    install = ["pip", "install", "--quiet", "--no-deps", "--no-compile", "--target", tmp_path / "site", source]
    subprocess.run([sys.executable, "-m", *install], check=True)
    shutil.rmtree(source)


def test_the_wheel_holds_every_file_of_the_package(tmp_path):
    def files(folder):
        found = (path.relative_to(folder) for path in (folder / "mft_wbc").rglob("*") if path.is_file())
        return {path for path in found if not {"__pycache__", "ros2_control"} & set(path.parts)}  # colcon builds that

    install_the_wheel(tmp_path)
    assert files(ROOT) - files(tmp_path / "site") == set()


def test_the_wheel_walks_outside_the_checkout(tmp_path):
    install_the_wheel(tmp_path)
    script = "import mft_wbc.cli as cli; assert 'site' in cli.__file__.split('/'); cli.main()"
    # Interpreted kernels: compiling this copy as well would take half a minute.
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site"), "NUMBA_DISABLE_JIT": "1"}
    (tmp_path / "coarse.yaml").write_text("mft: {resolution: 0.04}")
    arguments = ["walk", "--duration", "0.2", "--config", "coarse.yaml", "--json"]
    result = json.loads(
        subprocess.check_output([sys.executable, "-c", script, *arguments], cwd=tmp_path, env=environment)
    )
    assert not result["fell"]
    assert "requestAnimationFrame" in Path(result["report"]).read_text()
