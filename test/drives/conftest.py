import secrets
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import mft_wbc


@pytest.fixture
def link_name():
    return f"test-{secrets.token_hex(6)}"


@pytest.fixture(scope="session")
def link_library(tmp_path_factory):
    if sys.platform != "linux" or not shutil.which("g++"):
        pytest.skip("needs g++ and Linux")
    source = Path(mft_wbc.__file__).parent / "drives" / "ros2_control" / "c_api.cpp"
    library = tmp_path_factory.mktemp("link") / "libmft_wbc_link.so"
    subprocess.run(["g++", "-std=c++17", "-O1", "-shared", "-fPIC", source, "-o", library], check=True)
    return library
