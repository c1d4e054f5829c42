"""Compiled kernels: how they are declared, and how they are tied to their arrays.

Only this module and ``_entry`` import Numba. This one relies on these internals, and test_numba.py tests each:

- the option ``_nrt``, which leaves out the runtime;
- ``config.CACHE_DIR`` being read when a function is decorated;
- ``_numba_type_`` letting an object stand for a compiled function;
- ``compile`` returning the compiled function itself;
- the builder that an intrinsic is given.
"""

import functools
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.compiler_lock import global_compiler_lock
from numba.extending import intrinsic, overload
from numpy.typing import NDArray

from mft_wbc.kernels._cache import cache_folder, fingerprint, source_file
from mft_wbc.kernels._entry import can_enter, entry

Array = NDArray[np.float64]
"""An array of floats."""
Indices = NDArray[np.int64]
"""An array of indices, as ``indices`` makes it."""
Flags = NDArray[np.bool_]
"""An array of booleans."""

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compile a function with Numba. Use it as a decorator.

    A kernel takes numbers, arrays and NamedTuples of them, and may call other kernels. It cannot make arrays. Its
    arithmetic gives inf or NaN where Python would raise. It does not check its indices: to find a bad one, run with
    ``NUMBA_BOUNDSCHECK=1``, or with ``NUMBA_DISABLE_JIT=1`` to run kernels as plain Python.

    A kernel in a file is cached on disk. It compiles again when that file changes, or any kernel, constant or
    NamedTuple that the file names. So put imports above the kernels, and annotate arguments that are NamedTuples.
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
    """A function that is compiled when it is first needed, and for Python's own calls only if there are any.

    The code that takes a call from Python often takes longer to compile than the kernel itself.
    """

    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        functools.update_wrapper(self, function)
        self.py_func, self._options, self._folder = function, options, None
        if path := _file_of(function):
            # With links resolved, a --symlink-install shares the kernels of its checkout.
            function.__code__ = function.__code__.replace(co_filename=str(path))
            # Numba's own cache does not tell code with bounds checks from code without.
            name = fingerprint(function.__module__, __name__) + ("-checked" if numba.config.BOUNDSCHECK else "")
            self._folder = cache_folder() / "kernels" / name

    @functools.cached_property
    def native(self) -> Any:
        """Numba's dispatcher for other kernels, and for ``bind``."""
        return self._dispatcher("native", no_cpython_wrapper=True)

    @functools.cached_property
    def from_python(self) -> Any:
        return self._dispatcher("python")

    @property
    def _numba_type_(self) -> Any:
        return numba.typeof(self.native)

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        return self.from_python(*arguments, **named)

    def __getattr__(self, name: str) -> Any:
        """All else is as on any function of Numba's, such as ``signatures`` and ``inspect_llvm``."""
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self.from_python, name)

    def _dispatcher(self, kind: str, **more: Any) -> Any:
        if self._folder is None:
            return numba.njit(**self._options, **more)(self.py_func)
        with global_compiler_lock:
            previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(self._folder / kind)
            try:
                return numba.njit(cache=True, **self._options, **more)(self.py_func)
            finally:
                numba.config.CACHE_DIR = previous


def _compiled(function: _Function, allocates: bool, **more: Any) -> _Function:
    if numba.config.DISABLE_JIT:
        return cast(_Function, numba.njit()(function))
    options = {"_nrt": allocates, "error_model": "numpy", "no_cfunc_wrapper": True, **more}
    return cast(_Function, _Kernel(function, options))


def _file_of(function: Callable[..., Any]) -> Path | None:
    """None unless the function was defined by importing or running a file. Numba can load no other from its cache."""
    path = source_file(function.__module__)
    if path is None or vars(sys.modules[function.__module__]) is not function.__globals__:
        return None
    return path if path == Path(function.__code__.co_filename).resolve() else None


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
        numba.TypingError: Numba cannot compile the kernel for these arguments.
    """
    if not hasattr(function, "py_func"):  # NUMBA_DISABLE_JIT=1 leaves plain functions
        return functools.partial(function, *arguments)
    signature = tuple(numba.typeof(argument) for argument in (*arguments, *then))
    if isinstance(function, _Kernel):
        function.native.compile(signature)
        if can_enter((compiled := function.native.overloads[signature]).signature):
            return entry(compiled, arguments)
    return functools.partial(function.compile(signature), *arguments)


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
