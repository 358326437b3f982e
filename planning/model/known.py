"""What planners get of a day: its problem as it looks in the morning, and each customer's order."""

import math
from array import array
from collections.abc import Iterator

from msgspec import UNSET
from msgspec.structs import replace

from planning.model.entries import Customer, Pickup, StatedDay, VehicleType
from planning.model.fleet import Break, Vehicle
from planning.model.loads import as_load
from planning.model.problem import Forecast, Problem, Request
from planning.model.roads import Located
from planning.model.stops import Depot, DepotId, Order, PickupStop
from planning.model.travel import Travel


class KnownDay:
    """Turns a day's entries into the planners' values.

    A matrix's rows are numbered anew, in the order in which planners learn of them. `file_rows` has the day's own.
    On roads, a place's row is its node.
    """

    def __init__(self, day: StatedDay) -> None:
        self._day, self._depots = day, day.depots or [day.depot]
        first = len(self._depots)
        self._own_rows = [first + n if c.place is None else c.place for n, c in enumerate(day.customers)]
        known_at: dict[int, float] = {}
        for row, time in self._places() if day.matrix is not None else ():
            known_at[row] = min(time, known_at.get(row, time))
        self.file_rows = sorted(known_at, key=known_at.__getitem__)
        self._rows: dict[int | None, int] = {in_file: row for row, in_file in enumerate(self.file_rows)}
        self._known_rows = sum(time == -math.inf for time in known_at.values())

    def orders(self) -> list[Order]:
        return [self._order(customer, row) for customer, row in zip(self._day.customers, self._own_rows, strict=True)]

    def problem(self) -> Problem:
        day, pairs = self._day, list(zip(self._day.customers, self.orders(), strict=True))
        depots = {depot.id: self._depot(depot, number) for number, depot in enumerate(self._depots)}
        first = next(iter(depots.values()))
        return Problem(
            depot=replace(first, ready=float(day.depot.ready), due=float(day.depot.due)),
            vehicles=day.vehicles,
            capacity=as_load(day.capacity),
            travel=self._travel(),
            static=tuple(order for customer, order in pairs if customer.is_static),
            forecasts=tuple(
                Forecast(order, float(c.probability), day.request_by(c), c.request_from and float(c.request_from))
                for c, order in pairs
                if c.probability is not None
            ),
            depots=tuple(depots.values()) if day.depots else (),
            fleet=tuple(
                v for kind in day.fleet or day.common_fleet for v in [self._vehicle(kind, depots)] * kind.count
            ),
            history=tuple(
                tuple(Request(self._order(c, c.place), c.request_time) for c in past if c.requests)
                for past in day.history
            ),
        )

    def _places(self) -> Iterator[tuple[int, float]]:
        """Each use of a row of the matrix, and when planners learn of it."""
        for number, depot in enumerate(self._depots):
            yield number if depot.place is None else depot.place, -math.inf
        today = (
            (c, row, c.request_time if c.is_surprise else None)
            for c, row in zip(self._day.customers, self._own_rows, strict=True)
        )
        for customer, row, time in (*((c, c.place, None) for past in self._day.history for c in past), *today):
            for place in (row, customer.pickup.place if customer.pickup else None):
                if place is not None:
                    yield place, -math.inf if time is None else time

    def _row(self, site: Located, in_file: int | None) -> int | None:
        return self._day.roads.node_of(site) if self._day.roads else self._rows.get(in_file)

    def _depot(self, depot: Depot, number: int) -> Depot:
        return Depot(
            id=depot.id,
            x=float(depot.x),
            y=float(depot.y),
            row=self._row(depot, number if depot.place is None else depot.place),
            ready=float(depot.ready),
            due=float(depot.due),
            service=float(depot.service),
        )

    def _order(self, customer: Customer, in_file: int | None) -> Order:
        return Order(
            id=customer.id,
            x=float(customer.x),
            y=float(customer.y),
            row=self._row(customer, in_file),
            demand=as_load(customer.demand),
            ready=float(customer.ready),
            due=float(customer.due),
            service=float(customer.service),
            delivery=None if customer.delivery is None else as_load(customer.delivery),
            release=None if customer.release is None else float(customer.release),
            depot=customer.depot,
            pickup=None if customer.pickup is None else self._pickup(customer, customer.pickup),
            skills=tuple(customer.skills),
            value=None if customer.value is None else float(customer.value),
        )

    def _pickup(self, customer: Customer, pickup: Pickup) -> PickupStop:
        return PickupStop(
            id=customer.id,
            x=float(pickup.x),
            y=float(pickup.y),
            row=self._row(pickup, pickup.place),
            demand=as_load(customer.demand),
            ready=float(self._day.depot.ready if pickup.ready is None else pickup.ready),
            due=float(self._day.depot.due if pickup.due is None else pickup.due),
            service=float(pickup.service),
        )

    def _vehicle(self, kind: VehicleType, depots: dict[DepotId | None, Depot]) -> Vehicle:
        start = next(iter(depots.values())) if kind.start is None else depots[kind.start]
        end = start if kind.end is UNSET else None if kind.end is None else depots[kind.end]
        closing = end.due if end else self._day.depot.due
        return Vehicle(
            start=start,
            end=end,
            ready=float(start.ready if kind.ready is None else max(kind.ready, start.ready)),
            due=float(closing if kind.due is None else min(kind.due, closing)),
            capacity=math.inf if kind.capacity is None else as_load(kind.capacity),
            fixed_cost=float(kind.fixed_cost),
            travel_cost=float(kind.travel_cost),
            speed=float(kind.speed),
            max_duration=math.inf if kind.max_duration is None else float(kind.max_duration),
            breaks=tuple(
                Break(ready=float(b.ready), due=float(b.due), duration=float(b.duration)) for b in kind.breaks
            ),
            skills=frozenset(kind.skills),
            reload=kind.reload,
            carrier=None if kind.carrier is None else str(kind.carrier),
        )

    def _travel(self) -> Travel:
        day = self._day
        travel = Travel(
            geographic=day.geographic, speed=day.vehicle_speed, rounding=day.rounding, diversion=day.diversion
        )
        if roads := day.roads:
            foreseen = [customer for customer in day.customers if not customer.is_surprise]
            sites: list[Located] = [*self._depots, *foreseen, *(c.pickup for c in foreseen if c.pickup)]
            return replace(travel, roads=roads, nodes=tuple(map(roads.node_of, sites)))
        if (matrix := day.matrix) is None:
            return travel
        rows, known = self.file_rows, self._known_rows
        square = array("d", (matrix[origin][destination] for origin in rows[:known] for destination in rows[:known]))
        travel = replace(travel, matrix=square.tobytes())
        for count, row in enumerate(rows[known:], start=known):
            travel.later.extend(matrix[origin][row] for origin in rows[: count + 1])
            travel.later.extend(matrix[row][destination] for destination in reversed(rows[:count]))
        return travel
