"""Comparing strategies over many days and seeds."""

import shlex
import sys
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from dataclasses import asdict, dataclass
from datetime import timedelta
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from cyclopts import Parameter
from rich import box
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn
from rich.table import Column
from rich.table import Table as Grid

from agents.factory import STRATEGY_NAMES
from launch.cli.day_options import DayOptions, showing_warnings
from launch.cli.groups import OUTPUT, WHAT_TO_RUN, WHERE_TO_RUN, grouped
from launch.cli.options import DrivingOptions
from launch.experiment.days import load_days, split_words
from launch.experiment.design import Design, RunJob
from launch.experiment.markets import market_methods
from launch.experiment.methods import strategy_method, with_futures
from launch.experiment.records import REPORTS, ExperimentFolder
from launch.experiment.report.document import Document, Table
from launch.experiment.runner import SavedRun, complete, missing
from launch.experiment.thesis.design import QUICK_DAYS, QUICK_RUNS, THESIS_RUNS, thesis_design
from launch.experiment.workers.cluster import perform_on_cluster
from launch.experiment.workers.local import Performer, perform_locally
from launch.terminal.output import errors, notice, plain
from planning.cores import available_cores
from planning.days.load import load_day
from planning.days.standin import stand_in_notice
from planning.errors import InputError, RunError
from planning.strategies import DRAWS_FUTURES, THESIS_STRATEGIES

Words = Annotated[tuple[str, ...], Parameter(consume_multiple=True, show_default=False)]
Flag = Annotated[bool, Parameter(show_default=False)]

MOST_RUNS = 10_000


@Parameter(name="*", group=WHAT_TO_RUN, negative=())
@dataclass(frozen=True, kw_only=True)
class DesignOptions:
    days: Words = ()
    """Benchmark names, files, folders, patterns such as 'RC2*-H', or the sets thesis and solomon. Default: thesis."""
    strategies: Words = ()
    """Built-in ones, or your own as file.py:Name. The first is the baseline. Default: all built-in ones."""
    bidders: Words = ()
    """Bidders to compare, built-in or file.py:Name, each for the whole fleet. A sweep is 'detour,markup=0|0.2'."""
    mechanisms: Words = ()
    """Market mechanisms to compare. Each is run with every one of the --bidders, --carriers and --radios."""
    carriers: Words = ()
    """Numbers of rival carriers to compare."""
    radios: Words = ()
    """Radios to compare, such as loss=0.1 delay=1,range=30, or as a sweep 'delay=0.2,loss=0|0.2|0.4'."""
    futures: Words = ()
    """Your own sources of futures to compare, as file.py:Name. Each is given to lookahead, or to each market."""
    runs: int | None = None
    """Runs of each strategy on each day, with seeds that count up from --seed. Default: 10."""
    thesis: Flag = False
    """Run the thesis's studies and set its figures beside ours. Any --strategies join its four."""
    quick: Flag = False
    """With --thesis: a subset of the instances, with 3 runs each, which takes a few minutes."""

    def design(self, planning: DrivingOptions, reading: DayOptions) -> Design:
        runs = self.runs if self.runs is not None else QUICK_RUNS if self.quick else THESIS_RUNS
        if not 1 <= runs <= MOST_RUNS:
            raise InputError(f"--runs must be between 1 and {MOST_RUNS}, not {runs}.")
        if self.quick and not self.thesis:
            raise InputError("--quick is a subset of --thesis: give both. To shorten another experiment, use --effort.")
        if self.thesis and reading != DayOptions():
            raise InputError("--thesis takes the instances as published, so the flags for reading a day do not apply.")
        settings = planning.settings()
        if self.thesis and (settings.delays or settings.margin):
            raise InputError("--thesis takes travel times as exact, so --delays and --margin do not apply.")
        if "strategy" in map(str.strip, planning.changes()):
            raise InputError("An experiment's strategies are given with --strategies, not with --set.")
        changes: dict[str, Any] = planning.changes() | {"threads": settings.threads or 1}
        usual = QUICK_DAYS if self.quick else ("thesis", "solomon") if self.thesis else ("thesis",)
        seeds = range(settings.seed, settings.seed + runs)
        with showing_warnings():
            warnings.filterwarnings("ignore", message=r".* is a stand-in: ")  # told once, not for each day
            days = load_days(self.days or usual, partial(load_day, **asdict(reading)))
        has_features = any(day.features for day in days)
        fit = [name for name in STRATEGY_NAMES if not has_features or name not in THESIS_STRATEGIES]
        markets = market_methods(self.mechanisms, self.carriers, self.radios, self.bidders, changes)
        strategies = split_words(self.strategies) or (() if self.thesis or markets or self.futures else fit)
        drawing = [
            with_futures(method, source)
            for source in split_words(self.futures)
            for method in markets or [strategy_method(DRAWS_FUTURES, changes)]
        ]
        methods = [*(strategy_method(word, changes) for word in strategies), *(drawing or markets)]
        return thesis_design(days, methods, seeds, changes) if self.thesis else Design(days, methods, seeds)


@Parameter(name="*", group=WHERE_TO_RUN, negative=())
@dataclass(frozen=True, kw_only=True)
class WorkerOptions:
    workers: int | None = None
    """Processes on this machine. Each plans on one thread unless --threads is given. Default: one for each core."""
    scheduler: str | None = None
    """The address of a Dask scheduler, whose workers then do the runs. They need no shared disk."""
    report_only: Flag = False
    """Run nothing, and report on what the folder holds so far, also if other code made it."""

    def performer(self) -> Performer:
        if self.workers is not None and self.workers < 1:
            raise InputError(f"--workers must be at least 1, not {self.workers}.")
        if self.scheduler is None:
            return partial(perform_locally, workers=self.workers or available_cores())
        if self.workers is not None:
            raise InputError("--workers is for this machine. With --scheduler, the cluster's own workers do the runs.")
        return partial(perform_on_cluster, address=self.scheduler, tell=notice)


@grouped(OUTPUT, "out")
def experiment(
    *,
    out: Path,
    what: DesignOptions = DesignOptions(),
    where: WorkerOptions = WorkerOptions(),
    planning: DrivingOptions = DrivingOptions(),
    reading: DayOptions = DayOptions(),
) -> None:
    """Compare strategies over many days and seeds, or reproduce the thesis's studies.

    Parameters
    ----------
    out
        The folder for the results and the report. Only the runs that it lacks are done.
    """
    perform, store = where.performer(), ExperimentFolder(out)
    with redirect_stdout(sys.stderr):  # plug-ins may print as they load
        design = what.design(planning, reading)
    jobs = store.jobs_to_report(design) if where.report_only else design.jobs()
    if stand_ins := [day.name for day in design.all_days if day.source == "stand-in"]:
        notice(stand_in_notice(stand_ins[0]) + f" Stand-ins in all: {len(stand_ins)}.", style="yellow")
    if others := store.count_others(jobs):
        notice(f"{out} also holds {others} runs of other days, strategies, seeds, settings or code, unreported.")
    if not where.report_only:
        _run_missing(jobs, store, perform)
    records = [record for job in jobs if (record := store.load(job))]
    if not records:
        advice = "Give the days, strategies and settings that filled it: its report begins with that command."
        raise InputError(f"{out}: holds none of these runs, so there is nothing to report. {advice}")

    from launch.experiment.report.compose import compose, write_report

    report = compose(design, records, len(jobs), shlex.join(["cartofleet", *sys.argv[1:]]), thesis=what.thesis)
    write_report(report, records, out)
    _print_headlines(report)
    notice(f"Wrote {', '.join(str(out / name) for name in REPORTS)}.")
    if failed := sum(record.error is not None for record in records):
        raise RunError(f"{failed} of {len(jobs)} runs failed. The report lists them; run again to retry them.")


def _run_missing(jobs: Sequence[RunJob], store: ExperimentFolder, perform: Performer) -> None:
    to_do = missing(jobs, store)
    notice(f"{len(jobs)} runs: {len(jobs) - len(to_do)} done already, {len(to_do)} to do.")
    if not to_do:
        return
    store.create()
    try:
        with _showing_progress(len(to_do)) as show:
            complete(to_do, store, perform, show)
    except KeyboardInterrupt:
        notice("The finished runs are saved. To continue, run the same command again.")
        raise


def _print_headlines(report: Document) -> None:
    console = Console(markup=False, highlight=False, emoji=False, width=None if sys.stdout.isatty() else 160)
    console.print(plain("\n".join([report.title, *report.cautions])), soft_wrap=True)
    for block in (block for section in report.sections for block in section.blocks):
        if isinstance(block, Table) and (shown := block.headline):
            columns = (
                Column(plain(name), justify="left" if n < block.labels else "right", overflow="fold")
                for n, name in enumerate(block.header[:shown])
            )
            grid = Grid(*columns, box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
            for row in block.rows:
                grid.add_row(*map(plain, row[:shown]))
            console.print(grid)


@contextmanager
def _showing_progress(total: int) -> Iterator[Callable[[SavedRun], None]]:
    """A bar in a terminal, and in a pipe a line every ten seconds."""
    columns = BarColumn(), MofNCompleteColumn(), TimeElapsedColumn(), TextColumn("{task.description}")
    progress = Progress(*columns, console=errors, transient=True, redirect_stdout=False, disable=not errors.is_terminal)
    bar, next_line = progress.add_task("starting (the first run ever also compiles)", total=total), 0.0

    def show(saved: SavedRun) -> None:
        nonlocal next_line
        if saved.record.error:
            notice(f"Failed: {saved.job}: {saved.record.error}", style="red")
        left = "" if saved.seconds_left is None else f"about {timedelta(seconds=round(saved.seconds_left))} left"
        progress.update(bar, advance=1, description=left)
        if progress.disable and left and time.monotonic() >= next_line:
            next_line = time.monotonic() + 10
            notice(f"{progress.tasks[0].completed:.0f} of {total} runs, {left}")

    with progress:
        yield show
