"""What the studies share: the published figures and the thesis's kinds of table."""

import math
import tomllib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from importlib.resources import files
from typing import Any, NamedTuple

from launch.experiment.days import SETS
from launch.experiment.report.document import Block, BoxPlot, FigurePair, Table, TableCell, number, p_value
from launch.experiment.report.runs import ALL, Runs, data_set
from launch.experiment.statistics import corrected, gap, mann_whitney, shapiro_wilk, summarise
from launch.experiment.thesis.verdicts import Finding

FIGURES = tomllib.loads(files("launch.experiment.thesis").joinpath("published.toml").read_text(encoding="utf-8"))

MEASURES = {
    "travel_time": "Travel time",
    "vehicles_used": "Vehicles",
    "cpu_seconds": "CPU seconds",
    "vehicles_considered": "Vehicles considered",
}
SUMMARY_HEADER = ("Count", "Min", "Q1", "Median", "Q3", "Max", "Mean", "SD", "Shapiro-Wilk p")


class Study(NamedTuple):
    title: str
    blocks: Sequence[Block]
    claims: Sequence[Finding]


@dataclass(frozen=True)
class Published:
    """The thesis's figures. Unless our days are Solomon's, or drawn from his, none is ever given out."""

    is_comparable: bool

    def at(self, *path: str | int) -> Any:
        """The figure at a path in `published.toml`, or None."""
        found: Any = FIGURES
        try:
            for step in path:
                found = found[step]
        except (KeyError, IndexError):
            return None
        return found if self.is_comparable and not (isinstance(found, float) and math.isnan(found)) else None

    def covering(self, group: str, runs: Runs) -> "Published":
        """The figures for a data set's means and totals, withheld unless the runs cover all of it."""
        days = set(runs.days)
        names = SETS["thesis"] if days & set(SETS["thesis"]) else SETS["solomon"]
        wanted = {name for name in names if group in (ALL, data_set(name), data_set(name, levels=False))}
        return Published(self.is_comparable and days == wanted)

    def cell(self, ours: float | None, *path: str | int, show: Callable[[float | None], str] = number) -> TableCell:
        return show(ours) if (theirs := self.at(*path)) is None else FigurePair(show(ours), show(theirs))

    def quote(self, ours: str, theirs: str) -> TableCell:
        return FigurePair(ours, theirs) if self.is_comparable else ours


def mean_gap(runs: Runs, method: str, baseline: str, measure: str = "travel_time") -> float | None:
    return gap(runs.of(method).mean(measure), runs.of(baseline).mean(measure))


def tests_by_data_set(runs: Runs, one: str, other: str, measure: str = "travel_time") -> dict[str, float | None]:
    """Mann-Whitney's p-values, corrected together."""
    groups = runs.by_data_set().items()
    return corrected({name: mann_whitney(g.of(one).values(measure), g.of(other).values(measure)) for name, g in groups})


def summary_cells(sample: Sequence[float], published: Published, *path: str) -> list[TableCell]:
    figures = summarise(sample) if sample else [None] * 7
    cells = (published.cell(figure, *path, column) for column, figure in enumerate(figures))
    return [f"{len(sample):,}", *cells, p_value(shapiro_wilk(sample))]


def summary_table(
    table: int, title: str, groups: Mapping[str, Runs], methods: Sequence[str], measures: Sequence[str], of: Published
) -> Table:
    """One of the thesis's tables of descriptive statistics."""
    rows = []
    for measure in measures:
        for name, runs in groups.items():
            for method in methods:
                sample, path = runs.of(method).values(measure), (f"table{table}", measure, name, method)
                rows.append([MEASURES[measure], name, method, *summary_cells(sample, of.covering(name, runs), *path)])
    header = ["Measure", "Data set", "Method", *SUMMARY_HEADER]
    return Table(f"Table {table}: {title}", header, rows, labels=3, detail=len(rows) > 8)


def box_plot(title: str, runs: Runs, methods: Sequence[str], measure: str = "travel_time") -> BoxPlot:
    samples = {name: {m: group.of(m).values(measure) for m in methods} for name, group in runs.by_data_set().items()}
    return BoxPlot(title, MEASURES[measure], samples)
