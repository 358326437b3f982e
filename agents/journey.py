"""A vehicle's state as it follows from its route and its reports (thesis, Figure 18).

The vehicle keeps one for itself, and the dispatcher one for each vehicle, from the same messages.
"""

from collections import ChainMap
from collections.abc import Collection, Mapping

from msgspec.structs import replace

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
        self._orders = ChainMap[CustomerId, Order]({}, known)  # type: ignore[arg-type]
        self._left_at = self.free_at

    def record(self, now: float, message: Routed | Report) -> None:
        match message:
            case Routed():
                self._orders.update((order.id, order) for order in message.surprises)
                self.route = tuple(
                    self._orders[stop].as_short_cut(self.problem.depot)
                    if n in message.short_cuts
                    else self._orders[stop]
                    for n, stop in enumerate(message.stops)
                )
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
        stops = [order for order in state.route if order.via is None]
        tentative = tuple(order.id for order in stops if order.id not in confirmed)
        if (state.route, frozenset(tentative), state.hold) == (self.route, self.tentative_ahead, self.hold):
            return None
        unknown = (order for order in state.route if order.customer not in self._known)
        return Routed(
            vehicle=self.number,
            stops=tuple(order.customer for order in state.route),
            tentative=tentative,
            hold=state.hold,
            surprises=tuple(replace(order, id=order.customer, via=None) for order in unknown),
            short_cuts=tuple(position for position, order in enumerate(state.route) if order.via is not None),
        )

    @property
    def tentative_ahead(self) -> frozenset[CustomerId]:
        return self.tentative.intersection(order.id for order in self.route)
