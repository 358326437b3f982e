"""How long a search may take: a number of iterations, which gives the same result every time, or until a deadline."""

import time
from collections.abc import Iterator
from dataclasses import dataclass
from threading import Event
from typing import NamedTuple

LONGEST_STRETCH = 2000  # iterations in one call of a kernel, for which Ctrl-C has to wait
STRETCH_SECONDS = 0.005


class Stretch(NamedTuple):
    """Some iterations, and the shares of the budget that are spent before and after them."""

    iterations: int
    start: float
    end: float


@dataclass(frozen=True)
class Iterations:
    count: int
    stop: Event | None = None

    def part(self, share: float) -> "Iterations":
        return Iterations(round(self.count * share), self.stop)

    def stretches(self) -> Iterator[Stretch]:
        size = max(1, min(LONGEST_STRETCH, (self.count + 1) // 2))
        for done in range(0, self.count, size):
            if self.stop and self.stop.is_set():
                return
            iterations = min(size, self.count - done)
            yield Stretch(iterations, done / self.count, (done + iterations) / self.count)


@dataclass(frozen=True)
class Deadline:
    at: float  # by time.perf_counter
    stop: Event | None = None

    @property
    def seconds_left(self) -> float:
        return max(0.0, self.at - time.perf_counter())

    def part(self, share: float) -> "Deadline":
        """A share of the time that is left, from now on."""
        return Deadline(self.at - (1 - share) * self.seconds_left, self.stop)

    def stretches(self) -> Iterator[Stretch]:
        began = now = time.perf_counter()
        iterations, seconds = 16, self.at - began
        while now < self.at and not (self.stop and self.stop.is_set()):
            spent = (now - began) / seconds
            yield Stretch(iterations, spent, spent)
            before, now = now, time.perf_counter()
            fitting = iterations * min(STRETCH_SECONDS, seconds / 50) / max(now - before, 1e-6)
            iterations = max(1, min(int(fitting), 4 * iterations, LONGEST_STRETCH))


Budget = Iterations | Deadline
