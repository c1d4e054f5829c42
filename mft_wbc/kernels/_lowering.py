"""Numba as a front end alone: from a kernel to LLVM's code, with no optimising and no machine code.

Left to itself, Numba optimises each function and makes its machine code, and does both again inside each caller.
Here that happens once, for the kernel that Python calls.

This relies on Numba's ``JITCodeLibrary``, ``Compiler`` and ``CPUDispatcher``. test_numba.py tests what they must do.
"""

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import llvmlite.binding as llvm
from numba.core import compiler, errors, types
from numba.core.codegen import JITCodeLibrary, RuntimeLinker
from numba.core.registry import CPUDispatcher, cpu_target

from mft_wbc.kernels._shortcuts import take_shortcuts


def callee(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    """A dispatcher that other compiled code can call, and Python cannot."""
    options = {"nopython": True, "no_cpython_wrapper": True, **options}
    return _Callee(function, targetoptions=options, pipeline_class=_Pipeline)


def linked(library: Any) -> Any:
    """A new LLVM module with a callee's function, and all that it calls."""
    libraries = [library]
    for known in libraries:  # the list grows as more are found
        if isinstance(known, _Unoptimised):
            libraries += [other for other in known.callees() if other not in libraries]
    module = library.own_module().clone()
    for other in libraries[1:]:
        if isinstance(other, _Unoptimised):
            module.link_in(other.own_module(), preserve=True)
    for other in libraries:  # last, since Numba's own functions are left out unless a call is already there
        if not isinstance(other, _Unoptimised):
            module.link_in(other._get_module_for_linking(), preserve=True)  # noqa: SLF001 (Numba has no other way)
    return module


class _Unoptimised(JITCodeLibrary):
    """Keeps one function as it was lowered, and knows what it calls."""

    def own_module(self) -> Any:
        return self._final_module

    def callees(self) -> list[Any]:
        return list(dict.fromkeys(self._linking_libraries))

    @property
    def codegen(self) -> Any:
        return SimpleNamespace(set_env=self._set_environment)

    def _set_environment(self, name: str, environment: Any) -> None:
        """A function that calls into Python, as ``print`` does, finds its constants through a global of this name."""
        if any(function.name == "numba_gil_ensure" for function in self._final_module.functions):
            library = self._codegen.create_library(name)
            module = library.create_ir_module(name)
            cpu_target.target_context.declare_env_global(module, name)
            library.add_ir_module(module)
            library.finalize()
            self._codegen.set_env(name, environment)

    def get_pointer_to_function(self, name: str) -> int:
        return 0

    def finalize(self) -> None:
        if any(variable.name.startswith(RuntimeLinker.PREFIX) for variable in self._final_module.global_variables):
            raise errors.UnsupportedError("kernels cannot call each other in a circle, though one may call itself")
        self._finalized = True

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._final_module.data_layout

    def _get_module_for_linking(self) -> Any:
        module = linked(self)
        for function in module.functions:
            if not function.is_declaration and function.linkage == llvm.Linkage.external:
                function.linkage = "linkonce_odr"
        return module


class _Pipeline(compiler.Compiler):
    def compile_extra(self, function: Callable[..., Any]) -> Any:
        self.state.library = _Unoptimised(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)

    def define_pipelines(self) -> Any:
        (pipeline,) = super().define_pipelines()
        take_shortcuts(self.state, pipeline.passes, self.state.func_id.func)
        pipeline.finalize()
        return [pipeline]


class _Callee(CPUDispatcher):
    def get_call_template(self, arguments: Any, named: Any) -> Any:
        """Numba would lower ``vector(a, 3)`` and ``vector(a, 6)`` apart. Do that only where the number is needed."""
        try:
            plain = {name: types.unliteral(kind) for name, kind in dict(named).items()}
            return super().get_call_template(tuple(map(types.unliteral, arguments)), plain)
        except errors.NumbaError:
            return super().get_call_template(arguments, named)
