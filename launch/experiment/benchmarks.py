"""Two published benchmarks: their cases in a user's copy, our figure for each, and the figures of others."""

import csv
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from planning.checker import faults
from planning.days.published import bent_day, euro_neurips_day
from planning.errors import InputError
from planning.files.foreign.bent import is_bent
from planning.files.text import InputFile
from planning.model.day import Day
from planning.model.result import Result
from planning.model.stops import Kind

# The best published mean of requests not served, over the 15 files of each class.
BENT_CLASSES = {"0-100": 0.72, "100-0": 1.19, "50-50": 1.08, "20-20-60": 1.99}
CASES_FILE = "cases.csv"


class PublishedCase(NamedTuple):
    """A day to run, and what others achieved: on it or, if it is of a `group`, in the mean over that group."""

    load: Callable[[], Day]
    published: dict[str, float]
    group: str | None = None


def bent_cases(paths: Sequence[Path], draws: int) -> list[PublishedCase]:
    """A case for each file, or so many fresh ones. A file's class is the beginning of its name."""
    cases = []
    for file in _files(paths, _is_bent_file):
        group = next((name for name in BENT_CLASSES if file.name.startswith(f"{name}-")), None)
        published = {"published": BENT_CLASSES[group]} if group and not draws else {}
        numbers: Sequence[int | None] = range(1, draws + 1) or [None]
        cases += [PublishedCase(partial(bent_day, file, draw), published, group) for draw in numbers]
    return cases


def euro_neurips_cases(paths: Sequence[Path], draws: int, table: Path | None, seed: int | None) -> list[PublishedCase]:
    """For each instance: so many fresh cases, the one with that seed, or else those that the table lists."""
    files = {file.name: file for file in _files(paths, lambda file: file.suffix in (".txt", ".vrp"))}
    if bool(draws) + (table is not None) + (seed is not None) > 1:
        raise InputError("--draw, --cases and --day-seed each choose the days: give one of them.")
    if draws or seed is not None:
        seeds = range(1, draws + 1) if seed is None else [seed]
        loaders = (partial(euro_neurips_day, f, each, is_fresh=bool(draws)) for f in files.values() for each in seeds)
        return [PublishedCase(load, {}) for load in loaders]
    table = table or next(iter(files.values())).with_name(CASES_FILE)
    if not table.is_file():
        advice = "Name a table with the columns instance and seed by --cases, or give --day-seed or --draw."
        raise InputError(f"{table}: there is no such file. {advice}")
    rows = _read_cases(table)
    cases = [PublishedCase(partial(euro_neurips_day, files[n], s), figures) for n, s, figures in rows if n in files]
    if not cases:
        raise InputError(f"{table}: lists none of these instances, such as {next(iter(files))}")
    return cases


def bent_figures(day: Day, result: Result) -> tuple[dict[str, float], list[str]]:
    """Our figures on a day, the published kind first, and how the result breaks the benchmark's rules."""
    return {"unserved": len(result.rejected), "travel": result.travel_time}, faults(day, result)


def euro_neurips_figures(day: Day, result: Result) -> tuple[dict[str, float], list[str]]:
    """As `bent_figures`. The competition allows neither a refusal nor a short cut through another place."""
    visits = ((route.vehicle, visit) for route in result.routes for visit in route.visits or ())
    found = [f"vehicle {number} takes a short cut at {v.start:g}" for number, v in visits if v.kind is Kind.PASS]
    found += [f"request {rejection.customer} was refused" for rejection in result.rejected]
    waves = len({customer.request_time for customer in day.customers})
    figures = {"travel": result.travel_time, "s a wave": result.seconds.total / max(waves, 1)}
    return figures, [*faults(day, result), *found]


def _is_bent_file(file: Path) -> bool:
    with file.open("rb") as stream:
        return is_bent(stream.read(200).decode("utf-8-sig", "replace").strip())


def _files(paths: Sequence[Path], belongs: Callable[[Path], bool]) -> list[Path]:
    """The named files, and those that belong to the benchmark in and below the named folders."""
    files: list[Path] = []
    for path in paths:
        found = [file for file in sorted(path.rglob("*")) if file.is_file() and belongs(file)]
        if not found and not path.is_file():
            cause = "holds none of the benchmark's files" if path.is_dir() else "there is no such file or folder"
            raise InputError(f"{path}: {cause}")
        files += found or [path]
    if not files:
        raise InputError("Name the folder with your copy of the benchmark, or some of its files.")
    return files


def _read_cases(path: Path) -> list[tuple[str, int, dict[str, float]]]:
    """Each row's instance, seed and published figures, which are all its other columns but `case`."""
    reader, cases = csv.DictReader(InputFile(path).raw_lines()), []
    if not {"instance", "seed"} <= set(reader.fieldnames or ()):
        raise InputError(f"{path}, line 1: needs the columns instance and seed, and may have published figures")
    for row in reader:
        name, seed = row.pop("instance"), row.pop("seed")
        try:
            figures = {team: float(text) for team, text in row.items() if team != "case"}
            if int(seed) < 0 or not all(figure > 0 for figure in figures.values()):
                raise ValueError
        except (TypeError, ValueError):
            cause = "the seed must be a whole number from 0, and each further column must have a figure above 0"
            raise InputError(f"{path}, line {reader.line_num}: {cause}") from None
        cases.append((Path(name).name, int(seed), figures))
    return cases
