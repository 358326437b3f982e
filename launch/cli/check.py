"""The command that verifies a result or a solution."""

from pathlib import Path

from launch.cli.day_options import DayOptions, showing_warnings
from launch.terminal.output import plain
from launch.terminal.text import describe_travel
from planning import checker
from planning.days.named import check_outcome, under_its_rounding
from planning.errors import RunError
from planning.files.resultfile import read_outcome
from planning.files.solution import StatedSolution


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
    if day_options.rounding is None:
        loaded = under_its_rounding(loaded, outcome)
    faults = check_outcome(loaded, outcome)
    if isinstance(outcome, StatedSolution):
        served, routes = sum(map(len, outcome.routes)), sum(map(bool, outcome.routes))
    else:
        served, routes = outcome.served, len(outcome.routes)
        if faults and outcome.day and (outcome.day, outcome.source) != (loaded.name, loaded.source):
            faults.append(f"the result is of {outcome.day} ({outcome.source}), not of {loaded.name} ({loaded.source})")
    if faults:
        print(plain("\n".join(faults)))
        raise RunError(f"{result} is not feasible on {loaded.name} ({describe_travel(loaded)}).")
    cost = checker.solution_cost(loaded, outcome.routes) if isinstance(outcome, StatedSolution) else outcome.travel_time
    print(f"feasible: {served} served on {routes} routes, travel time {cost:.2f} ({describe_travel(loaded)})")
