"""A vehicle's body, which drives and serves whatever route it is given, and reports what it does."""

from agents.journey import Journey
from agents.messages import FLEET, BrokeDown, Departed, Finished, Passed, Report, Routed, Served, Stopped, to_customer
from agents.turn import Phase, Turn
from clock.turns import Alarm
from planning.model.route import departure, next_stop
from planning.model.stops import Kind, Order, Stop


class Body:
    """The rules of motion (thesis, section 4.2.3). Only the body knows when it will break down."""

    def __init__(self, journey: Journey, breakdown: float | None) -> None:
        self.journey = journey
        hours = journey.problem.depot
        in_the_day = breakdown is not None and breakdown <= hours.due
        self._breakdown = Alarm(max(breakdown or 0.0, hours.ready), Phase.HAPPEN) if in_the_day else None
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
        journey, problem, now = self.journey, self.journey.problem, turn.now
        bound_for = journey.route[0].customer if journey.route else None
        if leg := journey.leg:
            stays_on_course = leg.to == bound_for and (journey.hold is None or journey.hold <= now)
            if now < leg.arrival and (stays_on_course or not problem.travel.can_divert):
                return leg.arrival
            self._stop(turn)
        vehicle = journey.state(now)
        if vehicle.is_idle:
            return None
        if now < (leave := departure(problem, vehicle)):
            return leave
        target = next_stop(problem, vehicle)
        if journey.reached is not None and journey.reached.to == bound_for:
            return self._arrive(turn, target)
        arrival = max(now + problem.travel.time(journey.place, target), target.ready)
        self._report(turn, Departed(journey.number, bound_for, journey.place, target.point, arrival))
        return arrival

    def _arrive(self, turn: Turn, stop: Stop) -> float | None:
        number = self.journey.number
        if not isinstance(stop, Order):
            self._report(turn, Finished(number))
            return None
        if stop.kind == Kind.PASS or stop.id in self.journey.tentative:
            self._report(turn, Passed(number, stop.customer))
            return turn.now
        self._report(turn, Served(number, stop.id, turn.now + stop.service), to_customer(stop.id))
        return self.journey.free_at

    def _stop(self, turn: Turn) -> None:
        self._report(turn, Stopped(self.journey.number, self.journey.position(turn.now)))

    def _report(self, turn: Turn, report: Report, *topics: str) -> None:
        self.journey.record(turn.now, report)
        turn.send(report, f"{FLEET}{report.vehicle}/", *topics)
