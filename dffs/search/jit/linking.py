"""Compiling a kernel and all its steps as one program.

Numba links every function with all that it calls, optimises it, and turns it into machine code. For a step that only
kernels call, that work is thrown away, and it is done again at each level of calls.
"""

from graphlib import TopologicalSorter
from typing import Any

from llvmlite.binding import Linkage
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _NeverRun:
    """A code generator, for code that is never loaded by itself and so has no environment to be given."""

    def __init__(self, codegen: Any) -> None:
        self._codegen = codegen

    def __getattr__(self, name: str) -> Any:
        return getattr(self._codegen, name)

    def set_env(self, name: str, environment: Any) -> None:
        pass


class _StepLibrary(JITCodeLibrary):
    def finalize(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


class _KernelLibrary(JITCodeLibrary):
    _linking_libraries: list[Any]

    def finalize(self) -> None:
        """Link each step once. Callers come first, as the linker drops a function that nothing has asked for yet."""
        callees, waiting = dict[Any, list[Any]](), list(self._linking_libraries)
        while waiting:
            if (library := waiting.pop()) not in callees:
                callees[library] = library._linking_libraries if isinstance(library, _StepLibrary) else []
                waiting += callees[library]
        self._linking_libraries = list(TopologicalSorter(callees).static_order())[::-1]
        super().finalize()

    def _optimize_final_module(self) -> None:
        body = f"{len(self.name)}{self.name}B"  # As it stands in a mangled name.
        for function in self._final_module.functions:
            if not function.is_declaration and function.linkage == Linkage.linkonce_odr:
                if body in function.name:  # It takes its tuples for constant, so it must not see them being filled.
                    function.add_function_attribute("noinline")
                else:
                    function.linkage = Linkage.internal
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


class StepCompiler(Compiler):
    """Leaves a function as intermediate code, to be optimised as part of each kernel that calls it."""

    def compile_extra(self, function: Any) -> Any:
        self.state.library = _StepLibrary(_NeverRun(self.state.targetctx.codegen()), function.__qualname__)
        return super().compile_extra(function)


class KernelCompiler(Compiler):
    """Makes a kernel's steps private to it, so that they can be optimised for their callers."""

    def compile_extra(self, function: Any) -> Any:
        self.state.library = _KernelLibrary(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)
