"""What a day came to. `docs/results.md` describes each field."""

import json

import msgspec
from msgspec import Struct

from planning.model.day import Source
from planning.model.stops import CustomerId, DepotId, Kind
from planning.model.travel import Rounding

RESULT_FORMATS = (1, 2)  # a result has the format of its day
MOST_SIGMA = 2


class Service(Struct, frozen=True, omit_defaults=True):
    """A service. `shown` is `start` as a clock time or date-time, on days that were given so.

    It is `late` by so much if traffic made it begin after its window.
    """

    customer: CustomerId
    start: float
    shown: str | None = None
    late: float = 0.0


class Visit(Struct, frozen=True, kw_only=True, omit_defaults=True):
    """What a vehicle did from `start` on: at a `depot`, for a `customer`, passing through a `place`, or a break."""

    kind: Kind
    depot: DepotId | None = None
    customer: CustomerId | None = None
    place: int | None = None
    start: float
    shown: str | None = None
    loads: tuple[CustomerId, ...] = ()
    unloads: tuple[CustomerId, ...] = ()


class Leg(Struct, frozen=True, omit_defaults=True):
    """A drive to a customer, or to the depot (None). One cut short by a breakdown ends at the breakdown's time."""

    to: CustomerId | None
    leave: float
    arrive: float
    rested: float = 0.0  # in breaks on the way


class Route(Struct, frozen=True, omit_defaults=True):
    """What one vehicle did. `track` is (time, x, y) points. Days without mid-leg diversion also list the `legs`.

    So do runs with delays. Format 2 adds its `travel_time` and all its `visits`.
    """

    vehicle: int
    stops: list[Service]
    track: list[tuple[float, float, float]]
    legs: list[Leg] | None = None
    travel_time: float | None = None
    visits: list[Visit] | None = None


class ScheduledRoute(Struct, frozen=True):
    """One vehicle's visits in a `Schedule`."""

    vehicle: int
    travel_time: float
    visits: list[Visit]


class Schedule(Struct, frozen=True):
    """A solution of format 2, as it is checked and written."""

    routes: list[ScheduledRoute]
    unserved: list[CustomerId]
    travel_time: float
    cost: float
    rounding: Rounding | None = None


class Rejection(Struct, frozen=True):
    """A request that was refused at a `time`, with the sentence that says why."""

    customer: CustomerId
    time: float
    reason: str


class Payment(Struct, frozen=True):
    """What a customer pays the vehicle that won its auction."""

    customer: CustomerId
    vehicle: int
    amount: float


class Account(Struct, frozen=True, omit_defaults=True):
    """A vehicle's `profit` is its `revenue` from customers, plus what others paid it in `trades`, less its cost.

    That is its travel time, unless the day gives it another `cost`.
    """

    vehicle: int
    bidder: str
    revenue: float
    trades: float
    travel_time: float
    profit: float
    cost: float | None = None


class CarrierAccount(Struct, frozen=True):
    """What a carrier's vehicles came to together. Its `revenue` includes what it received and paid in trades."""

    carrier: int | str | None
    served: int
    revenue: float
    cost: float
    profit: float


class RadioCounts(Struct, frozen=True):
    """Market messages after the morning. Each counts once for every agent that it was meant for."""

    sent: int
    lost: int
    out_of_range: int


class Market(Struct, frozen=True, omit_defaults=True):
    """The money and the messages of a market. Results of release 0.1 have only `payments` and `accounts`."""

    payments: list[Payment]
    accounts: list[Account]
    mechanism: str | None = None
    carriers: list[CarrierAccount] | None = None
    radio: RadioCounts | None = None


class Delays(Struct, frozen=True):
    """The traffic of a run, and what it made late. Times count the day's units, which mostly are minutes.

    Stops are services, pickups and loadings. `overtime` is by how much routes passed their shifts or longest durations.
    """

    sigma: float
    margin: float
    late_stops: int
    late_minutes: float
    overtime: float
    late_breaks: int  # begun after their windows, or not at all


class Seconds(Struct, frozen=True):
    """Wall-clock time: before the day's start, from its start to its end, and in all."""

    planning: float = 0.0
    day: float = 0.0
    total: float = 0.0


class Result(Struct, frozen=True, kw_only=True):
    """What a run came to: each request's outcome, each vehicle's route, and the totals."""

    format: int = 1
    day: str
    source: Source
    strategy: str
    seed: int
    rounding: Rounding = "exact"
    complete: bool = True
    travel_time: float
    cost: float | None = None  # in format 2
    vehicles_used: int
    served: int
    rejected: list[Rejection]
    cancelled: list[CustomerId]
    vehicles_considered: float | None
    messages_per_request: float | None = None
    bids_per_request: float | None = None
    market: Market | None = None
    delays: Delays | None = None
    routes: list[Route]
    digest: str
    logs: str | None = None
    seconds: Seconds = Seconds()

    def to_json(self) -> str:
        fields = msgspec.to_builtins(self)
        for name in ("cost", "delays"):
            if fields[name] is None:
                del fields[name]
        return json.dumps(fields)  # in ASCII, so that any terminal or pipe carries it
