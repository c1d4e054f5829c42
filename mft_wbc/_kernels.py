"""Compiled kernels: how they are declared, and how they are tied to their arrays."""

import functools
from collections.abc import Callable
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
    return cast(_Function, numba.njit(cache=True, error_model="numpy", _nrt=False)(function))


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
