"""Judging a claim of the thesis: True if it held, False if it is contradicted, None if the runs are too few."""

from collections import Counter
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from launch.experiment.days import SETS
from launch.experiment.report.document import NOTHING
from launch.experiment.report.runs import Runs
from launch.experiment.statistics import SIGNIFICANCE, SMALLEST_SAMPLE
from launch.experiment.thesis.design import THESIS_RUNS

VERDICTS = {True: "held", False: "contradicted", None: "too few runs to tell"}


class Finding(NamedTuple):
    """A claim of the thesis with our evidence. `held` is None if there are too few runs to tell."""

    claim: str
    rule: str
    evidence: str
    held: bool | None


class VerdictRules:
    """Applies the rules as far as a study's runs can decide them."""

    def __init__(self, runs: Runs) -> None:
        self._runs_each = min(Counter((record.day, record.method) for record in runs.records).values())
        self._has_every_day = any(set(names) <= set(runs.days) for names in SETS.values())
        self._is_full_size = self._has_every_day and self._runs_each >= THESIS_RUNS

    def means(self, *verdicts: bool | None) -> bool | None:
        """The verdict of rules about means, which need a few runs on each day."""
        return together(*verdicts) if self._runs_each >= SMALLEST_SAMPLE else None

    def best_runs(self, verdict: bool | None) -> bool | None:
        """The verdict of a rule about the best runs, which fewer runs than the thesis's can meet but not refute."""
        return verdict if verdict or self._runs_each >= THESIS_RUNS else None

    def spread(self, verdict: bool | None) -> bool | None:
        """The verdict of a rule about the spread of each day's runs, which needs as many as the thesis has."""
        return verdict if self._runs_each >= THESIS_RUNS else None

    def significant(self, p_values: Iterable[float | None]) -> bool | None:
        """Whether every test finds a difference. A smaller study than the thesis's may just miss one."""
        verdict = every(p_values, lambda p: p < SIGNIFICANCE)
        return verdict if verdict or self._is_full_size else None

    def not_significant(self, p_values: Iterable[float | None]) -> bool | None:
        """Whether no test finds a difference. That a smaller study than the thesis's finds none says nothing."""
        verdict = every(p_values, lambda p: p >= SIGNIFICANCE)
        return verdict if not verdict or self._is_full_size else None

    def uncorrelated(self, p: float | None) -> bool | None:
        """Whether a test over the days finds no correlation. That says nothing unless it has all of the thesis's."""
        verdict = every([p], lambda p: p >= SIGNIFICANCE)
        return verdict if not verdict or self._has_every_day else None


def every(values: Iterable[Any], condition: Callable[[Any], bool]) -> bool | None:
    """False if one value fails; otherwise None if one is unknown, or there is none."""
    return together(*(None if value is None else condition(value) for value in values))


def together(*verdicts: bool | None) -> bool | None:
    return False if False in verdicts else None if None in verdicts or not verdicts else True


def near(ours: float | None, theirs: float | None, tolerance: float) -> bool | None:
    return None if ours is None or theirs is None else abs(ours - theirs) <= tolerance


def span(values: Iterable[float | None], show: Callable[[float | None], str]) -> str:
    known = [value for value in values if value is not None]
    return " to ".join(dict.fromkeys(map(show, (min(known), max(known))))) if known else NOTHING
