"""Why a request cannot be served: a value for programs, and a sentence for the customer."""

from collections.abc import Iterable, Sequence
from enum import StrEnum
from typing import NamedTuple

from planning.model.fleet import VehicleState
from planning.model.insertion import cheapest_insertion
from planning.model.problem import Problem, at_depot
from planning.model.route import PLANNING_TOLERANCE, has_room, route_fault, start_times
from planning.model.stops import CustomerId, Order
from planning.model.travel import Place


class Reason(StrEnum):
    """What stood in the way. The earlier in this list, the closer a vehicle came to serving the request."""

    DECLINED = "declined"
    BUSY = "busy"
    FULL = "full"
    NO_RETURN = "no-return"
    UNREACHABLE = "unreachable"
    NO_VEHICLE = "no-vehicle"
    CLOSED = "closed"
    TOO_HEAVY = "too-heavy"

    @property
    def remoteness(self) -> int:
        return list(Reason).index(self)

    @property
    def is_for_want_of_room(self) -> bool:
        """Whether other routes for the same vehicles might serve the request."""
        return self in (Reason.BUSY, Reason.FULL)


SENTENCES = {
    Reason.DECLINED: "declined, although a vehicle could have served it",
    Reason.BUSY: "fleet busy: no vehicle with enough load left can fit it between its other stops",
    Reason.FULL: "fleet full: no vehicle has enough load left",
    Reason.NO_RETURN: "no time to return: a vehicle that served it would be home after the depot closes",
    Reason.UNREACHABLE: "unreachable in time: no vehicle can get there before its window ends",
    Reason.NO_VEHICLE: "no vehicle is left: all have finished or broken down",
    Reason.CLOSED: "the depot had closed",
    Reason.TOO_HEAVY: "too heavy: its demand of {order.demand:g} is over the vehicles' capacity of {capacity:g}",
}


class Refusal(NamedTuple):
    reason: Reason
    sentence: str

    def __str__(self) -> str:
        return self.sentence


def why_not(
    problem: Problem, vehicles: Iterable[VehicleState], order: Order, now: float, others: Sequence[Order] = ()
) -> Refusal:
    """The most basic reason that `order` is on none of the routes of `vehicles`, which are all that can still work.

    Their routes should hold only what they must serve. With a matrix, `others` may be short cuts too.
    """
    reason = _reason(problem, list(vehicles), order, now, others)
    return Refusal(reason, SENTENCES[reason].format(order=order, capacity=problem.capacity))


def why_never(problem: Problem) -> dict[CustomerId, Refusal]:
    """The orders that no plan can serve, even with the whole fleet to themselves."""
    orders, fleet = problem.orders, [at_depot(problem, 1)]
    hard = (order for order in orders if not cheapest_insertion(problem, fleet[0], order))
    refusals = ((order.id, why_not(problem, fleet, order, problem.depot.ready, orders)) for order in hard)
    return {customer: refusal for customer, refusal in refusals if not refusal.reason.is_for_want_of_room}


def _reason(problem: Problem, fleet: list[VehicleState], order: Order, now: float, others: Sequence[Order]) -> Reason:
    if not has_room(problem, at_depot(problem, 1), order):
        return Reason.TOO_HEAVY
    if now > problem.depot.due:
        return Reason.CLOSED
    if not fleet:
        return Reason.NO_VEHICLE
    fits = ((vehicle, cheapest_insertion(problem, vehicle, order)) for vehicle in fleet)
    if any(fit and not route_fault(problem, vehicle.with_route(fit.route)) for vehicle, fit in fits):
        return Reason.DECLINED
    if too_far := _too_far(problem, fleet, order, [*others, *(stop for vehicle in fleet for stop in vehicle.route)]):
        return too_far
    return Reason.BUSY if any(has_room(problem, vehicle, order) for vehicle in fleet) else Reason.FULL


def _too_far(problem: Problem, fleet: list[VehicleState], order: Order, others: Sequence[Order]) -> Reason | None:
    """Whether the order is too far even for a vehicle with nothing else to do, by way of any short cuts."""
    via = [] if problem.travel.can_divert else [stop for stop in dict.fromkeys(others) if stop.id != order.id]
    alone = [start_times(problem, vehicle.with_route([order])) for vehicle in fleet]
    start, origins = min(start for start, _ in alone), [(vehicle.place, vehicle.free_at) for vehicle in fleet]
    start = min(start, max(order.ready, _earliest_arrival(problem, origins, order, via, min(start, order.due))))
    if start > order.due + PLANNING_TOLERANCE:
        return Reason.UNREACHABLE
    for own in {problem.vehicle(vehicle.number) for vehicle in fleet}:
        if (
            _earliest_arrival(problem, [(order, start + order.service)], own.end, via, own.due)
            <= own.due + PLANNING_TOLERANCE
        ):
            return None
    return Reason.NO_RETURN


def _earliest_arrival(
    problem: Problem, origins: list[tuple[Place, float]], target: Place, via: Sequence[Order], limit: float
) -> float:
    """The earliest arrival from any origin, serving any stops of `via` on the way, by Dijkstra's algorithm.

    Ways that cannot arrive by `limit` are not followed.
    """
    time, limit = problem.travel.time, limit + PLANNING_TOLERANCE
    best = min(left + time(place, target) for place, left in origins)
    arrivals = {stop: min(left + time(place, stop) for place, left in origins) for stop in via}
    while timely := [
        (max(at, s.ready) + s.service, s) for s, at in arrivals.items() if at <= s.due + PLANNING_TOLERANCE
    ]:
        left, stop = min(timely, key=lambda entry: entry[0])
        if left > min(best, limit):
            break
        del arrivals[stop]
        best = min(best, left + time(stop, target))
        arrivals = {other: min(at, left + time(stop, other)) for other, at in arrivals.items()}
    return best
