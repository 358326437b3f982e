"""Solving a day in hindsight: every customer who ever requests is known in advance."""

import json
import math
import time
from collections.abc import Mapping
from typing import Any

import msgspec
from msgspec import Struct

from planning.days.load import as_day
from planning.errors import InputError, did_you_mean
from planning.files.text import FilePath
from planning.kernels.cache import compile_once
from planning.model.day import Day, Source
from planning.model.fleet import VehicleState
from planning.model.problem import Problem, at_depot
from planning.model.reasons import why_not
from planning.model.route import route_fault, travel_time
from planning.model.stops import CustomerId, Order
from planning.model.travel import Rounding
from planning.search.budget import budget_of
from planning.search.kernels.warm_up import warm_up
from planning.search.static import plan_routes
from planning.settings.run import Settings, by_name

SOLUTION_FORMAT = 1
METHODS = ("search", "ma", "ga", "ga-bcrc")
ITERATIONS_PER_ORDER = 4000  # at an effort of 1


class Unserved(Struct, frozen=True):
    customer: CustomerId
    reason: str


class Solution(Struct, frozen=True, kw_only=True):
    """Routes of customer ids. They are `feasible` if they serve everyone within every limit.

    `iterations` is the search's budget if that was not a time, and `seconds` the wall time spent planning.
    """

    format: int = SOLUTION_FORMAT
    day: str
    source: Source
    rounding: Rounding
    method: str
    seed: int
    travel_time: float
    feasible: bool
    routes: list[list[CustomerId]]
    unserved: list[Unserved]
    iterations: int | None
    seconds: float

    def to_json(self) -> str:
        return json.dumps(msgspec.to_builtins(self))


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
    """Serve as many of the day's requests as fit, with the least travel. Cancellations and breakdowns are ignored.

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
        compile_once(warm_up)
        began, budget, problem = time.perf_counter(), budget_of(iterations, seconds), day.hindsight()
        routes = plan_routes(problem, budget, settings.seed, settings.thread_count)
    else:
        from planning.thesis.memetic import (  # these bring SciPy and Shapely, which the search can spare
            algorithm,
            loading,
        )

        loading.load_kernels()
        began, problem = time.perf_counter(), day.hindsight()
        routes = algorithm.solve(problem, settings, method)

    fleet = _fleet(problem, routes)
    served = [order.id for route in routes for order in route]
    visited = set(served)
    unserved = [order for order in problem.static if order.id not in visited]
    opening = problem.depot.ready
    within_limits = len(routes) <= problem.vehicles and not any(route_fault(problem, vehicle) for vehicle in fleet)
    return Solution(
        day=day.name,
        source=day.source,
        rounding=day.rounding,
        method=method,
        seed=settings.seed,
        travel_time=math.fsum(travel_time(problem, vehicle) for vehicle in fleet),
        feasible=within_limits and not unserved and len(served) == len(problem.static),
        routes=[[order.id for order in route] for route in routes],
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


def _fleet(problem: Problem, routes: list[list[Order]]) -> list[VehicleState]:
    """The vehicles on their routes, and an idle one if any is left."""
    idle = at_depot(problem, 1)
    return [idle.with_route(route) for route in routes] + [idle] * (len(routes) < problem.vehicles)
