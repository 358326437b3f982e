"""MA': a pool of sampled scenarios, re-optimised, and the one most like the others (thesis, section 4.2.2)."""

from collections.abc import Sequence
from itertools import pairwise
from random import Random
from statistics import fmean
from typing import NamedTuple

from planning.kernels.randomness import seed_of
from planning.model.problem import Problem
from planning.model.stops import Order
from planning.settings.run import Settings
from planning.thesis.memetic.construction import nearest_neighbour_routes
from planning.thesis.memetic.evolution import evolve
from planning.thesis.memetic.instance import DEPOT, Instance, make_instance, servable_nodes
from planning.thesis.memetic.loading import load_kernels
from planning.thesis.memetic.operators import make_operators
from planning.thesis.memetic.population import Population, Routes, make_population, routes_of
from planning.thesis.memetic.repair import repair
from planning.thesis.regions import regions_of


class ScenarioPool(NamedTuple):
    """The chosen scenario's routes, and every scenario's travel time before and after re-optimisation (Table 9)."""

    routes: tuple[tuple[Order, ...], ...]
    travel_before: tuple[float, ...]
    travel_after: tuple[float, ...]


def optimise_scenarios(problem: Problem, settings: Settings) -> ScenarioPool:
    """Sample scenarios, re-optimise them, and choose the one most like the others (Figure 17)."""
    if not problem.orders or not problem.vehicles:
        return ScenarioPool((), (0.0,) * settings.memetic.population, (0.0,) * settings.memetic.population)
    load_kernels()
    regions = regions_of(problem)
    instance = make_instance(problem, regions, settings.memetic)
    probability = {forecast.order.id: forecast.probability for forecast in problem.forecasts}
    chances = {node: probability.get(regions.orders[node - 1].id, 1.0) for node in servable_nodes(instance)}
    pool = create_scenarios(instance, chances, settings)
    before = _scenarios(pool)
    evolve(instance, make_operators(instance, settings.memetic), pool, settings, "Planning the morning's scenarios")
    repair(instance, pool)
    after = _scenarios(pool)
    similarities = mean_similarities(after)
    chosen = after[similarities.index(max(similarities))]
    return ScenarioPool(
        routes=tuple(tuple(regions.orders[node - 1] for node in route) for route in chosen),
        travel_before=tuple(_travel_time(instance, routes) for routes in before),
        travel_after=tuple(_travel_time(instance, routes) for routes in after),
    )


def create_scenarios(instance: Instance, chances: dict[int, float], settings: Settings) -> Population:
    """CREATE-SCENARIOS: each has every node with its chance, on routes by the nearest neighbour heuristic."""
    random, parameters = Random(seed_of(settings.seed, "scenarios")), settings.memetic
    samples = [[n for n, chance in chances.items() if random.random() < chance] for _ in range(parameters.population)]
    return make_population(instance, [(s, nearest_neighbour_routes(instance, s, parameters)) for s in samples])


def mean_similarities(scenarios: Sequence[Routes]) -> list[float]:
    """Each scenario's mean Sørensen-Dice similarity to the others (equations 4.16 and 4.17)."""
    segments = [set(_segments(routes)) for routes in scenarios]

    def similarity(one: set[tuple[int, int]], other: set[tuple[int, int]]) -> float:
        return 2 * len(one & other) / (len(one) + len(other)) if one or other else 1.0

    return [fmean([similarity(one, other) for other in segments if other is not one] or [1.0]) for one in segments]


def _segments(routes: Routes) -> list[tuple[int, int]]:
    """The arcs that the routes drive (equation 4.15)."""
    return [segment for route in routes for segment in pairwise((DEPOT, *route, DEPOT))]


def _scenarios(pool: Population) -> list[Routes]:
    return [routes_of(pool, scenario) for scenario in range(len(pool.fitness))]


def _travel_time(instance: Instance, routes: Routes) -> float:
    return float(sum(instance.travel[segment] for segment in _segments(routes)))
