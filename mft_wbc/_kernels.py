"""Compiled kernels: how they are declared, and how they are tied to their arrays."""

import functools
import hashlib
import os
import re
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
def _fingerprint(module: str) -> str:
    """Of a module's source and that of the private modules that it imports.

    Numba notices changes only in a kernel's own file, and would keep stale copies of what it inlines.
    """
    source = Path(__file__).parents[1].joinpath(*module.split(".")).with_suffix(".py").read_bytes()
    imported = re.findall(rb"^from (mft_wbc[\w.]*\._\w+) import", source, re.MULTILINE)
    digest = hashlib.sha256(source + "".join(_fingerprint(name.decode()) for name in imported).encode())
    return digest.hexdigest()[:16]


def bind(function: Callable[..., Any], *arguments: Any, then: tuple[Any, ...] = ()) -> Callable[..., Any]:
    """Compile a kernel now and fix its leading arguments.

    The result skips Numba's type dispatch, so it can never compile inside the loop. For the same
    reason it checks nothing: later arguments must have the types and shapes of those in ``then``.
    """
    if not hasattr(function, "compile"):  # NUMBA_DISABLE_JIT=1, for debugging
        return functools.partial(function, *arguments)
    types = tuple(numba.typeof(argument) for argument in (*arguments, *then))
    return functools.partial(function.compile(types), *arguments)


def indices(values: Any) -> Indices:
    """An index array of the one integer type that kernels are compiled for."""
    return np.array(values, dtype=np.int64)
