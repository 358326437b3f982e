"""Whether a vehicle could have moved as its route says. There are three kinds of evidence, and a check for each."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

from planning.checker.sites import SLACK, TOTAL_SLACK, Site, SiteMap
from planning.checker.traffic import RouteTraffic
from planning.model.result import Route, Service

NOT_BACK = "is not back when the depot closes"
AFTER_BREAKDOWN = "moves after its breakdown"


@dataclass
class MotionCheck:
    """What is wrong with a vehicle's movements, and how long it drove: `driven`, and up to `unseen` more."""

    faults: list[str] = field(default_factory=list)
    driven: float = 0.0
    unseen: float = 0.0


def check_motion(sites: SiteMap, route: Route, breakdown: float) -> MotionCheck:
    traffic = RouteTraffic(sites, route)
    if found := [*traffic.faults()]:
        return MotionCheck(found)
    if sites.day.matrix is None and sites.day.rounding == "exact":
        return _along_track(sites, route, breakdown, traffic)
    motion = (
        _along_stops(sites, route, breakdown) if route.legs is None else _along_legs(sites, route, breakdown, traffic)
    )
    motion.faults += _drawing_faults(sites, route)
    return motion


def _along_track(sites: SiteMap, route: Route, breakdown: float, traffic: RouteTraffic) -> MotionCheck:
    track, depot, home = route.track, sites.day.depot, sites.position(None)
    if not track:
        return MotionCheck(["has stops but no track"] if route.stops else [])
    motion = MotionCheck(driven=track_length(sites, track))
    if traffic.has_delays:
        planned, driven = traffic.driving()
        if abs(planned - motion.driven) > TOTAL_SLACK:
            motion.faults.append(
                f"has a track of {motion.driven:.2f}, but in their traffic its legs cover {planned:.2f}"
            )
        motion.driven = driven
    if sites.direct(track[0][1:], home) > SLACK or track[0][0] < depot.ready - SLACK:
        motion.faults.append("does not start at the open depot")
    for before, after in pairwise(track):
        if sites.direct(before[1:], after[1:]) > traffic.reach(before[0], after[0]) + SLACK:
            motion.faults.append(f"moves too fast or back in time at {sites.day.show_time(before[0])}")
    if breakdown <= depot.due:
        afterwards = [(breakdown, *position_at(route, breakdown)), *(point for point in track if point[0] > breakdown)]
        if track_length(sites, afterwards) > SLACK:
            motion.faults.append(AFTER_BREAKDOWN)
    elif not stays_at(sites, route, home, min(sites.latest(depot.due), end := max(depot.due, track[-1][0])), end):
        motion.faults.append(NOT_BACK)
    for stop in route.stops:
        if not stays_at(sites, route, sites.position(stop.customer), stop.start, _end(sites, stop)):
            motion.faults.append(_absent(stop))
    return motion


def _along_legs(sites: SiteMap, route: Route, breakdown: float, traffic: RouteTraffic) -> MotionCheck:
    motion, depot, show = MotionCheck(), sites.day.depot, sites.day.show_time
    site: Site = None
    since, stranded = depot.ready, False
    stays: list[tuple[Site, float, float]] = []
    for number, leg in enumerate(route.legs or ()):
        if leg.to is not None and leg.to not in sites.customers:
            return MotionCheck([f"drives to {leg.to!r}, which is not a customer"])
        needed = sites.time(site, leg.to) * (traffic.factors[number] if traffic.has_delays else 1)
        taken = leg.arrive - leg.leave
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
    if breakdown > depot.due and (site is not None or stranded or since > sites.latest(depot.due) + SLACK):
        motion.faults.append(NOT_BACK)
    remaining = stays
    for stop in route.stops:
        covering = (
            index
            for index, (where, arrive, leave) in enumerate(remaining)
            if where == stop.customer and arrive - SLACK <= stop.start and _end(sites, stop) <= leave + SLACK
        )
        if (found := next(covering, None)) is None:
            motion.faults.append(_absent(stop))
        else:
            remaining = remaining[found:]
    return motion


def _along_stops(sites: SiteMap, route: Route, breakdown: float) -> MotionCheck:
    motion, depot = MotionCheck(), sites.day.depot
    site: Site = None
    free = depot.ready
    for stop in route.stops:
        needed = sites.time(site, stop.customer)
        if stop.start < free + needed - SLACK:
            motion.faults.append(f"serves {stop.customer} before it can have got there")
        motion.driven += needed
        site, free = stop.customer, _end(sites, stop)
    if breakdown <= depot.due:
        motion.unseen = max(breakdown - free, 0)
    else:
        motion.driven += sites.time(site, None)
        if free + sites.time(site, None) > depot.due + SLACK:
            motion.faults.append(NOT_BACK)
    return motion


def _drawing_faults(sites: SiteMap, route: Route) -> Iterator[str]:
    """What is wrong with a track that is only a drawing, as times are not distances: it must still show the stops."""
    if any(after[0] < before[0] - SLACK for before, after in pairwise(route.track)):
        yield "has a track that goes back in time"
    for stop in route.stops if route.track else ():
        points = [position_at(route, stop.start), *(p[1:] for p in route.track if abs(p[0] - stop.start) <= SLACK)]
        if all(sites.direct(point, sites.position(stop.customer)) > SLACK for point in points):
            yield f"has a track that is elsewhere when it serves {stop.customer}"


def position_at(route: Route, time: float) -> tuple[float, float]:
    for (start, x, y), (end, next_x, next_y) in pairwise(route.track):
        if start <= time < end:
            share = (time - start) / (end - start)
            return x + share * (next_x - x), y + share * (next_y - y)
    return route.track[0 if time < route.track[0][0] else -1][1:]


def stays_at(sites: SiteMap, route: Route, place: tuple[float, float], start: float, end: float) -> bool:
    points = [position_at(route, start), position_at(route, end), *(p[1:] for p in route.track if start < p[0] < end)]
    return all(sites.direct(point, place) <= SLACK for point in points)


def track_length(sites: SiteMap, track: list[tuple[float, float, float]]) -> float:
    return sum(sites.direct(before[1:], after[1:]) for before, after in pairwise(track))


def _end(sites: SiteMap, stop: Service) -> float:
    return stop.start + sites.customers[stop.customer].service


def _absent(stop: Service) -> str:
    return f"serves {stop.customer} without being there throughout"
