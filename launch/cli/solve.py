"""The command that plans a day in hindsight."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from cyclopts import Parameter

from launch.cli.day_options import DayOptions
from launch.cli.groups import OUTPUT, PLANNING, grouped
from launch.cli.options import PlanningOptions
from launch.terminal.output import notice, plain, showing_progress
from launch.terminal.text import describe_cost, describe_travel, describe_vehicle
from planning.days.checking import outcome_of
from planning.errors import InputError
from planning.files.results.solution import write_schedule, write_solution
from planning.files.results.vroom_solution import vroom_solution
from planning.files.text import refuse_overwriting, write_text
from planning.model.day import Day
from planning.model.result import Schedule, Visit
from planning.model.stops import Kind

if TYPE_CHECKING:
    from planning.solve import Solution


@grouped(PLANNING, "method", "seconds", "iterations")
@grouped(OUTPUT, "out", "vroom", "json")
def solve(
    day: str,
    /,
    *,
    method: str = "search",
    seconds: float | None = None,
    iterations: int | None = None,
    out: Path | None = None,
    vroom: Path | None = None,
    json: Annotated[bool, Parameter(negative=())] = False,
    planning_options: PlanningOptions = PlanningOptions(),
    day_options: DayOptions = DayOptions(),
) -> None:
    """Plan the cheapest routes for a day as if every request were known in advance.

    Parameters
    ----------
    day
        A benchmark's name, such as RC204 or RC204-H, or a file.
    method
        search, or the thesis's ma, ga or ga-bcrc.
    seconds
        Search for so long. The routes may then differ from run to run.
    iterations
        Search for so many iterations. Default: 4,000 for each customer, times the effort.
    out
        Also write the routes to this .sol file.
    vroom
        Also write the solution of a VROOM problem to this file, as VROOM does.
    json
        Print the solution as JSON and nothing else.
    """
    from planning.solve import solve as solve_day

    settings = planning_options.changes()
    if out is not None:
        if out.is_dir() or out.suffix.lower() != ".sol":
            raise InputError(f"--out must name a .sol file, not {out}. For JSON, redirect the output of --json.")
        refuse_overwriting(out, day, *day_options.files)
    reading = day_options.read(day)
    loaded = reading.day
    if vroom is not None:
        refuse_overwriting(vroom, day, *day_options.files, out)
        if not reading.echoes:
            raise InputError(f"--vroom writes the solution of a VROOM problem, but {day} is {reading.kind}.")
    if loaded.breakdowns or any(customer.cancel_time is not None for customer in loaded.customers):
        notice("Cancellations and breakdowns are ignored: solve plans for every request, with the whole fleet.")
    with showing_progress():
        solution = solve_day(loaded, method, seconds=seconds, iterations=iterations, parameters=settings)
    print(solution.to_json() if json else plain(_summary(loaded, solution, reading.unplanned)))
    outcome = outcome_of(solution)
    if out is not None and isinstance(outcome, Schedule):
        write_schedule(loaded, outcome, out)
    elif out is not None:
        write_solution(loaded, solution.routes, solution.travel_time, out)
    if vroom is not None and isinstance(outcome, Schedule):
        write_text(vroom, vroom_solution(loaded, outcome, reading.echoes))
    for path in filter(None, (out, vroom)):
        notice(f"Wrote {path}.")


def _visit(day: Day, visit: Visit) -> str:
    what = {
        Kind.DEPOT: f"[{'depot' if visit.depot is None else visit.depot}]",
        Kind.PICKUP: f"pickup for {visit.customer}",
        Kind.BREAK: "break",
    }.get(visit.kind, str(visit.customer))
    return what if day.times != "clock" else f"{day.show_time(round(visit.start))} {what}"


def _summary(day: Day, solution: "Solution", unplanned: Mapping[str, str]) -> str:
    served, costs = sum(map(len, solution.routes)), {}
    lines = [f"Route {number}: {', '.join(map(str, route))}" for number, route in enumerate(solution.routes, start=1)]
    if solution.schedule is not None and solution.cost is not None:
        lines = [
            f"Vehicle {describe_vehicle(day, route.vehicle)}: {', '.join(_visit(day, visit) for visit in route.visits)}"
            for route in solution.schedule
        ]
        vehicles, refused = [route.vehicle for route in solution.schedule], {u.customer for u in solution.unserved}
        costs["Cost"] = describe_cost(day, solution.cost, vehicles, refused)
    lines += [f"Not served: {customer.customer}, {customer.reason}" for customer in solution.unserved]
    facts = {
        "Day": day.name + (" (a stand-in, not the original)" if day.source == "stand-in" else ""),
        **costs,
        "Travel time": f"{solution.travel_time:,.2f} ({describe_travel(day)})",
        "Vehicles": f"{len(solution.routes)} of {day.vehicles}",
        "Served": f"{served} of {served + len(solution.unserved)}",
        "Feasible": "yes" if solution.feasible else "no",
        **unplanned,
        "Method": f"{solution.method}, seed {solution.seed}, {solution.seconds:.1f} s",
    }
    return "\n".join([*lines, *[""] * bool(lines), *(f"{name:<12} {fact}" for name, fact in facts.items())])
