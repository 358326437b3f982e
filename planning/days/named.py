"""`generate` and `write_day` as they are public: they take a benchmark's name or a path in place of a day."""

import reprlib

from planning.days import generator
from planning.days.load import as_day, benchmark_named
from planning.errors import InputError
from planning.files.native import dayfile
from planning.files.text import FilePath, as_path, refuse_overwriting
from planning.model.day import Day


def generate(day: Day | FilePath, level: str = "M", seed: int = 1, *, bias: float = generator.EARLY_BIAS) -> Day:
    """A day with the same customers, of whom 75% (level L), 50% (M) or 25% (H) are static and the rest forecast.

    Whatever the day said about who requests when is drawn anew. The same arguments give the same day anywhere.
    A name such as `RC204-H` stands for its instance, and brings its own level in place of M.
    `bias` is how strongly the static customers are those whose windows open early. With 0 all are equally likely.
    """
    if not isinstance(level, str):
        raise InputError(f"The level of dynamism must be L, M or H, not {reprlib.repr(level)}.")
    if isinstance(seed, bool) or not (hasattr(seed, "__index__") or (isinstance(seed, str) and seed.isdecimal())):
        raise InputError(f"The seed must be a whole number, not {reprlib.repr(seed)}.")
    if isinstance(day, str) and (named := benchmark_named(day)):
        day, level = named[0], (named[1] or level) if level == "M" else level
    return generator.generate(as_day(day), level, seed, bias=bias)


def write_day(day: Day | FilePath, path: FilePath) -> None:
    """Write the day as JSON that reads back as the same day, with a line for each customer."""
    loaded, target = as_day(day), as_path(path, "The file to write")
    refuse_overwriting(target, None if isinstance(day, Day) else day)
    dayfile.write_day(loaded, target)
