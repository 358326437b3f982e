"""Doing the runs that a folder lacks, and saying how far they are."""

import time
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from contextlib import closing
from statistics import fmean
from typing import NamedTuple

from launch.experiment.design import Job, Task, tasks_of
from launch.experiment.records import Record, Store
from launch.experiment.workers.local import Finished


class Step(NamedTuple):
    """A run has been saved. `seconds_left` is None until there is something to go by."""

    job: Job
    record: Record
    seconds_left: float | None


def missing(jobs: Sequence[Job], store: Store) -> list[Job]:
    """Those not yet done, and those that failed."""
    return [job for job in jobs if (record := store.load(job)) is None or record.measures is None]


def complete(
    jobs: Sequence[Job], store: Store, perform: Callable[[Sequence[Task]], Finished], show: Callable[[Step], None]
) -> None:
    tasks = tasks_of(jobs)
    estimate = Estimate(tasks)
    with closing(perform(tasks)) as finished:
        for task, records in finished:
            for job, record in zip(task, records, strict=True):
                store.save(job, record)
            estimate.note(task, max(record.measures.wall_seconds if record.measures else 0 for record in records))
            for job, record in zip(task, records, strict=True):
                show(Step(job, record, estimate.seconds_left()))


class Estimate:
    """The time left, from how long each method's tasks have taken and how fast the workers get through them."""

    def __init__(self, tasks: Sequence[Task], clock: Callable[[], float] = time.monotonic) -> None:
        self._left = Counter(task[0].method.name for task in tasks)
        self._seconds: defaultdict[str, list[float]] = defaultdict(list)
        self._clock, self._work = clock, 0.0
        self._began: float | None = None

    def note(self, task: Task, seconds: float) -> None:
        self._left[task[0].method.name] -= 1
        self._seconds[task[0].method.name].append(seconds)
        if self._began is None:  # the wait for the first includes starting up and compiling
            self._began = self._clock()
        else:
            self._work += seconds

    def seconds_left(self) -> float | None:
        if self._began is None or not self._work:
            return None
        means = {name: fmean(seconds) for name, seconds in self._seconds.items()}
        work_left = sum(count * means.get(name, fmean(means.values())) for name, count in self._left.items())
        return work_left * (self._clock() - self._began) / self._work
