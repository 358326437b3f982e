"""Whether a vehicle could have moved as its route says. There are three kinds of evidence, and a check for each."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

from planning.checker.roads import SLACK, Roads, Site
from planning.model.result import Route, Stop

NOT_BACK = "is not back when the depot closes"
AFTER_BREAKDOWN = "moves after its breakdown"


@dataclass
class Motion:
    """What is wrong with a vehicle's movements, and how long it drove: `driven`, and up to `unseen` more."""

    faults: list[str] = field(default_factory=list)
    driven: float = 0.0
    unseen: float = 0.0


def check_motion(roads: Roads, route: Route, breakdown: float) -> Motion:
    if roads.day.matrix is None and roads.day.rounding == "exact":
        return _along_track(roads, route, breakdown)
    motion = _along_stops(roads, route, breakdown) if route.legs is None else _along_legs(roads, route, breakdown)
    motion.faults += _drawing_faults(roads, route)
    return motion


def _along_track(roads: Roads, route: Route, breakdown: float) -> Motion:
    track, depot, home = route.track, roads.day.depot, roads.position(None)
    if not track:
        return Motion(["has stops but no track"] if route.stops else [])
    motion = Motion(driven=_length(roads, track))
    if roads.direct(track[0][1:], home) > SLACK or track[0][0] < depot.ready - SLACK:
        motion.faults.append("does not start at the open depot")
    for before, after in pairwise(track):
        if roads.direct(before[1:], after[1:]) > after[0] - before[0] + SLACK:
            motion.faults.append(f"moves too fast or back in time at {roads.day.show_time(before[0])}")
    if breakdown <= depot.due:
        if _length(roads, [(breakdown, *_position(route, breakdown)), *(p for p in track if p[0] > breakdown)]) > SLACK:
            motion.faults.append(AFTER_BREAKDOWN)
    elif not _stays(roads, route, None, depot.due, max(depot.due, track[-1][0])):
        motion.faults.append(NOT_BACK)
    for stop in route.stops:
        if not _stays(roads, route, stop.customer, stop.start, _end(roads, stop)):
            motion.faults.append(_absent(stop))
    return motion


def _along_legs(roads: Roads, route: Route, breakdown: float) -> Motion:
    motion, depot, show = Motion(), roads.day.depot, roads.day.show_time
    site: Site = None
    since, stranded = depot.ready, False
    stays: list[tuple[Site, float, float]] = []
    for leg in route.legs or ():
        if leg.to is not None and leg.to not in roads.customers:
            return Motion([f"drives to {leg.to!r}, which is not a customer"])
        needed, taken = roads.time(site, leg.to), leg.arrive - leg.leave
        if leg.leave < since - SLACK:
            motion.faults.append(f"leaves at {show(leg.leave)}, before it has arrived or the depot has opened")
        if leg.arrive > breakdown + SLACK or stranded:
            motion.faults.append(AFTER_BREAKDOWN)
        if taken < needed - SLACK:
            stranded = taken >= -SLACK and abs(leg.arrive - breakdown) <= SLACK
            if not stranded:
                motion.faults.append(f"takes {taken:g} at {show(leg.leave)} for a leg that needs {needed:g}")
        stays.append((site, since, leg.leave))
        motion.driven += min(needed, taken) if stranded else needed
        site, since = leg.to, leg.arrive
    if not stranded:
        stays.append((site, since, math.inf))
    if breakdown > depot.due and (site is not None or stranded or since > depot.due + SLACK):
        motion.faults.append(NOT_BACK)
    remaining = stays
    for stop in route.stops:
        covering = (
            index
            for index, (where, arrive, leave) in enumerate(remaining)
            if where == stop.customer and arrive - SLACK <= stop.start and _end(roads, stop) <= leave + SLACK
        )
        if (found := next(covering, None)) is None:
            motion.faults.append(_absent(stop))
        else:
            remaining = remaining[found:]
    return motion


def _along_stops(roads: Roads, route: Route, breakdown: float) -> Motion:
    motion, depot = Motion(), roads.day.depot
    site: Site = None
    free = depot.ready
    for stop in route.stops:
        needed = roads.time(site, stop.customer)
        if stop.start < free + needed - SLACK:
            motion.faults.append(f"serves {stop.customer} before it can have got there")
        motion.driven += needed
        site, free = stop.customer, _end(roads, stop)
    if breakdown <= depot.due:
        motion.unseen = max(breakdown - free, 0)
    else:
        motion.driven += roads.time(site, None)
        if free + roads.time(site, None) > depot.due + SLACK:
            motion.faults.append(NOT_BACK)
    return motion


def _drawing_faults(roads: Roads, route: Route) -> Iterator[str]:
    """Where times are not distances the track is only a drawing, but it must still show the stops."""
    if any(after[0] < before[0] - SLACK for before, after in pairwise(route.track)):
        yield "has a track that goes back in time"
    for stop in route.stops if route.track else ():
        points = [_position(route, stop.start), *(p[1:] for p in route.track if abs(p[0] - stop.start) <= SLACK)]
        if all(roads.direct(point, roads.position(stop.customer)) > SLACK for point in points):
            yield f"has a track that is elsewhere when it serves {stop.customer}"


def _position(route: Route, time: float) -> tuple[float, float]:
    for (start, x, y), (end, next_x, next_y) in pairwise(route.track):
        if start <= time < end:
            share = (time - start) / (end - start)
            return x + share * (next_x - x), y + share * (next_y - y)
    return route.track[0 if time < route.track[0][0] else -1][1:]


def _stays(roads: Roads, route: Route, site: Site, start: float, end: float) -> bool:
    points = [_position(route, start), _position(route, end), *(p[1:] for p in route.track if start < p[0] < end)]
    return all(roads.direct(point, roads.position(site)) <= SLACK for point in points)


def _length(roads: Roads, track: list[tuple[float, float, float]]) -> float:
    return sum(roads.direct(before[1:], after[1:]) for before, after in pairwise(track))


def _end(roads: Roads, stop: Stop) -> float:
    return stop.start + roads.customers[stop.customer].service


def _absent(stop: Stop) -> str:
    return f"serves {stop.customer} without being there throughout"
