"""A vehicle's state as it follows from its route and its reports (thesis, Figure 18).

The vehicle keeps one for itself, and the dispatcher one for each vehicle, from the same messages.
"""

from collections.abc import Collection, Mapping

from agents.messages import BrokeDown, Departed, Finished, Passed, Report, Routed, Served, Stopped
from planning.model.fleet import VehicleState
from planning.model.problem import Problem
from planning.model.stops import CustomerId, Order
from planning.model.travel import Place


class Journey:
    """Where a vehicle is, and what lies ahead of it. `leg` is being driven, and `reached` has just ended."""

    def __init__(self, problem: Problem, known: Mapping[CustomerId, Order], number: int) -> None:
        self.problem, self.number = problem, number
        self.route: tuple[Order, ...] = ()
        self.tentative: frozenset[CustomerId] = frozenset()
        self.hold: float | None = None
        self.leg: Departed | None = None
        self.reached: Departed | None = None
        self.place = problem.vehicle(number).start.point
        self.free_at = problem.vehicle(number).ready
        self.load = 0.0
        self.has_left = False
        self.is_over = False
        self._known = known  # the orders of the morning
        self._left_at = self.free_at

    def record(self, now: float, message: Routed | Report) -> None:
        match message:
            case Routed():
                surprises = {order.id: order for order in message.surprises}
                self.route = tuple(surprises.get(stop) or self._known[stop] for stop in message.stops)
                self.tentative, self.hold = frozenset(message.tentative), message.hold
            case Departed():
                self.leg, self.reached, self._left_at = message, None, now
                self.has_left, self.hold = True, None
            case Stopped():
                self.reached = self.leg if self.leg and now >= self.leg.arrival else None
                self.leg, self.place = None, message.place
            case Served():
                self.load += self.route[0].demand
                self.route, self.free_at, self.hold = self.route[1:], message.until, None
            case Passed():
                self.route, self.hold = self.route[1:], None
            case Finished() | BrokeDown():
                self.is_over, self.route = True, ()

    def position(self, now: float) -> Place:
        if self.leg is None:
            return self.place
        share = 1.0 if now >= self.leg.arrival else (now - self._left_at) / (self.leg.arrival - self._left_at)
        return self.problem.travel.along(self.leg.origin, self.leg.destination, share)

    def state(self, now: float) -> VehicleState:
        """The vehicle as a planner sees it."""
        if self.leg is None or self.problem.travel.can_divert:
            place, free_at = self.position(now), max(now, self.free_at)
        else:
            place, free_at = self.leg.destination, self.leg.arrival
        return VehicleState(
            number=self.number,
            place=place,
            free_at=free_at,
            load=self.load,
            route=self.route,
            has_left=self.has_left,
            hold=self.hold if self.hold is not None and self.hold > now else None,
        )

    def routed(self, state: VehicleState, confirmed: Collection[CustomerId]) -> Routed | None:
        """The message that gives the vehicle this route and hold, unless it has them already."""
        tentative = tuple(order.id for order in state.route if order.id not in confirmed)
        was_tentative = self.tentative.intersection(order.id for order in self.route)
        if (state.route, frozenset(tentative), state.hold) == (self.route, was_tentative, self.hold):
            return None
        surprises = tuple(order for order in state.route if order.id not in self._known)
        return Routed(self.number, tuple(order.id for order in state.route), tentative, state.hold, surprises)
