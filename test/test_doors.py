"""Each package's face offers what the others use, and no more. import-linter holds that they use nothing else."""

import ast
import importlib
import subprocess
import sys
from pathlib import Path

import pytest

import mft_wbc

ROOT = Path(mft_wbc.__file__).parent
FACES = sorted(f"mft_wbc.{path.parent.name}" for path in ROOT.glob("*/__init__.py"))
FACES += ["mft_wbc.errors", "mft_wbc.loop", "mft_wbc.model.loading.mjcf"]


def imports(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom):
            yield from ((node.module, alias.name) for alias in node.names)


@pytest.fixture(scope="module")
def used():
    return {pair for path in ROOT.rglob("*.py") for pair in imports(path)}


@pytest.mark.parametrize("name", FACES)
def test_a_face_lists_what_the_other_packages_use(name, used):
    face = importlib.import_module(name)
    public, internal = set(face.__all__), set(getattr(face, "__internal__", ()))
    wanted = {member for module, member in used if module == name and not is_own_module(face, member)}
    assert wanted - public == internal
    assert all(hasattr(face, member) for member in public | internal)
    if face.__file__.endswith("__init__.py") and name != "mft_wbc.cli":
        offered = {member for module, member in imports(Path(face.__file__)) if module.startswith(f"{name}.")}
        assert offered <= public | internal or name == "mft_wbc.export"  # its face also lists the formats


def is_own_module(face, member):
    folder = Path(face.__file__).parent
    return face.__file__.endswith("__init__.py") and (folder / f"{member}.py").exists()


def test_a_real_robots_process_loads_no_simulator_plot_or_multi_contact_code():
    needed = {module for path in ROOT.glob("ros/*.py") if path.stem != "_simulator_node" for module, _ in imports(path)}
    ours = sorted(name for name in needed if name.startswith("mft_wbc.") and not name.startswith("mft_wbc.ros"))
    program = f"import sys, {', '.join(ours)}; mft_wbc.loop.ControlLoop(); print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", program], text=True).split())
    unwanted = {"mujoco", "matplotlib", "pink", "joblib"}
    unwanted |= {f"mft_wbc.{name}" for name in ("simulation", "reports", "experiments", "multi_contact", "cli")}
    assert ("mft_wbc.drives" in loaded, loaded & unwanted) == (True, set())
