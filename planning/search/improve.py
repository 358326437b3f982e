"""Planning a fleet's routes from wherever its vehicles are."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from planning.errors import InputError
from planning.kernels.randomness import stream
from planning.model.fleet import VehicleState
from planning.model.problem import Problem
from planning.model.route import route_cost, route_fault, travel_time, without_needless_visits
from planning.model.stops import Order
from planning.search.budget import budget_of
from planning.search.nodes import RankedOrder
from planning.search.walk import Cooling, Walk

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
    given = [vehicle.with_route(vehicle.route) for vehicle in vehicles]
    if ranked and vehicles:
        walk, hot = Walk(problem, vehicles, ranked, stream("search", seed), spares=len(ranked)), max(temperature, 1e-9)
        walk.anneal(budget, Cooling(hot, min(hot, FINAL_TEMPERATURE)))
        planned, _ = walk.best()
    else:
        planned = [without_needless_visits(problem, vehicle) for vehicle in given]
    if problem.travel.has_short_cuts and _has_fault(problem, planned) and not _has_fault(problem, given):
        planned = given  # a visit to a depot was a short cut, which the search does not know
    served = {stop.id for vehicle in planned for stop in vehicle.route}
    left_out = [entry for entry in ranked if entry.order.id not in served]
    return Improvement(
        vehicles=tuple(planned),
        unserved=tuple(entry.order for entry in left_out if entry.rank),
        skipped=tuple(entry.order for entry in left_out if not entry.rank),
        travel_time=math.fsum(travel_time(problem, vehicle) for vehicle in planned),
        cost=math.fsum(route_cost(problem, vehicle) for vehicle in planned) + sum(entry.price for entry in left_out),
    )


def _has_fault(problem: Problem, vehicles: Iterable[VehicleState]) -> bool:
    return any(route_fault(problem, vehicle) for vehicle in vehicles)


def _ranked(
    vehicles: Sequence[VehicleState], required: Iterable[Order], optional: Iterable[tuple[Order, float]]
) -> list[RankedOrder]:
    listed = [*map(RankedOrder, required), *(RankedOrder(order, 0, price) for order, price in optional)]
    stops = [order for vehicle in vehicles for order in vehicle.orders]
    ranked = {entry.order.id: entry for entry in listed}
    if len(ranked) < len(listed) or len({order.id for order in stops}) < len(stops):
        raise InputError("The search was given an order twice: on two routes, or among the required and the optional.")
    for order, _, price in listed:
        if not math.isfinite(price):
            raise InputError(f"The price of customer {order.id} must be a finite number, not {price}.")
    return [*(RankedOrder(order, len(listed) + 1) for order in stops if order.id not in ranked), *listed]
