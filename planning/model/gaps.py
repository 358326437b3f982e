"""The positions on a route at which an order is within all windows."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from planning.model.fleet import VehicleState
from planning.model.problem import Problem
from planning.model.route import PLANNING_TOLERANCE
from planning.model.stops import DepotVisit, Order, PickupStop
from planning.model.timetable import latest_starts, steps
from planning.model.travel import Place


class Position(NamedTuple):
    """An order before the stop at `position`, and perhaps a new `first` stop for it before the one at `earlier`."""

    detour: float
    position: int
    first: PickupStop | DepotVisit | None = None
    earlier: int = 0


class Gaps:
    """The gaps of a route, before each stop and at its end. It tells which the windows allow, breaks aside."""

    def __init__(self, problem: Problem, vehicle: VehicleState) -> None:
        self._problem, self._vehicle, self._own = problem, vehicle, problem.vehicle(vehicle.number)
        self._before, self._after = (vehicle.place, *vehicle.route), (*vehicle.route, self._own.end)
        self._steps = steps(problem, vehicle)
        self._latest, self._leaving = latest_starts(self._steps), [vehicle.free_at]
        for drive, ready, _, service in self._steps[:-1]:
            self._leaving.append(max(ready, self._leaving[-1] + drive) + service)

    def positions(self, order: Order) -> Iterator[Position]:
        gaps, route = range(len(self._before)), self._vehicle.route
        if order.goods is None or order.id in self._vehicle.aboard:
            fitting = ((self._detour(order, self._before[gap], self._leaving[gap], gap), gap) for gap in gaps)
            yield from (Position(detour, gap) for detour, gap in fitting if detour is not None)
        if order.id in self._vehicle.aboard:
            return
        if order.pickup:
            yield from (found for gap in gaps for found in self._after_new(order, order.pickup, gap))
        if order.delivery is None and not (self._own.reload and order.collected):
            return
        for gap in gaps:
            if gap and isinstance(visit := route[gap - 1], DepotVisit) and order.is_stocked_at(visit.depot):
                start = max(self._leaving[gap] - self._steps[gap - 1].service, _released(order))
                yield from self._onward(order, visit, start + visit.service, gap, Position(0.0, gap))
            elif self._own.reload or not (self._vehicle.has_served or any(stop.id is not None for stop in route[:gap])):
                for visit in self._problem.depot_visits.values():
                    if order.delivery is None or order.is_stocked_at(visit.depot):
                        yield from self._after_new(order, visit, gap)

    def _after_new(self, order: Order, first: PickupStop | DepotVisit, gap: int) -> Iterator[Position]:
        there = self._drive(self._before[gap], first)
        start = max(first.ready, self._leaving[gap] + there, _released(order))
        if start <= first.due + PLANNING_TOLERANCE:
            detour = there + self._drive(first, self._after[gap]) - self._direct(gap)
            left = start + first.service * (order.goods is not None)
            yield from self._onward(order, first, left, gap, Position(detour, gap, first, gap))

    def _onward(self, order: Order, place: Place, left: float, first_gap: int, begun: Position) -> Iterator[Position]:
        """The positions for the order from `first_gap` on, for a vehicle that has `left` the `place` before it."""
        for gap in range(first_gap, len(self._before)):
            replaced = self._drive(place, self._after[gap]) if begun.first else None
            if (detour := self._detour(order, place, left, gap, replaced)) is not None:
                yield begun._replace(detour=begun.detour + detour, position=gap)
            following, step = self._after[gap], self._steps[gap]
            if following is None or (
                isinstance(following, DepotVisit) and not order.pickup and order.depot in (None, following.depot)
            ):
                return
            start = max(step.ready, left + self._drive(place, following))
            if start > min(step.due, order.due) + PLANNING_TOLERANCE:
                return
            place, left = following, start + step.service

    def _detour(self, order: Order, place: Place, left: float, gap: int, replaced: float | None = None) -> float | None:
        """The travel that serving the order between `place` and the gap's end adds, if that is in time."""
        there, onward = self._drive(place, order), self._drive(order, self._after[gap])
        start = max(order.ready, left + there)
        if max(start - order.due, start + order.service + onward - self._latest[gap]) > PLANNING_TOLERANCE:
            return None
        return there + onward - (self._direct(gap) if replaced is None else replaced)

    def _direct(self, gap: int) -> float:
        return 0.0 if self._vehicle.is_idle else self._steps[gap].drive

    def _drive(self, origin: Place, destination: Place | None) -> float:
        return 0.0 if destination is None else self._problem.travel.time(origin, destination) / self._own.speed


def _released(order: Order) -> float:
    return -math.inf if order.release is None else order.release
