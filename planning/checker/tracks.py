"""Whether the track of a route of format 2 agrees with its visits, and with the time that it says it drove."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

from planning.checker.fleet import Duty, FleetMap
from planning.checker.motion import AFTER_BREAKDOWN, position_at, stays_at, track_length
from planning.checker.sites import SLACK, TOTAL_SLACK
from planning.checker.traffic import RouteTraffic
from planning.checker.visits import describe, shift_faults
from planning.model.result import Route, Visit
from planning.model.stops import Kind


def track_faults(
    sites: FleetMap, duty: Duty, route: Route, visits: Sequence[Visit], end: float, traffic: RouteTraffic
) -> Iterator[str]:
    """What is wrong with a route whose last visit lasts until `end`. With a matrix or rounding its track is drawn."""
    track, show = route.track, sites.day.show_time
    if any(after[0] < before[0] - SLACK for before, after in pairwise(track)):
        yield "has a track that goes back in time"
        return
    moves = [(a, b) for a, b in pairwise(track) if sites.direct(a[1:], b[1:]) > SLACK]
    if moves and moves[-1][1][0] > duty.breakdown + SLACK:
        yield AFTER_BREAKDOWN
    if moves and moves[0][0][0] < visits[0].start - SLACK:
        yield "moves before its first visit"
    if moves and moves[-1][1][0] > end + SLACK and duty.breakdown == math.inf:
        yield from (
            ["moves after its last visit"] if duty.end else shift_faults(sites, duty, visits[0].start, moves[-1][1][0])
        )
    if sites.day.roads:
        yield from sites.streets.track_faults(track, duty.kind.speed, traffic.reach, SLACK)
    if sites.day.matrix is not None or sites.day.roads or sites.day.rounding != "exact":
        yield from _drawing_faults(sites, route, visits)
        return
    for before, after in moves:
        if sites.direct(before[1:], after[1:]) > duty.kind.speed * (traffic.reach(before[0], after[0]) + SLACK):
            yield f"moves too fast at {show(before[0])}"
    pauses = iter(duty.kind.breaks)
    for visit in visits:
        if visit.kind != Kind.BREAK:
            halt = sites.halt(visit)
            if halt.point and not stays_at(sites, route, halt.point, visit.start, visit.start + halt.duration):
                yield f"{describe(visit)} at {show(visit.start)} without being there throughout"
        elif (pause := next(pauses, None)) and not stays_at(
            sites, route, position_at(route, visit.start), visit.start, visit.start + pause.duration
        ):
            yield f"moves during its break at {show(visit.start)}"
    driven = track_length(sites, track) / duty.kind.speed
    if traffic.has_delays and abs(driven - (planned := traffic.driving()[0])) > TOTAL_SLACK:
        yield f"has a track of {driven:.2f}, but in their traffic its legs cover {planned:.2f}"
    if not traffic.has_delays and abs(driven - (route.travel_time or 0)) > TOTAL_SLACK:
        yield f"has a travel_time of {route.travel_time:.2f}, but its track takes {driven:.2f}"
    if not sites.day.diversion:
        yield from _turn_faults(sites, duty, route)


def _drawing_faults(sites: FleetMap, route: Route, visits: Sequence[Visit]) -> Iterator[str]:
    for visit in visits:
        if visit.kind != Kind.BREAK and (point := sites.halt(visit).point):
            near = (p[1:] for p in route.track if abs(p[0] - visit.start) <= SLACK)
            if all(sites.direct(drawn, point) > SLACK for drawn in (position_at(route, visit.start), *near)):
                yield f"has a track that is elsewhere when it {describe(visit)}"
    if route.legs is not None and not sites.sigma:
        driven = sum(leg.arrive - leg.leave - leg.rested for leg in route.legs)
        if abs(driven - (route.travel_time or 0)) > TOTAL_SLACK:
            yield f"has a travel_time of {route.travel_time:.2f}, but its legs take {driven:.2f}"


def _turn_faults(sites: FleetMap, duty: Duty, route: Route) -> Iterator[str]:
    """Without diversion, a vehicle goes straight from one site to the next, unless it breaks down on the way."""
    track = route.track
    ends = [index for index, point in enumerate(track) if point[1:] in sites.points]
    for first, last in pairwise([*ends, len(track) - 1]):
        detour = track_length(sites, track[first : last + 1]) - sites.direct(track[first][1:], track[last][1:])
        if detour > TOTAL_SLACK or (track[last][1:] not in sites.points and duty.breakdown == math.inf):
            yield f"turns or ends within its leg from {sites.day.show_time(track[first][0])}, without diversion"
