"""Where compiled kernels are kept, and compiling them once.

Numba's own cache misses a change to a kernel in another file, and races when two processes fill it. So each package
of kernels gets a folder named after a hash of its sources, which the first process to need it fills under a lock.
"""

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

from filelock import FileLock

from planning.folders import cache_folder
from planning.progress import report

_SHARED_KERNELS = Path(__file__).parent


@cache
def kernel_folder(package: Path) -> Path:
    """The folder for the compiled kernels whose sources lie in `package`."""
    stamp = hashlib.sha256(f"{sys.version} {version('numba')} {package}".encode())
    for source in sorted({*package.glob("*.py"), *_SHARED_KERNELS.glob("*.py")}):
        stamp.update(source.read_bytes() + str(source.stat().st_mtime).encode())
    folder = cache_folder() / "kernels" / f"{package.name}-{stamp.hexdigest()[:16]}"
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    return folder if os.access(folder, os.W_OK) else Path(tempfile.mkdtemp(prefix="cartofleet-kernels-"))


@cache
def compile_once(warm_up: Callable[[], object]) -> None:
    """Load the kernels that `warm_up` calls, compiling them first if nobody has. It must lie beside them."""
    folder = kernel_folder(Path(warm_up.__code__.co_filename).parent)
    done = folder / f"{warm_up.__module__}.{warm_up.__name__}.done"
    if done.exists():
        warm_up()
        return
    report("Compiling the planner (first run only)")
    with FileLock(folder / "lock"):
        warm_up()
        done.touch()
