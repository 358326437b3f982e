"""How an agent is written: it is handed a turn, and does everything through it."""

import math
from collections.abc import Callable, Collection, Sequence
from enum import IntEnum
from typing import Any, Protocol, TypeVar

import msgspec

from agents.events import Event, Message, as_json
from agents.plugins import blaming
from agents.surprises import WithheldTimes
from clock.turns import Alarm, Grant, Letter, TurnOutcome

Value = TypeVar("Value")

MOST_BYTES = 15_000_000  # of one turn's messages, which must fit one frame of the bus
MOST_LEVELS = 100  # of lists and maps within each other


class Phase(IntEnum):
    """The order of things at one time. A phase begins only when every message sent before it has been handled."""

    START = 0
    MORNING = 10  # planning for the static requests; the day opens after it
    HAPPEN = 50  # requests, cancellations and breakdowns
    DECIDE = 60
    MOVE = 100


class Turn:
    """An agent's chance to act, at time `now`: `events` have arrived, or its alarm `rang`, as for the first turn."""

    def __init__(self, grant: Grant, alarm: Alarm | None, memos: Sequence[Any] = ()) -> None:
        self.name = grant.agent
        self.now = grant.time
        self.rang = grant.rang
        self.is_first = grant.number == 1
        self.events = [Event.from_letter(letter) for letter in grant.inbox]
        self._alarm = None if grant.rang else alarm
        self._letters: list[Letter] = []
        self._bytes = 0
        self._known_memos = memos
        self._memos: list[Any] = []

    def send(self, message: Message, *topics: str) -> None:
        """Send to every other agent that subscribes to one of the topics, or to a part such as `a/` of `a/b/`."""
        letter = Event(self.now, self.name, message).to_letter([_topic(topic) for topic in topics])
        Event.from_letter(letter)  # a field of the wrong type is the sender's fault, and fails here
        self._bytes += (size := len(msgspec.msgpack.encode(letter)))
        if self._bytes > MOST_BYTES:
            raise ValueError(
                f"the messages of one turn may have {MOST_BYTES // 10**6} MB, and {letter.event} is beyond"
            )
        if size > MOST_LEVELS and _is_too_deep(letter.data):
            raise ValueError(f"the message {letter.event} has more than the limit of {MOST_LEVELS} levels of nesting")
        self._letters.append(letter)

    def wake_at(self, time: float | None, phase: int = Phase.DECIDE) -> None:
        """Set the agent's one alarm, or clear it with None. It stands until it rings or is set again."""
        if time is not None and not math.isfinite(time):
            raise ValueError(f"cannot wake at time {time}")
        self._alarm = None if time is None else Alarm(max(float(time), self.now), max(int(phase), 0))

    def remember(self, kind: type[Value], compute: Callable[[], Value]) -> Value:
        """The result of a costly computation that changes no state. It is logged, so a restart need not repeat it."""
        index = len(self._memos)
        self._memos.append(self._known_memos[index] if index < len(self._known_memos) else as_json(compute()))
        return msgspec.convert(self._memos[index], kind)


class Agent(Protocol):
    """A state machine without I/O. It receives what is sent to its name or to its `topics`, which it may change.

    The empty topic receives everything.
    """

    @property
    def topics(self) -> Collection[str]: ...

    def step(self, turn: Turn) -> None: ...


class AgentRunner:
    """Takes an agent's turns for the clock: grants in, outcomes out."""

    def __init__(self, agent: Agent, withheld: WithheldTimes) -> None:
        self._agent, self._withheld = agent, withheld
        self._alarm: Alarm | None = None
        self._topics: frozenset[str] = frozenset()

    def take(self, grant: Grant, memos: Sequence[Any] = ()) -> TurnOutcome:
        with blaming(f"{grant.agent} failed at time {grant.time:g}"):
            self._withheld.reveal(grant.inbox)
            turn = Turn(grant, self._alarm, memos)
            self._agent.step(turn)
            wanted = self._agent.topics
            topics = frozenset([wanted] if isinstance(wanted, str) else wanted)
            changed = sorted(map(_topic, topics)) if topics != self._topics else None
        self._alarm, self._topics = turn._alarm, topics
        return TurnOutcome(turn._letters, turn._alarm, changed, turn._memos)


def _is_too_deep(data: dict[str, Any]) -> bool:
    level: list[Any] = [data]
    for _ in range(MOST_LEVELS):
        parts = (part for whole in level for part in (whole.values() if isinstance(whole, dict) else whole))
        if not (level := [part for part in parts if isinstance(part, dict | list)]):
            return False
    return True


def _topic(text: str) -> str:
    return text if not text or text.endswith("/") else text + "/"
