"""Compiled kernels: how they are declared, and how they are tied to their arrays.

Only this package imports Numba. This module relies on these internals, and test_numba.py tests each:

- the option ``_nrt``, which leaves out the runtime;
- ``config.CACHE_DIR`` being read when a function is decorated;
- ``_numba_type_`` letting an object stand for a compiled function;
- ``compile`` returning the compiled function itself;
- the builder that an intrinsic is given.
"""

import contextlib
import functools
import pickle
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event, serialize
from numba.core.compiler_lock import global_compiler_lock
from numba.extending import intrinsic, overload
from numpy.typing import NDArray

from mft_wbc.kernels._cache import is_replaced, kernel_folder, remember_source
from mft_wbc.kernels._entry import bound_state, entry_module
from mft_wbc.kernels._lowering import callee
from mft_wbc.kernels._machine_code import Maker, built_in
from mft_wbc.kernels._table import by_address, described

Array = NDArray[np.float64]
"""An array of floats."""
Indices = NDArray[np.int64]
"""An array of indices, as ``indices`` makes it."""
Flags = NDArray[np.bool_]
"""An array of booleans."""

_Function = TypeVar("_Function", bound=Callable[..., Any])
_SIGNS_OF_ALLOCATION = "NRT", "Only accept returning of array passed"
"""What Numba's errors say when a kernel makes an array."""


def kernel(function: _Function) -> _Function:
    """Compile a function with Numba. Use it as a decorator.

    A kernel takes numbers, arrays and NamedTuples of them, and may call itself or other kernels, but not in a circle.
    It cannot make arrays. Its arithmetic gives inf or NaN where Python would raise. It does not check its indices: to
    find a bad one, run with ``NUMBA_BOUNDSCHECK=1``, or with ``NUMBA_DISABLE_JIT=1`` to run kernels as plain Python.

    A kernel in a file is cached on disk. It compiles again when that file changes, or any kernel, constant or
    NamedTuple that the file names. So annotate arguments that are NamedTuples.
    A kernel with no file, as in a notebook, is not cached.

    Args:
        function: What to compile. That happens at its first call, or in ``bind``.

    Returns:
        The kernel, which is called like the function.
    """
    return _compiled(function, allocates=False)


def summing_kernel(function: _Function) -> _Function:
    """A kernel that may take sums in any order, which lets them use vector instructions."""
    return _compiled(function, allocates=False, fastmath={"reassoc"})


def allocating_kernel(function: _Function) -> _Function:
    """A kernel that may make arrays, for code outside the tick."""
    return _compiled(function, allocates=True)


class _Kernel:
    """A function that is compiled when it is first needed: into another kernel, for ``bind``, or for Python's calls."""

    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        functools.update_wrapper(self, function)
        self.py_func, self._options, self._path = function, options, remember_source(function)
        self._entries: dict[tuple[Any, int], Maker | None] = {}
        if self._path:  # with links resolved, a --symlink-install shares the kernels of its checkout
            function.__code__ = function.__code__.replace(co_filename=str(self._path))

    def entry(self, signature: tuple[Any, ...], bound: int) -> Maker | None:
        """For ``bind``. None if the kernel needs Numba's own entry, as one that makes arrays does."""

        def write(symbol: str) -> Any:
            try:
                kinds = by_address(signature[:bound]) + signature[bound:]
                self._callee.compile(kinds)
            except numba.NumbaError:  # it may use a NamedTuple as a plain tuple
                kinds = signature
                self._callee.compile(kinds)
            return entry_module(self._callee.overloads[kinds], bound, symbol)

        if (signature, bound) not in self._entries and not self._options["_nrt"]:
            function = self.py_func
            place = function.__module__, *function.__code__.co_positions()
            key = f"{place} {function.__defaults__} {described(signature)} {bound}"
            folder = None if function.__closure__ else self._folder
            self._entries[signature, bound] = built_in(function.__qualname__, key, folder, write)
        return self._entries.get((signature, bound))

    @functools.cached_property
    def from_python(self) -> Any:
        if self._folder is None:
            return numba.njit(**self._options)(self.py_func)
        with global_compiler_lock:
            previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(self._folder)
            try:
                return numba.njit(cache=True, **self._options)(self.py_func)
            finally:
                numba.config.CACHE_DIR = previous

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        return self.from_python(*arguments, **named)

    def __reduce__(self) -> str | tuple[Any, ...]:
        """Another process imports the kernel by its name, or else gets its code."""
        function = self.py_func
        if self._path and function.__module__ != "__main__" and function.__globals__.get(function.__name__) is self:
            return function.__name__
        return _unpickled, (serialize.dumps(function), self._options)

    def __getattr__(self, name: str) -> Any:
        """All else is as on any function of Numba's, such as ``signatures`` and ``inspect_llvm``."""
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self.from_python, name)

    @functools.cached_property
    def _callee(self) -> Any:
        return callee(self.py_func, self._options)

    @property
    def _numba_type_(self) -> Any:
        return numba.typeof(self._callee)

    @functools.cached_property
    def _folder(self) -> Path | None:
        if self._path is None or is_replaced(self.py_func):
            return None
        folder = kernel_folder(self.py_func.__module__)
        return folder.with_name(f"{folder.name}-checked") if numba.config.BOUNDSCHECK else folder


def _unpickled(function: bytes, options: dict[str, Any]) -> _Kernel:
    return _Kernel(pickle.loads(function), options)


def _compiled(function: _Function, allocates: bool, **more: Any) -> _Function:
    if numba.config.DISABLE_JIT:
        return cast(_Function, numba.njit()(function))
    options = {"_nrt": allocates, "error_model": "numpy", "no_cfunc_wrapper": True, **more}
    return cast(_Function, _Kernel(function, options))


def bind(function: Callable[..., Any], *arguments: Any, then: tuple[Any, ...] = ()) -> Callable[..., Any]:
    """Compile a kernel now, and fix its first arguments.

    Arrays are bound by reference, so each call sees their current values. They are unpacked only once, so a
    call is fast however many there are, and it can never compile during a tick.

    Args:
        function: A kernel.
        *arguments: Its first arguments. An int and a float are different types, so convert a gain with ``float``.
        then: Examples of any remaining arguments. Calls must pass the same types and shapes; nothing checks them.

    Returns:
        A function that takes the remaining arguments and runs the kernel.

    Raises:
        numba.NumbaError: Numba cannot compile the kernel for these arguments.
    """
    if not hasattr(function, "py_func"):  # NUMBA_DISABLE_JIT=1 leaves plain functions
        return functools.partial(function, *arguments)
    signature = tuple(numba.typeof(argument) for argument in (*arguments, *then))
    try:
        if isinstance(function, _Kernel) and (entry := function.entry(signature, len(arguments))):
            return entry(bound_state(signature[: len(arguments)], arguments))
        return functools.partial(cast(Any, function).compile(signature), *arguments)
    except numba.NumbaError as error:
        if any(sign in str(error) for sign in _SIGNS_OF_ALLOCATION):
            error.add_note("A kernel cannot make arrays. Write loops for a + b, and copy(a, b) for a[:] = b.")
        raise


@contextlib.contextmanager
def watching_compilation(report: Callable[[], None]) -> Iterator[None]:
    """Within the block, call ``report`` whenever a function begins to compile. One from the cache does not count."""

    class Listener(event.Listener):
        def on_start(self, _: Any) -> None:
            report()

        def on_end(self, _: Any) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield


def indices(values: Any) -> Indices:
    """Make an array of indices for a kernel.

    Args:
        values: Whole numbers. There may be none.

    Returns:
        A new array of int64, so that the kernel is compiled for one integer type only.
    """
    return np.array(values, dtype=np.int64)


def memory_fence() -> None:
    """In a kernel, stop the compiler and the processor from moving a read or a write across this point."""


@overload(memory_fence, jit_options={"_nrt": False})
def _compiled_memory_fence() -> Any:
    return lambda: _fence_instruction()


@intrinsic
def _fence_instruction(_: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.fence("seq_cst")
        return context.get_dummy_value()

    return numba.types.none(), emit
