"""The two initial routing plans (thesis, section 4.4.2).

The latest of each are remembered, so that the ARNR and all-vehicles strategies share them, as they do in the thesis.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from planning.model.problem import Problem
from planning.model.stops import Order
from planning.settings.run import Settings
from planning.thesis.memetic.algorithm import solve
from planning.thesis.memetic.instance import make_instance, servable_nodes
from planning.thesis.memetic.scenarios import ScenarioPool, optimise_scenarios
from planning.thesis.regions import regions_of

MorningPlan = Sequence[Sequence[Order]]


def known_requests_plan(problem: Problem, settings: Settings) -> MorningPlan:
    """The MA's routes for the static requests alone."""
    return _solve(problem, *_what_matters(settings))


def scenario_pool(problem: Problem, settings: Settings) -> ScenarioPool:
    """The run of MA' behind `scenario_plan`."""
    return _optimise_scenarios(problem, *_what_matters(settings))


def scenario_plan(problem: Problem, settings: Settings) -> MorningPlan:
    """The routes that MA' chose, unless its forecast requests crowd out a static one."""
    plan = scenario_pool(problem, settings).routes
    static = set(problem.static)

    def served(routes: MorningPlan) -> int:
        return sum(order in static for route in routes for order in route)

    if served(plan) == len(static) or served(plan) == len(static & _servable(problem, settings)):
        return plan
    return max(plan, known_requests_plan(problem, settings), key=served)


def _servable(problem: Problem, settings: Settings) -> set[Order]:
    regions = regions_of(problem)
    return {regions.orders[node - 1] for node in servable_nodes(make_instance(problem, regions, settings.memetic))}


def _what_matters(settings: Settings) -> tuple[tuple[str, Any], ...]:
    return tuple((name, getattr(settings, name)) for name in ("seed", "effort", "threads", "memetic"))


@lru_cache(maxsize=2)
def _solve(problem: Problem, *settings: tuple[str, Any]) -> MorningPlan:
    return solve(problem, Settings(**dict(settings)))


@lru_cache(maxsize=2)
def _optimise_scenarios(problem: Problem, *settings: tuple[str, Any]) -> ScenarioPool:
    return optimise_scenarios(problem, Settings(**dict(settings)))
