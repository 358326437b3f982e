"""Doing the runs that a folder lacks, and saying how far they are."""

import time
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from contextlib import closing
from statistics import fmean
from typing import NamedTuple

from launch.experiment.design import Batch, RunJob, batches_of
from launch.experiment.records import ExperimentFolder, RunRecord
from launch.experiment.workers.local import Performer


class SavedRun(NamedTuple):
    """A run that has just been saved. `seconds_left` is None until there is something to go by."""

    job: RunJob
    record: RunRecord
    seconds_left: float | None


def missing(jobs: Sequence[RunJob], store: ExperimentFolder) -> list[RunJob]:
    """The runs not yet done, and those that failed."""
    return [job for job in jobs if (record := store.load(job)) is None or record.measures is None]


def complete(
    jobs: Sequence[RunJob], store: ExperimentFolder, perform: Performer, show: Callable[[SavedRun], None]
) -> None:
    batches = batches_of(jobs)
    estimate = TimeEstimate(batches)
    with closing(perform(batches)) as finished:
        for batch, records in finished:
            for job, record in zip(batch, records, strict=True):
                store.save(job, record)
            estimate.note(batch, max(record.measures.wall_seconds if record.measures else 0 for record in records))
            for job, record in zip(batch, records, strict=True):
                show(SavedRun(job, record, estimate.seconds_left()))


class TimeEstimate:
    """The time left, from how long each method's batches have taken and how fast the workers get through them."""

    def __init__(self, batches: Sequence[Batch], clock: Callable[[], float] = time.monotonic) -> None:
        self._left = Counter(batch[0].method.name for batch in batches)
        self._seconds: defaultdict[str, list[float]] = defaultdict(list)
        self._clock, self._work = clock, 0.0
        self._began: float | None = None

    def note(self, batch: Batch, seconds: float) -> None:
        self._left[batch[0].method.name] -= 1
        self._seconds[batch[0].method.name].append(seconds)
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
