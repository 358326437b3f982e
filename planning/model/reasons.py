"""Why a request cannot be served, in words for the customer."""

from collections.abc import Iterable

from planning.model.fleet import VehicleState
from planning.model.insertion import cheapest_insertion
from planning.model.problem import Problem
from planning.model.route import PLANNING_TOLERANCE, has_room
from planning.model.stops import Order


def why_not(problem: Problem, vehicles: Iterable[VehicleState], order: Order, now: float) -> str:
    """The most basic reason that `order` is on none of the routes of `vehicles`, which are all that can still work."""
    depot, time, fleet = problem.depot, problem.travel.time, list(vehicles)
    if order.demand > problem.capacity + PLANNING_TOLERANCE:
        return f"too heavy: its demand of {order.demand:g} is over the vehicles' capacity of {problem.capacity:g}"
    if now > depot.due:
        return "the depot had closed"
    if any(cheapest_insertion(problem, vehicle, order) for vehicle in fleet):
        return "declined, although a vehicle could have served it"
    arrivals = [now + time(depot, order), *(vehicle.free_at + time(vehicle.place, order) for vehicle in fleet)]
    start = max(order.ready, min(arrivals))
    if start > order.due + PLANNING_TOLERANCE:
        return "unreachable in time: no vehicle can get there before its window ends"
    if start + order.service + time(order, depot) > depot.due + PLANNING_TOLERANCE:
        return "no time to return: a vehicle that served it would be home after the depot closes"
    if not fleet:
        return "no vehicle is left: all have finished or broken down"
    if not any(has_room(problem, vehicle, order) for vehicle in fleet):
        return "fleet full: no vehicle has enough load left"
    return "fleet busy: no vehicle with enough load left can fit it between its other stops"
