"""Why a request cannot be served: a value for programs, and a sentence for the customer."""

from collections.abc import Iterable, Sequence
from enum import StrEnum
from typing import NamedTuple

from msgspec.structs import replace

from planning.model.fleet import VehicleState
from planning.model.goods import sources_of
from planning.model.insertion import cheapest_insertion
from planning.model.loads import shown
from planning.model.problem import Problem, at_depot
from planning.model.route import PLANNING_TOLERANCE, has_room, without
from planning.model.stops import CustomerId, Order, RouteStop, Stop
from planning.model.travel import Place


class Reason(StrEnum):
    """What stood in the way. The earlier in this list, the closer a vehicle came to serving the request."""

    DECLINED = "declined"
    DOES_NOT_PAY = "does-not-pay"
    BUSY = "busy"
    FULL = "full"
    SHIFT = "shift"
    NO_RETURN = "no-return"
    RELEASED_LATE = "released-late"
    UNREACHABLE = "unreachable"
    NO_RELOAD = "no-reload"
    NO_VEHICLE = "no-vehicle"
    CLOSED = "closed"
    TOO_HEAVY = "too-heavy"
    NO_SKILL = "no-skill"
    GOODS_STRANDED = "goods-stranded"
    NO_ANSWER = "no-answer"

    @property
    def remoteness(self) -> int:
        return list(Reason).index(self)

    @property
    def sentence(self) -> str:
        return SENTENCES[self]

    @property
    def is_for_want_of_room(self) -> bool:
        """Whether other routes for the same vehicles might serve the request."""
        return self in (Reason.BUSY, Reason.FULL)


SENTENCES = {
    Reason.DECLINED: "declined, although a vehicle could have served it",
    Reason.DOES_NOT_PAY: "does not pay: serving it is expected to cost more than its value",
    Reason.BUSY: "fleet busy: no vehicle with enough load left can fit it between its other stops",
    Reason.FULL: "fleet full: no vehicle has enough load left",
    Reason.SHIFT: "no shift allows it: a vehicle that served it would miss a break or work too long",
    Reason.NO_RETURN: "no time to return: a vehicle that served it would be home after the depot closes",
    Reason.RELEASED_LATE: "goods released too late: they cannot be loaded and brought before its window ends",
    Reason.UNREACHABLE: "unreachable in time: no vehicle can get there before its window ends",
    Reason.NO_RELOAD: "its goods are at a depot, and every vehicle that could take them has set out and may not reload",
    Reason.NO_VEHICLE: "no vehicle is left: all have finished or broken down",
    Reason.CLOSED: "the depot had closed",
    Reason.TOO_HEAVY: "too heavy: its demand of {load} is over the vehicles' capacity of {capacity}",
    Reason.NO_SKILL: "no vehicle has the skills: it needs {skills}",
    Reason.GOODS_STRANDED: "its goods are on that vehicle",
    Reason.NO_ANSWER: "no answer: no vehicle was heard to take it before its window ended",
}
_IN_A_MIXED_FLEET = SENTENCES | {
    Reason.FULL: "fleet full: no vehicle that could serve it has enough load left",
    Reason.NO_RETURN: "no time to return: a vehicle that served it would end after its shift",
    Reason.UNREACHABLE: "unreachable in time: no vehicle that could serve it can get there before its window ends",
    Reason.NO_VEHICLE: "no vehicle is left: all that could serve it have finished or broken down",
    Reason.TOO_HEAVY: "too heavy: its load of {load} is over the capacity of every vehicle that has its skills",
}


class Refusal(NamedTuple):
    """The reason that a request is not served, and what its customer is told."""

    reason: Reason
    sentence: str

    def __str__(self) -> str:
        return self.sentence


def why_not(
    problem: Problem, vehicles: Iterable[VehicleState], order: Order, now: float, others: Sequence[RouteStop] = ()
) -> Refusal:
    """The most basic reason that `order` is on none of the routes of `vehicles`, which are all that can still work.

    Their routes should hold only what they must serve. With a matrix, `others` may be short cuts too.
    """
    reason = _reason(problem, list(vehicles), order, now, others)
    facts = {"load": shown(order.goods or order.demand), "capacity": shown(problem.capacity)}
    sentences = _IN_A_MIXED_FLEET if problem.fleet else SENTENCES
    return Refusal(reason, sentences[reason].format(skills=" and ".join(order.skills), **facts))


def why_never(problem: Problem) -> dict[CustomerId, Refusal]:
    """The orders that no plan can serve, even with the whole fleet to themselves."""
    orders, fleet = problem.orders, [at_depot(problem, number) for number in problem.one_of_each_kind]
    hard = (order for order in orders if not any(cheapest_insertion(problem, vehicle, order) for vehicle in fleet))
    refusals = ((order.id, why_not(problem, fleet, order, problem.depot.ready, orders)) for order in hard)
    return {customer: refusal for customer, refusal in refusals if not refusal.reason.is_for_want_of_room}


def _reason(
    problem: Problem, fleet: list[VehicleState], order: Order, now: float, others: Sequence[RouteStop]
) -> Reason:
    def is_skilled(number: int) -> bool:
        return problem.vehicle(number).skills.issuperset(order.skills)

    def is_able(number: int) -> bool:
        return is_skilled(number) and has_room(problem, at_depot(problem, number), order)

    if not any(map(is_able, problem.one_of_each_kind)):
        return Reason.TOO_HEAVY if any(map(is_skilled, problem.one_of_each_kind)) else Reason.NO_SKILL
    if now > problem.depot.due:
        return Reason.CLOSED
    if not (fleet := [vehicle for vehicle in fleet if is_able(vehicle.number)]):
        return Reason.NO_VEHICLE
    if any(cheapest_insertion(problem, vehicle, order) for vehicle in fleet):
        return Reason.DECLINED if order.value is None else Reason.DOES_NOT_PAY
    if order.delivery is not None:
        fleet = [vehicle for vehicle in fleet if not vehicle.has_served or problem.vehicle(vehicle.number).reload]
    via = [*others, *(stop for v in fleet for stop in v.route)] if problem.travel.has_short_cuts else []
    via = [stop for stop in dict.fromkeys(via) if stop.id != order.id]
    empty = dict.fromkeys(without(problem, vehicle, {stop.id for stop in vehicle.orders}) for vehicle in fleet)
    obstacles = {_obstacle(problem, vehicle, order, via) for vehicle in empty}
    if None not in obstacles:
        return min(filter(None, obstacles), key=lambda reason: reason.remoteness, default=Reason.NO_RELOAD)
    return Reason.BUSY if any(has_room(problem, vehicle, order) for vehicle in fleet) else Reason.FULL


def _obstacle(problem: Problem, vehicle: VehicleState, order: Order, via: Sequence[RouteStop]) -> Reason | None:
    """What keeps even a vehicle with nothing else to do from serving the order in time, by way of any short cuts."""
    own = problem.vehicle(vehicle.number)

    def after(origin: Place, left: float, stop: Stop, service: float, release: float | None = None) -> float:
        """When the stop is over, or infinity if it is reached too late."""
        arrival = _earliest_arrival(problem, own.speed, origin, left, stop, via)
        start = max(arrival, stop.ready, stop.ready if release is None else release)
        return start + service if start <= stop.due + PLANNING_TOLERANCE else float("inf")

    def served(release: float | None) -> float:
        sources = sources_of(problem, order)
        ways = [(s.point, after(vehicle.place, vehicle.free_at, s, s.service, release)) for s in sources]
        return min(
            after(place, left, order, order.service) for place, left in ways or [(vehicle.place, vehicle.free_at)]
        )

    if (left := served(order.release)) == float("inf"):
        return Reason.RELEASED_LATE if served(None) < left else Reason.UNREACHABLE
    if (after(order, left, own.end, 0.0) if own.end else left) > own.due + PLANNING_TOLERANCE:
        return Reason.NO_RETURN
    if via or cheapest_insertion(problem, replace(vehicle, load=0.0), order):
        return None
    return Reason.SHIFT


def _earliest_arrival(
    problem: Problem, speed: float, origin: Place, left: float, target: Stop, via: Sequence[RouteStop]
) -> float:
    """The earliest arrival, calling at any stops of `via` on the way, by Dijkstra's algorithm."""

    def arrival(place: Place, left: float, stop: Place) -> float:
        return left + problem.travel.time(place, stop) / speed

    best, arrivals = arrival(origin, left, target), {stop: arrival(origin, left, stop) for stop in via}
    while timely := [(max(at, s.ready), s) for s, at in arrivals.items() if at <= s.due + PLANNING_TOLERANCE]:
        left, stop = min(((at + s.service * (s.id is not None), s) for at, s in timely), key=lambda entry: entry[0])
        if left > min(best, target.due + PLANNING_TOLERANCE) or best <= target.ready:
            break
        del arrivals[stop]
        best = min(best, arrival(stop, left, target))
        arrivals = {other: min(at, arrival(stop, left, other)) for other, at in arrivals.items()}
    return best
