"""The command that verifies a result or a solution."""

from pathlib import Path
from typing import get_args

from msgspec.structs import replace

from launch.cli.day_options import DayOptions, showing_warnings
from launch.terminal.output import plain
from launch.terminal.text import describe_travel
from planning import checker
from planning.errors import RunError
from planning.files.resultfile import read_outcome
from planning.files.solution import StatedSolution
from planning.model.day import Day
from planning.model.travel import Rounding


def check(day: str, result: Path, /, *, day_options: DayOptions = DayOptions()) -> None:
    """Verify that a result is possible on its day, with code independent of the planners.

    Parameters
    ----------
    day
        A benchmark's name, a file or a run's folder. Add the flags that the day was run with.
    result
        A run's result or folder, the output of solve --json, or a .sol file.
    """
    loaded = day_options.load(day)
    with showing_warnings():
        outcome = read_outcome(loaded, result)
    if isinstance(outcome, StatedSolution):
        if day_options.rounding is None:
            loaded = _under_its_convention(loaded, outcome)
        faults = checker.solution_faults(loaded, outcome.routes, outcome.cost)
        served, routes = sum(map(len, outcome.routes)), sum(map(bool, outcome.routes))
    else:
        if day_options.rounding is None and loaded.matrix is None:
            loaded = replace(loaded, rounding=outcome.rounding)
        faults = checker.faults(loaded, outcome)
        served, routes = outcome.served, len(outcome.routes)
        if faults and outcome.day and (outcome.day, outcome.source) != (loaded.name, loaded.source):
            faults.append(f"the result is of {outcome.day} ({outcome.source}), not of {loaded.name} ({loaded.source})")
    if faults:
        print(plain("\n".join(faults)))
        raise RunError(f"{result} is not feasible on {loaded.name} ({describe_travel(loaded)}).")
    cost = checker.solution_cost(loaded, outcome.routes) if isinstance(outcome, StatedSolution) else outcome.travel_time
    print(f"feasible: {served} served on {routes} routes, travel time {cost:.2f} ({describe_travel(loaded)})")


def _under_its_convention(day: Day, solution: StatedSolution) -> Day:
    """The day with the rounding that gives the solution's cost, since a `.sol` file does not state it."""
    ids = {customer.id for customer in day.customers}
    if day.matrix is None and solution.cost is not None and all(ids.issuperset(route) for route in solution.routes):
        for rounding in (day.rounding, *get_args(Rounding)):
            rounded = replace(day, rounding=rounding)
            if abs(checker.solution_cost(rounded, solution.routes) - solution.cost) <= checker.TOTAL_SLACK:
                return rounded
    return day
