"""How code is compiled and bound to its arrays, and small linear algebra. With these, a task can be as fast as ours."""

from mft_wbc.kernels._cache import cache_folder
from mft_wbc.kernels._compile import (
    Array,
    Flags,
    Indices,
    allocating_kernel,
    bind,
    indices,
    kernel,
    memory_fence,
    watching_compilation,
)
from mft_wbc.kernels._copier import copier
from mft_wbc.kernels._fields import fields_of
from mft_wbc.kernels._linalg import (
    Vector,
    accumulate,
    add,
    clear,
    column,
    copy,
    cross,
    dot,
    inner,
    rotate,
    rotation_between,
    scaled,
    store,
    subtract,
    unrotate,
    vector,
)
from mft_wbc.kernels._systems import (
    add_square,
    cholesky,
    row_reduce,
    solve_definite,
    solve_lower,
    solve_lower_rows,
    solve_lower_transposed,
)

__all__ = [
    "Array",
    "Flags",
    "Indices",
    "Vector",
    "accumulate",
    "add",
    "bind",
    "clear",
    "column",
    "copy",
    "cross",
    "dot",
    "indices",
    "inner",
    "kernel",
    "rotate",
    "rotation_between",
    "scaled",
    "store",
    "subtract",
    "unrotate",
    "vector",
]
__internal__ = [
    "add_square",
    "allocating_kernel",
    "cache_folder",
    "cholesky",
    "copier",
    "fields_of",
    "memory_fence",
    "row_reduce",
    "solve_definite",
    "solve_lower",
    "solve_lower_rows",
    "solve_lower_transposed",
    "watching_compilation",
]
