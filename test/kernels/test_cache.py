"""The kernel cache, as a user's own modules meet it. Each run is a new process."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from mft_wbc.simulation import Scenario, simulate

FILES = {
    "inlined.py": "from mft_wbc.kernels import kernel\n@kernel\ndef one():\n    return 1.0\n",
    "numbers_.py": "import numpy as np\nGAIN = 2.0\nPAIR = (0.0, 3.0)\nTABLE = np.array([4.0])\n",
    "settings/__init__.py": "",
    "settings/deep.py": "LIMIT = 5.0\n",
    "shapes.py": "from typing import NamedTuple\nclass Point(NamedTuple):\n    x: float\n    y: float\n",
    "mine.py": """
import settings.deep
from inlined import one
from numbers_ import GAIN, PAIR, TABLE
from shapes import Point
from mft_wbc.kernels import bind, kernel, watching_compilation

@kernel
def values(point: Point):
    return one(), GAIN, PAIR[1], TABLE[0], settings.deep.LIMIT, point.x

def report():
    point, compiled = Point(x=6.0, y=0.0), []
    with watching_compilation(lambda: compiled.append(True)):
        bound = bind(values, point)()
    assert bound == values(point) and bool(compiled) != bool(values.stats.cache_hits)
    print(*bound, "compiled" if compiled else "loaded")

if __name__ == "__main__":
    report()
""",
}
AS_WRITTEN = "1.0 2.0 3.0 4.0 5.0 6.0"


@pytest.fixture
def python(tmp_path):
    """Runs Python in a folder that holds the files above, with a cache of its own."""
    for name, text in FILES.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    usual = {"MFT_WBC_CACHE": str(tmp_path / "cache"), "NUMBA_BOUNDSCHECK": "0", "NUMBA_DISABLE_JIT": "0"}

    def run(*arguments, **variables):
        command, environment = [sys.executable, "-B", *arguments], os.environ | usual | variables
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True).strip()

    return run


def test_a_change_in_another_file_compiles_afresh_and_no_change_does_not(python, tmp_path):
    program = "import mine; mine.report()"
    assert python("-c", program) == f"{AS_WRITTEN} compiled"
    assert python("-c", program) == f"{AS_WRITTEN} loaded"
    changes = [
        ("inlined.py", "1.0", "1.5", "1.5 2.0 3.0 4.0 5.0 6.0"),
        ("numbers_.py", "2.0", "2.5", "1.5 2.5 3.0 4.0 5.0 6.0"),
        ("numbers_.py", "3.0", "3.5", "1.5 2.5 3.5 4.0 5.0 6.0"),
        ("numbers_.py", "4.0", "4.5", "1.5 2.5 3.5 4.5 5.0 6.0"),
        ("settings/deep.py", "5.0", "5.5", "1.5 2.5 3.5 4.5 5.5 6.0"),
        ("shapes.py", "x: float\n    y: float", "y: float\n    x: float", "1.5 2.5 3.5 4.5 5.5 6.0"),
    ]
    for name, old, new, expected in changes:
        (tmp_path / name).write_text((tmp_path / name).read_text().replace(old, new))
        assert python("-c", program) == f"{expected} compiled", f"after a change of '{old}' in {name}"


def test_a_script_is_cached_too_and_apart_from_its_run_with_bounds_checks(python):
    assert python("mine.py") == f"{AS_WRITTEN} compiled"
    assert python("mine.py") == f"{AS_WRITTEN} loaded"
    assert python("mine.py", NUMBA_BOUNDSCHECK="1") == f"{AS_WRITTEN} compiled"


def test_every_process_finds_our_kernels_in_the_same_place_whatever_it_imports_first(python):
    program = """
import importlib, sys
for name in sys.argv[1:]:
    importlib.import_module("mft_wbc." + name)
for name, module in sorted(sys.modules.items()):
    if name.startswith("mft_wbc."):
        print(*(value.stats.cache_path for value in vars(module).values() if hasattr(value, "py_func")))
"""
    packages = ["kernels", "model", "feasibility", "estimation", "safety", "control", "drives", "simulation"]
    upward = python("-c", program, *packages, PYTHONHASHSEED="1")
    assert upward == python("-c", program, *reversed(packages), PYTHONHASHSEED="2")
    assert len(upward.split()) > 100


def test_a_kernel_with_no_file_works_and_is_never_stale(python, tmp_path):
    program = """
from mft_wbc.kernels import bind, dot, kernel

CELL = "@kernel\\ndef twice(x):\\n    return GAIN * dot((x, 0.0, 0.0), (2.0, 0.0, 0.0))"

@kernel
def direct(x):
    return x + 1

print(bind(direct, 1)())
for GAIN in (1.0, 2.0):  # as when a notebook's cell is run again
    exec(CELL)
    print(bind(twice, 1.0)())
for name in ("<string>", "mine.py"):  # also where the name is that of some file, as in a doctest
    scope = {"kernel": kernel, "dot": dot, "GAIN": 3.0}
    exec(compile(CELL, name, "exec"), scope)
    print(scope["twice"](1.0))
"""
    assert python("-c", program).split() == ["2", "2.0", "4.0", "6.0", "6.0"]
    assert not list(tmp_path.rglob("*twice*"))


def test_damaged_machine_code_is_compiled_again_and_a_late_edit_does_not_spoil_the_cache(python, tmp_path):
    edit = "import pathlib, mine; p = pathlib.Path('inlined.py'); p.write_text(p.read_text().replace('1.0', '1.5'))"
    assert python("-c", f"{edit}; mine.report()") == f"{AS_WRITTEN} compiled"
    program = "import mine; print(*mine.bind(mine.values, mine.Point(6.0, 0.0))())"
    assert python("-c", program) == "1.5 2.0 3.0 4.0 5.0 6.0"
    files = list(tmp_path.rglob("*.bin"))
    for path in files:
        path.write_bytes(path.read_bytes()[:-200])
    assert (len(files), python("-c", program)) == (2, "1.5 2.0 3.0 4.0 5.0 6.0")


def test_a_second_loop_compiles_nothing():
    program = """
from mft_wbc.kernels import watching_compilation
from mft_wbc.simulation import Scenario, simulate
with watching_compilation(lambda: print("compiling")):
    simulate(Scenario(0.01))
"""
    simulate(Scenario(0.01))
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == ""


UNUSUAL = """
import collections
import numba
import numpy as np
from mft_wbc.kernels import bind, kernel

STRIDED = np.arange(8.0)[::2]

@kernel
def from_an_address(i):
    return STRIDED[i]

@kernel
def shows(x):
    print(x)
    return x

@kernel
def calls_one_that_shows(x):
    return shows(x + 1)

@kernel
def first(points):
    return points[0].x

two, three = kernel(lambda: 2), kernel(lambda: 3)
print(bind(from_an_address, 3)(), bind(two)(), bind(three)())
print(*(bind(first, (collections.namedtuple("Point", fields)(1.0, 2.0), 0))() for fields in ("x y", "y x")))
bind(shows, 1)(), bind(calls_one_that_shows, 1)(), calls_one_that_shows(2), numba.njit(lambda: shows(4))()
"""


def test_unusual_kernels_give_the_same_when_compiled_and_when_loaded(python, tmp_path):
    (tmp_path / "unusual.py").write_text(UNUSUAL)
    for _ in range(2):
        assert python("unusual.py").split() == ["6.0", "2", "3", "1.0", "2.0", "1", "2", "3", "4"]


def test_code_that_was_imported_before_an_edit_is_not_kept_for_the_edited_file(python, tmp_path):
    helper = tmp_path / "inlined.py"
    edit = "p = pathlib.Path('inlined.py'); p.write_text(p.read_text().replace('1.0', '1.5'))"
    old = f"import importlib, pathlib, inlined, mine; {edit}"
    assert python("-c", f"{old}; importlib.reload(inlined); print(mine.bind(mine.one)())") == "1.0"
    assert python("-c", "import mine; print(mine.bind(mine.one)())") == "1.5"
    helper.write_text("import numba\n@numba.njit\ndef one():\n    return 1.0\n")
    assert python("-c", f"{old}; mine.report()").startswith("1.0 ")
    assert python("-c", "import mine; mine.report()").startswith("1.5 ")


def test_of_two_processes_that_start_together_only_one_compiles(python):
    program = """
import mine, pathlib, sys, time
pathlib.Path(sys.argv[1]).touch()
while not (pathlib.Path("a").exists() and pathlib.Path("b").exists()):
    time.sleep(0.001)
with mine.watching_compilation(lambda: print("compiled")):
    print(mine.bind(mine.values, mine.Point(6.0, 0.0))()[-1])
"""
    with ThreadPoolExecutor() as threads:
        outputs = list(threads.map(lambda name: set(python("-c", program, name).split()), "ab"))
    assert sorted(outputs, key=len) == [{"6.0"}, {"6.0", "compiled"}]
