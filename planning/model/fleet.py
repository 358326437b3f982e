"""A vehicle as a planner sees it, and the timing of the route ahead of it."""

from collections.abc import Sequence
from typing import NamedTuple

from msgspec import Struct
from msgspec.structs import replace

from planning.model.problem import Order, Problem
from planning.model.travel import Place

TOLERANCE = 1e-6  # how far a time or load may pass its limit; planners allow far less, so drift never adds up to it
PLANNING_TOLERANCE = 1e-9


class VehicleState(Struct, frozen=True, kw_only=True):
    """A vehicle that can still be given work (thesis, section 4.2.3).

    It can next choose where to go from `place` at `free_at`: where it is now, unless it must first finish a service
    or, with a matrix, a leg. `load` is what it has delivered, and `route` the stops whose service has not begun.
    """

    number: int
    place: Place
    free_at: float
    load: float = 0.0
    route: tuple[Order, ...] = ()
    has_left: bool = False
    hold: float | None = None

    @property
    def is_idle(self) -> bool:
        """At the depot with nothing to do: in the thesis's set I_V."""
        return not self.has_left and not self.route

    def with_route(self, route: Sequence[Order]) -> "VehicleState":
        """The same vehicle with other stops, free to leave at once."""
        return replace(self, route=tuple(route), hold=None)


class Insertion(NamedTuple):
    """Where an order fits into a vehicle's route, and the travel time it adds."""

    detour: float
    position: int
    route: tuple[Order, ...]


def fleet_at_depot(problem: Problem) -> tuple[VehicleState, ...]:
    """The whole fleet before the day begins."""
    home, opening = problem.depot.point, problem.depot.ready
    return tuple(VehicleState(number=n, place=home, free_at=opening) for n in range(1, problem.vehicles + 1))


def travel_time(problem: Problem, vehicle: VehicleState) -> float:
    """What the vehicle has left to drive, the way home included (equation 3.1)."""
    if vehicle.is_idle:
        return 0.0
    places = (vehicle.place, *vehicle.route, problem.depot)
    return sum(map(problem.travel.time, places, places[1:]))


def start_times(problem: Problem, vehicle: VehicleState) -> list[float]:
    """When each service can start (equation 3.2) and, last, when the vehicle is home."""
    place, time = vehicle.place, max(vehicle.free_at, vehicle.free_at if vehicle.hold is None else vehicle.hold)
    starts = []
    for order in vehicle.route:
        starts.append(max(order.ready, time + problem.travel.time(place, order)))
        place, time = order, starts[-1] + order.service
    return [*starts, time + problem.travel.time(place, problem.depot)]


def latest_start_times(problem: Problem, vehicle: VehicleState) -> list[float]:
    """The latest start of each service that keeps the rest of the route in time and, last, the depot's closing."""
    following: Place = problem.depot
    latest = [problem.depot.due]
    for order in reversed(vehicle.route):
        latest.append(min(order.due, latest[-1] - problem.travel.time(order, following) - order.service))
        following = order
    return latest[::-1]


def latest_departure(problem: Problem, vehicle: VehicleState) -> float:
    """How long the vehicle could stay where it is and still be in time everywhere."""
    first = vehicle.route[0] if vehicle.route else problem.depot
    return latest_start_times(problem, vehicle)[0] - problem.travel.time(vehicle.place, first)


def route_fault(problem: Problem, vehicle: VehicleState, tolerance: float = TOLERANCE) -> str | None:
    """Why the vehicle cannot drive its route, or None if it can."""
    if vehicle.is_idle:
        return None
    load = vehicle.load + sum(order.demand for order in vehicle.route)
    if load > problem.capacity + tolerance:
        return f"would deliver {load:g}, over its capacity of {problem.capacity:g}"
    *starts, home = start_times(problem, vehicle)
    for order, start in zip(vehicle.route, starts, strict=True):
        if start > order.due + tolerance:
            return f"would reach customer {order.id} at {start:.2f}, after its window ends at {order.due:g}"
    if home > problem.depot.due + tolerance:
        return f"would be home at {home:.2f}, after the depot closes at {problem.depot.due:g}"
    return None


def cheapest_insertion(problem: Problem, vehicle: VehicleState, order: Order) -> Insertion | None:
    """The feasible position with the least detour, or None: the thesis's CALCULATE-DETOUR-COST."""
    route, time = vehicle.route, problem.travel.time
    if vehicle.load + sum(stop.demand for stop in route) + order.demand > problem.capacity + PLANNING_TOLERANCE:
        return None
    starts = start_times(problem, vehicle.with_route(route))
    leaving = [vehicle.free_at, *(start + stop.service for start, stop in zip(starts, route, strict=False))]
    latest = latest_start_times(problem, vehicle)
    detours = []
    for position, (before, after) in enumerate(zip((vehicle.place, *route), (*route, problem.depot), strict=True)):
        there, onward = time(before, order), time(order, after)
        start = max(order.ready, leaving[position] + there)
        if max(start - order.due, start + order.service + onward - latest[position]) <= PLANNING_TOLERANCE:
            detours.append((there + onward - (0 if vehicle.is_idle else time(before, after)), position))
    if not detours:
        return None
    detour, position = min(detours)
    return Insertion(detour, position, (*route[:position], order, *route[position:]))
