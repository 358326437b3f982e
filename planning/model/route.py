"""Whether a route can be driven, when, and at what cost. `planning.search.kernels.routes` is its compiled twin."""

from collections.abc import Collection

from planning.model.fleet import VehicleState
from planning.model.problem import Problem
from planning.model.stops import CustomerId, Order, Stop

TOLERANCE = 1e-6  # how far a time or load may pass its limit; planners allow far less, so drift never adds up to it
PLANNING_TOLERANCE = 1e-9


def next_stop(problem: Problem, vehicle: VehicleState) -> Stop:
    return vehicle.route[0] if vehicle.route else problem.vehicle(vehicle.number).end


def travel_time(problem: Problem, vehicle: VehicleState) -> float:
    """What the vehicle has left to drive, the way home included (equation 3.1)."""
    if vehicle.is_idle:
        return 0.0
    places = (vehicle.place, *vehicle.route, problem.vehicle(vehicle.number).end)
    return sum(map(problem.travel.time, places, places[1:]))


def route_cost(problem: Problem, vehicle: VehicleState) -> float:
    """What the vehicle has yet to cost: its travel, and its fixed cost if it has stops and has not left."""
    costs = problem.vehicle(vehicle.number)
    sets_out = bool(vehicle.route) and not vehicle.has_left
    return costs.travel_cost * travel_time(problem, vehicle) + costs.fixed_cost * sets_out


def start_times(problem: Problem, vehicle: VehicleState) -> list[float]:
    """When each service can start (equation 3.2) and, last, when the vehicle is home."""
    place, time, starts = vehicle.place, _released_at(vehicle), []
    for order in vehicle.route:
        starts.append(max(order.ready, time + problem.travel.time(place, order)))
        place, time = order, starts[-1] + order.service
    return [*starts, time + problem.travel.time(place, problem.vehicle(vehicle.number).end)]


def latest_start_times(problem: Problem, vehicle: VehicleState, reserve: float = 0.0) -> list[float]:
    """The latest start of each service that keeps the rest of the route in time and, last, the end of the shift.

    With a `reserve`, every service and the leg after it is taken to last that many times longer.
    """
    shift = problem.vehicle(vehicle.number)
    following: Stop = shift.end
    latest = [shift.due]
    for order in reversed(vehicle.route):
        busy = order.service + problem.travel.time(order, following)
        latest.append(min(order.due, latest[-1] - (1 + reserve) * busy))
        following = order
    return latest[::-1]


def departure(problem: Problem, vehicle: VehicleState) -> float:
    """When the vehicle leaves. It waits where it is and sets off just in time, which keeps it free for changes."""
    stop = next_stop(problem, vehicle)
    return max(_released_at(vehicle), stop.ready - problem.travel.time(vehicle.place, stop))


def latest_departure(problem: Problem, vehicle: VehicleState, reserve: float = 0.0) -> float:
    """How long the vehicle could stay where it is and still be in time everywhere."""
    drive = problem.travel.time(vehicle.place, next_stop(problem, vehicle))
    return latest_start_times(problem, vehicle, reserve)[0] - drive


def has_room(problem: Problem, vehicle: VehicleState, order: Order) -> bool:
    """Whether the order's load fits beside that of the route."""
    return _final_load(vehicle) + order.demand <= problem.vehicle(vehicle.number).capacity + PLANNING_TOLERANCE


def route_fault(problem: Problem, vehicle: VehicleState, tolerance: float = TOLERANCE) -> str | None:
    """Why the vehicle cannot drive its route, or None if it can."""
    if vehicle.is_idle:
        return None
    limits = problem.vehicle(vehicle.number)
    if (load := _final_load(vehicle)) > limits.capacity + tolerance:
        return f"would deliver {load:g}, over its capacity of {limits.capacity:g}"
    *starts, home = start_times(problem, vehicle)
    for order, start in zip(vehicle.route, starts, strict=True):
        if start > order.due + tolerance:
            return f"would reach customer {order.id} at {start:.2f}, after its window ends at {order.due:g}"
    if home > limits.due + tolerance:
        return f"would be home at {home:.2f}, after the depot closes at {limits.due:g}"
    return None


def without(vehicle: VehicleState, customers: Collection[CustomerId]) -> VehicleState:
    """The vehicle without these customers' stops. If a matrix made one a short cut, the rest may now be late."""
    return vehicle.with_route([stop for stop in vehicle.route if stop.id not in customers])


def without_customer(problem: Problem, vehicle: VehicleState, customer: CustomerId) -> VehicleState:
    """The vehicle without that customer. It still passes through if a matrix makes that the only way to be in time."""
    shorter = without(vehicle, {customer})
    if not route_fault(problem, shorter):
        return shorter
    return vehicle.with_route([s.as_short_cut(problem.depot) if s.id == customer else s for s in vehicle.route])


def _released_at(vehicle: VehicleState) -> float:
    return vehicle.free_at if vehicle.hold is None else max(vehicle.free_at, vehicle.hold)


def _final_load(vehicle: VehicleState) -> float:
    return vehicle.load + sum(order.demand for order in vehicle.route)
