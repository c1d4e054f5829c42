"""Copying an object's arrays in one call. After a sleep, NumPy's first assignment alone takes as long as a kernel."""

import functools
from collections.abc import Callable, Mapping
from typing import Any

import llvmlite.binding as llvm
import numpy as np
from llvmlite import ir
from numba.core import cgutils

from mft_wbc.kernels._cache import kernel_folder
from mft_wbc.kernels._machine_code import TABLE_START, Table, built_in

_POINTER, _WORD, _INT = cgutils.voidptr_t, cgutils.intp_t, cgutils.int32_t
_WORD_BYTES = np.dtype(np.intp).itemsize
_TYPE, _DATA, _DIMENSIONS, _SHAPE, _DTYPE, _FLAGS = -1, 0, 1, 2, 5, 6
"""Where NumPy's C interface has these in an array, in words from the end of Python's header."""
_SIZE = 0
"""The same for the length of a table."""
_CONTIGUOUS = 1


def copier(
    targets: Mapping[str, np.ndarray], otherwise: Callable[[str, Any], None] | None = None
) -> Callable[[Any], None]:
    """Make a function that copies its argument's attributes into arrays.

    Args:
        targets: A contiguous array of numbers for each attribute's name.
        otherwise: Gets the name and the value, if that is not a contiguous array of its target's shape and type.
            By default NumPy assigns it.
    """
    targets = dict(targets)
    if not all(target.flags.c_contiguous for target in targets.values()):
        raise ValueError("only contiguous arrays can be copied into")

    def assign(name: str, value: Any) -> None:
        targets[name][...] = value

    rows = [(id(name), id(target), target.nbytes) for name, target in targets.items()]
    return _maker()(Table.of(np.array(rows, dtype=np.intp).tobytes(), otherwise or assign, targets))


@functools.cache
def _maker() -> Any:
    return built_in("copy_fields", "", kernel_folder(__name__), _write)


def _write(symbol: str) -> Any:
    module = ir.Module()
    function = ir.Function(module, ir.FunctionType(_POINTER, [_POINTER, _POINTER.as_pointer(), _WORD]), symbol)
    builder, (own, given, _) = ir.IRBuilder(function.append_basic_block()), function.args

    def call(name: str, returned: Any, *arguments: Any, fixed: int | None = None) -> Any:
        kind = ir.FunctionType(returned, [argument.type for argument in arguments[:fixed]], var_arg=fixed is not None)
        return builder.call(cgutils.get_or_insert_function(module, kind, name), arguments)

    def text(words: str) -> Any:
        constant = cgutils.global_constant(module, words, cgutils.make_bytearray(words.encode() + b"\0"))
        return builder.bitcast(constant, _POINTER)

    def read(address: Any, offset: int, kind: Any = _POINTER) -> Any:
        return builder.load(builder.bitcast(builder.gep(address, [_WORD(offset)]), kind.as_pointer()))

    def field(array: Any, index: int, kind: Any = _POINTER) -> Any:
        return read(array, object.__basicsize__ + index * _WORD_BYTES, kind)

    def require(condition: Any, block: Any) -> None:
        with builder.if_then(builder.not_(condition), likely=False):
            builder.branch(block)

    failed, start = function.append_basic_block(), builder.gep(own, [_WORD(TABLE_START)])
    size = field(own, _SIZE, _WORD)
    with cgutils.for_range_slice(builder, _WORD(0), size, _WORD(3 * _WORD_BYTES)) as (offset, _):
        row, differs, done = builder.gep(start, [offset]), function.append_basic_block(), function.append_basic_block()
        name, target, count = read(row, 0), read(row, _WORD_BYTES), read(row, 2 * _WORD_BYTES, _WORD)
        value = call("PyObject_GetAttr", _POINTER, builder.load(given), name)
        require(cgutils.is_not_null(builder, value), failed)
        for index, kind in ((_TYPE, _WORD), (_DTYPE, _WORD), (_DIMENSIONS, _INT)):
            require(builder.icmp_signed("==", field(value, index, kind), field(target, index, kind)), differs)
        require(cgutils.is_true(builder, builder.and_(field(value, _FLAGS, _INT), _INT(_CONTIGUOUS))), differs)
        shape_bytes = builder.mul(builder.sext(field(target, _DIMENSIONS, _INT), _WORD), _WORD(_WORD_BYTES))
        difference = call("memcmp", _INT, field(value, _SHAPE), field(target, _SHAPE), shape_bytes)
        require(cgutils.is_null(builder, difference), differs)
        call("memmove", _POINTER, field(target, _DATA), field(value, _DATA), count)
        call("Py_DecRef", ir.VoidType(), value)
        builder.branch(done)

        builder.position_at_end(differs)
        result = call("PyObject_CallMethod", _POINTER, own, text("helper"), text("OO"), name, value, fixed=3)
        call("Py_DecRef", ir.VoidType(), value)
        require(cgutils.is_not_null(builder, result), failed)
        call("Py_DecRef", ir.VoidType(), result)
        builder.branch(done)
        builder.position_at_end(done)
    none = builder.bitcast(ir.GlobalVariable(module, cgutils.int8_t, "_Py_NoneStruct"), _POINTER)
    call("Py_IncRef", ir.VoidType(), none)
    builder.ret(none)
    builder.position_at_end(failed)
    builder.ret(_POINTER(None))
    return llvm.parse_assembly(str(module))
