"""Where compiled kernels are kept, and how a stale one is told from a current one."""

import collections
import enum
import functools
import hashlib
import os
import re
import sys
import types
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

_DOTTED_NAME = re.compile(r"[^\W\d]\w*(?:\.\w+)*")
_COMPILING_MODULES = tuple(
    f"{__package__}.{name}" for name in ("_compile", "_entry", "_lowering", "_machine_code", "_shortcuts", "_table")
)
_sources: dict[str, bytes] = {}
"""Of modules with kernels, as they were imported. A file may change before its kernels are first used."""


def cache_folder() -> Path:
    """``$MFT_WBC_CACHE``, by default ``~/.cache/mft_wbc``. It is safe to delete."""
    shared = Path(os.environ.get("XDG_CACHE_HOME") or "~/.cache") / "mft_wbc"
    return Path(os.path.expanduser(os.environ.get("MFT_WBC_CACHE") or shared))  # noqa: PTH111 (never raises)


def kernel_folder(module_name: str) -> Path:
    return cache_folder() / "kernels" / _fingerprint(_compiler_fingerprint(), module_name)


@functools.cache
def _compiler_fingerprint() -> str:
    return _fingerprint("", *_COMPILING_MODULES)


def remember_source(function: Callable[..., Any]) -> Path | None:
    """Read the file of a function that is being defined, and return its path.

    It is None unless the function comes from importing or running a file. No other can be told from a stale one.
    """
    path = _source_file(function.__module__)
    if path is None or vars(sys.modules[function.__module__]) is not function.__globals__:
        return None
    if path != _resolved(function.__code__.co_filename):
        return None
    _sources[function.__module__] = path.read_bytes()
    return path


def is_replaced(function: Callable[..., Any]) -> bool:
    """Whether its module now has another kernel of this name, as after a reload. The file then describes that one."""
    return _kernel_code(function.__globals__.get(function.__name__)) not in (None, function.__code__)


def _source_file(module_name: str) -> Path | None:
    """The file of a module or a script. A notebook and ``python -c`` have none."""
    name = getattr(sys.modules.get(module_name), "__file__", None)
    return _resolved(name) if name else None


@functools.cache
def _resolved(name: str) -> Path | None:
    return Path(name).resolve() if Path(name).is_file() else None


def _fingerprint(start: str, *module_names: str) -> str:
    """A hash of ``start``, and of all that Numba may compile into the kernels of these modules.

    Numba notices a change only in a kernel's own file. But a kernel also holds copies of the kernels that it calls, of
    the constants that it reads, and of the order of a NamedTuple's fields. So the hash covers each module's source and
    the values of the constants that it names, and then the same for each module whose kernels or types it names.
    """
    digest = hashlib.sha256(start.encode())
    modules = list(module_names)
    for module_name in modules:  # the list grows as more are found
        path = _source_file(module_name)
        if path is None:
            continue
        source = _sources.get(module_name) or path.read_bytes()
        digest.update(source)
        for name, value in _named_globals(sys.modules[module_name], source):
            if definition := _definition(value):
                digest.update(definition.encode())
                if value.__module__ not in modules:
                    modules.append(value.__module__)
            elif (constant := _constant_text(value)) is not None:
                digest.update(f"{name}={constant}".encode())
    return digest.hexdigest()[:16]


def _named_globals(module: types.ModuleType, source: bytes) -> Iterator[tuple[str, Any]]:
    """The globals that the source names. A name such as ``other.GAIN`` is followed into the other module."""
    uses = _dotted_names(source)
    for name, value in sorted(vars(module).items()):
        if name.startswith("__") or name not in uses:
            continue
        if not isinstance(value, types.ModuleType):
            yield name, value
            continue
        for attributes in uses[name]:
            member: Any = value
            for attribute in attributes:
                if isinstance(member, types.ModuleType):
                    member = vars(member).get(attribute)
            yield ".".join([name, *attributes]), member


@functools.cache
def _dotted_names(source: bytes) -> dict[str, list[list[str]]]:
    """From the first part of each name in the source to what follows it: ``a.b.c`` gives ``{"a": [["b", "c"]]}``."""
    uses = collections.defaultdict(list)
    for dotted in sorted(set(_DOTTED_NAME.findall(source.decode(errors="replace")))):
        first, *attributes = dotted.split(".")
        uses[first].append(attributes)
    return dict(uses)


def _kernel_code(value: Any) -> types.CodeType | None:
    """None unless it is a kernel, or another function that Numba compiles."""
    is_compiled = hasattr(type(value), "_numba_type_")  # ask the type, since some objects have every attribute
    function = getattr(value, "py_func", None) if is_compiled else None
    return function.__code__ if isinstance(function, types.FunctionType) else None


def _definition(value: Any) -> str | None:
    """A kernel or a type as it is in memory, since its file may have changed. None for any other value."""
    if code := _kernel_code(value):
        return _code_text(code)
    is_type = isinstance(value, type) and issubclass(value, tuple | enum.Enum)
    return repr(getattr(value, "_fields", "")) if is_type else None


@functools.cache
def _code_text(code: types.CodeType) -> str:
    constants = [_code_text(c) if isinstance(c, types.CodeType) else _constant_text(c) for c in code.co_consts]
    return hashlib.sha256(repr((code.co_code, code.co_names, constants)).encode()).hexdigest()


def _constant_text(value: Any) -> str | None:
    """Text that changes whenever the value does. None for a value that Numba cannot take as a constant."""
    if isinstance(value, int | float | complex | str | bytes | np.generic | enum.Enum):
        return repr(value)
    if isinstance(value, np.ndarray):
        return f"{value.dtype} {value.shape} {hashlib.sha256(value.tobytes()).hexdigest()}"
    if isinstance(value, tuple):
        return f"{getattr(value, '_fields', '')} {[_constant_text(entry) for entry in value]}"
    return None
