"""When a vehicle can be where along its route: windows, release times, breaks, its shift and its longest duration."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from planning.model.fleet import Break, Vehicle, VehicleState
from planning.model.goods import loadings
from planning.model.problem import Problem
from planning.model.stops import DepotVisit
from planning.model.travel import Place

Rest = tuple[float, float]  # when a break starts and ends


class Step(NamedTuple):
    """The drive to a stop or to the route's end, and the window and duration of what is done there."""

    drive: float
    ready: float
    due: float
    service: float


class Timetable(NamedTuple):
    """The earliest start of each step, and the breaks before each, if the vehicle has any to take.

    No drive starts before `released`. `late` is the first step that misses its window or cannot follow a break.
    """

    released: float
    starts: list[float]
    rests: Sequence[tuple[Rest, ...]] = ()
    late: int | None = None

    def rests_before(self, step: int) -> tuple[Rest, ...]:
        return self.rests[step] if self.rests else ()


def steps(problem: Problem, vehicle: VehicleState) -> list[Step]:
    """A step for each stop, and last one to the end of the route."""
    own, time = problem.vehicle(vehicle.number), problem.travel.time
    place: Place = vehicle.place
    found, loaded = [], None
    for position, stop in enumerate(vehicle.route):
        ready, service = stop.ready, stop.service
        if isinstance(stop, DepotVisit):
            loaded = loaded or loadings(vehicle)
            ready = max([ready, *(order.release for order in loaded[position] if order.release is not None)])
            service = service if loaded[position] else 0.0
        found.append(Step(time(place, stop) / own.speed, ready, stop.due, service))
        place = stop
    due = own.due if vehicle.began is None else min(own.due, vehicle.began + own.max_duration)
    found.append(
        Step(time(place, own.end) / own.speed, own.end.ready, due, 0.0) if own.end else Step(0.0, -math.inf, due, 0.0)
    )
    return found


def timetable(own: Vehicle, vehicle: VehicleState, steps: Sequence[Step], tolerance: float) -> Timetable:
    """The earliest timetable. A vehicle that has not left begins late enough to end within its longest duration."""
    breaks = own.breaks[vehicle.breaks_taken :]
    released = vehicle.free_at if vehicle.hold is None else max(vehicle.free_at, vehicle.hold)
    if vehicle.has_left:
        idle_since = vehicle.free_at if vehicle.idle_since is None else vehicle.idle_since
        return _earliest(steps, breaks, idle_since, released, tolerance)
    table = _earliest(steps, breaks, own.ready, released, tolerance)
    if table.late is not None or (begin := table.starts[-1] - own.max_duration) <= own.ready:
        return table
    later = _earliest(steps, breaks, begin, max(released, begin), tolerance)
    is_too_long = begin > own.start.due + tolerance or later.starts[-1] > table.starts[-1] + tolerance
    return table._replace(late=len(steps) - 1) if is_too_long or later.late is not None else later


def latest_starts(steps: Sequence[Step], reserve: float = 0.0) -> list[float]:
    """The latest start of each step that keeps the later ones in their windows, if no break comes between.

    With a `reserve`, every service and the drive after it is taken to last that many times longer.
    """
    latest = [steps[-1].due]
    for step, following in zip(steps[-2::-1], steps[:0:-1], strict=True):
        latest.append(min(step.due, latest[-1] - (1 + reserve) * (step.service + following.drive)))
    return latest[::-1]


def just_in_time(table: Timetable, first: Step) -> float:
    """The latest departure with which the first step starts as early as it can."""
    if not table.rests_before(0):
        return max(table.released, first.ready - first.drive)
    leave, drive = table.starts[0], first.drive
    for start, end in reversed(table.rests_before(0)):
        if end <= leave - drive:
            break
        leave, drive = start, drive - (leave - end)
    return leave - drive


def _earliest(
    steps: Sequence[Step], breaks: Sequence[Break], since: float, released: float, tolerance: float
) -> Timetable:
    """The timetable that ends soonest, for a vehicle that may rest from `since` and drive from `released`."""
    time, starts, late = released, [], None
    for index, (drive, ready, due, service) in enumerate(steps):
        starts.append(max(ready, time + drive))
        time = starts[-1] + service
        if late is None and starts[-1] > due + tolerance:
            late = index
    if late is not None or not breaks or time <= breaks[0].ready:
        return Timetable(released, starts, (), late)
    # For each number of breaks taken, the way to be free soonest after the steps so far.
    ways = {0: (since, Timetable(released, []))}
    for index, step in enumerate(steps):
        onward: dict[int, tuple[float, Timetable]] = {}
        for taken, (free, way) in ways.items():
            for rests, arrival in _arrivals(free, released, step.drive, breaks[taken:], tolerance):
                start, count = max(arrival, step.ready), taken + len(rests)
                end = start + step.service
                is_in_time = start <= step.due + tolerance and (
                    count == len(breaks) or end <= breaks[count].due + tolerance
                )
                if is_in_time and (count not in onward or end <= onward[count][0]):
                    onward[count] = end, Timetable(released, [*way.starts, start], [*way.rests, rests])
        if not onward:
            return Timetable(released, starts, (), index)
        ways = dict(sorted(onward.items()))
    return min(reversed(ways.values()), key=lambda way: way[0])[1]


def _arrivals(
    free: float, released: float, drive: float, breaks: Sequence[Break], tolerance: float
) -> Iterator[tuple[tuple[Rest, ...], float]]:
    """The end of a drive with no break on the way, with one, and so on. Each is taken as soon as it may be."""
    rests: tuple[Rest, ...] = ()
    yield rests, max(free, released) + drive
    for pause in breaks:
        if (start := max(free, pause.ready)) > pause.due + tolerance:
            return
        drive -= min(drive, max(0.0, start - max(free, released)))
        free = start + pause.duration
        rests += ((start, free),)
        yield rests, max(free, released) + drive
