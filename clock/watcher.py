"""Following a run from outside: every letter in order, however late one starts, without ever slowing the run."""

import math
import secrets
from collections.abc import Callable, Sequence
from typing import Any

from bus.node import ANY_RUN, Node
from clock import packets
from clock.packets import RETRY, TO_CLOCK, Manifest, News, Receipt, Status
from clock.turns import Letter

_POLL = 0.05  # seconds between looks for questions from other threads


class RunFinder(Node):
    """Knocks until a clock answers with its `manifest`, or `timeout` seconds have passed."""

    understands = Manifest

    def __init__(self, timeout: float = math.inf) -> None:
        self._name = secrets.token_hex(8)
        super().__init__(ANY_RUN, [packets.to_peer(self._name)])
        self.manifest: Manifest | None = None
        self._timeout = timeout
        self._knock_at = -math.inf

    def receive(self, packet: Manifest, now: float) -> None:
        self.manifest, self.finished = packet, True

    def tick(self, now: float) -> float:
        if now >= self._knock_at and not self.finished:
            self.send(TO_CLOCK, packets.Knock(self._name))
            self._knock_at, self._timeout = now + RETRY, self._timeout - RETRY
            self.finished = self._timeout < 0
        return self._knock_at


class Watcher(Node):
    """Passes new letters and the status to `on_news` until the run ends. Any thread may `control` and `submit`."""

    understands = News | Receipt

    def __init__(self, run: str, on_news: Callable[[Sequence[Letter], Status], None]) -> None:
        self._name = secrets.token_hex(8)
        super().__init__(run, [packets.NEWS, packets.to_peer(self._name)])
        self.seen = 0
        self.error: str | None = None
        self.refusals: dict[str, str | None] = {}
        self._on_news = on_news
        self._questions: dict[str, packets.FromPeer] = {}
        self._asked_at: dict[str, float] = {}
        self._recalled_at = -math.inf

    def control(self, speed: float | None, *, paused: bool) -> None:
        """Set the clock's pace. The day's events stay the same."""
        ticket = secrets.token_hex(8)
        self._questions["control"] = packets.Control(self._name, ticket, speed, paused)

    def submit(self, data: dict[str, Any]) -> str:
        """Hand in an input. Once the clock has answered, `refusals` has the returned ticket: None if it was taken."""
        ticket = secrets.token_hex(8)
        self._questions[ticket] = packets.Submit(self._name, ticket, data)
        return ticket

    def report_failure(self, error: str) -> None:
        """End the run. The watcher finishes when the clock confirms it."""
        self._questions["failure"] = packets.Failure(self._name, error)

    def receive(self, packet: News | Receipt, now: float) -> None:
        if isinstance(packet, Receipt):
            self.refusals[packet.ticket] = packet.refusal
        else:
            self._read(packet, now)

    def tick(self, now: float) -> float:
        for key, question in list(self._questions.items()):
            ticket = getattr(question, "ticket", key)
            if ticket not in self.refusals and now >= self._asked_at.get(ticket, -math.inf) + RETRY:
                self._asked_at[ticket] = now
                self.send(TO_CLOCK, question)
        return now + _POLL

    def _read(self, news: News, now: float) -> None:
        fresh = news.letters[self.seen - news.first :] if news.first <= self.seen else []
        self.seen += len(fresh)
        if self.seen < news.total and (fresh or now >= self._recalled_at + RETRY):
            self._recalled_at = now
            self.send(TO_CLOCK, packets.Recall(self._name, self.seen))
        self.finished, self.error = news.status.ended and self.seen >= news.total, news.status.error
        if fresh or self.seen == news.total:
            self._on_news(fresh, news.status)
