"""What kernels/_compile.py relies on inside Numba. A failure here means that a new version has moved it."""

import re
from pathlib import Path

import numba
import numpy as np
import pytest

import mft_wbc
from mft_wbc.kernels import allocating_kernel, bind, cache_folder, dot, kernel, memory_fence


def moved(what):
    return f"Numba {numba.__version__}: {what}. Adapt mft_wbc/kernels/_compile.py."


def compiled_afresh(decorator, body):
    scope = {"np": np, "memory_fence": memory_fence}
    exec(f"def function(x): return {body}", scope)
    return decorator(scope["function"])


def test_only_one_module_imports_numba():
    pattern = re.compile(r"^\s*(from|import) (numba|llvmlite)", re.MULTILINE)
    importers = [path.name for path in Path(mft_wbc.__file__).parent.rglob("*.py") if pattern.search(path.read_text())]
    assert importers == ["_compile.py"]


def test_a_kernel_cannot_allocate():
    assert compiled_afresh(allocating_kernel, "np.ones(x)[0]")(2) == 1.0
    try:
        compiled_afresh(kernel, "np.ones(x)[0]")(2)
    except numba.NumbaError:
        return
    pytest.fail(moved("the option _nrt=False no longer leaves out the runtime"))


def test_a_kernel_divides_by_zero_without_raising():
    assert compiled_afresh(kernel, "1.0 / x")(0.0) == np.inf


def test_kernels_are_cached_in_our_folder():
    is_ours = Path(dot.stats.cache_path).is_relative_to(cache_folder() / "kernels")
    assert is_ours, moved("config.CACHE_DIR no longer decides where a function is cached")
    assert dot.py_func.__module__ == dot.__module__, moved("a kernel no longer says where it comes from")


def test_a_bound_kernel_skips_the_dispatcher():
    function = compiled_afresh(kernel, "2 * x")
    bound = bind(function, then=(1.0,))
    assert (bound(3), len(function.signatures)) == (6.0, 1), moved("compile() no longer returns the compiled function")


def test_the_memory_fence_is_an_instruction():
    function = compiled_afresh(kernel, "memory_fence()")
    function(0)
    assert "fence seq_cst" in function.inspect_llvm(function.signatures[0]), moved("the intrinsic emits no fence")
