"""A run's rounds, written to the log as they go, and held to their pace."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from clock.log import Began, Closed, Entry, Failed, Input, LogError, LogWriter, Opened, Round
from clock.pacing import Pace
from clock.scheduler import Scheduler
from clock.turns import Alarm, Grant, Judge, Letter, TurnOutcome


@dataclass(frozen=True)
class OpeningHours:
    """The span that is paced. The first round is at the time of `opening`, in phase 0."""

    opening: Alarm
    closing: float


class Timeline:
    def __init__(
        self,
        scheduler: Scheduler,
        judge: Judge,
        hours: OpeningHours,
        pace: Pace,
        writer: LogWriter,
        past: Iterable[Entry] = (),
    ) -> None:
        self.scheduler, self._judge = scheduler, judge
        self.pace = pace
        self.writer = writer
        self.inputs: dict[str, Input] = {}
        self.opened = self.closed = False
        self._hours = hours
        self._began = False
        self._seconds_before = 0.0
        self._started_at: float | None = None
        for entry in past:
            self._apply(entry)
            self._seconds_before = entry.seconds

    @property
    def is_running(self) -> bool:
        return self._started_at is not None

    @property
    def is_between_instants(self) -> bool:
        """The day has opened, and everything at the present time is done."""
        upcoming = self.scheduler.upcoming()
        return self.opened and (upcoming is None or upcoming.time > self.scheduler.time)

    def start(self, now: float) -> None:
        self._started_at = now
        self.pace.anchor(self.scheduler.time, now)
        if not self._began:
            self.writer.write(Began(0.0))

    def due(self, now: float) -> float:
        """The wall time at which the next round may begin or, if there is none, the day may close."""
        upcoming = self.scheduler.upcoming()
        if not self.opened and (upcoming is None or upcoming >= self._hours.opening):
            self.opened = True
            self.pace.anchor(self.scheduler.time, now)
            self.writer.write(Opened(self._seconds(now)))
        if upcoming is not None and upcoming.time <= self.scheduler.time:
            return -math.inf
        return self.pace.wall_time_of(min(upcoming.time if upcoming else math.inf, self._hours.closing))

    def time_at(self, now: float) -> float:
        """The time to show: it runs on between rounds, but never past the next."""
        if not (self.opened and self.is_running) or (self.pace.speed is None and not self.pace.paused):
            return self.scheduler.time
        upcoming = self.scheduler.upcoming()
        limit = min(upcoming.time if upcoming else math.inf, self._hours.closing)
        return max(self.scheduler.time, min(self.pace.time_at(now), limit))

    def end_round(self, grants: Mapping[str, Grant], outcomes: Mapping[str, TurnOutcome], now: float) -> None:
        turns = {agent: outcomes[agent] for agent in grants}
        self._judge.review(self.scheduler.time, turns)
        receptions = self.scheduler.end_round(grants, turns)
        self.writer.write(Round(self._seconds(now), self.scheduler.time, turns, list(receptions.items())))

    def admit(self, ticket: str, agent: str, letter: Letter, now: float) -> None:
        entry = Input(self._seconds(now), ticket, agent, letter)
        self.writer.write(entry)
        self._apply(entry)

    def close(self, dropped: Mapping[str, int], now: float) -> None:
        if not self.closed:
            self._judge.conclude(self.scheduler.letters)
            self.writer.write(Closed(self._seconds(now), dict(dropped)))
            self.closed = True

    def fail(self, error: str, now: float) -> None:
        self.writer.write(Failed(self._seconds(now), error))

    def _seconds(self, now: float) -> float:
        return round(self._seconds_before + (0 if self._started_at is None else now - self._started_at), 4)

    def _apply(self, entry: Entry) -> None:
        match entry:
            case Began():
                self._began = True
            case Opened():
                self.opened = True
            case Closed():
                self.closed = True
            case Input():
                self.inputs[entry.ticket] = entry
                self.scheduler.admit(entry.agent, entry.letter)
            case Round():
                grants = self.scheduler.begin_round()
                if grants.keys() != entry.turns.keys() or self.scheduler.time != entry.time:
                    raise LogError(f"the round at time {entry.time:g} does not follow from the log before it")
                self._judge.review(entry.time, entry.turns)
                self.scheduler.end_round(grants, entry.turns)
