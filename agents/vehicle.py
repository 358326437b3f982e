"""A vehicle drives the route it has, and reports what it does."""

from collections.abc import Mapping

from agents.journey import Journey
from agents.messages import FLEET, BrokeDown, Departed, Finished, Passed, Report, Routed, Served, Stopped, to_customer
from agents.turn import Phase, Turn
from clock.turns import Alarm
from planning.model.problem import CustomerId, Order, Problem


class Driver:
    """The rules of motion (thesis, section 4.2.3), whoever chooses the route. Only it knows when it will break down."""

    def __init__(self, journey: Journey, breakdown: float | None) -> None:
        self.journey = journey
        self._depot, self._travel = journey.problem.depot, journey.problem.travel
        in_the_day = breakdown is not None and breakdown <= self._depot.due
        self._breakdown = Alarm(max(breakdown or 0.0, self._depot.ready), Phase.HAPPEN) if in_the_day else None
        self._next_move: Alarm | None = None

    @property
    def alarm(self) -> Alarm | None:
        """When `act` must next be called."""
        return None if self.journey.is_over else min(filter(None, (self._breakdown, self._next_move)), default=None)

    def follow(self, now: float, routed: Routed) -> None:
        """Take a new route. The vehicle turns once everything at this time has been decided."""
        self.journey.record(now, routed)
        self._next_move = Alarm(now, Phase.MOVE)

    def act(self, turn: Turn) -> None:
        if self.alarm != self._breakdown:
            next_move = self._move(turn)
            self._next_move = None if next_move is None else Alarm(next_move, Phase.MOVE)
            return
        if self.journey.leg:
            self._stop(turn)
        self._report(turn, BrokeDown(self.journey.number))

    def _move(self, turn: Turn) -> float | None:
        """Do what is due now, and say when the next thing is."""
        journey, now = self.journey, turn.now
        stop = journey.route[0] if journey.route else None
        bound_for, hold = (stop.id if stop else None), (now if journey.hold is None else journey.hold)
        if leg := journey.leg:
            stays_on_course = leg.to == bound_for and hold <= now
            if now < leg.arrival and (stays_on_course or not self._travel.can_divert):
                return leg.arrival
            self._stop(turn)
        if stop is None and not journey.has_left:
            return None
        target = stop or self._depot
        is_there = journey.reached is not None and journey.reached.to == bound_for
        drive = 0.0 if is_there else self._travel.time(journey.place, target)
        # It waits where it is and leaves just in time, which keeps it free for last-minute changes.
        if now < (leave := max(journey.free_at, hold, target.ready - drive)):
            return leave
        if is_there:
            return self._arrive(turn, stop)
        arrival = max(now + drive, target.ready)
        self._report(turn, Departed(journey.number, bound_for, journey.place, target.point, arrival))
        return arrival

    def _arrive(self, turn: Turn, stop: Order | None) -> float | None:
        number = self.journey.number
        if stop is None:
            self._report(turn, Finished(number))
            return None
        if stop.id in self.journey.tentative:
            self._report(turn, Passed(number, stop.id))
            return turn.now
        self._report(turn, Served(number, stop.id, turn.now + stop.service), to_customer(stop.id))
        return self.journey.free_at

    def _stop(self, turn: Turn) -> None:
        self._report(turn, Stopped(self.journey.number, self.journey.position(turn.now)))

    def _report(self, turn: Turn, report: Report, *topics: str) -> None:
        self.journey.record(turn.now, report)
        turn.send(report, f"{FLEET}{report.vehicle}/", *topics)


class Vehicle:
    """The thesis's vehicle: it obeys the dispatcher."""

    topics = ()

    def __init__(self, problem: Problem, known: Mapping[CustomerId, Order], number: int, breakdown: float | None):
        self._driver = Driver(Journey(problem, known, number), breakdown)

    def step(self, turn: Turn) -> None:
        for event in turn.events:
            if isinstance(event.message, Routed):
                self._driver.follow(turn.now, event.message)
        if turn.rang and not turn.is_first:
            self._driver.act(turn)
        turn.wake_at(*self._driver.alarm or (None,))
