"""The entries of a day, as its file states them."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Literal

from msgspec import UNSET, Struct, UnsetType
from msgspec.structs import force_setattr, replace

from planning.model.fleet import Break
from planning.model.roads import Roads
from planning.model.stops import SHORT_TIME, CustomerId, Depot, DepotId
from planning.model.travel import Rounding

Source = Literal["file", "solomon", "stand-in"]
TimeNotation = Literal["number", "clock", "datetime"]

Amount = float | Sequence[float]  # a load as a day states it


class Pickup(Struct, frozen=True, kw_only=True, omit_defaults=True):
    """Where a customer's `demand` is fetched from. Its window is the day's hours unless given."""

    x: float
    y: float
    ready: float | None = None
    due: float | None = None
    service: float = 0
    place: int | None = None


class Customer(Struct, frozen=True, kw_only=True, omit_defaults=True):
    """An entry of the day file.

    With a `probability` the customer is forecast, and requests only if it has a `request_time`.
    With a `request_time` alone it is a surprise. With neither it is static.
    """

    id: CustomerId
    x: float
    y: float
    demand: Amount = 0
    ready: float
    due: float
    service: float = 0
    probability: float | None = None
    request_time: float | None = None
    request_by: float | None = None
    cancel_time: float | None = None
    delivery: Amount | None = None
    release: float | None = None
    depot: DepotId | None = None
    pickup: Pickup | None = None
    skills: Sequence[str] = ()
    value: float | None = None
    request_from: float | None = None
    place: int | None = None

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
    """A vehicle, numbered from 1, that stops for good at a time."""

    vehicle: int
    time: float


class VehicleType(Struct, frozen=True, kw_only=True, omit_defaults=True):
    """An entry of a fleet: `count` equal vehicles. `docs/fleets.md` describes each field."""

    name: str | None = None
    count: int = 1
    start: DepotId | None = None
    end: DepotId | UnsetType | None = UNSET  # the start, unless given; None ends the route at its last stop
    capacity: Amount | None = None
    ready: float | None = None
    due: float | None = None
    max_duration: float | None = None
    breaks: Sequence[Break] = ()
    skills: Sequence[str] = ()
    speed: float = 1
    fixed_cost: float = 0
    travel_cost: float = 1
    reload: bool = False
    carrier: int | str | None = None


class StatedDay(Struct, frozen=True, kw_only=True, omit_defaults=True):
    """The fields of a `Day`, without the problem that follows from them."""

    name: str
    vehicles: int = 0
    capacity: Amount = math.inf
    depot: Depot = None  # type: ignore[assignment]
    customers: Sequence[Customer]
    breakdowns: Sequence[Breakdown] = ()
    matrix: Sequence[Sequence[float]] | None = None
    rounding: Rounding = "exact"
    geographic: bool = False
    vehicle_speed: float | None = None
    times: TimeNotation = "number"
    epoch: str | None = None
    source: Source = "file"
    depots: Sequence[Depot] = ()
    fleet: Sequence[VehicleType] = ()
    history: Sequence[Sequence[Customer]] = ()
    diversion: bool = True
    roads: Roads | None = None

    def __post_init__(self) -> None:
        with suppress(AttributeError, TypeError, ValueError):  # validation names what is wrong
            if self.depots:
                hours = {"ready": min(d.ready for d in self.depots), "due": max(d.due for d in self.depots)}
                force_setattr(self, "depot", replace(self.depots[0], **hours))
            if self.fleet:
                force_setattr(self, "vehicles", sum(kind.count for kind in self.fleet))
                force_setattr(self, "capacity", math.inf if (first := self.fleet[0].capacity) is None else first)

    @property
    def common_fleet(self) -> list[VehicleType]:
        """The short form's vehicles as an entry of a fleet, where the day has `depots` for them to differ from."""
        return [VehicleType(count=self.vehicles, capacity=self.capacity)] if self.depots else []

    def request_by(self, customer: Customer) -> float:
        """The last time at which a forecast request is in time."""
        # Rounded, so that a request written as exactly ready - 0.01 is not late by a floating-point error.
        last = round(customer.ready - SHORT_TIME, 9) if customer.request_by is None else customer.request_by
        return float(max(last, self.depot.ready))
