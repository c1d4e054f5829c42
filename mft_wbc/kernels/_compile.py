"""Compiled kernels: how they are declared, and how they are tied to their arrays."""

import contextlib
import enum
import functools
import hashlib
import os
import sys
import types
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.int64]
Flags = NDArray[np.bool_]

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compile ``function`` with Numba and cache it on disk.

    A kernel has no Numba runtime, so it cannot allocate, and its arithmetic gives inf or NaN
    where Python would raise.
    """
    return _compiled(function, allocates=False)


def summing_kernel(function: _Function) -> _Function:
    """The same with sums taken in any order, which lets them use vector instructions."""
    return _compiled(function, allocates=False, fastmath={"reassoc"})


def allocating_kernel(function: _Function) -> _Function:
    """The same for code outside the tick, which may make arrays."""
    return _compiled(function, allocates=True)


def _compiled(function: _Function, allocates: bool, **options: Any) -> _Function:
    source = str(Path(function.__code__.co_filename).resolve())  # so a --symlink-install shares its checkout's kernels
    function.__code__, previous = function.__code__.replace(co_filename=source), numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(cache_folder() / "kernels" / _fingerprint(function.__module__))
    try:
        options = {"cache": True, "error_model": "numpy", "no_cfunc_wrapper": True, "fastmath": False, **options}
        compiled = numba.njit(_nrt=allocates, **options)(function)
    finally:
        numba.config.CACHE_DIR = previous
    return cast(_Function, compiled)


def cache_folder() -> Path:
    """``$MFT_WBC_CACHE``, by default ``~/.cache/mft_wbc``. It is safe to delete."""
    shared = Path(os.environ.get("XDG_CACHE_HOME") or "~/.cache") / "mft_wbc"
    return Path(os.path.expanduser(os.environ.get("MFT_WBC_CACHE") or shared))  # noqa: PTH111 (never raises)


@functools.cache
def _fingerprint(module_name: str) -> str:
    """Of a module's source, of the constants that it sees, and of the modules whose kernels and types it uses.

    Numba notices changes only in a kernel's own file, and would keep stale copies of what it inlines.
    """
    digest, seen, waiting = hashlib.sha256(), {module_name}, [module_name]
    packages = {module_name.partition(".")[0], __name__.partition(".")[0]}
    while waiting:
        module = sys.modules.get(waiting.pop())
        with contextlib.suppress(AttributeError, TypeError, OSError):  # a notebook has no file
            digest.update(Path(module.__file__).read_bytes())  # type: ignore[union-attr, arg-type]
        for name, value in list(getattr(module, "__dict__", {}).items()):
            origin = _origin(value)
            is_kernel = hasattr(value, "py_func")
            if origin and origin not in seen and (is_kernel or origin.partition(".")[0] in packages):
                seen.add(origin)
                waiting.append(origin)
            elif type(value) in (bool, int, float) and not name.startswith("__"):
                digest.update(f"{name}={value!r}".encode())
    return digest.hexdigest()[:16]


def _origin(value: object) -> str | None:
    """The module that defines something which a kernel may have compiled into itself."""
    if isinstance(value, types.ModuleType):
        return value.__name__ if not hasattr(value, "__path__") else None
    if hasattr(value, "py_func") or (isinstance(value, type) and issubclass(value, tuple | enum.Enum)):
        return value.__module__
    return None


def bind(function: Callable[..., Any], *arguments: Any, then: tuple[Any, ...] = ()) -> Callable[..., Any]:
    """Compile a kernel now and fix its leading arguments.

    The result skips Numba's type dispatch, so it can never compile inside the loop. For the same
    reason it checks nothing: later arguments must have the types and shapes of those in ``then``.
    """
    if not hasattr(function, "compile"):  # NUMBA_DISABLE_JIT=1, for debugging
        return functools.partial(function, *arguments)
    signature = tuple(numba.typeof(argument) for argument in (*arguments, *then))
    return functools.partial(function.compile(signature), *arguments)


def indices(values: Any) -> Indices:
    """An index array of the one integer type that kernels are compiled for."""
    return np.array(values, dtype=np.int64)
