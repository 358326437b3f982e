"""A day with everything that will happen in it. Planners see only its `Problem`."""

import math
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from typing import Literal

from msgspec import UNSET, Struct, UnsetType
from msgspec.structs import force_setattr, replace

from planning.model.fleet import Break
from planning.model.known import KnownDay
from planning.model.loads import as_load, dimensions
from planning.model.problem import Problem
from planning.model.returning import with_returning_customers
from planning.model.roads import Roads
from planning.model.stops import SHORT_TIME, CustomerId, Depot, DepotId, Order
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


class Day(Struct, frozen=True, kw_only=True, omit_defaults=True):
    """A delivery day. `docs/formats.md` describes each field.

    `depot`, `vehicles` and `capacity` are the short way to write `depots` and a `fleet`. Given those, they follow from
    them: the first depot with the whole day's hours, the number of vehicles, and the first one's capacity.
    """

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

    @property
    def features(self) -> list[str]:
        """What the day or its history has that the thesis's day has not."""
        kinds, customers = self.fleet or self.common_fleet, [c for day in (self.customers, *self.history) for c in day]
        problem = self.without_orders().problem()
        fleet = [problem.vehicle(number) for number in problem.one_of_each_kind]
        found = {
            "several depots": len(self.depots) > 1,
            "open routes": any(vehicle.end is None for vehicle in fleet),
            "shifts": any((v.ready, v.due) != (problem.depot.ready, problem.depot.due) for v in fleet),
            "longest durations": any(kind.max_duration is not None for kind in kinds),
            "breaks": any(kind.breaks for kind in kinds),
            "speeds": any(kind.speed != 1 for kind in kinds),
            "vehicle costs": any((kind.fixed_cost, kind.travel_cost) != (0, 1) for kind in kinds),
            "reloading": any(kind.reload for kind in kinds),
            "mixed capacities": len({vehicle.capacity for vehicle in fleet}) > 1,
            "loads in several dimensions": dimensions([problem.capacity, *(as_load(c.demand) for c in customers)]) > 1,
            "goods from a depot": any(customer.delivery is not None for customer in customers),
            "pickups": any(customer.pickup for customer in customers),
            "skills": any(customer.skills for customer in customers),
            "optional orders": any(customer.value is not None for customer in customers),
        }
        return [feature for feature, is_there in found.items() if is_there]

    @property
    def format(self) -> int:
        """The lowest format in which the day and its results can be written."""
        has_more = self.depots or self.fleet or self.history or self.roads or not self.diversion or self.depot.service
        has_places = self.depot.place is not None or any(customer.place is not None for customer in self.customers)
        return (
            2
            if has_more or has_places or any(c.request_from is not None for c in self.customers) or self.features
            else 1
        )

    @property
    def has_speeds(self) -> bool:
        """Whether the day knows its km/h, by a vehicle speed or by roads on the Earth. Travel then counts minutes."""
        return bool(self.vehicle_speed or (self.roads and self.geographic))

    def vehicle_type(self, number: int) -> VehicleType:
        """The entry of the fleet that the vehicle with this number belongs to."""
        for kind in self.fleet:
            if (number := number - kind.count) <= 0:
                return kind
        return VehicleType(count=self.vehicles, capacity=self.capacity)

    def without_orders(self) -> "Day":
        """The depots and the fleet alone."""
        return replace(self, customers=(), matrix=None, history=())

    def orders(self) -> list[Order]:
        """Each customer's order, in file order."""
        return KnownDay(self).orders()

    def problem(self, *, learning: bool = True) -> Problem:
        """What is known in the morning. With `learning`, the history's returning customers are forecasts."""
        problem = KnownDay(self).problem()
        return with_returning_customers(problem) if learning else problem

    def hindsight(self) -> Problem:
        """The static problem in which everyone who ever requests is known in advance (thesis, section 4.4.4)."""
        requested = (order for customer, order in zip(self.customers, self.orders(), strict=True) if customer.requests)
        return replace(self.problem(learning=False), static=tuple(requested), forecasts=(), history=())

    def request_by(self, customer: Customer) -> float:
        """The last time at which a forecast request is in time."""
        # Rounded, so that a request written as exactly ready - 0.01 is not late by a floating-point error.
        last = round(customer.ready - SHORT_TIME, 9) if customer.request_by is None else customer.request_by
        return float(max(last, self.depot.ready))

    def show_time(self, time: float) -> str:
        """A time of this day, written the way its file wrote them. Clock times and date-times count minutes."""
        return show_time(time, self.times, self.epoch)


def show_time(time: float, times: TimeNotation, epoch: str | None) -> str:
    if times == "number":
        return f"{time:.2f}"
    seconds = round(time * 60)
    if times == "datetime" and epoch:
        moment = datetime.fromisoformat(epoch) + timedelta(seconds=seconds)
        return moment.isoformat(" ", "seconds" if moment.second else "minutes")
    minutes, seconds = divmod(seconds, 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")
