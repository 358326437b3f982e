"""Which runs an experiment consists of, what identifies each, and how they are grouped into batches."""

import hashlib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import Any

import msgspec
from msgspec import Struct

from launch.experiment.methods import HINDSIGHT, MORNINGS, Method
from launch.experiment.sources import own_fingerprint
from launch.records.setup import refuse_unfit
from launch.version import VERSION
from planning.errors import InputError
from planning.model.day import Day

FORMAT = 1


class RunJob(Struct, frozen=True):
    """One run. `key` hashes everything that decides its result, of which `code` stands for Cartofleet's source."""

    day: Day
    method: Method
    seed: int
    version: str
    code: str
    key: str

    def __str__(self) -> str:
        seed = "" if self.method.kind == "hindsight" else f", seed {self.seed}"
        return f"{self.method.name} on {self.day.name}{seed}"


Batch = Sequence[RunJob]  # runs that share a morning plan, and so are done in one process


@dataclass(frozen=True)
class Design:
    """An experiment's runs: with each seed, each strategy on each day, and each solver in `solved` on its day."""

    days: Sequence[Day]
    strategies: Sequence[Method]
    seeds: Sequence[int]
    solved: Sequence[tuple[Day, Method]] = ()

    def __post_init__(self) -> None:
        names = [method.name for method in self.strategies]
        if twice := [name for name in names if names.count(name) > 1]:
            raise InputError(f"Two of the strategies are called {twice[0]}. Name each once, or rename a file or class.")
        for day in self.days:
            for name in names:
                refuse_unfit(day, name)

    @property
    def all_days(self) -> list[Day]:
        return list({day.name: day for day in (*self.days, *(day for day, _ in self.solved))}.values())

    def jobs(
        self, made_by: tuple[str, str] | None = None, settings_of: Callable[[Method], Any] = attrgetter("decisive")
    ) -> list[RunJob]:
        """The runs, seed by seed, so that an experiment that is cut short has whole seeds.

        Given the version, code and settings of another Cartofleet, they have the keys that it gave them.
        """
        version, code = made_by or (VERSION, own_fingerprint())
        maker = code or version  # release 0.1.0 kept no hash of its source
        pairs = [*((day, method) for day in self.days for method in self.strategies), *self.solved]
        # Converted, so that 10 and 10.0 are the same number.
        contents = {day.name: _hash(msgspec.convert(msgspec.to_builtins(day), Day)) for day in self.all_days}

        def job(day: Day, method: Method, seed: int) -> RunJob:
            plugins = {name: source.fingerprint for name, source in method.plugins.items()}
            decisive = FORMAT, maker, contents[day.name], method.kind, method.name, settings_of(method), plugins, seed
            return RunJob(day, method, seed, version, code, _hash(decisive))

        hindsight = [job(day, HINDSIGHT, 1) for day in self.days]
        return hindsight + [job(day, method, seed) for seed in self.seeds for day, method in pairs]


def batches_of(jobs: Iterable[RunJob]) -> list[Batch]:
    batches: dict[object, list[RunJob]] = {}
    for job in jobs:
        morning = MORNINGS.get(job.method.name)
        batches.setdefault((job.day.name, job.seed, morning) if morning else job.key, []).append(job)
    return list(batches.values())


def _hash(value: Any) -> str:
    return hashlib.sha256(msgspec.json.encode(value, order="deterministic")).hexdigest()[:24]
