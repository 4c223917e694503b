"""Compiling a kernel and all its steps as one program (whole-program optimisation).

Left to itself, Numba links each function with all that it calls, optimises the result and turns it into machine code.
For a step, that work is thrown away and done again for each caller, at every level of calls. Here steps stay as LLVM's
intermediate code, and each kernel is linked and optimised once.
"""

from graphlib import TopologicalSorter
from typing import Any

import numba
from llvmlite.binding import Linkage
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

from dffs.faults import Fault, InputError
from dffs.i18n import _


class _StepCodegen:
    """Numba's code generator, except that it sets no environment: a step is never loaded by itself, so has none."""

    def __init__(self, codegen: Any) -> None:
        self._codegen = codegen

    def __getattr__(self, name: str) -> Any:
        return getattr(self._codegen, name)

    def set_env(self, name: str, environment: Any) -> None:
        pass


class _StepLibrary(JITCodeLibrary):
    """Holds a step's intermediate code, and skips linking, optimising and making machine code."""

    def finalize(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


class _KernelLibrary(JITCodeLibrary):
    """Holds a kernel's entry point, and links and optimises it with all the steps that it reaches."""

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
        """Make the steps private to the kernel, so that LLVM may specialise them, and optimise the whole.

        The kernel's body must not be inlined into its entry point. The entry point stores the named tuples, and the
        body reads them as constants (see `references.py`), so LLVM could otherwise move a read before its store. The
        body is found by its symbol, and compilation stops with an InputError if there is none.
        """
        own = [f for f in self._final_module.functions if not f.is_declaration and f.linkage == Linkage.linkonce_odr]
        bodies = [function for function in own if _mangled(self.name) in function.name]
        if not bodies:
            raise _unsupported_numba()
        for function in own:
            if function in bodies:
                function.add_function_attribute("noinline")
            else:
                function.linkage = Linkage.internal
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


def _mangled(name: str) -> str:
    """Return how a function's name appears within its symbol: after its length, and before its ABI tags."""
    return f"{len(name)}{name}B"


def _unsupported_numba() -> InputError:
    """Return an InputError, since that is what the command line and the dashboard show as a plain message."""
    cause = _("The optimiser cannot run with the installed Numba {version}.", version=numba.__version__)
    remedy = _("Install dffs again in a new Python environment, so that it gets a version of Numba that it supports.")
    return InputError([Fault(cause, remedy)])


class StepCompiler(Compiler):
    """Leaves a function as intermediate code, to be optimised as part of each kernel that calls it."""

    def compile_extra(self, function: Any) -> Any:
        self.state.library = _StepLibrary(_StepCodegen(self.state.targetctx.codegen()), function.__qualname__)
        return super().compile_extra(function)


class KernelCompiler(Compiler):
    """Makes a kernel's steps private to it, so that they can be optimised for their callers."""

    def compile_extra(self, function: Any) -> Any:
        self.state.library = _KernelLibrary(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)
