"""The table that holds a bound kernel's arguments, and how compiled code reads it.

Numba passes a NamedTuple as all of its numbers: hundreds, for one with fifty arrays. Here it is one address in the
table, and a field is read where it is used. That makes the code smaller, and quicker to compile.

This relies on how Numba lays out an array as an argument. test_numba.py tests that.
"""

import hashlib
import struct
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numba.core import cgutils, types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, lower_getattr_generic, models, register_model

_SLOT_BYTES = 8


class _InTable(types.Type):
    """Numba's type for a NamedTuple in a table. It has the tuple's fields, and cannot be indexed or unpacked."""

    def __init__(self, plain: Any) -> None:
        self.plain, self.fields, self.kinds = plain, plain.fields, by_address(plain)
        digest = hashlib.sha256(described([plain]).encode()).hexdigest()[:12]
        super().__init__(f"{plain.instance_class.__name__}_{digest}")


register_model(_InTable)(models.OpaqueModel)


@infer_getattr
class _Fields(AttributeTemplate):
    key = _InTable

    def generic_resolve(self, kind: _InTable, name: str) -> Any:
        return kind.kinds[kind.fields.index(name)] if name in kind.fields else None


@lower_getattr_generic(_InTable)
def _read_field(context: Any, builder: Any, kind: _InTable, address: Any, name: str) -> Any:
    return read_value(context, builder, address, kind.kinds, kind.fields.index(name))


def by_address(kinds: Sequence[Any]) -> tuple[Any, ...]:
    """The same types of Numba's, but each NamedTuple stays in the table."""
    return tuple(_InTable(kind) if isinstance(kind, types.BaseNamedTuple) else kind for kind in kinds)


def described(kinds: Sequence[Any]) -> str:
    """The types as text, with the fields of each NamedTuple. Numba's own names leave those out."""
    return " ".join(
        f"{kind} {getattr(kind, 'fields', '')} ({described(kind)})" if isinstance(kind, types.BaseTuple) else str(kind)
        for kind in kinds
    )


def plain_kinds(kinds: Sequence[Any]) -> Iterator[Any]:
    """The types that these are made of, with every tuple opened."""
    for kind in kinds:
        if isinstance(kind, _InTable | types.BaseTuple):
            yield from plain_kinds(kind.plain if isinstance(kind, _InTable) else kind)
        else:
            yield kind


def table_of(kinds: Sequence[Any], values: Sequence[Any]) -> bytes:
    """For values that have these types of Numba's. It holds the addresses of arrays, so keep those alive."""
    return b"".join(slot.ljust(_SLOT_BYTES, b"\0") for slot in _slots(kinds, values))


def read_value(context: Any, builder: Any, table: Any, kinds: Sequence[Any], index: int) -> Any:
    """Write the code that reads one of a table's values."""
    start = sum(map(_count_slots, plain_kinds(kinds[:index])))
    kind, address = kinds[index], builder.gep(table, [cgutils.intp_t(start * _SLOT_BYTES)])
    if isinstance(kind, _InTable):
        return address
    if isinstance(kind, types.Array):  # its slots are laid out like Numba's own structure
        return _load(builder, address, context.get_value_type(kind))
    packer = context.get_arg_packer((kind,))
    numbers = [
        _load(builder, builder.gep(address, [cgutils.intp_t(slot * _SLOT_BYTES)]), number)
        for slot, number in enumerate(packer.argument_types)
    ]
    return packer.from_arguments(builder, numbers)[0]


def _load(builder: Any, address: Any, kind: Any) -> Any:
    value = builder.load(builder.bitcast(address, kind.as_pointer()))
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


def _count_slots(kind: Any) -> int:
    if isinstance(kind, types.Array):
        return 5 + 2 * kind.ndim
    return 2 if isinstance(kind, types.Complex) else 1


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
