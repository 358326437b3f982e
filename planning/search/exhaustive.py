"""The last resort before a request is refused: on a small problem, try every route and choose the best set exactly.

Ruin and recreate can miss the one way to fill a fleet exactly, or a chain of stops of which none is in time alone.
"""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from itertools import groupby, takewhile

import numpy as np
from msgspec.structs import replace

from planning.model.fleet import VehicleState
from planning.model.goods import goods_fault
from planning.model.problem import Problem
from planning.model.reasons import Reason, why_not
from planning.model.route import PLANNING_TOLERANCE, has_room, route_cost, route_fault, without
from planning.model.stops import CustomerId, Kind, Order, RouteStop
from planning.model.timetable import steps, timetable
from planning.model.tokens import token, tokens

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
    stops = [stop for vehicle in vehicles for stop in vehicle.orders if stop not in optional] if unserved else []
    short_cuts = list(optional)[:MOST_ORDERS] if problem.travel.has_short_cuts else []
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
    found += [vehicle for vehicle in vehicles if {*vehicle.orders} <= {*orders} and not route_fault(problem, vehicle)]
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
    empty, others = [without(problem, v, {stop.id for stop in v.orders}) for v in vehicles], [*stops, *unserved]
    reasons = (why_not(problem, empty, order, problem.depot.ready, others).reason for order in unserved)
    return [
        order
        for order, reason in zip(unserved, reasons, strict=True)
        if reason in (Reason.DECLINED, Reason.DOES_NOT_PAY, Reason.BUSY)
    ]


def _kind(problem: Problem, vehicle: VehicleState) -> tuple[object, ...]:
    """What is equal for vehicles that could swap routes."""
    return problem.kind_of(vehicle.number), replace(vehicle.with_route(()), number=0)


def _routes(problem: Problem, vehicle: VehicleState, orders: Sequence[Order], most: int) -> Iterator[VehicleState]:
    """The vehicle on a feasible route for each set of orders that has one.

    Of the ways that make the same stops on each trip and end at the same one, only the quickest is extended.
    """
    own, level, seen = problem.vehicle(vehicle.number), [vehicle.with_route(())], set[frozenset[CustomerId]]()
    while level:
        quickest: dict[tuple[object, ...], tuple[float, VehicleState]] = {}
        for begun in sorted(level, key=lambda begun: route_cost(problem, begun)):
            served = frozenset(order.id for order in begun.orders)
            if served not in seen and served >= {*begun.aboard} and not route_fault(problem, begun, PLANNING_TOLERANCE):
                seen.add(served)
                yield begun
            for stop in _next_stops(problem, begun, orders) if len(quickest) < most else ():
                longer = begun.with_route((*begun.route, stop))
                if goods_fault(own, longer, PLANNING_TOLERANCE, is_whole=False):
                    continue
                _, starts, _, late = timetable(own, longer, steps(problem, longer)[:-1], PLANNING_TOLERANCE)
                trips = groupby(
                    tokens(longer.route), key=lambda step: isinstance(step, tuple) and step[0] == Kind.DEPOT
                )
                key = (token(stop), *(frozenset(trip) for _, trip in trips))
                if late is None and (key not in quickest or starts[-1] < quickest[key][0]):
                    quickest[key] = starts[-1], longer
        level, most = [longer for _, longer in quickest.values()], most - len(quickest)


def _next_stops(problem: Problem, begun: VehicleState, orders: Sequence[Order]) -> Iterator[RouteStop]:
    made, reloads = {*tokens(begun.route)}, problem.vehicle(begun.number).reload
    left = [order for order in orders if order.id not in made and has_room(problem, begun, order)]
    for order in left:
        is_fetched = order.id in begun.aboard or (Kind.PICKUP, order.id) in made
        yield order if is_fetched or not order.pickup else order.pickup
    just_visited = [*takewhile(lambda stop: stop.id is None, reversed(begun.route))]
    can_unload = reloads and left and (begun.load or any(order.collected for order in begun.orders))
    for visit in problem.depot_visits.values():
        if visit not in just_visited and (can_unload or any(order.is_stocked_at(visit.depot) for order in left)):
            yield visit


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

    customers = list(dict.fromkeys(stop.id for route in routes for stop in route.orders))
    if not routes or not promised <= {*customers}:
        return None
    rows = {key: row for row, key in enumerate([*customers, *alike])}
    uses = np.zeros((len(rows), len(routes)))
    for column, route in enumerate(routes):
        uses[[rows[_kind(problem, route)], *(rows[stop.id] for stop in route.orders)], column] = 1
    gains = np.array([sum(stop.id in worth for stop in route.orders) for route in routes])
    least, most = [*(c in promised for c in customers), *alike.values()], [*(1 for _ in customers), *alike.values()]
    constraints = [LinearConstraint(uses, least, most), LinearConstraint(gains[None], at_least)]
    counts = milp(-gains, constraints=constraints, integrality=1, options={"node_limit": MOST_BRANCHES}).x
    return None if counts is None else [r for r, count in zip(routes, counts, strict=True) for _ in range(round(count))]
