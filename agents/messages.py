"""What agents tell each other, and on which topics. `docs/protocol.md` shows them in order."""

from functools import cache

import msgspec

from agents.events import Message
from clock.turns import segment
from planning.model.reasons import Reason
from planning.model.stops import CustomerId, DepotId, Kind, Order
from planning.model.strategy import Explanation
from planning.model.tokens import Token
from planning.model.travel import Place

DISPATCHER = "dispatcher"
REQUESTS = "requests/"
FLEET = "fleet/"


def vehicle_name(number: int) -> str:
    return f"vehicle:{number}"


def customer_name(customer: CustomerId) -> str:
    return f"customer:{customer}"


@cache
def to_vehicle(number: int) -> str:
    return segment(vehicle_name(number))


def to_customer(customer: CustomerId) -> str:
    return segment(customer_name(customer))


# From outside, while the day runs


class CancellationNotice(Message, frozen=True):
    """Tells a customer to withdraw its order now."""

    customer: CustomerId


class BreakdownNotice(Message, frozen=True):
    """Tells a vehicle that it breaks down now."""

    vehicle: int


# From customers


class Requested(Message, frozen=True):
    """The customer wants its order served."""

    order: Order


class Withdrawn(Message, frozen=True):
    """The customer no longer wants its order. It is `Cancelled` unless its service has begun."""

    customer: CustomerId


# Decisions


class Accepted(Message, frozen=True):
    """A promise. The vehicle and the `expected` start of service may still change. A market has a `payment`."""

    customer: CustomerId
    vehicle: int
    expected: float
    explanation: Explanation | None = None
    payment: float | None = None


class Rejected(Message, frozen=True):
    """The request ends unserved. The `reason` is a sentence for the customer."""

    customer: CustomerId
    reason: str
    explanation: Explanation | None = None
    cause: Reason | None = None  # the reason as a value; logs of release 0.1 have none


class Cancelled(Message, frozen=True):
    """The request ends, since it was withdrawn in time."""

    customer: CustomerId


class Dropped(Message, frozen=True):
    """A forecast customer that a route anticipated has not requested in time."""

    customer: CustomerId
    vehicle: int


class Stranded(Message, frozen=True):
    """The customer's vehicle has broken down, so its request is open again, unless its goods are `aboard`.

    Or the vehicle has no room left for it, as it cannot deliver the goods of the `cancelled` order.
    """

    customer: CustomerId
    vehicle: int
    aboard: bool = False
    cancelled: CustomerId | None = None

    @property
    def mishap(self) -> str:
        """What happened, as the first words of the reason for a rejection."""
        what = "broke down" if self.cancelled is None else "is full of a cancelled order's goods"
        return f"vehicle {self.vehicle} {what}; "


class Slipped(Message, frozen=True):
    """The service is now `expected` later than the customer last heard: so much `late`, if that is after its window."""

    customer: CustomerId
    vehicle: int
    expected: float
    late: float = 0.0


class Routed(Message, frozen=True):
    """A vehicle's stops from now on. It passes through `tentative` ones, and stays where it is until `hold`.

    `surprises` are the orders among the stops that were not known in the morning. `route` is given if there are
    other stops than services: pickups, visits to depots, and customers' places that are only short cuts.
    """

    vehicle: int
    stops: tuple[CustomerId, ...]
    tentative: tuple[CustomerId, ...] = ()
    hold: float | None = None
    surprises: tuple[Order, ...] = ()
    route: tuple[Token, ...] = ()


# From vehicles


class Report(Message, frozen=True):
    """What a vehicle's body has done."""

    vehicle: int


class Departed(Report, frozen=True):
    """The vehicle has set off for the customer `to`, or for a depot (None).

    `kind` tells a pickup from a service, and a visit from the route's end. `rests` are the breaks that it has just
    taken or will take on the way. `began` is when its route did, if this is its first leg and that was earlier.
    """

    to: CustomerId | None
    origin: Place
    destination: Place
    arrival: float
    kind: Kind | None = None
    rests: tuple[tuple[float, float], ...] = ()
    began: float | None = None

    def driven(self, left_at: float, now: float) -> float:
        """For how long the vehicle has driven by `now`."""
        return now - left_at - sum(max(0.0, min(end, now) - max(start, left_at)) for start, end in self.rests)

    def share(self, left_at: float, now: float) -> float:
        """How much of the leg lies behind the vehicle."""
        whole = self.driven(left_at, self.arrival)
        return 1.0 if now >= self.arrival or whole <= 0 else self.driven(left_at, now) / whole

    def time_at(self, left_at: float, share: float) -> float:
        """When so much of the leg first lies behind the vehicle."""
        time = left_at + share * self.driven(left_at, self.arrival)
        for start, end in self.rests:
            time += max(0.0, end - max(start, left_at)) if start < time else 0.0
        return min(time, self.arrival)


class Retimed(Report, frozen=True):
    """Traffic has changed the leg under way: at its pace so far, it ends at `arrival`, with these `rests`.

    The vehicle says so when it arrives early, when it should have arrived, or when it turns or breaks down before that.
    """

    arrival: float
    rests: tuple[tuple[float, float], ...] = ()

    def applied_to(self, leg: Departed) -> Departed:
        return msgspec.structs.replace(leg, arrival=self.arrival, rests=self.rests)


class Stopped(Report, frozen=True):
    """The vehicle has stopped, at the end of its leg or short of it."""

    place: Place


class Served(Report, frozen=True):
    """Service begins, and lasts `until` then."""

    customer: CustomerId
    until: float


class PickedUp(Report, frozen=True):
    """The pickup of a customer's goods begins, and lasts `until` then."""

    customer: CustomerId
    until: float


class Loaded(Report, frozen=True):
    """A visit to a depot begins. The vehicle `unloads` the goods of cancelled orders, and whatever it has collected."""

    depot: DepotId | None
    until: float
    loads: tuple[CustomerId, ...] = ()
    unloads: tuple[CustomerId, ...] = ()


class Passed(Report, frozen=True):
    """The vehicle has come to a tentative stop that is still not requested, and goes on."""

    customer: CustomerId


class Finished(Report, frozen=True):
    """The vehicle has ended its route, and takes no more work."""


class BrokeDown(Report, frozen=True):
    """The vehicle stays where it is for the rest of the day."""


REPORTS = {kind.event for kind in Report.__subclasses__()}
