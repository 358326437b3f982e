"""The two initial routing plans (thesis, section 4.4.2).

The latest of each are remembered, so that the ARNR and all-vehicles strategies share them, as they do in the thesis.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from planning.model.problem import Problem, fleet_with
from planning.model.reasons import why_never
from planning.model.stops import Order
from planning.settings.run import Settings
from planning.thesis.memetic.algorithm import solve
from planning.thesis.memetic.scenarios import ScenarioPool, optimise_scenarios

COMPLETING_ITERATIONS, MOST_COMPLETING_ITERATIONS = 500, 200_000  # for each static order, and in all

MorningPlan = Sequence[Sequence[Order]]


def known_requests_plan(problem: Problem, settings: Settings) -> MorningPlan:
    """The MA's routes for the static requests alone."""
    return _with_every_static_order(problem, _solve(problem, *_what_matters(settings)), settings)


def scenario_pool(problem: Problem, settings: Settings) -> ScenarioPool:
    """The run of MA' behind `scenario_plan`."""
    return _optimise_scenarios(problem, *_what_matters(settings))


def scenario_plan(problem: Problem, settings: Settings) -> MorningPlan:
    """The routes that MA' chose."""
    return _with_every_static_order(problem, scenario_pool(problem, settings).routes, settings)


def _with_every_static_order(problem: Problem, plan: MorningPlan, settings: Settings) -> MorningPlan:
    """The plan as it is, unless it leaves out a static request and the search finds a way to serve more of them."""
    planned, static = {order for route in plan for order in route}, set(problem.static)
    if static <= planned or not {order.id for order in static - planned} - why_never(problem).keys():
        return plan
    from planning.search.completion import fullest  # which most days need not compile

    forecast = [(order, problem.round_trip(order)) for route in plan for order in route if order not in static]
    iterations = min(COMPLETING_ITERATIONS * len(static), MOST_COMPLETING_ITERATIONS)
    found = fullest(
        problem, fleet_with(problem, plan), problem.static, forecast, iterations=iterations, seed=settings.seed
    )
    is_fuller = len(found.unserved) < len(static - planned)
    return [vehicle.orders for vehicle in found.vehicles if vehicle.route] if is_fuller else plan


def _what_matters(settings: Settings) -> tuple[tuple[str, Any], ...]:
    return tuple((name, getattr(settings, name)) for name in ("seed", "effort", "threads", "memetic"))


@lru_cache(maxsize=2)
def _solve(problem: Problem, *settings: tuple[str, Any]) -> MorningPlan:
    return solve(problem, Settings(**dict(settings)))


@lru_cache(maxsize=2)
def _optimise_scenarios(problem: Problem, *settings: tuple[str, Any]) -> ScenarioPool:
    return optimise_scenarios(problem, Settings(**dict(settings)))
