"""From an LLVM module to a built-in function of Python, by way of a file of machine code."""

import contextlib
import ctypes
import fcntl
import functools
import hashlib
import json
import sys
import uuid
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import llvmlite
import llvmlite.binding as llvm
import numba
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target

Maker = Callable[["Table"], Callable[..., Any]]
"""Makes a function that runs some machine code on this table."""

_FAST_CALL = 0x80
"""CPython's METH_FASTCALL."""
_UNCACHABLE = "numba.dynamic.globals"
"""Numba names a global so if it holds an address, which is another in the next process."""
_ENVIRONMENT = "_ZN08NumbaEnv"
"""Numba names a global so if ``print`` or ``objmode`` needs it. Only Numba's own entry fills it."""


class Table(bytes):
    """What the machine code gets as its ``self``.

    Attributes:
        helper: A function of Python's that the code may call.
        kept: Keeps alive the objects whose addresses are in the table.
    """

    helper: Callable[..., Any]
    kept: Any

    @classmethod
    def of(cls, content: bytes, helper: Callable[..., Any], kept: Any) -> "Table":
        table = cls(content)
        table.helper, table.kept = helper, kept
        return table


TABLE_START = bytes.__basicsize__ - 1
"""Where a table's content is, in bytes from the start of the object."""


class _MethodDefinition(ctypes.Structure):
    _fields_ = (("name", ctypes.c_char_p), ("code", ctypes.c_void_p), ("flags", ctypes.c_int), ("doc", ctypes.c_char_p))


_new_function = ctypes.PYFUNCTYPE(ctypes.py_object, ctypes.c_void_p, ctypes.py_object, ctypes.c_void_p)(
    ("PyCFunction_NewEx", ctypes.pythonapi)
)
_definitions: dict[str, _MethodDefinition] = {}
"""Kept for good, since a function keeps no reference to its definition."""


def built_in(name: str, key: str, folder: Path | None, write: Callable[[str], Any]) -> Maker | None:
    """Load a function from the folder, or else compile it and keep it there.

    Args:
        name: What Python calls it.
        key: Tells it from the other functions in the folder.
        folder: None if it must not be cached.
        write: Takes a symbol, and returns an LLVM module with a METH_FASTCALL function of that name, or None.

    Returns:
        None if ``write`` does, or if the code needs Numba's runtime.
    """
    with global_compiler_lock:
        versions = sys.version, numba.__version__, llvmlite.__version__, _processor()
        identity = (folder.name, name, key, versions) if folder else uuid.uuid4()
        symbol = "enter_" + hashlib.sha256(repr(identity).encode()).hexdigest()[:24]
        if symbol not in _definitions:
            path = folder / f"{symbol}.bin" if folder else None
            if not (stored := _read(path)):
                with _alone_at(path):
                    stored = _read(path) or _compile(write(symbol), symbol, path)
            needs, code = stored
            if not code or not all(llvm.address_of_symbol(need) or hasattr(ctypes.pythonapi, need) for need in needs):
                return None
            _engine().add_object_file(llvm.ObjectFileRef.from_data(code))
            _engine().finalize_object()
            address = _engine().get_function_address(symbol)
            _definitions[symbol] = _MethodDefinition(name.encode(), address, _FAST_CALL, None)
    return lambda own: _new_function(ctypes.addressof(_definitions[symbol]), own, None)


@contextlib.contextmanager
def _alone_at(path: Path | None) -> Iterator[None]:
    """Wait while another process compiles this file, so that it is compiled once. Without a cache, do not wait."""
    with contextlib.ExitStack() as stack:
        if path:
            with contextlib.suppress(OSError):
                path.parent.mkdir(parents=True, exist_ok=True)
                fcntl.flock(stack.enter_context(path.with_suffix(".lock").open("w")), fcntl.LOCK_EX)
        yield


def _compile(module: Any, symbol: str, path: Path | None) -> tuple[list[str], bytes]:
    """Returns the symbols that the code needs from the process, and the code."""
    needs, code = [], b""
    if module is not None:
        _optimise(module, symbol)
        if _has_global(module, _UNCACHABLE):
            path = None
        if not _has_global(module, _ENVIRONMENT):
            declared = (value.name for value in (*module.functions, *module.global_variables) if value.is_declaration)
            needs, code = [name for name in declared if not name.startswith("llvm.")], _machine().emit_object(module)
    if path:
        content = json.dumps(needs).encode() + b"\n" + code
        with contextlib.suppress(OSError):  # without a cache, the next start is only slower
            unfinished = path.with_suffix(f".{uuid.uuid4().hex}")
            unfinished.write_bytes(hashlib.sha256(content).digest() + content)
            unfinished.replace(path)
    return needs, code


def _has_global(module: Any, prefix: str) -> bool:
    return any(variable.name.startswith(prefix) for variable in module.global_variables)


def _read(path: Path | None) -> tuple[list[str], bytes] | None:
    """What ``_compile`` wrote. None if it is absent or damaged."""
    try:
        stored = path.read_bytes() if path else b""
    except OSError:
        return None
    digest, content = stored[:32], stored[32:]
    if hashlib.sha256(content).digest() != digest:
        return None
    needs, _, code = content.partition(b"\n")
    return json.loads(needs), code


def _optimise(module: Any, symbol: str) -> None:
    """For small code and short loops. A tick's code is fetched anew after each sleep, and its rows are short."""
    module.triple, module.data_layout = llvm.get_process_triple(), str(_machine().target_data)
    for value in (*module.functions, *module.global_variables):
        if value.is_declaration or value.name == symbol:
            continue
        if value.name.startswith((_UNCACHABLE, _ENVIRONMENT)):
            value.linkage = "linkonce_any"  # so that it stays if it is used, and only then
        else:
            value.linkage = "internal"  # so that arguments which are not used can be dropped
    tuning = llvm.create_pipeline_tuning_options(speed_level=2)
    tuning.loop_vectorization, tuning.slp_vectorization, tuning.loop_interleaving = True, False, False
    tuning.loop_unrolling = False
    builder = llvm.create_pass_builder(_machine(), tuning)
    builder.getModulePassManager().run(module, builder)


@functools.cache
def _processor() -> tuple[str, str, str]:
    """The triple, the name and the features that Numba compiles for."""
    return cpu_target.target_context.codegen().magic_tuple()


def _new_machine() -> Any:
    triple, name, features = _processor()
    relocation = "static" if triple.startswith("x86") else "default"
    return llvm.Target.from_triple(triple).create_target_machine(name, features, 2, relocation, jit=True)


_machine = functools.cache(_new_machine)


@functools.cache
def _engine() -> Any:
    return llvm.create_mcjit_compiler(llvm.parse_assembly(""), _new_machine())
