"""Calling a compiled kernel from Python, with its arrays unpacked once and not on every call.

Numba's own entry reads each array's address, shape and strides on each call. For a kernel with fifty arrays that takes
longer than the kernel. Here those numbers are written into a table when the kernel is bound. A small generated function
passes the table on.

This relies on how Numba calls its compiled functions, and on how it lays out an array. test_numba.py tests both.
"""

import ctypes
import functools
import pickle
import struct
from collections.abc import Callable, Iterator
from typing import Any, NoReturn

import llvmlite.binding as llvm
import numpy as np
from llvmlite import ir
from numba.core import cgutils, types

_SLOT_BYTES = 8
_FAST_CALL = 0x80
"""CPython's METH_FASTCALL."""
_TABLE, _RAISER = 0, 1
"""Places in the tuple that an entry gets as its ``self``. The bound arguments follow, which keeps them alive."""


class _MethodDefinition(ctypes.Structure):
    _fields_ = (("name", ctypes.c_char_p), ("code", ctypes.c_void_p), ("flags", ctypes.c_int), ("doc", ctypes.c_char_p))


class _Raised(ctypes.Structure):
    """The start of what a kernel leaves when it raises."""

    _fields_ = (("pickled", ctypes.c_void_p), ("size", ctypes.c_int32))


_new_function = ctypes.PYFUNCTYPE(ctypes.py_object, ctypes.c_void_p, ctypes.py_object, ctypes.c_void_p)(
    ("PyCFunction_NewEx", ctypes.pythonapi)
)


def can_enter(signature: Any) -> bool:
    """Whether a kernel takes only numbers, arrays, records and tuples of them, and returns only numbers."""
    kinds = types.Float, types.Integer, types.Boolean, types.Complex, types.NoneType
    returned = signature.return_type
    results = list(returned) if isinstance(returned, types.BaseAnonymousTuple) else [returned]
    takes = all(isinstance(leaf, (*kinds, types.Array, types.Record)) for leaf in _leaves(signature.args))
    return takes and all(isinstance(result, kinds) for result in results)


def entry(compiled: Any, arguments: tuple[Any, ...]) -> Callable[..., Any]:
    """A built-in function that calls Numba's ``compiled`` result with these arguments, and then with its own."""
    kinds = compiled.signature.args[: len(arguments)]
    table = b"".join(slot.ljust(_SLOT_BYTES, b"\0") for slot in _slots(kinds, arguments))
    definition = _definition(compiled.library, compiled.fndesc, compiled.target_context, len(arguments))
    return _new_function(ctypes.addressof(definition), (table, _raise, arguments), None)


def _leaves(kinds: Any) -> Iterator[Any]:
    for kind in kinds:
        if isinstance(kind, types.BaseTuple):
            yield from _leaves(kind)
        else:
            yield kind


def _slots(kinds: Any, values: Any) -> Iterator[bytes]:
    """Each number that the compiled function takes for these values."""
    for kind, value in zip(kinds, values, strict=True):
        if isinstance(kind, types.BaseTuple):
            yield from _slots(kind, value)
        elif isinstance(kind, types.Array):
            no_owner = 0, 0
            numbers = *no_owner, value.size, value.itemsize, value.ctypes.data, *value.shape, *value.strides
            yield from (struct.pack("n", number) for number in numbers)
        elif isinstance(kind, types.Record):
            yield struct.pack("n", np.frombuffer(value, np.uint8).ctypes.data)
        elif isinstance(kind, types.Complex):
            yield from (np.array(part, kind.underlying_float.name).tobytes() for part in (value.real, value.imag))
        elif isinstance(kind, types.NoneType):
            yield b""
        else:
            yield np.array(value, kind.name).tobytes()


def _raise(address: int) -> NoReturn:
    raised = _Raised.from_address(address)
    kind, arguments, _ = pickle.loads(ctypes.string_at(raised.pickled, raised.size))
    raise kind(*arguments or ())


@functools.cache
def _engine() -> Any:
    machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(opt=0, jit=True)
    return llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)


@functools.cache  # for good: a function keeps no reference to its definition
def _definition(library: Any, description: Any, context: Any, bound: int) -> _MethodDefinition:
    module, address = ir.Module(), library.get_pointer_to_function(description.llvm_func_name)
    name = f"enter_{address}_{bound}"
    _write_entry(module, name, context.subtarget(enable_nrt=False), description, address, bound)
    engine = _engine()
    engine.add_module(llvm.parse_assembly(str(module)))
    engine.finalize_object()
    return _MethodDefinition(description.qualname.encode(), engine.get_function_address(name), _FAST_CALL, None)


def _write_entry(module: Any, name: str, context: Any, description: Any, address: int, bound: int) -> None:
    pointer, kinds, returned = context.get_argument_type(types.pyobject), description.argtypes, description.restype
    function = ir.Function(module, ir.FunctionType(pointer, [pointer, pointer.as_pointer(), cgutils.intp_t]), name)
    builder = ir.IRBuilder(function.append_basic_block())
    python, (own, given, count) = context.get_python_api(builder), function.args

    with builder.if_then(builder.icmp_signed("!=", count, count.type(len(kinds) - bound))):
        python.err_set_string("PyExc_TypeError", f"this bound kernel takes {len(kinds) - bound} more arguments")
        builder.ret(python.get_null_object())

    table, values = python.bytes_as_string(python.tuple_getitem(own, _TABLE)), []
    for index, kind in enumerate(context.get_arg_packer(tuple(kinds[:bound])).argument_types):
        slot = builder.gep(table, [cgutils.intp_t(index * _SLOT_BYTES)])
        values.append(builder.load(builder.bitcast(slot, kind.as_pointer())))
    later = []
    for index, kind in enumerate(kinds[bound:]):
        native = python.to_native_value(kind, builder.load(builder.gep(given, [cgutils.intp_t(index)])))
        with builder.if_then(native.is_error):
            builder.ret(python.get_null_object())
        later.append(native.value)
    values += context.get_arg_packer(tuple(kinds[bound:])).as_arguments(builder, later)

    kernel_type = context.call_conv.get_function_type(returned, kinds)
    result, raised = (cgutils.alloca_once(builder, kind.pointee) for kind in kernel_type.args[:2])
    kernel = builder.inttoptr(cgutils.intp_t(address), kernel_type.as_pointer())
    status = builder.call(kernel, [result, raised, *values])
    with builder.if_then(builder.icmp_signed(">", status, status.type(0))):
        where = python.long_from_ssize_t(builder.ptrtoint(builder.load(raised), cgutils.intp_t))
        failure = python.call_function_objargs(python.tuple_getitem(own, _RAISER), [where])
        python.decref(where)
        builder.ret(failure)
    if isinstance(returned, types.NoneType):
        builder.ret(python.make_none())
    else:
        builder.ret(
            python.from_native_value(returned, context.get_returned_value(builder, returned, builder.load(result)))
        )
