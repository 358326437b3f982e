"""Running a published benchmark from the user's own copy of it."""

import sys
from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import redirect_stdout
from pathlib import Path
from statistics import fmean
from typing import Literal

from launch.api import run
from launch.cli.day_options import showing_warnings
from launch.cli.groups import OUTPUT, WHAT_TO_RUN, grouped
from launch.cli.options import PlanningOptions
from launch.experiment import benchmarks
from launch.terminal.output import notice, plain
from planning.errors import InputError, RunError
from planning.files.native.dayfile import write_day
from planning.files.text import write_text

Figures = Mapping[str, float]

LABEL_WIDTHS = {"bent": 24, "euro-neurips": 46}
RULES = "Our rules and information differ in places from the published methods': see docs/history.md."


@grouped(WHAT_TO_RUN, "strategy", "draw", "cases", "day_seed", "every")
@grouped(OUTPUT, "out")
def benchmark(
    name: Literal["bent", "euro-neurips"],
    /,
    *paths: Path,
    strategy: str = "lookahead",
    draw: int = 0,
    cases: Path | None = None,
    day_seed: int | None = None,
    every: int = 1,
    out: Path | None = None,
    planning: PlanningOptions = PlanningOptions(),
) -> None:
    """Run a published benchmark, check each result, and print our figures beside the published ones.

    Parameters
    ----------
    name
        Bent and Van Hentenryck's instances, or those of the EURO Meets NeurIPS 2022 competition.
    paths
        The folder with your copy of the benchmark, or some of its files.
    strategy
        A built-in one, or your own as file.py:Name.
    draw
        In place of the published days, draw so many from each file's distribution. These are for tuning.
    cases
        For euro-neurips: a CSV table of instance, seed and published figures. Default: cases.csv beside the instances.
    day_seed
        For euro-neurips: the competition's seed of the requests, in place of a table.
    every
        Run only every Nth case.
    out
        A folder to write each day and its result to.
    """
    for flag, value, least in (("--draw", draw, 0), ("--every", every, 1), ("--day-seed", day_seed or 0, 0)):
        if value < least:
            raise InputError(f"{flag} must be at least {least}, not {value}.")
    if name == "bent":
        if cases is not None or day_seed is not None:
            raise InputError("--cases and --day-seed are for euro-neurips: each of these files holds its own day.")
        chosen, measure = benchmarks.bent_cases(paths, draw), benchmarks.bent_figures
    else:
        chosen, measure = benchmarks.euro_neurips_cases(paths, draw, cases, day_seed), benchmarks.euro_neurips_figures
    rows: list[Figures] = []
    groups: defaultdict[str, list[Figures]] = defaultdict(list)
    failed, width = 0, LABEL_WIDTHS[name]
    for case in chosen[::every]:
        with showing_warnings(), redirect_stdout(sys.stderr):  # plug-ins may print
            day = case.load()
            result = run(day, strategy, parameters=planning.changes()).result
        if out is not None:
            write_day(day, out / f"{day.name}.json")
            write_text(out / f"{day.name}.result.json", result.to_json() + "\n")
        figures, faults = measure(day, result)
        figures["seconds"] = result.seconds.total
        _print(day.name, figures | ({} if case.group else case.published), width)
        for fault in faults:
            notice(f"  {fault}", style="red")
        failed += bool(faults)
        rows.append(figures | case.published)
        groups[case.group or ""].append(rows[-1])
    print()
    for group, members in ({group: members for group, members in groups.items() if group} | {"all": rows}).items():
        _print(f"{group}: mean of {len(members)}", _means(members), width)
    if name == "euro-neurips":
        _print_gaps(_means(rows), chosen[0].published)
    if any(case.published for case in chosen):
        print("Each published figure is the best mean over all 15 files of a class.\n" * (name == "bent") + RULES)
    if failed:
        raise RunError(f"{failed} of {len(rows)} results break the benchmark's rules.")


def _means(rows: Sequence[Figures]) -> Figures:
    return {key: fmean(row[key] for row in rows) for key in rows[0] if all(key in row for row in rows)}


def _print_gaps(means: Figures, teams: Figures) -> None:
    for team in teams:
        print(plain(f"Our travel against {team}: {means['travel'] / means[team] - 1:+.2%}"))


def _print(label: str, figures: Figures, width: int) -> None:
    cells = (f"{name} {value:>7,.{0 if value >= 1e4 or type(value) is int else 2}f}" for name, value in figures.items())
    print(plain(f"{label:<{width}}  {'   '.join(cells)}"), flush=True)
