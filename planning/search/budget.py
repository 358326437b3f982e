"""How long a search may take: a number of iterations, which gives the same result every time, or until a deadline."""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass
from numbers import Integral, Real
from typing import NamedTuple

from planning.errors import InputError

LONGEST_STRETCH = 2000  # iterations in one call of a kernel, for which Ctrl-C has to wait
STRETCH_SECONDS = 0.005
USUAL_PACE = 200_000  # iterations a second on one thread; only used to decide how to divide the time


class Stretch(NamedTuple):
    """Some iterations, and the shares of the budget that are spent before and after them."""

    iterations: int
    start: float
    end: float


@dataclass(frozen=True)
class Iterations:
    total: int

    @property
    def is_spent(self) -> bool:
        return self.total == 0

    def expected_iterations(self, threads: int) -> float:
        return self.total

    def tasks(self, wanted: int, threads: int) -> int:
        """How many tasks to run side by side. It must not depend on the threads, or the result would."""
        return wanted

    def part(self, share: float) -> "Iterations":
        return Iterations(round(self.total * share))

    def rest(self, share: float) -> "Iterations":
        """What remains after `part(share)`."""
        return Iterations(self.total - self.part(share).total)

    def turns(self, tasks: int, threads: int = 1) -> list["Budget"]:
        """A budget for each of several tasks, which the threads take on in order."""
        return [Iterations((self.total + task) // tasks) for task in range(tasks)]

    def stretches(self) -> Iterator[Stretch]:
        size = max(1, min(LONGEST_STRETCH, (self.total + 1) // 2))
        for done in range(0, self.total, size):
            iterations = min(size, self.total - done)
            yield Stretch(iterations, done / self.total, (done + iterations) / self.total)


@dataclass(frozen=True)
class Deadline:
    """Like `Iterations`, but each share is of the time that is left when it is asked for."""

    at: float  # by time.perf_counter

    @property
    def is_spent(self) -> bool:
        return time.perf_counter() >= self.at

    def expected_iterations(self, threads: int) -> float:
        return max(0.0, self.at - time.perf_counter()) * USUAL_PACE * threads

    def tasks(self, wanted: int, threads: int) -> int:
        return math.ceil(wanted / threads) * threads

    def part(self, share: float) -> "Deadline":
        return Deadline(self.at - (1 - share) * max(0.0, self.at - time.perf_counter()))

    def rest(self, share: float) -> "Deadline":
        return self

    def turns(self, tasks: int, threads: int = 1) -> list["Budget"]:
        return [self.part((task // threads + 1) / math.ceil(tasks / threads)) for task in range(tasks)]

    def stretches(self) -> Iterator[Stretch]:
        began = now = time.perf_counter()
        iterations, seconds = 16, self.at - began
        while now < self.at:
            spent = (now - began) / seconds
            yield Stretch(iterations, spent, spent)
            before, now = now, time.perf_counter()
            fitting = iterations * min(STRETCH_SECONDS, seconds / 20, self.at - now) / max(now - before, 1e-6)
            iterations = max(4, min(int(fitting), 4 * iterations, LONGEST_STRETCH))


Budget = Iterations | Deadline


def budget_of(iterations: int | None, seconds: float | None) -> Budget:
    """The budget that a caller asked for. Seconds count from now."""
    if (iterations is None) == (seconds is None):
        raise InputError("The search needs either iterations or seconds, and not both.")
    if seconds is not None:
        if not (isinstance(seconds, Real) and 0 < float(seconds) <= 1e7):
            raise InputError(f"The search's seconds must be above 0 and at most 10,000,000, not {seconds!r}.")
        return Deadline(time.perf_counter() + float(seconds))
    if not (isinstance(iterations, Integral) and 0 <= int(iterations) <= 10**13):
        raise InputError(f"The search's iterations must be a whole number from 0 to 10^13, not {iterations!r}.")
    return Iterations(int(iterations))
