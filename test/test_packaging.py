import json
import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_the_ros_requirements_are_the_packages_less_pinocchio():
    wanted = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    assert (ROOT / "requirements-ros.txt").read_text().splitlines()[1:] == [
        x for x in wanted if not x.startswith(("pin>", "pin-pink"))
    ]


def test_the_wheel_walks_outside_the_checkout(tmp_path):
    source = shutil.copytree(
        ROOT, tmp_path / "source", ignore=shutil.ignore_patterns(".*", "build", "runs", "*.egg-info")
    )
    install = ["pip", "install", "--quiet", "--no-deps", "--target", tmp_path / "site", source]
    subprocess.run([sys.executable, "-m", *install], check=True)
    shutil.rmtree(source)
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
