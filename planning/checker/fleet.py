"""A day of format 2 as the checker sees it: each vehicle's own limits, and where and when each visit can be."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from msgspec import UNSET

from planning.checker.sites import SiteMap
from planning.model.day import Customer, Day, VehicleType
from planning.model.result import Visit
from planning.model.roads import Located
from planning.model.stops import Depot, Kind

Point = tuple[float, float]


class Halt(NamedTuple):
    """Where a visit is, when it may start, and how long it takes. A row that is only passed has no point."""

    point: Point | None
    row: int | None
    ready: float = -math.inf
    due: float = math.inf
    duration: float = 0.0


class Duty(NamedTuple):
    """A vehicle's entry of the fleet, its depots, and when it breaks down."""

    kind: VehicleType
    start: Depot
    end: Depot | None
    ready: float
    due: float
    breakdown: float


class FleetMap(SiteMap):
    """The depots, stops and vehicles of a day. In `hindsight` all is known from the start, and nothing goes wrong."""

    def __init__(self, day: Day, sigma: float = 0.0, seed: int = 0, *, hindsight: bool = False) -> None:
        super().__init__(day, sigma, seed)
        self.hindsight = hindsight
        self.depots = {depot.id: depot for depot in day.depots or [day.depot]}
        self._depot_rows = {id: row for row, id in enumerate(self.depots)}
        self._customer_rows = {id: row for row, id in enumerate(self.customers, start=len(self.depots))}
        short_form = VehicleType(count=day.vehicles, capacity=day.capacity)
        self._kinds = [kind for kind in day.fleet or [short_form] for _ in range(kind.count)]
        self._breakdowns = {} if hindsight else {b.vehicle: b.time for b in day.breakdowns if b.time <= day.depot.due}
        requests = [*day.customers, *(request for past in day.history for request in past)]
        self.points = {(depot.x, depot.y) for depot in self.depots.values()} | {(r.x, r.y) for r in requests}
        self.points |= {(request.pickup.x, request.pickup.y) for request in requests if request.pickup}

    def duty(self, vehicle: int) -> Duty:
        kind = self._kinds[vehicle - 1]
        start = next(iter(self.depots.values())) if kind.start is None else self.depots[kind.start]
        end = start if kind.end is UNSET else None if kind.end is None else self.depots[kind.end]
        closing = end.due if end else max(depot.due for depot in self.depots.values())
        ready = start.ready if kind.ready is None else max(start.ready, kind.ready)
        due = closing if kind.due is None else min(closing, kind.due)
        return Duty(kind, start, end, ready, due, self._breakdowns.get(vehicle, math.inf))

    def requested(self, customer: Customer) -> float:
        return -math.inf if self.hindsight or customer.request_time is None else customer.request_time

    def cancelled(self, customer: Customer) -> float:
        return math.inf if self.hindsight or customer.cancel_time is None else customer.cancel_time

    def unknown_name(self, visit: Visit) -> str | None:
        """What the visit names that the day does not have, if anything."""
        if unknown := [id for id in (*visit.loads, *visit.unloads) if id not in self.customers]:
            return f"loads or unloads the goods of {unknown[0]!r}, which is not a customer"
        if (visit.loads or visit.unloads) and visit.kind != Kind.DEPOT:
            return f"loads or unloads at a {visit.kind}, and not at a depot"
        if visit.kind == Kind.DEPOT and visit.depot not in self.depots:
            return f"calls at {visit.depot!r}, which is not a depot"
        if visit.kind == Kind.PASS and visit.place not in range(len(self.day.matrix or ())):
            return f"passes through {visit.place!r}, which is not a row of the matrix"
        if visit.kind in (Kind.PICKUP, Kind.SERVICE):
            if visit.customer is None or visit.customer not in self.customers:
                return f"visits {visit.customer!r}, which is not a customer"
            if visit.kind == Kind.PICKUP and self.customers[visit.customer].pickup is None:
                return f"picks up for {visit.customer}, which has no pickup"
        return None

    def customer(self, visit: Visit) -> Customer:
        assert visit.customer is not None
        return self.customers[visit.customer]

    def halt(self, visit: Visit) -> Halt:
        """The halt of any visit but a break."""
        if visit.kind == Kind.PASS:
            return Halt(None, visit.place)
        if visit.kind == Kind.DEPOT:
            depot = self.depots[visit.depot]
            row = self._depot_rows[depot.id] if depot.place is None else depot.place
            return self._at(depot, row, depot.ready, depot.due, depot.service if visit.loads else 0.0)
        customer = self.customer(visit)
        if visit.kind == Kind.PICKUP and (pickup := customer.pickup):
            ready = self.day.depot.ready if pickup.ready is None else pickup.ready
            due = self.day.depot.due if pickup.due is None else pickup.due
            return self._at(pickup, pickup.place, ready, due, pickup.service)
        row = self._customer_rows[customer.id] if customer.place is None else customer.place
        return self._at(customer, row, customer.ready, customer.due, customer.service)

    def _at(self, site: Located, row: int | None, ready: float, due: float, duration: float) -> Halt:
        return Halt((site.x, site.y), self.day.roads.node_of(site) if self.day.roads else row, ready, due, duration)

    def drive(self, origin: Halt, destination: Halt, by: Sequence[Point] = ()) -> float:
        """The time at a speed of 1. With rounding, the way `by` other sites may be the quicker."""
        if self.day.matrix is not None:
            assert origin.row is not None and destination.row is not None
            return self.day.matrix[origin.row][destination.row]
        if self.day.roads:
            return self.streets.time(origin.row, destination.row)
        assert origin.point and destination.point
        way = [origin.point, *by, destination.point]
        return min(self.rounded(way[0], way[-1]), sum(map(self.rounded, way, way[1:])))
