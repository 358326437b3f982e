"""Judging a claim of the thesis by our results."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from launch.experiment.report.document import NOTHING
from launch.experiment.statistics import SIGNIFICANCE


class Finding(NamedTuple):
    """A claim of the thesis with our evidence. `held` is None if there are too few results to apply the rule."""

    claim: str
    rule: str
    evidence: str
    held: bool | None


def every(values: Iterable[Any], condition: Callable[[Any], bool]) -> bool | None:
    """False if one value fails; otherwise None if one is unknown, or there is none."""
    return together(*(None if value is None else condition(value) for value in values))


def together(*verdicts: bool | None) -> bool | None:
    return False if False in verdicts else None if None in verdicts or not verdicts else True


def significant(p_values: Iterable[float | None]) -> bool | None:
    return every(p_values, lambda p: p < SIGNIFICANCE)


def not_significant(p_values: Iterable[float | None]) -> bool | None:
    return every(p_values, lambda p: p >= SIGNIFICANCE)


def near(ours: float | None, theirs: float | None, tolerance: float) -> bool | None:
    return None if ours is None or theirs is None else abs(ours - theirs) <= tolerance


def span(values: Iterable[float | None], show: Callable[[float | None], str]) -> str:
    known = [value for value in values if value is not None]
    return " to ".join(dict.fromkeys(map(show, (min(known), max(known))))) if known else NOTHING
