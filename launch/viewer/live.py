"""A running day for any number of pages. The run only appends, and each page reads at its own pace."""

import time
from collections.abc import Iterator, Sequence

from agents.events import Event
from clock.packets import Status
from clock.registry import listed
from clock.watcher import Watcher
from launch.running.display import Display
from launch.viewer.entries import EntryBuilder
from launch.viewer.page import outcome_of
from launch.viewer.scene import Json
from planning.model.day import Day
from planning.model.result import Result

INTERVAL = 0.05  # seconds between reports to a page
GRACE = 10.0  # seconds that a page has to be opened or reloaded


class BrowserDisplay(Display):
    """Keeps a running day's events for the pages, and passes their pauses and speeds on to its clock."""

    def __init__(self, day: Day, speed: float | None) -> None:
        self._outcome: Json | None = None
        self._day = day
        self._events: list[Event] = []
        self._status = Status(time=day.depot.ready, speed=speed)
        self._watcher: Watcher | None = None
        self._has_paused = False
        self._watched_at = time.monotonic()

    @property
    def is_abandoned(self) -> bool:
        """Whether no page has taken a report for a while."""
        return time.monotonic() > self._watched_at + GRACE

    def attach(self, watcher: Watcher) -> None:
        self._watcher = watcher

    def show(self, events: Sequence[Event], status: Status) -> None:
        self._events.extend(events)
        self._status = status
        if self._has_paused and self.is_abandoned:  # nobody is left to press play
            self.control(status.speed, paused=False)

    def conclude(self, result: Result | None, error: str | None = None) -> None:
        """The last event is in."""
        self._outcome, self._watched_at = outcome_of(result, error), time.monotonic()

    def control(self, speed: float | None, *, paused: bool) -> None:
        if self._watcher and not self._outcome:
            self._watcher.control(speed, paused=paused)
            self._has_paused = paused

    def reports(self) -> Iterator[Json]:
        """For one page, in its own thread: the day so far, and then what is new, without end."""
        builder, sent = EntryBuilder(self._day), 0
        while True:
            outcome, status = self._outcome, self._status  # read first, so that neither is ahead of the events
            events = self._events[sent:]
            sent += len(events)
            yield {"entries": builder.entries(events), "status": _describe(status), "outcome": outcome}
            self._watched_at = time.monotonic()
            time.sleep(INTERVAL)


def _describe(status: Status) -> Json:
    fields = {name: getattr(status, name) for name in ("time", "opened", "speed", "paused", "task", "share")}
    return fields | {"awaited": listed(status.awaited) if status.awaited else None}
