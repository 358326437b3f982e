"""Comparing strategies over many days and seeds."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta
from functools import partial
from pathlib import Path
from typing import Annotated

from cyclopts import Parameter
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

from agents.casting import STRATEGY_NAMES
from launch.cli.day_options import DayOptions
from launch.cli.options import PlanningOptions
from launch.cli.output import errors, notice
from launch.experiment.days import load_days, split_words
from launch.experiment.design import Design
from launch.experiment.methods import strategy_method
from launch.experiment.records import Store
from launch.experiment.runner import Step, complete, missing
from launch.experiment.thesis.design import QUICK_DAYS, QUICK_EFFORT, QUICK_RUNS, thesis_design
from launch.experiment.workers.local import perform_locally
from planning.settings.run import available_cores

Words = Annotated[tuple[str, ...], Parameter(consume_multiple=True, show_default=False)]
Flag = Annotated[bool, Parameter(show_default=False)]


def experiment(
    *,
    out: Path,
    days: Words = (),
    strategies: Words = (),
    runs: int | None = None,
    thesis: Flag = False,
    quick: Flag = False,
    workers: int | None = None,
    scheduler: str | None = None,
    planning: PlanningOptions = PlanningOptions(),
    reading: DayOptions = DayOptions(),
) -> None:
    """Compare strategies over many days and seeds, or reproduce the thesis's studies."""
    settings, runs = planning.settings(), runs or (QUICK_RUNS if quick else 10)
    changes = planning.changes() | {
        "threads": settings.threads or 1,
        "effort": settings.effort * (QUICK_EFFORT if quick else 1),
    }
    methods = [strategy_method(word, changes) for word in split_words(strategies) or (() if thesis else STRATEGY_NAMES)]
    loaded = load_days(
        days or (QUICK_DAYS if quick else ("thesis", "solomon") if thesis else ("thesis",)), reading.load
    )
    seeds = range(settings.seed, settings.seed + runs)
    design = thesis_design(loaded, methods, seeds, changes) if thesis else Design(loaded, methods, seeds)
    store, jobs = Store(out), design.jobs()
    store.create()
    to_do = missing(jobs, store)
    notice(f"{len(jobs)} runs, of which {len(jobs) - len(to_do)} are done already.")
    perform = partial(perform_locally, workers=workers or available_cores())
    with _showing_steps(len(to_do)) as show:
        complete(to_do, store, perform, show)


@contextmanager
def _showing_steps(total: int) -> Iterator[Callable[[Step], None]]:
    """A bar in a terminal, and in a pipe a line every ten seconds."""
    columns = BarColumn(), MofNCompleteColumn(), TimeElapsedColumn(), TextColumn("{task.description}")
    progress = Progress(*columns, console=errors, transient=True, redirect_stdout=False, disable=not errors.is_terminal)
    bar, next_line = progress.add_task("starting (the first run ever also compiles)", total=total), 0.0

    def show(step: Step) -> None:
        nonlocal next_line
        if step.record.error:
            notice(f"Failed: {step.job}: {step.record.error}", style="red")
        left = "" if step.seconds_left is None else f"about {timedelta(seconds=round(step.seconds_left))} left"
        progress.update(bar, advance=1, description=left)
        if progress.disable and left and time.monotonic() >= next_line:
            next_line = time.monotonic() + 10
            notice(f"{progress.tasks[0].completed:.0f} of {total} runs, {left}")

    with progress:
        yield show
