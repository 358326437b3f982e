"""Picking samples out of an experiment's results."""

from collections import defaultdict
from collections.abc import Container, Iterable
from statistics import fmean

from launch.experiment.records import RunRecord
from planning.days.catalogue import split_name

ALL = "All"


class Runs:
    """The runs that succeeded. A measure is the name of a field of `Measures`."""

    def __init__(self, records: Iterable[RunRecord]) -> None:
        self.records = [record for record in records if record.measures]

    def __len__(self) -> int:
        return len(self.records)

    @property
    def days(self) -> list[str]:
        return list(dict.fromkeys(record.day for record in self.records))

    @property
    def seeds(self) -> list[int]:
        return sorted({record.seed for record in self.records})

    def of(self, *methods: str) -> "Runs":
        return Runs(record for record in self.records if record.method in methods)

    def on(self, days: Container[str]) -> "Runs":
        return Runs(record for record in self.records if record.day in days)

    def with_seed(self, seed: int) -> "Runs":
        return Runs(record for record in self.records if record.seed == seed)

    def matched(self, *methods: str) -> "Runs":
        """The runs of these methods with a day and seed for which each of them has one."""
        common = set.intersection(*({(r.day, r.seed) for r in self.of(method).records} for method in methods))
        return Runs(record for record in self.of(*methods).records if (record.day, record.seed) in common)

    def by_data_set(self, *, levels: bool = True) -> dict[str, "Runs"]:
        """The runs of each of the thesis's data sets, such as RC1 or RC1-H, and then all together."""
        members = defaultdict(set)
        for day in self.days:
            if name := data_set(day, levels=levels):
                members[name].add(day)
        names = sorted(members, key=lambda name: (name.partition("-")[0], "LMH".find(name[-1])))
        return {name: self.on(members[name]) for name in names} | {ALL: self}

    def values(self, measure: str = "travel_time") -> list[float]:
        """Each run's measure, rounded so that the same routes added up in another order tie in a test of ranks."""
        values = (getattr(record.measures, measure) for record in self.records)
        return [round(value, 6) for value in values if value is not None]

    def mean(self, measure: str = "travel_time") -> float | None:
        return fmean(values) if (values := self.values(measure)) else None

    def by_day(self) -> dict[str, "Runs"]:
        days = defaultdict(list)
        for record in self.records:
            days[record.day].append(record)
        return {day: Runs(records) for day, records in days.items()}

    def daily_means(self, measure: str = "travel_time") -> dict[str, float]:
        return {day: mean for day, runs in self.by_day().items() if (mean := runs.mean(measure)) is not None}

    def best(self) -> "Runs":
        """For each day, the run that rejected least and then travelled least."""

        def rank(record: RunRecord) -> tuple[float, ...]:
            assert record.measures
            return record.measures.rejected, round(record.measures.travel_time, 6), record.measures.vehicles_used

        return Runs(min(runs.records, key=rank) for runs in self.by_day().values())


def data_set(day: str, *, levels: bool = True) -> str | None:
    if not (parts := split_name(day)):
        return None
    instance, level = parts
    return instance[:-2] + (f"-{level}" if level and levels else "")
