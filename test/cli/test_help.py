import subprocess
import sys

HEAVY = {"numpy", "scipy", "numba", "pinocchio", "mujoco", "pydantic", "matplotlib", "rosbags", "joblib"}


def test_help_imports_nothing_heavy():
    process = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "mft_wbc", "--help"], capture_output=True, text=True, check=True
    )
    imported = {line.rpartition("|")[2].strip() for line in process.stderr.splitlines()}
    assert "walk" in process.stdout and "typer" in imported
    assert imported & HEAVY == set()
