"""Work that Numba would repeat thousands of times in a first run, done once. No kernel computes otherwise for it.

This relies on Numba's ``Lower``, its passes and its typing context. test_shortcuts.py tests what they must do.
"""

import copy
import functools
import operator
from typing import Any

from llvmlite import ir
from numba.core import compiler_machinery, lowering, typed_passes, types, untyped_passes

_PLAIN = types.Number, types.Boolean, types.Array, types.SliceType


def take_shortcuts(state: Any, passes: list[tuple[Any, str]], function: Any) -> None:
    """Change a compiler's state and its list of passes, before it compiles this function."""
    state.typingctx = _remembering(state.typingctx)
    has_closures = any(hasattr(constant, "co_code") for constant in function.__code__.co_consts)
    passes[:] = [
        (_Lowering if kind is typed_passes.NativeLowering else kind, purpose)
        for kind, purpose in passes
        if has_closures or kind is not untyped_passes.InlineClosureLikes
    ]


@functools.cache
def _remembering(context: Any) -> Any:
    """A typing context that looks up the type of ``a + b`` or ``a[i]`` only once for each pair of types."""
    remembered = functools.cache(lambda function, kinds: context.resolve_function_type(function, kinds, {}))

    def resolve(function: Any, kinds: Any, named: Any) -> Any:
        is_builtin = getattr(getattr(function, "typing_key", function), "__module__", "") in ("_operator", "builtins")
        if is_builtin and not named and all(map(_is_plain, kinds)):
            return remembered(function, tuple(kinds))
        return context.resolve_function_type(function, kinds, named)

    other = copy.copy(context)
    other.resolve_function_type = resolve
    return other


def _is_plain(kind: Any) -> bool:
    return all(map(_is_plain, kind)) if isinstance(kind, types.BaseAnonymousTuple) else isinstance(kind, _PLAIN)


class _Lower(lowering.Lower):
    """Numba writes up to a hundred instructions for each ``a[i]``. Here each is a call, which LLVM inlines."""

    def lower_getitem(self, wanted: Any, expression: Any, array: Any, index: Any, signature: Any) -> Any:
        if not self._cannot_raise(*signature.args):
            return super().lower_getitem(wanted, expression, array, index, signature)
        result = self._call_shared(operator.getitem, signature, array, index)
        return self.context.cast(self.builder, result, signature.return_type, wanted)

    def lower_setitem(self, array: Any, index: Any, value: Any, signature: Any) -> Any:
        kind, place = signature.args[:2]
        places = list(place) if isinstance(place, types.BaseTuple) else [place]
        if self._cannot_raise(kind, place) and [isinstance(p, types.Integer) for p in places] == [True] * kind.ndim:
            return self._call_shared(operator.setitem, signature, array, index, value)
        return super().lower_setitem(array, index, value, signature)

    def lower_binop(self, wanted: Any, expression: Any, function: Any) -> Any:
        """Numba first tries three ways to use a constant. Among numbers, only a power has a use for one."""
        signature = self.fndesc.calltypes[expression]
        if function in (operator.pow, operator.ipow) or not all(isinstance(k, types.Number) for k in signature.args):
            return super().lower_binop(wanted, expression, function)
        operands = self._operands(signature, expression.lhs, expression.rhs)
        result = self.context.get_function(*_typed(self.context.typing_context, function, signature.args))
        return self.context.cast(self.builder, result(self.builder, operands), signature.return_type, wanted)

    def delvar(self, name: str) -> None:
        if self.context.enable_nrt:  # without it there is nothing to free
            super().delvar(name)

    def _cannot_raise(self, array: Any, index: Any) -> bool:
        parts = index if isinstance(index, types.BaseTuple) else [index]
        is_basic = all(isinstance(part, types.Integer) or part == types.slice2_type for part in parts)
        is_checked = self.context.enable_nrt or self.context.enable_boundscheck
        return type(array) is types.Array and isinstance(array.dtype, _PLAIN) and is_basic and not is_checked

    def _operands(self, signature: Any, *variables: Any) -> list[Any]:
        return [
            self.context.cast(self.builder, self.loadvar(variable.name), self.typeof(variable.name), kind)
            for variable, kind in zip(variables, signature.args, strict=True)
        ]

    def _call_shared(self, function: Any, signature: Any, *variables: Any) -> Any:
        if (function, signature.args) not in _shared:
            _shared[function, signature.args] = self._write_shared(function, signature)
        library, defined = _shared[function, signature.args]
        if defined.name not in self.module.globals:
            ir.Function(self.module, defined.function_type, defined.name)
            self.library.add_linking_library(library)
        return self.builder.call(self.module.globals[defined.name], self._operands(signature, *variables))

    def _write_shared(self, function: Any, signature: Any) -> tuple[Any, Any]:
        context, name = self.context, f"mft_wbc.{function.__name__}{signature.args}"
        library = type(self.library)(context.codegen(), name)
        module = library.create_ir_module(name)
        returned, *taken = map(context.get_value_type, (signature.return_type, *signature.args))
        defined = ir.Function(module, ir.FunctionType(returned, taken), name)
        defined.attributes.add("alwaysinline")
        builder = ir.IRBuilder(defined.append_basic_block())
        write = context.get_function(*_typed(context.typing_context, function, signature.args))
        builder.ret(write(builder, defined.args) or context.get_dummy_value())
        library.add_ir_module(module)
        return library, defined


_shared: dict[tuple[Any, Any], tuple[Any, Any]] = {}
"""For an operator and its operands' types: the library that defines it, and the function."""


@functools.cache
def _typed(context: Any, function: Any, kinds: tuple[Any, ...]) -> tuple[Any, Any]:
    typed = context.resolve_value_type(function)
    return typed, typed.get_call_type(context, kinds, {})


@compiler_machinery.register_pass(mutates_CFG=True, analysis_only=False)
class _Lowering(typed_passes.NativeLowering):
    _name = "mft_wbc_lowering"
    lowering_class = _Lower
