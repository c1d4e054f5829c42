"""Compiled kernels do not check their indices. So they run once as plain Python, where NumPy checks every one.

That takes seconds. Compiling them all again with NUMBA_BOUNDSCHECK=1 would take minutes.
"""

import os
import subprocess
import sys
from pathlib import Path


def run_checked(*arguments):
    tests = Path(__file__).parents[1]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(tests), os.environ.get("PYTHONPATH", "")])}
    command = [sys.executable, "-m", "support.checked_kernels", *arguments]
    return subprocess.run(command, env=environment, capture_output=True, text=True, check=False)


def test_no_kernel_indexes_out_of_range():
    result = run_checked()
    assert result.returncode == 0, result.stderr
    assert not result.stdout.split(), "make support/checked_kernels.py reach these kernels"


def test_an_index_out_of_range_would_be_caught():
    result = run_checked("--spoil")
    assert result.returncode != 0
    assert "IndexError" in result.stderr.splitlines()[-1]
    assert "_closed_chain.py" in result.stderr
