"""Solving a day in hindsight: every customer who ever requests is known in advance."""

import json
import math
import time
from collections import Counter
from collections.abc import Mapping
from typing import Any

import msgspec
from msgspec import Struct
from msgspec.structs import replace

from planning.days.load import as_day
from planning.errors import InputError, did_you_mean
from planning.files.text import FilePath
from planning.model.day import Day, Source
from planning.model.fleet import VehicleState
from planning.model.problem import Problem, fleet_at_depot, fleet_with
from planning.model.reasons import why_not
from planning.model.result import ScheduledRoute
from planning.model.route import route_cost, route_fault, travel_time
from planning.model.schedule import planned_visits
from planning.model.stops import CustomerId
from planning.model.travel import Rounding
from planning.model.validation import refuse_features
from planning.search.budget import budget_of
from planning.search.static import load_kernels, plan_routes
from planning.settings.run import Settings, by_name
from planning.thesis.memetic import algorithm, loading

METHODS = ("search", "ma", "ga", "ga-bcrc")
ITERATIONS_PER_ORDER = 4000  # at an effort of 1


class Unserved(Struct, frozen=True):
    customer: CustomerId
    reason: str


class Solution(Struct, frozen=True, kw_only=True):
    """Routes of customer ids. They are `feasible` if they serve everyone without a `value` within every limit.

    `iterations` is the search's budget if that was not a time, and `seconds` the wall time spent planning.
    Format 2 adds the `cost`, and a `schedule` with each route's vehicle and visits.
    """

    format: int = 1  # that of its day
    day: str
    source: Source
    rounding: Rounding
    method: str
    seed: int
    travel_time: float
    cost: float | None = None
    feasible: bool
    routes: list[list[CustomerId]]
    schedule: list[ScheduledRoute] | None = None
    unserved: list[Unserved]
    iterations: int | None
    seconds: float

    def to_json(self) -> str:
        fields = msgspec.to_builtins(self)
        return json.dumps(
            {key: value for key, value in fields.items() if self.format > 1 or key not in ("cost", "schedule")}
        )


def solve(
    day: Day | FilePath,
    method: str = "search",
    *,
    seconds: float | None = None,
    iterations: int | None = None,
    seed: int = 1,
    effort: float = 1.0,
    threads: int | None = None,
    parameters: Mapping[str, Any] | None = None,
) -> Solution:
    """Serve as many of the day's requests as fit, at the least cost. Cancellations and breakdowns are ignored.

    The search runs for `seconds`, which start once its compiled code is loaded, or for `iterations`, or else for a
    number of iterations that grows with the day and with `effort`. Only with `seconds` can two calls differ.
    The thesis's methods ("ma", "ga", "ga-bcrc") take `effort` and their own `parameters`, such as `generations`.
    """
    day = as_day(day)
    settings = Settings().changed({"seed": seed, "effort": effort, "threads": threads}).changed(by_name(parameters))
    _refuse_what_has_no_effect(method, settings, seconds is not None, iterations is not None)
    if method == "search":
        if seconds is None and iterations is None:
            iterations = math.ceil(settings.effort * ITERATIONS_PER_ORDER * sum(c.requests for c in day.customers))
        budget_of(iterations, seconds)  # a bad one is refused before the wait for compiling
        load_kernels(problem := day.hindsight())
        began, budget = time.perf_counter(), budget_of(iterations, seconds)
        used = plan_routes(problem, budget, settings.seed, settings.thread_count)
    else:
        refuse_features(day, f"Method {method}", "the method search")
        loading.load_kernels()
        began, problem = time.perf_counter(), day.hindsight()
        used = [v for v in fleet_with(problem, algorithm.solve(problem, settings, method)) if v.route]

    used.sort(key=lambda vehicle: vehicle.number)
    served = Counter(order.id for vehicle in used for order in vehicle.orders)
    unserved = [order for order in problem.static if order.id not in served]
    is_complete = all(served[order.id] in ((1,) if order.value is None else (0, 1)) for order in problem.static)
    fleet, opening = _with_spares(problem, used), problem.depot.ready
    cost = math.fsum(route_cost(problem, vehicle) for vehicle in used) + sum(order.value or 0.0 for order in unserved)
    return Solution(
        format=day.format,
        day=day.name,
        source=day.source,
        rounding=day.rounding,
        method=method,
        seed=settings.seed,
        travel_time=math.fsum(travel_time(problem, vehicle) for vehicle in used),
        cost=cost if day.format > 1 else None,
        feasible=is_complete and not any(route_fault(problem, vehicle) for vehicle in used),
        routes=[[order.id for order in vehicle.orders] for vehicle in used],
        schedule=[_scheduled(day, problem, vehicle) for vehicle in used] if day.format > 1 else None,
        unserved=[Unserved(order.id, str(why_not(problem, fleet, order, opening, unserved))) for order in unserved],
        iterations=iterations,
        seconds=time.perf_counter() - began,
    )


def _refuse_what_has_no_effect(method: str, settings: Settings, has_seconds: bool, has_iterations: bool) -> None:
    if method not in METHODS:
        raise InputError(
            f"There is no method {method!r}: use {', '.join(METHODS)}.{did_you_mean(str(method), METHODS)}"
        )
    if method != "search" and (has_seconds or has_iterations):
        raise InputError(
            f"Method {method} runs for a number of generations, not of {'seconds' if has_seconds else 'iterations'}: "
            "set generations or the effort, or use the method search."
        )
    if settings.effort != 1 and (has_seconds or has_iterations):
        raise InputError("The effort scales the default budget, so it cannot be given with seconds or iterations.")
    used = {"seed", "effort", "threads"} | (set() if method == "search" else {"memetic"})
    defaults = msgspec.to_builtins(Settings())
    for name, value in msgspec.to_builtins(settings).items():
        if name not in used and value != defaults[name]:
            changed = [key for key in value if value[key] != defaults[name][key]] if isinstance(value, dict) else [name]
            raise InputError(f"Setting {changed[0]} has no effect on solving with the method {method}.")


def _with_spares(problem: Problem, used: list[VehicleState]) -> list[VehicleState]:
    """The vehicles on their routes, and an idle one of each kind of which any is left."""
    numbers = {vehicle.number for vehicle in used}
    return [*used, *{problem.kind_of(v.number): v for v in fleet_at_depot(problem) if v.number not in numbers}.values()]


def _scheduled(day: Day, problem: Problem, vehicle: VehicleState) -> ScheduledRoute:
    visits = planned_visits(problem, vehicle)
    if day.times != "number":
        visits = [replace(visit, shown=day.show_time(visit.start)) for visit in visits]
    return ScheduledRoute(vehicle.number, travel_time(problem, vehicle), visits)
