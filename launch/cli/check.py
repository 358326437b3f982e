"""The command that verifies a result or a solution."""

from pathlib import Path

from launch.cli.day_options import DayOptions, showing_warnings
from launch.cli.groups import VERIFYING, grouped
from launch.terminal.output import plain
from launch.terminal.text import describe_lateness, describe_travel
from planning import checker
from planning.days.checking import check_outcome, cost_scale, under_its_rounding
from planning.errors import InputError, RunError
from planning.files.results.resultfile import Outcome, read_outcome
from planning.files.results.solution import StatedSolution, StatedStops
from planning.model.day import Day
from planning.model.result import Result
from planning.model.stops import Kind


@grouped(VERIFYING, "delays")
def check(
    day: str, result: Path | None = None, /, *, delays: float | None = None, day_options: DayOptions = DayOptions()
) -> None:
    """Verify that a result is possible on its day, with code independent of the planners.

    Parameters
    ----------
    day
        A benchmark's name, a file or a run's folder. Add the flags that the day was run with.
    result
        A run's result or folder, the output of solve --json, or a .sol file. Default: DAY, if that is a run's folder.
    delays
        The sigma that the run must have had; 0 allows nothing late. Default: the one that the result states.
    """
    if result is None and not Path(day).is_dir():
        raise InputError(f"{day} is no run's folder, so name the result too: cartofleet check DAY RESULT")
    loaded, result = day_options.load(day), result or Path(day)
    with showing_warnings():
        outcome = read_outcome(loaded, result)
    if day_options.rounding is None:
        loaded = under_its_rounding(loaded, outcome)
    faults = check_outcome(loaded, outcome)
    stated = outcome.delays.sigma if isinstance(outcome, Result) and outcome.delays else 0.0
    if delays not in (None, stated):
        faults.append(f"the result is of a run with delays of {stated:g}, not {delays:g}")
    if faults:
        print(plain("\n".join([*faults, *_other_day(loaded, outcome)])))
        raise RunError(f"{result} is not feasible on {loaded.name} ({describe_travel(loaded)}).")
    print(f"feasible: {_totals(loaded, outcome)} ({describe_travel(loaded)})")


def _other_day(day: Day, outcome: Outcome) -> list[str]:
    """The likely cause of the faults, if the result names another day."""
    if not (isinstance(outcome, Result) and outcome.day) or (outcome.day, outcome.source) == (day.name, day.source):
        return []
    return [f"the result is of {outcome.day} ({outcome.source}), not of {day.name} ({day.source})"]


def _totals(day: Day, outcome: Outcome) -> str:
    if isinstance(outcome, StatedSolution):
        served, routes = sum(map(len, outcome.routes)), sum(map(bool, outcome.routes))
        return f"{served} served on {routes} routes, travel time {checker.solution_cost(day, outcome.routes):.2f}"
    done = checker.timed_schedule(day, outcome.stops) if isinstance(outcome, StatedStops) else outcome
    if isinstance(done, Result):
        text = f"{done.served} served"
    else:
        served = sum(visit.kind == Kind.SERVICE for route in done.routes for visit in route.visits)
        text = f"{served} of {served + len(done.unserved)} served" if done.unserved else f"{served} served"
    text += f" on {len(done.routes)} routes" + ("" if done.cost is None else f", cost {done.cost:.2f}")
    if isinstance(outcome, StatedStops) and outcome.cost is not None and not isinstance(done, Result):
        scale = cost_scale(done, outcome.cost)
        text += "" if scale == 1 else f" (given as {outcome.cost:.15g}, which is {scale} times that)"
    text += f", travel time {done.travel_time:.2f}"
    if isinstance(done, Result) and done.delays:
        text += f"; with delays of {done.delays.sigma:g}, {describe_lateness(day, done.delays)}"
    return text
