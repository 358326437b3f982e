"""Holding back Python's collector of cycles."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

RARE_THRESHOLD = 50_000  # new objects between collections, where Python's own is 700 or 2,000


@contextmanager
def without_collections() -> Iterator[None]:
    """For importing and compiling, which make many lasting objects that each collection would go through in vain."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@contextmanager
def with_rare_collections() -> Iterator[None]:
    """For a run, which keeps every message and makes few cycles. Collections took a tenth of a large market's time."""
    thresholds = gc.get_threshold()
    gc.set_threshold(thresholds[0] and max(thresholds[0], RARE_THRESHOLD))
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)
