"""A day with everything that will happen in it. Planners see only its `Problem`."""

import math
from array import array
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Literal

from msgspec import Struct
from msgspec.structs import replace

from planning.model.problem import Forecast, Problem
from planning.model.stops import CustomerId, Depot, Order
from planning.model.travel import Rounding, Travel

Source = Literal["file", "solomon", "stand-in"]

SHORT_TIME = 0.01  # the thesis's "very short amount of time", t


class Customer(Struct, frozen=True, kw_only=True, omit_defaults=True):
    """An entry of the day file.

    With a `probability` the customer is forecast, and requests only if it has a `request_time`.
    With a `request_time` alone it is a surprise. With neither it is static.
    """

    id: CustomerId
    x: float
    y: float
    demand: float
    ready: float
    due: float
    service: float = 0
    probability: float | None = None
    request_time: float | None = None
    request_by: float | None = None
    cancel_time: float | None = None

    @property
    def is_static(self) -> bool:
        return self.probability is None and self.request_time is None

    @property
    def is_surprise(self) -> bool:
        return self.probability is None and self.request_time is not None

    @property
    def requests(self) -> bool:
        """Whether the customer makes a request at all."""
        return self.probability is None or self.request_time is not None


class Breakdown(Struct, frozen=True):
    vehicle: int
    time: float


class Day(Struct, frozen=True, kw_only=True, omit_defaults=True):
    """A delivery day. `docs/formats.md` describes each field."""

    name: str
    vehicles: int
    capacity: float
    depot: Depot
    customers: Sequence[Customer]
    breakdowns: Sequence[Breakdown] = ()
    matrix: Sequence[Sequence[float]] | None = None
    rounding: Rounding = "exact"
    geographic: bool = False
    vehicle_speed: float | None = None
    times: Literal["number", "clock", "datetime"] = "number"
    epoch: str | None = None
    source: Source = "file"

    def orders(self) -> list[Order]:
        """Each customer's order, in file order."""
        rows = {in_file: row for row, in_file in enumerate(self._rows_as_known())}
        return [
            Order(
                id=customer.id,
                x=float(customer.x),
                y=float(customer.y),
                row=rows.get(in_file),
                demand=float(customer.demand),
                ready=float(customer.ready),
                due=float(customer.due),
                service=float(customer.service),
            )
            for in_file, customer in enumerate(self.customers, start=1)
        ]

    def problem(self) -> Problem:
        """What is known in the morning."""
        pairs = list(zip(self.customers, self.orders(), strict=True))
        depot = self.depot
        return Problem(
            depot=Depot(
                x=float(depot.x),
                y=float(depot.y),
                row=None if self.matrix is None else 0,
                ready=float(depot.ready),
                due=float(depot.due),
            ),
            vehicles=self.vehicles,
            capacity=float(self.capacity),
            travel=self._travel(),
            static=tuple(order for customer, order in pairs if customer.is_static),
            forecasts=tuple(
                Forecast(order, float(customer.probability), self.request_by(customer))
                for customer, order in pairs
                if customer.probability is not None
            ),
        )

    def hindsight(self) -> Problem:
        """The static problem in which everyone who ever requests is known in advance (thesis, section 4.4.4)."""
        requested = (order for customer, order in zip(self.customers, self.orders(), strict=True) if customer.requests)
        return replace(self.problem(), static=tuple(requested), forecasts=())

    def request_by(self, customer: Customer) -> float:
        """The last time at which a forecast request is in time."""
        # Rounded, so that a request written as exactly ready - 0.01 is not late by a floating-point error.
        last = round(customer.ready - SHORT_TIME, 9) if customer.request_by is None else customer.request_by
        return float(max(last, self.depot.ready))

    def show_time(self, time: float) -> str:
        """A time of this day, written the way its file wrote them. Clock times and date-times count minutes."""
        if self.times == "number":
            return f"{time:.2f}"
        seconds = round(time * 60)
        if self.times == "datetime" and self.epoch:
            moment = datetime.fromisoformat(self.epoch) + timedelta(seconds=seconds)
            return moment.isoformat(" ", "seconds" if moment.second else "minutes")
        minutes, seconds = divmod(seconds, 60)
        return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")

    def _rows_as_known(self) -> list[int]:
        """The matrix's rows in the order in which planners learn of their places."""
        if self.matrix is None:
            return []
        known_at = [-math.inf, *(c.request_time or 0.0 if c.is_surprise else -math.inf for c in self.customers)]
        return sorted(range(len(known_at)), key=known_at.__getitem__)

    def _travel(self) -> Travel:
        travel = Travel(geographic=self.geographic, speed=self.vehicle_speed, rounding=self.rounding)
        if (matrix := self.matrix) is None:
            return travel
        rows, known = self._rows_as_known(), 1 + sum(not customer.is_surprise for customer in self.customers)
        square = array("d", (matrix[origin][destination] for origin in rows[:known] for destination in rows[:known]))
        travel = replace(travel, matrix=square.tobytes())
        for count, row in enumerate(rows[known:], start=known):
            travel.later.extend(matrix[origin][row] for origin in rows[: count + 1])
            travel.later.extend(matrix[row][destination] for destination in reversed(rows[:count]))
        return travel
