"""The decorators that compile a kernel with Numba: cached, and free of the GIL so that threads can use every core.

In a kernel, only an index that is written as a constant may be negative.
"""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property, update_wrapper
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba import types
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.compiler_lock import global_compiler_lock
from numba.core.runtime import rtsys
from numba.extending import typeof_impl

from planning.kernels.cache import kernel_folder
from planning.kernels.compiler import KernelCompiler

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile without Numba's runtime: the function cannot allocate, and so counts no references to arrays."""
    return cast(Function, Kernel(function, _nrt=False))


def inlined_kernel(function: Function) -> Function:
    """A `kernel` whose code is copied into each kernel that calls it."""
    return cast(Function, Kernel(function, _nrt=False, forceinline=True))


def allocating_kernel(function: Function) -> Function:
    """A kernel that may make arrays."""
    return cast(Function, Kernel(function))


class Kernel:
    """A function that is compiled when first called: as an `entry` if by Python, and as a `part` if by a kernel."""

    def __init__(self, function: Callable[..., Any], **options: Any) -> None:
        update_wrapper(self, function)
        self._function = function
        self._options = {"error_model": "numpy", "pipeline_class": KernelCompiler, "no_cfunc_wrapper": True, **options}

    def __call__(self, *arguments: Any) -> Any:
        return self.entry(*arguments)

    @cached_property
    def entry(self) -> Any:
        config: Any = numba.config
        package = Path(self._function.__code__.co_filename).parent
        with global_compiler_lock:
            users_folder, config.CACHE_DIR = config.CACHE_DIR, str(kernel_folder(package))
            try:
                compiled = self._compiled(cache=True, nogil=True, no_cpython_wrapper=False, forceinline=False)
            finally:
                config.CACHE_DIR = users_folder
        with suppress(AttributeError):  # Numba has no setting for this. Without its JIT it has no such files
            compiled._cache._cache_file.__class__ = CheckedCacheFiles
            compiled._cache.__class__ = QuickCache
        return compiled

    @cached_property
    def part(self) -> Any:
        compiled = self._compiled(cache=False, no_cpython_wrapper=True)
        typed = compiled.get_call_template  # which would compile it again for each constant that it is given
        compiled.get_call_template = lambda arguments, named: typed(tuple(map(types.unliteral, arguments)), named)
        return compiled

    def _compiled(self, **options: Any) -> Any:
        return numba.njit(**self._options | options)(self._function)


@typeof_impl.register(Kernel)
def _type_in_a_kernel(called: Kernel, _: object) -> Any:
    return numba.typeof(called.part)


class QuickCache(FunctionCache):
    """A kernel's cache, which loads machine code without first importing all that Numba needs for compiling."""

    def load_overload(self, sig: object, target_context: object) -> object:
        rtsys.initialize(target_context)
        return self._load_overload(sig, target_context)


class CheckedCacheFiles(IndexDataCacheFile):
    """A kernel's cache files, of which a damaged one counts as missing, so that the kernel is compiled again.

    Numba itself raises an error for a file that was cut short, and runs machine code that was altered.
    """

    def save(self, key: object, data: object) -> None:
        with suppress(OSError):
            super().save(key, data)

    def _load_index(self) -> Any:
        try:
            return super()._load_index()
        except Exception:  # unpickling may raise anything
            return {}

    def _dump(self, obj: object) -> bytes:
        """The pickle and then its hash, which unpickling does not reach."""
        content = super()._dump(obj)
        return content + hashlib.sha256(content).digest()

    def _load_data(self, name: str) -> object:
        content = Path(self._data_path(name)).read_bytes()
        return super()._load_data(name) if hashlib.sha256(content[:-32]).digest() == content[-32:] else None
