"""The decorator that compiles a kernel."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, overload

import numba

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
        return numba.njit(**{"cache": True, "nogil": True, "error_model": "numpy", **options})(function)
    finally:
        config.CACHE_DIR = users_folder
