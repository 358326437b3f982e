"""Compiling on several cores. That takes processes, since Numba compiles one function at a time in each."""

import gc
import os
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pkgutil import resolve_name

from planning.cores import available_cores

WarmUp = Callable[[], object]

_BOOT = f"import sys; sys.path[:] = sys.argv[2:]; from {__name__} import _compile; _compile(sys.argv[1].split())"


@contextmanager
def compiling_elsewhere(warm_ups: Sequence[WarmUp]) -> Iterator[None]:
    """Fill the cache for these functions on the other cores, and wait for that on leaving.

    Failures are ignored: whatever is then missing from the cache is compiled when it is called.
    """
    names = [f"{warm_up.__module__}:{warm_up.__name__}" for warm_up in warm_ups]
    count = 0 if getattr(sys, "frozen", False) or not sys.executable else min(len(names), available_cores() - 1)
    with ExitStack() as stack:
        processes = []
        with suppress(OSError):
            for first in range(count):
                processes.append(stack.enter_context(_start(names[first::count])))
                stack.callback(processes[-1].kill)
        yield
        for process in processes:
            process.wait()


def _start(names: Sequence[str]) -> subprocess.Popen[bytes]:
    command = [sys.executable, "-c", _BOOT, " ".join(names), *map(str, sys.path)]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)


def _compile(names: Sequence[str]) -> None:
    gc.disable()
    threading.Thread(target=_end_with_parent, daemon=True).start()
    for name in names:
        resolve_name(name)()
    os._exit(0)  # without taking Numba apart first


def _end_with_parent() -> None:
    os.read(0, 1)
    os._exit(1)
