"""Each vehicle's day as its driver sees it: the visits made, those still planned, and what they add up to."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from agents.journey import Journey
from agents.messages import BrokeDown, Report
from launch.records.fleet import FleetFollower
from launch.records.run import Run
from launch.records.vehicle import VehicleHistory
from planning.files.results.export import visit_rows
from planning.model.day import Day
from planning.model.faults import MAX_NUMBER
from planning.model.goods import loadings
from planning.model.lateness import expected_timetable
from planning.model.loads import Load, dimensions, spread
from planning.model.result import Visit
from planning.model.route import next_leg
from planning.model.stops import DepotVisit, Kind
from planning.model.travel import Place, kilometres


@dataclass(frozen=True)
class Workday:
    """What a vehicle did and will do. `rows` are as `visit_rows` gives them, and the first `done` have begun.

    `driving` and `kilometres` are what lies behind it. Only a day with latitudes and longitudes has kilometres.
    """

    vehicle: int
    capacity: Load
    rows: list[dict[str, Any]]
    done: int
    driving: float
    kilometres: float | None
    broke_down: float | None

    @property
    def start(self) -> float:
        return self.rows[0]["start"]

    @property
    def end(self) -> float:
        return max(self.rows[-1]["end"], self.broke_down or -math.inf)

    @property
    def services(self) -> int:
        return sum(row["kind"] == Kind.SERVICE for row in self.rows)

    @property
    def peak(self) -> Load:
        """The most room that was taken at once, in each dimension."""
        loads = [row["on_board"] for row in self.rows]
        width = dimensions([self.capacity, *loads])
        peak = tuple(map(max, zip(*(spread(load, width) for load in loads), strict=True)))
        return peak if width > 1 else peak[0]

    @property
    def fullness(self) -> float | None:
        """The peak as a share of the capacity, in the dimension where that is largest. None if nothing is limited."""
        width = dimensions([self.peak])
        pairs = zip(spread(self.peak, width), spread(self.capacity, width), strict=True)
        return max((load / limit for load, limit in pairs if 0 < limit < MAX_NUMBER), default=None)


def workdays(run: Run, *, with_plans: bool = False) -> list[Workday]:
    """A workday for each vehicle that has set out or, `with_plans`, has promises to keep at the end of the log."""
    day, fleet = run.day, run.day.without_orders().problem()
    histories: dict[int, VehicleHistory] = {}
    breakdowns: dict[int, float] = {}
    for event in run.events:
        if isinstance(report := event.message, Report):
            if report.vehicle not in histories:
                histories[report.vehicle] = VehicleHistory(day, fleet.vehicle(report.vehicle), ())
            histories[report.vehicle].record(event.time, report)
            if isinstance(report, BrokeDown):
                breakdowns[report.vehicle] = event.time
    journeys = FleetFollower(day, run.events).journeys if with_plans and not run.result.complete else {}
    found = []
    for number in sorted(histories.keys() | journeys.keys()):
        own = fleet.vehicle(number)
        past = histories.get(number) or VehicleHistory(day, own, ())
        ahead = _planned(journeys[number], past, run.events[-1].time) if journeys and run.events else ()
        if visits := [*past.visits, *ahead]:
            behind = len(past.visits), past.travel_time, _kilometres(day, past), breakdowns.get(number)
            found.append(Workday(number, own.capacity, list(visit_rows(day, number, visits)), *behind))
    return found


def _kilometres(day: Day, history: VehicleHistory) -> float | None:
    places = (Place(x=x, y=y) for _, x, y in history.track)
    return sum(kilometres(*pair) for pair in pairwise(places)) if day.geographic else None


def _planned(journey: Journey, past: VehicleHistory, now: float) -> Iterator[Visit]:
    """The visits ahead at their earliest times, without tentative stops and short cuts."""
    problem, vehicle, tentative = journey.problem, journey.state(now), journey.tentative
    if journey.is_over or not (vehicle.has_left or {order.id for order in vehicle.orders} - tentative):
        return
    own, loaded = problem.vehicle(vehicle.number), loadings(vehicle)
    table = expected_timetable(problem, vehicle)
    first = vehicle.route[0] if vehicle.route else None
    if not past.visits and not (isinstance(first, DepotVisit) and first.depot == own.start.id):
        leave, _, rests = next_leg(problem, vehicle)
        yield Visit(kind=Kind.DEPOT, depot=own.start.id, start=min([leave, *(start for start, _ in rests)]))
    unreported = vehicle.breaks_taken - sum(visit.kind == Kind.BREAK for visit in past.visits)
    for start, _ in journey.leg.rests[:unreported] if journey.leg else ():
        yield Visit(kind=Kind.BREAK, start=start)
    for position, start in enumerate(table.starts):
        yield from (Visit(kind=Kind.BREAK, start=rest) for rest, _ in table.rests_before(position))
        if position == len(vehicle.route):
            yield from [Visit(kind=Kind.DEPOT, depot=own.end.id, start=start)] if own.end else []
        elif isinstance(stop := vehicle.route[position], DepotVisit):
            loads = tuple(order.id for order in loaded[position] if order.id not in tentative)
            unloads = journey.unwanted if position == min(loaded) else ()
            yield Visit(kind=Kind.DEPOT, depot=stop.depot, start=start, loads=loads, unloads=unloads)
        elif stop.kind != Kind.PASS and stop.id not in tentative:
            yield Visit(kind=stop.kind, customer=stop.id, start=start)
