"""What a message is, and how it becomes a letter of the clock and an event of the log."""

import re
from collections.abc import Mapping
from typing import Any, ClassVar

import msgspec
from msgspec import Struct

from clock.turns import OUTSIDE, Letter, Reception

OURS = "cartofleet."  # begins the event of every later message of ours, since no class's name can
_FIRST_EVENTS = re.compile(
    "foreign|intention|requested|withdrawn|accepted|rejected|cancelled|dropped|routed|report|departed|stopped|served"
    "|passed|finished|broke-down|call|bid|no-bid|award|stale|stranded|plea|standby|invitation|interest|chosen|offer|traded"
)


class Message(Struct, frozen=True, omit_defaults=True):
    """What agents send. Subclass it for a message of your own. `BrokeDown` is logged as the event `broke-down`.

    Only the names of the first release are taken. Later ones get a prefix, as in `cartofleet.loaded`, and stay free.
    """

    event: ClassVar[str]

    def __init_subclass__(cls) -> None:
        event = re.sub(r"(?<=.)([A-Z])", r"-\1", cls.__name__).lower()
        if cls.__module__.startswith("agents."):
            event = event if _FIRST_EVENTS.fullmatch(event) else OURS + event
        elif _FIRST_EVENTS.fullmatch(event):
            raise TypeError(f"A message called {cls.__name__} exists already. Give yours another name.")
        cls.event, _MESSAGES[event] = event, cls


_MESSAGES: dict[str, type[Message]] = {}


def prefer_messages(names: Mapping[str, object]) -> None:
    """Read events as the message classes among these names, although others of the same name were defined later."""
    kinds = (kind for kind in names.values() if isinstance(kind, type) and issubclass(kind, Message))
    _MESSAGES.update((kind.event, kind) for kind in kinds if kind is not Message)


class Foreign(Message, frozen=True):
    """A message whose class this process does not have."""

    kind: str
    data: dict[str, Any]


class Event(Struct, frozen=True):
    """A message, with who sent it and when. In a run's record, one that went by radio has its `reception`."""

    time: float
    sender: str
    message: Message
    reception: Reception | None = None

    @property
    def is_from_outside(self) -> bool:
        """Whether it is an input to the running day, which no agent sent."""
        return self.sender == OUTSIDE

    @classmethod
    def from_letter(cls, letter: Letter) -> "Event":
        known = _MESSAGES.get(letter.event)
        message = msgspec.convert(letter.data, known) if known else Foreign(letter.event, letter.data)
        return cls(letter.time, letter.sender, message, letter.reception)

    def to_letter(self, topics: list[str]) -> Letter:
        return Letter(self.message.event, self.time, self.sender, topics, as_json(self.message))


def as_json(value: object) -> Any:
    """The value as it comes back from the log or the wire, so that every run and replay sees the same."""
    return msgspec.json.decode(msgspec.json.encode(value))
