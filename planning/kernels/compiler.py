"""Numba's compiler, with the work left out that kernels do not need.

Left to itself, Numba optimises every function and turns it into machine code, and then does both again inside each
caller, and inside the caller's callers. Here that happens once, in the kernel that Python calls. Numba has no
setting for it, so the libraries below override private methods. Were those renamed, compiling would only be slow again.
"""

from typing import Any

from llvmlite.binding import Linkage
from numba import types
from numba.core import ir
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import CompilerBase, DefaultPassBuilder
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.core.typed_passes import NopythonRewrites


class KernelCompiler(CompilerBase):
    """Compiles a kernel that Python calls to machine code, and any other only as far as its callers need."""

    def define_pipelines(self) -> list[Any]:
        state = self.state
        library = PartLibrary if state.flags.no_cpython_wrapper else EntryLibrary
        state.library = library(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        passes = DefaultPassBuilder.define_nopython_pipeline(state)
        passes.add_pass_after(UnsignedIndices, NopythonRewrites)
        passes.finalize()
        return [passes]


@register_pass(mutates_CFG=False, analysis_only=False)
class UnsignedIndices(FunctionPass):
    """Treats computed indices into arrays as unsigned, which spares each access its test for a negative one."""

    _name = "unsigned_indices"

    def __init__(self) -> None:
        FunctionPass.__init__(self)

    def run_pass(self, state: Any) -> bool:
        for access, signature in list(state.calltypes.items()):
            is_indexing = isinstance(access, ir.SetItem) or getattr(access, "op", None) == "getitem"
            if is_indexing and isinstance(signature.args[0], types.Array):
                array, index, *value = signature.args
                del state.calltypes[access]
                state.calltypes[access] = signature.replace(args=(array, _unsigned(index), *value))
        return True


def _unsigned(index: Any) -> Any:
    if isinstance(index, types.BaseTuple):
        return types.Tuple([_unsigned(part) for part in index.types])  # type: ignore[attr-defined]
    return types.uintp if isinstance(index, types.Integer) else index


class EntryLibrary(JITCodeLibrary):
    """The code of a kernel that Python calls, which is optimised as a whole once its parts are linked in."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self.codegen._data_layout

    def _optimize_final_module(self) -> None:
        _relink(self._final_module, Linkage.linkonce_odr, Linkage.internal)  # so that unused arguments are dropped
        super()._optimize_final_module()


class PartLibrary(JITCodeLibrary):
    """The code of a kernel that other kernels call. It never runs by itself."""

    def _optimize_final_module(self) -> None:
        _relink(self._final_module, Linkage.external, Linkage.linkonce_odr)
        self._shared_module = self._final_module.clone()
        _relink(self._final_module, Linkage.linkonce_odr, Linkage.available_externally)  # which gets no machine code


def _relink(module: Any, old: Linkage, new: Linkage) -> None:
    for function in module.functions:
        if not function.is_declaration and function.linkage == old:
            function.linkage = new
