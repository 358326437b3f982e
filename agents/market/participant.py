"""What everyone in a market can do: hear, send, and keep timers."""

import math
from collections.abc import Callable, Collection, Sequence
from functools import cached_property
from random import Random
from typing import Any, TypeVar

from agents.events import Event, Message
from agents.market.topics import Stage
from agents.messages import Report, Requested, Routed, Withdrawn
from agents.turn import Phase, Turn
from clock.turns import Alarm, segment
from planning.errors import RunError
from planning.model.stops import Depot
from planning.settings.run import Settings

Action = Callable[[], object]
Value = TypeVar("Value")

SHORTEST_PAUSE = 1e-3  # of the day


class Participant:
    """A part in a market. It is made without arguments, and has its attributes from `start` on.

    It hears what is sent to its `name` or its `topics`. `depot` has the day's hours, and `mechanism` is the run's.
    """

    name: str
    settings: Settings
    mechanism: Any
    depot: Depot
    now: float

    @property
    def topics(self) -> Collection[str]:
        return ()

    def start(self) -> None:
        """Called once, before anything else."""

    def hear(self, message: Message, sender: str) -> None:
        """Called for each message that arrives."""

    def read(self, events: Sequence[Event]) -> None:
        """Called with the messages that arrive together. It passes each to `hear`."""
        for event in events:
            self.hear(event.message, event.sender)

    def end_turn(self) -> None:
        """Called last in every turn."""

    def send(self, message: Message, *to: str) -> None:
        """Send to agents by name, such as `vehicle:3`, and to topics."""
        if isinstance(message, Report | Routed | Requested | Withdrawn):
            raise RunError(f"a policy cannot send {type(message).__name__}: only what happens is reported")
        self._turn.send(message, *(segment(name) if name.startswith("customer:") else name for name in to))

    def set_timer(self, action: Action, time: float | None, phase: int = Phase.DECIDE) -> None:
        """Call `action` at that time. An action has one timer, which this replaces, or with None clears."""
        if time is None:
            self._timers.pop(action, None)
        elif math.isfinite(time):
            self._timers[action] = Alarm(max(time, self.now), phase)
        else:
            raise RunError(f"a timer cannot be set for time {time}")

    def after_replies(self, action: Action) -> None:
        """Call `action` as soon as all immediate replies to what is sent now have arrived, or are lost."""
        delay = 0.0 if self.is_heard_at_once else self.settings.auction.radio_delay
        self.set_timer(action, self.now + delay + delay, Stage.AWARD)

    def pause(self, tries: float = 0) -> float:
        """How long to wait before trying once more: longer than a reply takes, and doubling with the `tries`."""
        shortest = SHORTEST_PAUSE * (self.depot.due - self.depot.ready or 1.0)
        return max(2.5 * self.settings.auction.radio_delay, shortest) * 2 ** min(tries, 30)

    @property
    def is_heard_at_once(self) -> bool:
        """Whether every message arrives at once. It does in the morning, and all day without a radio."""
        return self.now <= self.depot.ready or not self.settings.auction.has_radio

    @cached_property
    def random(self) -> Random:
        """This participant's own stream, which follows from the run's seed."""
        return Random(f"{self.settings.seed}/{self.name}")

    def new_seed(self) -> int:
        return int(self.random.random() * 2**53)

    def remember(self, kind: type[Value], compute: Callable[[], Value]) -> Value:
        """The result of a costly computation that changes no state. It is logged, so a restart need not repeat it."""
        return self._turn.remember(kind, compute)

    def _enter(self, name: str, settings: Settings, mechanism: Any, depot: Depot) -> None:
        self.name, self.settings, self.mechanism, self.depot = name, settings, mechanism, depot
        self._timers: dict[Action, Alarm] = {}

    def _subscriptions(self) -> Collection[str]:
        return self.topics

    def _step(self, turn: Turn) -> None:
        self._turn, self.now, timers = turn, turn.now, self._timers
        if turn.is_first:
            self._begin()
        elif turn.rang:
            del timers[action := min(timers, key=timers.__getitem__)]
            action()
        if turn.events:
            self._receive(turn.events)
        self._finish_turn()
        if timers:
            turn.wake_at(*min(timers.values()))
        else:
            turn.wake_at(None)

    def _begin(self) -> None:
        self.start()

    def _receive(self, events: Sequence[Event]) -> None:
        self.read(events)

    def _finish_turn(self) -> None:
        self.end_turn()
