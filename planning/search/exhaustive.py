"""The last resort before a request is refused: on a small problem, try every route and choose the best set exactly.

Ruin and recreate can miss the one way to fill a fleet exactly, or a chain of stops of which none is in time alone.
"""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence

import numpy as np

from planning.model.fleet import VehicleState
from planning.model.problem import Problem
from planning.model.reasons import Reason, why_not
from planning.model.route import PLANNING_TOLERANCE, has_room, route_cost, route_fault, start_times
from planning.model.stops import CustomerId, Order

MOST_ORDERS = 24
MOST_ROUTES = 8000  # tried in all, shortest first; more than enough for every route of three vehicles and eight orders
MOST_BRANCHES = 200


def serving_more(
    problem: Problem,
    vehicles: Sequence[VehicleState],
    unserved: Sequence[Order],
    unpromised: Collection[CustomerId] = (),
    optional: Collection[Order] = (),
) -> list[VehicleState] | None:
    """The vehicles with routes that serve more requests than their present ones, if there are any.

    Stops that are `unpromised` requests may give way to more of the `unserved`. `optional` orders, on a route or not,
    count for nothing and are used only as short cuts. All other stops are promised, and stay.
    """
    stops = [stop for vehicle in vehicles for stop in vehicle.route if stop not in optional] if unserved else []
    short_cuts = [] if problem.travel.can_divert else list(optional)[:MOST_ORDERS]
    if len(stops) > MOST_ORDERS or not (hopeful := _hopeful(problem, vehicles, unserved, [*stops, *short_cuts])):
        return None
    hopeful = hopeful[:MOST_ORDERS]
    orders = [*stops, *hopeful, *short_cuts]
    worth = {order.id for order in hopeful} | {stop.id for stop in stops if stop.id in unpromised}
    promised = {stop.id for stop in stops if stop.id not in worth}
    alike = Counter(_kind(problem, vehicle) for vehicle in vehicles)
    first = {_kind(problem, vehicle): vehicle for vehicle in reversed(vehicles)}
    found = [
        route for vehicle in first.values() for route in _routes(problem, vehicle, orders, MOST_ROUTES // len(first))
    ]
    found += [vehicle for vehicle in vehicles if {*vehicle.route} <= {*orders} and not route_fault(problem, vehicle)]
    chosen = _best_set(problem, found, alike, promised, worth, at_least=len(worth) - len(hopeful) + 1)
    if chosen is None:
        return None
    planned = []
    for vehicle in vehicles:
        match = next(route for route in chosen if _kind(problem, route) == _kind(problem, vehicle))
        chosen.remove(match)
        planned.append(vehicle.with_route(match.route))
    return planned


def _hopeful(
    problem: Problem, vehicles: Sequence[VehicleState], unserved: Sequence[Order], stops: Sequence[Order]
) -> list[Order]:
    """The unserved orders that an empty vehicle might serve."""
    empty, others = [vehicle.with_route(()) for vehicle in vehicles], [*stops, *unserved]
    reasons = (why_not(problem, empty, order, problem.depot.ready, others).reason for order in unserved)
    return [order for order, reason in zip(unserved, reasons, strict=True) if reason in (Reason.DECLINED, Reason.BUSY)]


def _kind(problem: Problem, vehicle: VehicleState) -> tuple[object, ...]:
    """What is equal for vehicles that could swap routes."""
    return problem.vehicle(vehicle.number), vehicle.place, vehicle.free_at, vehicle.load, vehicle.has_left


def _routes(problem: Problem, vehicle: VehicleState, orders: Sequence[Order], most: int) -> Iterator[VehicleState]:
    """The vehicle on a feasible route for each set of orders that has one.

    Of the ways to serve a set and end at one order, only the quickest is extended.
    """
    level, seen = [vehicle.with_route(())], set[frozenset[CustomerId]]()
    while level:
        quickest: dict[tuple[frozenset[CustomerId], CustomerId], tuple[float, VehicleState]] = {}
        for begun in sorted(level, key=lambda begun: route_cost(problem, begun)):
            served = frozenset(stop.id for stop in begun.route)
            if served not in seen and not route_fault(problem, begun, PLANNING_TOLERANCE):
                seen.add(served)
                yield begun
            for order in orders if len(quickest) < most else ():
                if order.id not in served and has_room(problem, begun, order):
                    longer, key = begun.with_route((*begun.route, order)), (served | {order.id}, order.id)
                    start = start_times(problem, longer)[-2]
                    if start <= order.due + PLANNING_TOLERANCE and (key not in quickest or start < quickest[key][0]):
                        quickest[key] = start, longer
        level, most = [longer for _, longer in quickest.values()], most - len(quickest)


def _best_set(
    problem: Problem,
    routes: Sequence[VehicleState],
    alike: Counter[tuple[object, ...]],
    promised: set[CustomerId],
    worth: set[CustomerId],
    at_least: int,
) -> list[VehicleState] | None:
    """A route for each vehicle, with each promised customer once, no other twice, and the most of those of `worth`."""
    from scipy.optimize import LinearConstraint, milp  # takes longer to import than most days take to plan

    customers = list(dict.fromkeys(stop.id for route in routes for stop in route.route))
    if not routes or not promised <= {*customers}:
        return None
    rows = {key: row for row, key in enumerate([*customers, *alike])}
    uses = np.zeros((len(rows), len(routes)))
    for column, route in enumerate(routes):
        uses[[rows[_kind(problem, route)], *(rows[stop.id] for stop in route.route)], column] = 1
    gains = np.array([sum(stop.id in worth for stop in route.route) for route in routes])
    least, most = [*(c in promised for c in customers), *alike.values()], [*(1 for _ in customers), *alike.values()]
    constraints = [LinearConstraint(uses, least, most), LinearConstraint(gains[None], at_least)]
    counts = milp(-gains, constraints=constraints, integrality=1, options={"node_limit": MOST_BRANCHES}).x
    return None if counts is None else [r for r, count in zip(routes, counts, strict=True) for _ in range(round(count))]
