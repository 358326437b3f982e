"""A day from whatever the user named: a benchmark, a file or a run's folder."""

import os
import tempfile
from pathlib import Path
from typing import Any

from planning.days.catalogue import NAMES, split_name
from planning.days.generator import generate
from planning.days.history import warn_of_history
from planning.days.standin import stand_in_notice
from planning.days.store import instance
from planning.errors import InputError, did_you_mean
from planning.files.native.dayfile import write_day
from planning.files.options import ReadOptions
from planning.files.read import DayReading, read_day, read_file
from planning.files.text import FilePath, as_path, warn
from planning.model.day import Day
from planning.model.validation import validate


def load_day(name_or_path: FilePath, **options: Any) -> Day:
    """The day with a benchmark's name such as `RC204-H`, or the one in a file of any supported format.

    The options are the fields of `ReadOptions`, such as `vehicles=5` or `rounding="exact"`. Bad input raises an
    `InputError`; whatever was ignored or assumed, and the use of a stand-in, is told by an `InputWarning`.
    """
    return load_reading(name_or_path, **options).day


def load_reading(name_or_path: FilePath, **options: Any) -> DayReading:
    """As `load_day`, with an account of how the file was understood."""
    path, checked = as_path(name_or_path, "The day", "a benchmark's name or a path"), ReadOptions.checked(options)
    if parts := benchmark_named(name_or_path):
        name, level = parts
        day = _with_options(generate(instance(name), level) if level else instance(name), checked)
        reading = DayReading(day, "a benchmark")
    else:
        reading = read_file(_file(path), checked)
    if reading.day.source == "stand-in":
        warn(stand_in_notice(reading.day.name))
    warn_of_history(reading.day)
    return reading


def as_day(day: Day | FilePath) -> Day:
    """The valid day that a public function was given, or that it was given the name or path of."""
    return as_reading(day).day


def as_reading(day: Day | FilePath) -> DayReading:
    """As `as_day`, with an account of how the file was understood."""
    if isinstance(day, Day):
        validate(day)
        return DayReading(day, "a Day")
    as_path(day, "The day", "a Day, a benchmark's name or a path")
    return load_reading(day)


def benchmark_named(name_or_path: FilePath) -> tuple[str, str | None] | None:
    """The instance and level that a name stands for, unless a file has that name."""
    parts = split_name(os.fspath(name_or_path))
    return parts if parts and not Path(name_or_path).is_file() else None


def _file(path: Path) -> Path:
    try:
        if path.exists():
            return path / "day.json" if (path / "day.json").is_file() else path
        neighbours = [file.name for file in path.parent.glob("*")]
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if len(path.parts) > 1 or path.suffix:
        raise InputError(f"{path}: there is no such file.{did_you_mean(path.name, neighbours)}")
    hint = (
        did_you_mean(path.name, [*NAMES, *neighbours]) or " Names run from C101 to RC208, and may end in -L, -M or -H."
    )
    raise InputError(f"{str(path)!r} is neither a file nor the name of a benchmark.{hint}")


def _with_options(day: Day, options: ReadOptions) -> Day:
    """Options act on a benchmark exactly as on its day file."""
    if options == ReadOptions():
        return day
    with tempfile.TemporaryDirectory() as folder:
        write_day(day, path := Path(folder, day.name))
        try:
            return read_day(path, options)
        except InputError as error:
            raise InputError(str(error).replace(str(path), day.name)) from None
