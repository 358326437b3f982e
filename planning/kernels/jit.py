"""The decorator that compiles a kernel."""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, overload

import numba
from numba.core.caching import IndexDataCacheFile

from planning.kernels.cache import kernel_folder

Function = TypeVar("Function", bound=Callable[..., Any])


@overload
def kernel(function: Function, /) -> Function: ...
@overload
def kernel(**options: Any) -> Callable[[Function], Function]: ...
def kernel(function: Any = None, /, **options: Any) -> Any:
    """Compile with Numba: cached, and free of the GIL so that a thread pool can use every core."""
    if function is None:
        return lambda function: kernel(function, **options)
    config: Any = numba.config
    users_folder, config.CACHE_DIR = config.CACHE_DIR, str(kernel_folder(Path(function.__code__.co_filename).parent))
    try:
        compiled: Any = numba.njit(**{"cache": True, "nogil": True, "error_model": "numpy", **options})(function)
    finally:
        config.CACHE_DIR = users_folder
    with suppress(AttributeError):  # Numba has no setting for this. Without a cache, or its JIT, it has no such files
        compiled._cache._cache_file.__class__ = CheckedCacheFiles
    return compiled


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
