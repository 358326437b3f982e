"""Finding a place for one more order, on one route or in a fleet."""

from collections.abc import Iterable, Iterator, Sequence, Set
from typing import NamedTuple

from planning.model.fleet import VehicleState
from planning.model.problem import Problem
from planning.model.route import (
    PLANNING_TOLERANCE,
    has_room,
    latest_start_times,
    route_cost,
    route_fault,
    start_times,
    without,
)
from planning.model.stops import CustomerId, Order


class Insertion(NamedTuple):
    """Where an order fits into a vehicle's route, and the cost that it adds."""

    detour: float
    position: int
    route: tuple[Order, ...]


class Assignment(NamedTuple):
    """A vehicle with one more order on its route, and the cost that this adds."""

    detour: float
    vehicle: VehicleState


def cheapest_insertion(problem: Problem, vehicle: VehicleState, order: Order) -> Insertion | None:
    """The feasible position with the least detour, or None: the thesis's CALCULATE-DETOUR-COST."""
    if not has_room(problem, vehicle, order):
        return None
    route, time, own = vehicle.route, problem.travel.time, problem.vehicle(vehicle.number)
    starts = start_times(problem, vehicle.with_route(route))
    leaving = [vehicle.free_at, *(start + stop.service for start, stop in zip(starts, route, strict=False))]
    latest = latest_start_times(problem, vehicle)
    detours = []
    for position, (before, after) in enumerate(zip((vehicle.place, *route), (*route, own.end), strict=True)):
        there, onward = time(before, order), time(order, after)
        start = max(order.ready, leaving[position] + there)
        if max(start - order.due, start + order.service + onward - latest[position]) <= PLANNING_TOLERANCE:
            detours.append((there + onward - (0 if vehicle.is_idle else time(before, after)), position))
    if not detours:
        return None
    detour, position = min(detours)
    cost = own.travel_cost * detour + own.fixed_cost * vehicle.is_idle
    return Insertion(cost, position, (*route[:position], order, *route[position:]))


def assignment(problem: Problem, vehicle: VehicleState, order: Order) -> Assignment | None:
    insertion = cheapest_insertion(problem, vehicle, order)
    return Assignment(insertion.detour, vehicle.with_route(insertion.route)) if insertion else None


def cheapest(assignments: Iterable[Assignment | None]) -> Assignment | None:
    """The first of those with the least detour."""
    return min(filter(None, assignments), key=lambda option: option.detour, default=None)


def make_room(
    problem: Problem, vehicles: Sequence[VehicleState], order: Order, firm: Set[CustomerId]
) -> VehicleState | None:
    """The vehicle that can serve the order by giving up the fewest stops that are not `firm`, with its new route."""
    options = []
    for vehicle in vehicles:
        for changed in _routes_with_room(problem, vehicle, order, firm):
            added = route_cost(problem, changed) - route_cost(problem, vehicle)
            options.append(((len(vehicle.route) - len(changed.route), added), changed))
    return min(options, key=lambda option: option[0])[1] if options else None


def _routes_with_room(
    problem: Problem, vehicle: VehicleState, order: Order, firm: Set[CustomerId]
) -> Iterator[VehicleState]:
    """The order on the vehicle in the place of each tentative stop, and of all those that then no longer fit."""

    def replacing(dropped: Sequence[Order]) -> VehicleState | None:
        found = assignment(problem, without(vehicle, {stop.id for stop in dropped}), order)
        # Without the triangle inequality, dropping a stop can make the others late.
        return found.vehicle if found and not route_fault(problem, found.vehicle, PLANNING_TOLERANCE) else None

    tentative = [stop for stop in vehicle.route if stop.id not in firm]
    yield from filter(None, (replacing([stop]) for stop in tentative))
    if len(tentative) > 1 and (changed := replacing(tentative)):
        for stop in tentative:
            if found := assignment(problem, changed, stop):
                changed = found.vehicle
        yield changed
