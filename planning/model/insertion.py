"""Finding a place for one more order, on one route or in a fleet."""

from collections.abc import Iterable, Iterator, Sequence, Set
from itertools import product
from typing import NamedTuple

from planning.model.fleet import VehicleState
from planning.model.gaps import Gaps
from planning.model.problem import Problem
from planning.model.route import TOLERANCE, has_room, route_cost, route_fault, without
from planning.model.stops import CustomerId, Order, RouteStop


class Insertion(NamedTuple):
    """Where an order fits into a vehicle's route, and the cost that it adds."""

    detour: float
    position: int
    route: tuple[RouteStop, ...]


class Assignment(NamedTuple):
    """A vehicle with one more order on its route, and the cost that this adds."""

    detour: float
    vehicle: VehicleState


def cheapest_insertion(problem: Problem, vehicle: VehicleState, order: Order) -> Insertion | None:
    """The feasible place with the least detour, or None: the thesis's CALCULATE-DETOUR-COST.

    An order's pickup is placed with it, and so is a visit to a depot if that is needed or cheapest.
    """
    own = problem.vehicle(vehicle.number)
    if not own.skills.issuperset(order.skills) or not has_room(problem, vehicle, order):
        return None
    for detour, position, first, earlier in sorted(Gaps(problem, vehicle).positions(order), key=lambda each: each[:2]):
        route = list(vehicle.route)
        route.insert(position, order)
        route[earlier:earlier] = [first] if first else []
        if not route_fault(problem, vehicle.with_route(route), TOLERANCE / 2):
            cost = own.travel_cost * detour + own.fixed_cost * vehicle.is_idle
            return Insertion(cost, position + bool(first), tuple(route))
    return None


def assignment(problem: Problem, vehicle: VehicleState, order: Order) -> Assignment | None:
    insertion = cheapest_insertion(problem, vehicle, order)
    return Assignment(insertion.detour, vehicle.with_route(insertion.route)) if insertion else None


def assignment_by_unloading(problem: Problem, vehicle: VehicleState, order: Order) -> Assignment | None:
    """The cheapest way to fit the order in with one more visit to a depot, anywhere, to unload what was collected."""
    route, cost, options = vehicle.route, route_cost(problem, vehicle), []
    gaps = range(len(route) + 1) if problem.vehicle(vehicle.number).reload else ()
    for gap, visit in product(gaps, problem.depot_visits.values()):
        unloading = vehicle.with_route((*route[:gap], visit, *route[gap:]))
        if not route_fault(problem, unloading) and (found := assignment(problem, unloading, order)):
            options.append(Assignment(route_cost(problem, found.vehicle) - cost, found.vehicle))
    return cheapest(options)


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
            options.append(((len(vehicle.orders) - len(changed.orders), added), changed))
    return min(options, key=lambda option: option[0])[1] if options else None


def _routes_with_room(
    problem: Problem, vehicle: VehicleState, order: Order, firm: Set[CustomerId]
) -> Iterator[VehicleState]:
    """The order on the vehicle in the place of each tentative stop, and of all those that then no longer fit."""

    def replacing(dropped: Sequence[Order]) -> VehicleState | None:
        found = assignment(problem, without(problem, vehicle, {stop.id for stop in dropped}), order)
        return found.vehicle if found else None

    tentative = [stop for stop in vehicle.orders if stop.id not in firm]
    yield from filter(None, (replacing([stop]) for stop in tentative))
    if len(tentative) > 1 and (changed := replacing(tentative)):
        for stop in tentative:
            if found := assignment(problem, changed, stop):
                changed = found.vehicle
        yield changed
