"""What a report says, apart from how it is laid out. All text is plain: the writers escape it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

NOTHING = "–"


class FigurePair(NamedTuple):
    """Our figure and the published one."""

    ours: str
    published: str

    def __str__(self) -> str:
        return f"{self.ours} ({self.published})"


TableCell = str | FigurePair


@dataclass(frozen=True)
class Table:
    """A table whose first `labels` columns are words and the rest figures.

    A `detail` starts out folded. The first `headline` columns are also printed in the terminal.
    """

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[TableCell]]
    note: str = ""
    labels: int = 1
    detail: bool = False
    headline: int = 0


@dataclass(frozen=True)
class BoxPlot:
    """A box for each sample: by group, along the axis, and then by series."""

    title: str
    measure: str
    samples: Mapping[str, Mapping[str, Sequence[float]]]


@dataclass(frozen=True)
class ScatterPlot:
    title: str
    axes: tuple[str, str]
    points: Mapping[str, Sequence[tuple[float, float]]]


Block = str | Table | BoxPlot | ScatterPlot


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Document:
    """A whole report. `cautions` are what a reader must know before any figure."""

    title: str
    cautions: Sequence[str]
    facts: Mapping[str, str]
    sections: Sequence[Section]


def number(value: float | None, digits: int = 2) -> str:
    return NOTHING if value is None else f"{value:z,.{digits}f}"


def signed(value: float | None) -> str:
    return NOTHING if value is None else f"{value:+z.2f}"


def p_value(p: float | None) -> str:
    return NOTHING if p is None else "< 0.001" if p < 0.001 else f"{p:.3f}"


def one_line(text: object) -> str:
    """The text with line ends and control codes spelled out."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(text))
