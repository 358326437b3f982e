"""The values that agents and the clock exchange. What a letter says is the agents' business."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, Protocol
from urllib.parse import quote

from msgspec import Struct

OUTSIDE = "outside"  # the sender of letters that no agent wrote


class Alarm(NamedTuple):
    """When an agent wants a turn. Of alarms at one time the lower phase rings first, and none while mail is pending."""

    time: float
    phase: int


class Reception(Struct, frozen=True, omit_defaults=True, gc=False):
    """How a letter fared on a channel that may lose it: how many agents heard it, and which did not."""

    heard: int = 0
    lost: tuple[str, ...] = ()
    out_of_range: tuple[str, ...] = ()


class Letter(Struct, frozen=True, omit_defaults=True, gc=False):
    """A message, as sent at `time`. It goes to every other agent that subscribes to a prefix of one of its topics.

    Only watchers and readers of the log are told its `reception`.
    """

    event: str
    time: float
    sender: str
    topics: list[str]
    data: dict[str, Any]
    reception: Reception | None = None


class Grant(Struct, frozen=True, array_like=True, gc=False):
    """An agent's `number`-th turn: the time, the letters for it, and whether its alarm rang.

    `mark` is a checksum of this grant and all the agent's earlier ones, and `previous` the mark of the last.
    """

    agent: str
    number: int
    time: float
    rang: bool
    inbox: list[Letter]
    previous: int
    mark: int


class TurnOutcome(Struct, frozen=True, omit_defaults=True, gc=False):
    """What an agent did with a turn. `topics` are its subscriptions, if they changed. `memos` are costly results."""

    letters: list[Letter] = []
    alarm: Alarm | None = None
    topics: list[str] | None = None
    memos: list[Any] = []


class TurnTaker(Protocol):
    """An agent as the clock sees it: the same grants always give the same outcomes."""

    def take(self, grant: Grant, memos: Sequence[Any] = ()) -> TurnOutcome:
        """Take a turn. When it is taken again after a restart, `memos` are those of the first time."""
        ...


class Channel(Protocol):
    """What decides who gets a letter, and when. The same letters in the same order always fare the same."""

    def carry(self, letter: Letter, subscribers: Sequence[str]) -> tuple[Mapping[str, float], Reception | None]:
        """The time of arrival for each subscriber that gets the letter, and its reception if that is to be logged."""
        ...


class BrokenRuleError(RuntimeError):
    """An agent has done what no agent may. The message names it and the rule."""


class Judge(Protocol):
    """What holds agents to the rules of a run. Both methods raise `BrokenRuleError`."""

    def review(self, time: float, outcomes: Mapping[str, TurnOutcome]) -> None:
        """Look at a round before it counts."""
        ...

    def conclude(self, letters: Sequence[Letter]) -> None:
        """Look at the whole run, once nothing is left to happen."""
        ...


def segment(name: object) -> str:
    """The name as one part of a topic. An agent always subscribes to the topic that is its own name."""
    return quote(str(name), safe=":") + "/"
