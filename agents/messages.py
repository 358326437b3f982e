"""What agents tell each other, and on which topics. `docs/protocol.md` shows them in order."""

import re
from typing import Any, ClassVar

import msgspec
from msgspec import Struct

from clock.turns import Letter, segment
from planning.model.reasons import Reason
from planning.model.stops import CustomerId, Order
from planning.model.strategy import Explanation
from planning.model.travel import Place

DISPATCHER = "dispatcher"
REQUESTS = "requests/"
FLEET = "fleet/"


def vehicle_name(number: int) -> str:
    return f"vehicle:{number}"


def customer_name(customer: CustomerId) -> str:
    return f"customer:{customer}"


def to_vehicle(number: int) -> str:
    return segment(vehicle_name(number))


def to_customer(customer: CustomerId) -> str:
    return segment(customer_name(customer))


class Message(Struct, frozen=True, omit_defaults=True):
    """What agents send. Subclass it for a message of your own. `BrokeDown` is logged as the event `broke-down`."""

    event: ClassVar[str]

    def __init_subclass__(cls) -> None:
        event = re.sub(r"(?<=.)([A-Z])", r"-\1", cls.__name__).lower()
        if (taken := _MESSAGES.get(event)) and taken.__module__.startswith("agents."):
            raise TypeError(f"A message called {cls.__name__} exists already, in {taken.__module__}.")
        cls.event, _MESSAGES[event] = event, cls


_MESSAGES: dict[str, type[Message]] = {}


class Foreign(Message, frozen=True):
    """A message whose class this process does not have."""

    kind: str
    data: dict[str, Any]


class Event(Struct, frozen=True):
    """A message, with who sent it and when."""

    time: float
    sender: str
    message: Message

    @classmethod
    def from_letter(cls, letter: Letter) -> "Event":
        known = _MESSAGES.get(letter.event)
        message = msgspec.convert(letter.data, known) if known else Foreign(letter.event, letter.data)
        return cls(letter.time, letter.sender, message)

    def to_letter(self, topics: list[str]) -> Letter:
        return Letter(self.message.event, self.time, self.sender, topics, as_json(self.message))


def as_json(value: object) -> Any:
    """The value as it comes back from the log or the wire, so that every run and replay sees the same."""
    return msgspec.json.decode(msgspec.json.encode(value))


# From customers


class Requested(Message, frozen=True):
    order: Order


class Withdrawn(Message, frozen=True):
    """The customer no longer wants its order. It is `Cancelled` unless its service has begun."""

    customer: CustomerId


# Decisions


class Accepted(Message, frozen=True):
    """A promise. The vehicle and the `expected` start of service may still change."""

    customer: CustomerId
    vehicle: int
    expected: float
    explanation: Explanation | None = None


class Rejected(Message, frozen=True):
    customer: CustomerId
    reason: str
    explanation: Explanation | None = None
    cause: Reason | None = None  # the reason as a value; logs of release 0.1 have none


class Cancelled(Message, frozen=True):
    customer: CustomerId


class Dropped(Message, frozen=True):
    """A forecast customer that a route anticipated has not requested in time."""

    customer: CustomerId
    vehicle: int


class Routed(Message, frozen=True):
    """A vehicle's stops from now on. It passes through `tentative` ones, and stays where it is until `hold`.

    `surprises` are the orders among the stops that were not known in the morning. `short_cuts` are the positions in
    `stops` of customers who want nothing any more, and whose places are only passed through.
    """

    vehicle: int
    stops: tuple[CustomerId, ...]
    tentative: tuple[CustomerId, ...] = ()
    hold: float | None = None
    surprises: tuple[Order, ...] = ()
    short_cuts: tuple[int, ...] = ()


# From vehicles


class Report(Message, frozen=True):
    vehicle: int


class Departed(Report, frozen=True):
    """The vehicle has set off for the customer `to`, or for its depot (None)."""

    to: CustomerId | None
    origin: Place
    destination: Place
    arrival: float


class Stopped(Report, frozen=True):
    """The vehicle has stopped, at the end of its leg or short of it."""

    place: Place


class Served(Report, frozen=True):
    """Service begins, and lasts `until` then."""

    customer: CustomerId
    until: float


class Passed(Report, frozen=True):
    """The vehicle has come to a tentative stop that is still not requested, and goes on."""

    customer: CustomerId


class Finished(Report, frozen=True):
    pass


class BrokeDown(Report, frozen=True):
    pass
