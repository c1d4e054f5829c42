"""What mft_wbc.kernels relies on inside Numba. A failure here means that a new version has moved it."""

import gc
import pickle
import re
import sys
import weakref
from pathlib import Path
from typing import NamedTuple

import numba
import numpy as np
import pytest

import mft_wbc
from mft_wbc.kernels import allocating_kernel, bind, cache_folder, dot, fields_of, kernel, memory_fence


def moved(what):
    return f"Numba {numba.__version__}: {what}. Adapt mft_wbc/kernels."


def compiled_afresh(decorator, body):
    scope = {"np": np, "memory_fence": memory_fence}
    exec(f"def function(x): return {body}", scope)
    return decorator(scope["function"])


def test_only_the_kernels_package_imports_numba():
    pattern = re.compile(r"^\s*(from|import) (numba|llvmlite)", re.MULTILINE)
    importers = [path for path in Path(mft_wbc.__file__).parent.rglob("*.py") if pattern.search(path.read_text())]
    assert {path.parent.name for path in importers} == {"kernels"}


def test_a_kernel_cannot_allocate():
    assert compiled_afresh(allocating_kernel, "np.ones(x)[0]")(2) == 1.0
    try:
        compiled_afresh(kernel, "np.ones(x)[0]")(2)
    except numba.NumbaError:
        return
    pytest.fail(moved("the option _nrt=False no longer leaves out the runtime"))


@pytest.mark.parametrize("body", ["np.zeros(3)[0]", "(x + x)[0]"])
def test_binding_a_kernel_that_allocates_says_what_to_write(body):
    with pytest.raises(numba.NumbaError, match="cannot make arrays"):
        bind(compiled_afresh(kernel, body), np.ones(3))


def test_a_kernel_divides_by_zero_without_raising():
    assert compiled_afresh(kernel, "1.0 / x")(0.0) == np.inf


def test_kernels_are_cached_in_our_folder():
    is_ours = Path(dot.stats.cache_path).is_relative_to(cache_folder() / "kernels")
    assert is_ours, moved("config.CACHE_DIR no longer decides where a function is cached")
    assert dot.py_func.__module__ == dot.__module__, moved("a kernel no longer says where it comes from")


def test_a_bound_kernel_skips_the_dispatcher():
    function = compiled_afresh(kernel, "2 * x")
    bound = bind(function, then=(1.0,))
    assert (bound(3), function.signatures) == (6.0, []), moved("a kernel can no longer be compiled without an entry")
    returns_an_array = compiled_afresh(allocating_kernel, "np.ones(x)")
    assert bind(returns_an_array, 2)().tolist() == [1, 1], moved("compile() no longer returns the compiled function")


def test_the_memory_fence_is_an_instruction():
    function = compiled_afresh(kernel, "memory_fence()")
    function(0)
    assert "fence seq_cst" in function.inspect_llvm(function.signatures[0]), moved("the intrinsic emits no fence")


class Fields:
    count: int
    place: complex


class Everything(NamedTuple):
    strided: np.ndarray
    fields: Fields
    flag: bool
    small: np.float32
    numbers: tuple
    nothing: None


def use_everything(things, scale, flag, later):
    things.fields.count += things.numbers[0]
    things.strided[1, 2] = things.small * scale + later[1]
    return things.strided[2, 1] + things.strided.size, things.flag and not flag, things.numbers[1]


def test_a_bound_kernel_gets_its_arguments_as_python_would():
    results = []
    for function in (use_everything, kernel(use_everything)):
        whole, fields = np.arange(42.0).reshape(6, 7), fields_of(Fields)
        things = Everything(whole[::-2, 1::2], fields, True, np.float32(1.5), (-3, 1 - 2j), None)
        returned = bind(function, things, then=(0.0, True, whole[0]))(2, False, np.array([0.0, 0.25]))
        results.append((returned, whole.tolist(), int(fields.count)))
    assert results[0] == results[1], moved("compiled functions take their arguments in another way")


def test_a_bound_kernel_keeps_its_arrays_alive_and_leaks_nothing():
    values, later = np.ones(3), np.ones(3)
    alive, bound = weakref.ref(values), bind(compiled_afresh(kernel, "x[0]"), values)
    del values
    gc.collect()
    assert alive() is not None and bound() == 1.0
    del bound
    assert alive() is None
    bound, count = bind(compiled_afresh(kernel, "x[0]"), then=(later,)), sys.getrefcount(later)
    assert [bound(later) for _ in range(9)] == [1.0] * 9 and sys.getrefcount(later) == count


def refuse(x):
    if x < 0:
        raise ValueError("negative")


def test_a_bound_kernel_raises_what_the_kernel_raises_and_refuses_wrong_calls():
    bound = bind(kernel(refuse), then=(0.0,))
    assert bound(1.0) is None
    with pytest.raises(ValueError, match="negative"):
        bound(-1.0)
    for arguments in ((), (1.0, 2.0), (None,)):
        with pytest.raises(TypeError):
            bound(*arguments)


class Pair(NamedTuple):
    first: np.ndarray
    second: np.ndarray


class Nest(NamedTuple):
    number: complex
    pair: Pair
    last: float


@kernel
def entry_at(values, index):
    return values[index]


@kernel
def by_name(nest):
    return nest.pair.second[1, 0] + nest.last + nest.number.imag + entry_at(nest.pair.first, 1)


@kernel
def as_a_tuple(nest):
    first, second = nest[1]
    return second[1, 0] + nest[2] + nest[0].imag + entry_at((first[1], 7), 0)  # that index must stay a literal


@kernel
def factorial(n):
    return 1 if n < 2 else n * factorial(n - 1)


def test_a_named_tuple_is_read_by_name_from_its_table_or_else_as_a_plain_tuple():
    nest = Nest(1000j, Pair(np.array([0.0, 1.0]), np.array([[0.0], [20.0]])), 300.0)
    assert bind(by_name, nest)() == bind(as_a_tuple, nest)() == 1321.0, moved("the table is laid out in another way")


@kernel
def is_even(n):
    return True if n == 0 else is_odd(n - 1)


@kernel
def is_odd(n):
    return False if n == 0 else is_even(n - 1)


def test_a_kernel_may_call_itself_but_a_circle_of_kernels_is_refused():
    assert bind(factorial, 5)() == factorial(5) == 120
    with pytest.raises(numba.NumbaError, match="in a circle"):
        bind(is_even, 4)


def test_a_kernel_that_calls_one_with_arrays_of_its_own_can_be_bound():
    scope = {"ones": compiled_afresh(allocating_kernel, "np.ones(x).sum()")}
    exec("def function(x): return ones(x)", scope)
    assert bind(kernel(scope["function"]), 3)() == 3.0


def test_a_kernel_can_be_sent_to_another_process_even_after_use():
    double = compiled_afresh(kernel, "2 * x[0]")
    assert bind(double, np.ones(1))() == double(np.ones(1)) == 2.0
    assert bind(pickle.loads(pickle.dumps(double)), np.full(1, 3.0))() == 6.0
    assert pickle.loads(pickle.dumps(dot)) is dot
