"""Checking any outcome against its day: a run's result or a solution, as a value or in a file."""

from typing import Any, get_args

from msgspec.structs import replace

from planning import checker
from planning.days.load import as_day
from planning.files.results.resultfile import Outcome, read_outcome
from planning.files.results.solution import StatedSolution, StatedStops
from planning.files.text import FilePath, as_path
from planning.model.day import Day
from planning.model.result import Result, Schedule
from planning.model.travel import Rounding

COST_SCALES = [10**power for power in range(7)]  # solvers that count in integers publish their costs so


def faults(day: Day | FilePath, result: Any) -> list[str]:
    """Everything in the result that cannot have happened on that day, a sentence for each.

    The result is a `Result`, what `run` or `solve` returned, or a path as for `cartofleet check`.
    """
    loaded, outcome = as_day(day), getattr(result, "result", result)
    if not isinstance(outcome, Result):
        if hasattr(outcome, "routes") and hasattr(outcome, "unserved"):
            outcome = outcome_of(outcome)
        else:
            outcome = read_outcome(loaded, as_path(result, "The result", "a Result or a path"))
    return check_outcome(loaded if isinstance(day, Day) else under_its_rounding(loaded, outcome), outcome)


def outcome_of(solution: Any) -> Schedule | StatedSolution:
    """What `solve` returned, as it is checked and written."""
    if solution.schedule is None:
        return StatedSolution(solution.routes, solution.travel_time)
    unserved = [entry.customer for entry in solution.unserved]
    return Schedule(solution.schedule, unserved, solution.travel_time, solution.cost, solution.rounding)


def check_outcome(day: Day, outcome: Outcome) -> list[str]:
    if isinstance(outcome, Result):
        return checker.faults(day, outcome)
    if isinstance(outcome, Schedule):
        return checker.schedule_faults(day, outcome)
    if isinstance(outcome, StatedSolution):
        return checker.solution_faults(day, outcome.routes, outcome.cost)
    schedule = checker.timed_schedule(day, outcome.stops)
    found = checker.schedule_faults(day, schedule)
    if outcome.cost is not None and not cost_scale(schedule, outcome.cost):
        found.append(f"the cost is given as {outcome.cost:.2f}, but the routes add up to {schedule.cost:.2f}")
    return found


def cost_scale(schedule: Schedule, stated: float) -> int | None:
    """By how much the stated cost is scaled, if it is the schedule's. From 1000 on, each leg may have been rounded."""
    rounding = sum(len(route.visits) for route in schedule.routes) / 2000
    for scale in COST_SCALES if stated == round(stated) else [1]:
        if abs(stated / scale - schedule.cost) <= checker.TOTAL_SLACK + (scale >= 1000) * rounding:
            return scale
    return None


def under_its_rounding(day: Day, outcome: Outcome) -> Day:
    """The day with the rounding that a result states, or that gives the cost of a solution, which states none."""
    if day.matrix is not None or day.roads:
        return day
    if isinstance(outcome, Result | Schedule):
        return replace(day, rounding=outcome.rounding or day.rounding)
    days = (replace(day, rounding=rounding) for rounding in (day.rounding, *get_args(Rounding)))
    return next((rounded for rounded in days if _has_its_cost(rounded, outcome)), day)


def _has_its_cost(day: Day, outcome: StatedSolution | StatedStops) -> bool:
    if outcome.cost is None:
        return True
    if isinstance(outcome, StatedStops):
        return cost_scale(checker.timed_schedule(day, outcome.stops), outcome.cost) is not None
    ids = {customer.id for customer in day.customers}
    is_known = all(ids.issuperset(route) for route in outcome.routes)
    return is_known and abs(checker.solution_cost(day, outcome.routes) - outcome.cost) <= checker.TOTAL_SLACK
