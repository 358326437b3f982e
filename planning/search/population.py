"""For a few hundred orders: many short walks, whose plans exchange routes."""

import math
from itertools import pairwise

from planning.model.fleet import VehicleState
from planning.model.loads import fits, total
from planning.model.matrix import travel_matrix
from planning.model.stops import CustomerId
from planning.progress import report
from planning.search.budget import Budget
from planning.search.walk import Cooling
from planning.search.workers import Routing, WalkSpec, WorkerPool

# With this many iterations for each order there are so many founders and generations. Both grow as its cube root.
USUAL_ITERATIONS, FOUNDERS, GENERATIONS = 3500, 12, 8
BROOD = 8
FOUNDING_SHARE = 0.35
DIFFERENCE = 0.1  # the share of legs in which survivors should differ at first
CHILD_HEAT = 0.3, 1.0  # the range of first temperatures
SHRINKING_RATE = 0.25  # of children, where vehicles have fixed costs: they try to do with one vehicle less

Legs = set[tuple[CustomerId | None, CustomerId | None]]


def breed(workers: WorkerPool, budget: Budget) -> Routing:
    """The best plan of a population that starts diverse and narrows as the budget runs out."""
    everyone, fleet = list(workers.problem.static), workers.idle_beside(())
    scale = min(4.0, math.cbrt(budget.expected_iterations(workers.threads) / (USUAL_ITERATIONS * len(everyone))))
    if scale < 0.5 or not workers.components.population:
        walk = WalkSpec(fleet, everyone, Cooling(hot=2.0, cold=0.04, overrates=True))
        return min(workers.run([walk] * budget.tasks(1, workers.threads), budget))

    size, generations = budget.tasks(round(FOUNDERS * scale), workers.threads), round(GENERATIONS * scale)
    report("Planning routes", 0.0)
    founders = [
        WalkSpec(_founding_fleet(workers), everyone, _cooling(workers, 2.0)._replace(overrates=True))
        for _ in range(size)
    ]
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


def _founding_fleet(workers: WorkerPool) -> list[VehicleState]:
    """The fleet, less the kinds below a random fixed cost if the others have room enough.

    An order opens the route that is cheapest for itself alone, so a walk that may use small vehicles uses too many.
    """
    problem, fleet = workers.problem, workers.idle_beside(())
    costs = sorted({problem.vehicle(kind).fixed_cost for kind in problem.one_of_each_kind})
    least = costs[workers.random.integers(len(costs))] if len(costs) > 1 else 0.0
    larger = [vehicle for vehicle in fleet if problem.vehicle(vehicle.number).fixed_cost >= least]
    room = total(problem.vehicle(vehicle.number).capacity for vehicle in larger)
    return larger if fits(total(order.goods or order.demand for order in problem.static), room, 0.0) else fleet


def _cooling(workers: WorkerPool, hot: float) -> Cooling:
    """A cooling from `hot`. Overloads help on some problems and hinder on others, so half of the walks have them."""
    return Cooling(hot, 0.06, overloads=workers.random.random() < 0.5 and workers.components.overloads)


def _child(workers: WorkerPool, population: list[Routing]) -> WalkSpec:
    """One parent's routes around a random order take the place of the other's that share most with them."""
    problem, cooling = workers.problem, _cooling(workers, workers.random.uniform(*CHILD_HEAT))
    donor, host = (population[index] for index in workers.random.choice(len(population), 2, replace=False))
    has_fixed_costs = any(problem.vehicle(vehicle.number).fixed_cost for vehicle in host.vehicles[1:])
    if has_fixed_costs and workers.random.random() < SHRINKING_RATE:
        smallest, *rest = sorted(host.vehicles, key=lambda vehicle: len(vehicle.route))
        return WalkSpec(rest, smallest.orders + host.unplaced, cooling)
    centre = problem.static[workers.random.integers(len(problem.static))]
    times = travel_matrix(problem.travel, [centre], problem.static)[0].tolist()
    distance = {order.id: time for order, time in zip(problem.static, times, strict=True)}
    gifts = sorted(donor.vehicles, key=lambda vehicle: min([distance[order.id] for order in vehicle.orders]))
    gifts = gifts[: workers.random.integers(max(1, len(gifts) // 2)) + 1]
    given = {order.id for vehicle in gifts for order in vehicle.orders}
    kept = sorted(host.vehicles, key=lambda v: -sum(stop.id in given for stop in v.route) / len(v.route))[len(gifts) :]
    kept = [vehicle.with_route([stop for stop in vehicle.route if stop.id not in given]) for vehicle in kept]
    used = workers.on_first_vehicles([vehicle for vehicle in gifts + kept if vehicle.route])
    placed = {stop.id for vehicle in used for stop in vehicle.route}
    return WalkSpec(used + workers.idle_beside(used), [o for o in problem.static if o.id not in placed], cooling)


def _by_merit(population: list[Routing], difference: float) -> list[Routing]:
    """Best first, except that a plan too much like a better one comes after all that are not."""
    distinct: list[tuple[Routing, Legs]] = []
    alike = []
    for routing in sorted(population):
        legs = _legs(routing.vehicles)
        if all(len(legs - others) > difference * len(legs) for _, others in distinct):
            distinct.append((routing, legs))
        else:
            alike.append(routing)
    return [routing for routing, _ in distinct] + alike


def _legs(vehicles: list[VehicleState]) -> Legs:
    return {leg for vehicle in vehicles for leg in pairwise([None, *(stop.id for stop in vehicle.route), None])}
