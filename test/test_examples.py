import ast
import importlib
import runpy
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
SCRIPTS = sorted(ROOT.glob("examples/*.py"))
EXPECTED = {
    "01_one_qp": "solved: True",
    "02_walk": "fell: False",
    "03_push_and_config": "default gait: stays up",
    "04_mft_space": "MFT off: height 0.46 m",
    "05_robot_from_a_file": "fell: False",
    "06_run_on_a_drive": "fault: None",
    "07_own_limit": "with the limit: fell: False",
    "08_own_task": "fell: False, height above the ankle: 0.37",
    "09_compiled_task": "fell: False, height above the ankle: 0.37",
    "humanoids": "",  # only a module for wrench_sets
    "wrench_sets": "stairs, all sticking: dimension 3",
}


@pytest.mark.parametrize("script", SCRIPTS, ids=lambda script: script.stem)
def test_an_example_runs_and_is_listed(script, capsys):
    runpy.run_path(str(script), run_name="__main__")
    assert EXPECTED[script.stem] in capsys.readouterr().out
    assert f"(../examples/{script.name})" in (ROOT / "docs/examples.md").read_text()


@pytest.mark.parametrize("script", SCRIPTS, ids=lambda script: script.stem)
def test_an_example_imports_only_public_names(script):
    for node in ast.walk(ast.parse(script.read_text())):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("mft_wbc"):
            assert {alias.name for alias in node.names} <= set(importlib.import_module(node.module).__all__)
