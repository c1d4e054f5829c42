"""Calling a compiled kernel from Python, with its arrays unpacked once and not on every call.

Numba's own entry reads each array's address, shape and strides on each call. For a kernel with fifty arrays that takes
longer than the kernel. Here those numbers are written into a table when the kernel is bound. A small generated function
passes the table on, and is optimised together with the kernel.

This relies on how Numba calls its compiled functions. test_numba.py tests that.
"""

import ctypes
import pickle
from typing import Any, NoReturn

import llvmlite.binding as llvm
from llvmlite import ir
from numba.core import cgutils, types

from mft_wbc.kernels._lowering import linked
from mft_wbc.kernels._machine_code import TABLE_START, Table
from mft_wbc.kernels._table import plain_kinds, read_value, table_of


class _Raised(ctypes.Structure):
    """The start of what a kernel leaves when it raises."""

    _fields_ = (("pickled", ctypes.c_void_p), ("size", ctypes.c_int32))


def bound_state(kinds: Any, arguments: tuple[Any, ...]) -> Table:
    """The ``self`` of an entry that passes on these arguments, which have these types of Numba's."""
    return Table.of(table_of(kinds, arguments), _raise, arguments)


def entry_module(compiled: Any, bound: int, symbol: str) -> Any:
    """An LLVM module with a callee, and an entry that takes its first ``bound`` arguments from the table.

    It is None unless the kernel takes only numbers, arrays, records and tuples of them, and returns only numbers.
    """
    numbers = types.Float, types.Integer, types.Boolean, types.Complex, types.NoneType
    returned = compiled.signature.return_type
    results = list(returned) if isinstance(returned, types.BaseAnonymousTuple) else [returned]
    takes = all(
        isinstance(leaf, (*numbers, types.Array, types.Record)) for leaf in plain_kinds(compiled.signature.args)
    )
    if not (takes and all(isinstance(result, numbers) for result in results)):
        return None
    entry, module = compiled.target_context.create_module(symbol), linked(compiled.library)
    _write_entry(entry, symbol, compiled.target_context, compiled.fndesc, bound)
    module.link_in(llvm.parse_assembly(str(entry)))
    return module


def _raise(address: int) -> NoReturn:
    raised = _Raised.from_address(address)
    kind, arguments, _ = pickle.loads(ctypes.string_at(raised.pickled, raised.size))
    raise kind(*arguments or ())


def _write_entry(module: Any, name: str, context: Any, description: Any, bound: int) -> None:
    pointer, kinds, returned = context.get_argument_type(types.pyobject), description.argtypes, description.restype
    function = ir.Function(module, ir.FunctionType(pointer, [pointer, pointer.as_pointer(), cgutils.intp_t]), name)
    builder = ir.IRBuilder(function.append_basic_block())
    python, (own, given, count) = context.get_python_api(builder), function.args

    with builder.if_then(builder.icmp_signed("!=", count, count.type(len(kinds) - bound))):
        python.err_set_string("PyExc_TypeError", f"this bound kernel takes {len(kinds) - bound} more arguments")
        builder.ret(python.get_null_object())

    table = builder.gep(own, [cgutils.intp_t(TABLE_START)])
    arguments = [read_value(context, builder, table, kinds, index) for index in range(bound)]
    for index, kind in enumerate(kinds[bound:]):
        native = python.to_native_value(kind, builder.load(builder.gep(given, [cgutils.intp_t(index)])))
        with builder.if_then(native.is_error):
            builder.ret(python.get_null_object())
        arguments.append(native.value)
    values = context.get_arg_packer(tuple(kinds)).as_arguments(builder, arguments)

    kernel_type = context.call_conv.get_function_type(returned, kinds)
    result, raised = (cgutils.alloca_once(builder, kind.pointee) for kind in kernel_type.args[:2])
    kernel = ir.Function(module, kernel_type, description.llvm_func_name)
    status = builder.call(kernel, [result, raised, *values])
    with builder.if_then(builder.icmp_signed(">", status, status.type(0))):
        where = python.long_from_ssize_t(builder.ptrtoint(builder.load(raised), cgutils.intp_t))
        failure = python.call_method(own, "helper", [where])
        python.decref(where)
        builder.ret(failure)
    if isinstance(returned, types.NoneType):
        builder.ret(python.make_none())
    else:
        builder.ret(
            python.from_native_value(returned, context.get_returned_value(builder, returned, builder.load(result)))
        )
