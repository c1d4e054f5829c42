"""The package must say which Python it needs before it imports anything that an older one lacks."""

import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
NEED = "mft_wbc needs Python 3.11 or newer"


def run_as_old_python(code):
    command = [sys.executable, "-c", f"import runpy, sys; sys.version_info = (3, 10, 12, 'final', 0); {code}"]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True)


@pytest.mark.parametrize("code", ["import mft_wbc.loop", "runpy.run_path('launch/robot.launch.py')"])
def test_an_import_names_the_version(code):
    assert run_as_old_python(code).stderr.splitlines()[-1].startswith(f"ImportError: {NEED}")


@pytest.mark.parametrize("program", ["resource/node", "resource/mft-wbc"])
def test_a_program_prints_one_line(program):
    outcome = run_as_old_python(f"runpy.run_path('{program}')")
    assert (outcome.returncode, outcome.stderr.count("\n"), NEED in outcome.stderr) == (2, 1, True)
