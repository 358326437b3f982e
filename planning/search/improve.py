"""Planning a fleet's routes from wherever its vehicles are."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from planning.errors import InputError
from planning.kernels.randomness import stream
from planning.model.fleet import VehicleState
from planning.model.problem import Problem
from planning.model.route import route_cost, travel_time
from planning.model.stops import Order
from planning.search.budget import budget_of
from planning.search.walk import Cooling, RankedOrder, Walk

FINAL_TEMPERATURE = 0.04


class Improvement(NamedTuple):
    """The vehicles as they were given, each with its new route, and the orders that are on none of them."""

    vehicles: tuple[VehicleState, ...]
    unserved: tuple[Order, ...]  # required ones, and promised ones of a route that was infeasible to begin with
    skipped: tuple[Order, ...]  # optional ones
    travel_time: float
    cost: float  # the routes' costs plus the prices of the skipped


def improve(
    problem: Problem,
    vehicles: Sequence[VehicleState],
    required: Iterable[Order] = (),
    optional: Iterable[tuple[Order, float]] = (),
    *,
    iterations: int | None = None,
    seconds: float | None = None,
    temperature: float = 1.0,
    seed: int = 1,
) -> Improvement:
    """Search for better routes, starting from those that the vehicles have. Their holds are ignored and cleared.

    Any order of `required`, or of `optional` with its price for being left out, may already be on a route. The other
    stops are promised. The search keeps the promised, then serves as many required as it can, then lowers cost
    plus prices. The outcome is never worse than a feasible start; an infeasible route first loses stops until it fits.

    Give either `iterations` (0 only inserts greedily), for an outcome that depends on the arguments alone, or
    `seconds`. `temperature` is the first, in mean legs: 1 forgets the start, 0.1 stays near it. Safe on any thread.
    """
    budget = budget_of(iterations, seconds)
    if not 0 <= temperature < math.inf:
        raise InputError(f"The search's temperature must be a finite number of at least 0, not {temperature}.")
    ranked = _ranked(vehicles, required, optional)
    planned: dict[int, list[Order]] = {}
    if ranked and vehicles:
        busy, spare = _split_off_spares(problem, vehicles)
        working = busy + spare[: len(ranked)]
        nodes = {entry.order.id: node for node, entry in enumerate(ranked)}
        start = [[nodes[order.id] for order in vehicles[index].route] for index in working]
        fleet = [vehicles[index] for index in working]
        walk = Walk(problem, fleet, ranked, start, len(working) - len(busy), stream("search", seed))
        hot = max(temperature, 1e-9)
        walk.anneal(budget, Cooling(hot, min(hot, FINAL_TEMPERATURE)))
        routes = walk.best_routes()
        planned = {index: [ranked[node].order for node in route] for index, route in zip(working, routes, strict=True)}
        travel, cost = walk.travel_and_cost(routes)
    else:
        travel, cost = (math.fsum(of(problem, vehicle) for vehicle in vehicles) for of in (travel_time, route_cost))
    served = {order.id for route in planned.values() for order in route}
    left_out = [entry for entry in ranked if entry.order.id not in served]
    return Improvement(
        vehicles=tuple(vehicle.with_route(planned.get(index, ())) for index, vehicle in enumerate(vehicles)),
        unserved=tuple(entry.order for entry in left_out if entry.rank),
        skipped=tuple(entry.order for entry in left_out if not entry.rank),
        travel_time=travel,
        cost=cost + sum(entry.price for entry in left_out),
    )


def _ranked(
    vehicles: Sequence[VehicleState], required: Iterable[Order], optional: Iterable[tuple[Order, float]]
) -> list[RankedOrder]:
    listed = [*map(RankedOrder, required), *(RankedOrder(order, 0, price) for order, price in optional)]
    stops = [order for vehicle in vehicles for order in vehicle.route]
    ranked = {entry.order.id: entry for entry in listed}
    if len(ranked) < len(listed) or len({order.id for order in stops}) < len(stops):
        raise InputError("The search was given an order twice: on two routes, or among the required and the optional.")
    for order, _, price in listed:
        if not math.isfinite(price):
            raise InputError(f"The price of customer {order.id} must be a finite number, not {price}.")
    return [*(RankedOrder(order, len(listed) + 1) for order in stops if order.id not in ranked), *listed]


def _split_off_spares(problem: Problem, vehicles: Sequence[VehicleState]) -> tuple[list[int], list[int]]:
    """The indices of the other vehicles, and of those that are idle and just like the last idle one."""
    kinds = [(problem.vehicle(v.number), v.place, v.free_at, v.load) if v.is_idle else None for v in vehicles]
    spare = next((kind for kind in reversed(kinds) if kind), ())
    return [i for i, kind in enumerate(kinds) if kind != spare], [i for i, kind in enumerate(kinds) if kind == spare]
