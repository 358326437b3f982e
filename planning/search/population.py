"""For a few hundred orders: many short walks, whose plans exchange routes."""

import math
from itertools import pairwise

from planning.kernels.matrix import travel_matrix
from planning.progress import report
from planning.search.budget import Budget
from planning.search.walk import Cooling, IndexRoutes
from planning.search.workers import Routing, WalkSpec, WorkerPool

# With this many iterations for each order there are so many founders and generations. Both grow as its cube root.
USUAL_ITERATIONS, FOUNDERS, GENERATIONS = 3500, 12, 8
BROOD = 8
FOUNDING_SHARE = 0.35
DIFFERENCE = 0.1  # the share of legs in which survivors should differ at first
CHILD_HEAT = 0.3, 1.0  # the range of first temperatures
DEPOT = -1


def breed(workers: WorkerPool, budget: Budget) -> Routing:
    """The best plan of a population that starts diverse and narrows as the budget runs out."""
    everyone, vehicles = list(range(len(workers.problem.static))), workers.problem.vehicles
    scale = min(4.0, math.cbrt(budget.expected_iterations(workers.threads) / (USUAL_ITERATIONS * len(everyone))))
    if scale < 0.5 or not workers.components.population:
        walk = WalkSpec([], everyone, vehicles, Cooling(hot=2.0, cold=0.04))
        return min(workers.run([walk] * budget.tasks(1, workers.threads), budget))

    size, generations = budget.tasks(round(FOUNDERS * scale), workers.threads), round(GENERATIONS * scale)
    report("Planning routes", 0.0)
    founders = [WalkSpec([], everyone, vehicles, _cooling(workers, 2.0)) for _ in range(size)]
    population = workers.run(founders, budget.part(FOUNDING_SHARE))
    for generation, turn in enumerate(budget.rest(FOUNDING_SHARE).turns(generations)):
        if budget.is_spent:
            break
        spent = generation / generations
        report("Planning routes", FOUNDING_SHARE + (1 - FOUNDING_SHARE) * spent)
        population += workers.run(
            [_child(workers, population) for _ in range(budget.tasks(BROOD, workers.threads))], turn
        )
        population = _by_merit(population, DIFFERENCE * (1 - spent))[: max(3, round(size * (0.9 - 0.6 * spent)))]
    return min(population)


def _cooling(workers: WorkerPool, hot: float) -> Cooling:
    """A cooling from `hot`. Overloads help on some problems and hinder on others, so half of the walks have them."""
    return Cooling(hot, 0.06, overloads=workers.random.random() < 0.5 and workers.components.overloads)


def _child(workers: WorkerPool, population: list[Routing]) -> WalkSpec:
    """One parent's routes around a random order take the place of the other's that share most with them."""
    problem = workers.problem
    donor, host = (population[index].routes for index in workers.random.choice(len(population), 2, replace=False))
    centre = problem.static[workers.random.integers(len(problem.static))]
    distance = travel_matrix(problem.travel, [centre], problem.static)[0].tolist()
    gifts = sorted(donor, key=lambda route: min(distance[order] for order in route))
    gifts = gifts[: workers.random.integers(max(1, len(donor) // 2)) + 1]
    given = {order for route in gifts for order in route}
    kept = sorted(host, key=lambda route: -len(given.intersection(route)) / len(route))[len(gifts) :]
    routes = gifts + [rest for route in kept if (rest := [order for order in route if order not in given])]
    unplaced = sorted(set(range(len(problem.static))).difference(*routes))
    return WalkSpec(routes, unplaced, problem.vehicles, _cooling(workers, workers.random.uniform(*CHILD_HEAT)))


def _by_merit(population: list[Routing], difference: float) -> list[Routing]:
    """Best first, except that a plan too much like a better one comes after all that are not."""
    distinct: list[tuple[Routing, set[tuple[int, int]]]] = []
    alike = []
    for routing in sorted(population):
        legs = _legs(routing.routes)
        if all(len(legs - others) > difference * len(legs) for _, others in distinct):
            distinct.append((routing, legs))
        else:
            alike.append(routing)
    return [routing for routing, _ in distinct] + alike


def _legs(routes: IndexRoutes) -> set[tuple[int, int]]:
    return {leg for route in routes for leg in pairwise([DEPOT, *route, DEPOT])}
