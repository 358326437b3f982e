"""Lets long computations say how far they are, without knowing who listens."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Listener = Callable[[str, float | None], None]

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


def report(task: str, share: float | None = None) -> None:
    """Say that `task` is under way and, where known, which share of it (0 to 1) is done."""
    if listener := _listener.get():
        listener(task, share)


@contextmanager
def reporting_to(listener: Listener) -> Iterator[None]:
    """Pass this thread's reports to `listener`."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
