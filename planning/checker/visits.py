"""Whether one vehicle could have made its visits: its depots, its clock and its goods."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from planning.checker.fleet import Duty, FleetMap, Halt, Point
from planning.checker.sites import SLACK
from planning.checker.traffic import RouteTraffic
from planning.model.day import Amount, Customer
from planning.model.loads import largest
from planning.model.result import Visit
from planning.model.stops import CustomerId, Kind

Track = Sequence[tuple[float, float, float]]


class ClockCheck(NamedTuple):
    """What is wrong with a route's times, the least that it drove, and when its last visit ended."""

    faults: list[str]
    driven: float
    end: float


def describe(visit: Visit) -> str:
    """What the vehicle does, as a verb with its object."""
    return {
        Kind.DEPOT: "calls at " + ("the depot" if visit.depot is None else f"depot {visit.depot}"),
        Kind.PICKUP: f"picks up for {visit.customer}",
        Kind.SERVICE: f"serves {visit.customer}",
        Kind.PASS: f"passes place {visit.place}",
        Kind.BREAK: "takes a break",
    }[visit.kind]


def end_faults(duty: Duty, visits: Sequence[Visit]) -> Iterator[str]:
    if (visits[0].kind, visits[0].depot) != (Kind.DEPOT, duty.start.id):
        yield "does not start at its depot"
    if duty.end and duty.breakdown == math.inf and (visits[-1].kind, visits[-1].depot) != (Kind.DEPOT, duty.end.id):
        yield "does not end at its depot"
    stops = [index for index, visit in enumerate(visits) if visit.kind in (Kind.PICKUP, Kind.SERVICE)]
    if stops and not duty.kind.reload and any(visit.kind == Kind.DEPOT for visit in visits[stops[0] : stops[-1]]):
        yield "calls at a depot between stops, and may not reload"


def check_clock(
    sites: FleetMap, duty: Duty, visits: Sequence[Visit], track: Track, traffic: RouteTraffic
) -> ClockCheck:
    """Follow the clock: windows, driving, breaks and the shift."""
    found, show, breaks = [], sites.day.show_time, list(duty.kind.breaks)
    here, free, rested, resting_until, driven = None, -math.inf, 0.0, -math.inf, 0.0
    for visit in visits:
        does = f"{describe(visit)} at {show(visit.start)}"
        if visit.kind == Kind.BREAK and not breaks:
            found.append(f"{does}, but has no more breaks")
            continue
        pause = breaks.pop(0) if visit.kind == Kind.BREAK else None
        halt = Halt(None, None, pause.ready, pause.due, pause.duration) if pause else sites.halt(visit)
        found += [f"{does}, {fault}" for fault in _moment_faults(sites, duty, visit, halt)]
        if pause:
            if visit.start < max(free, resting_until) - SLACK:
                found.append(f"{does}, while it is busy")
            rested, resting_until = rested + pause.duration, visit.start + pause.duration
            continue
        by = _sites_between(sites, track, free, visit.start)
        leg = 0.0 if here is None else sites.drive(here, halt, by) / duty.kind.speed
        planned, took = traffic.driving(free, visit.start) if traffic.has_delays else (leg, leg)
        if planned < leg - SLACK:
            found.append(f"{does}, but in their traffic its legs cover only {planned:.2f} of the {leg:.2f} there")
        if visit.start < (earliest := max(free + took + rested, resting_until)) - SLACK:
            found.append(f"{does}, but cannot be there before {show(earliest)}")
        here, free, rested, driven = halt, visit.start + halt.duration, 0.0, driven + leg
    skipped = (pause for pause in breaks if sites.latest(pause.due) < free - SLACK)
    found += [f"skips its break that is due by {show(pause.due)}" for pause in skipped]
    return ClockCheck([*found, *shift_faults(sites, duty, visits[0].start, free)], driven, free)


def shift_faults(sites: FleetMap, duty: Duty, began: float, ended: float) -> Iterator[str]:
    show, longest = sites.day.show_time, duty.kind.max_duration
    if began < duty.ready - SLACK or ended > sites.latest(duty.due) + SLACK:
        yield f"works from {show(began)} to {show(ended)}, outside its shift of {show(duty.ready)} to {show(duty.due)}"
    if longest is not None and ended - began > sites.latest(longest) + SLACK:
        yield f"works for {ended - began:g}, longer than its {longest:g}"


def _moment_faults(sites: FleetMap, duty: Duty, visit: Visit, halt: Halt) -> Iterator[str]:
    if not halt.ready - SLACK <= visit.start <= sites.latest(halt.due) + SLACK:
        yield f"outside the window from {sites.day.show_time(halt.ready)} to {sites.day.show_time(halt.due)}"
    if visit.start > duty.breakdown + SLACK:
        yield "after its breakdown"
    if visit.kind in (Kind.PICKUP, Kind.SERVICE):
        customer = sites.customer(visit)
        if not customer.requests or visit.start < sites.requested(customer) - SLACK:
            yield "before the request"
        if visit.start > sites.cancelled(customer) + SLACK:
            yield "after the cancellation"
        if lacking := set(customer.skills) - set(duty.kind.skills):
            yield f"without the skill {min(lacking)!r}"


def _sites_between(sites: FleetMap, track: Track, start: float, end: float) -> list[Point]:
    if sites.day.rounding == "exact":
        return []
    return [(x, y) for time, x, y in track if start - SLACK <= time <= end + SLACK and (x, y) in sites.points]


def goods_faults(sites: FleetMap, duty: Duty, visits: Sequence[Visit]) -> Iterator[str]:
    """Follow the goods: what is loaded where, and whether it fits."""
    aboard: dict[CustomerId, Amount] = {}
    collected: list[Amount] = []
    is_overloaded = False
    for visit in visits:
        if visit.kind == Kind.DEPOT:
            collected = []
            yield from _loading_faults(sites, visit, aboard)
        elif visit.kind == Kind.PICKUP:
            aboard[sites.customer(visit).id] = sites.customer(visit).demand
        elif visit.kind == Kind.SERVICE:
            customer = sites.customer(visit)
            if aboard.pop(customer.id, None) is None and (customer.pickup or customer.delivery is not None):
                yield f"serves {customer.id} without its goods"
            collected += [] if customer.pickup else [customer.demand]
        if not is_overloaded and (excess := _excess([*aboard.values(), *collected], duty.kind.capacity)):
            is_overloaded = True
            yield f"is overloaded when it {describe(visit)} at {sites.day.show_time(visit.start)}: {excess}"
    cancelled = {id for id in aboard if sites.cancelled(sites.customers[id]) < math.inf}
    for id in aboard if duty.breakdown == math.inf else ():
        if not _may_stay_undelivered(sites.customers[id], cancelled):
            yield f"never delivers the goods of {id}"


def _may_stay_undelivered(customer: Customer, cancelled: set[CustomerId]) -> bool:
    """Cancelled goods on board may also take the room for what another customer hands back, who is then not served."""
    return customer.id in cancelled or bool(cancelled and not customer.pickup and largest(customer.demand))


def _loading_faults(sites: FleetMap, visit: Visit, aboard: dict[CustomerId, Amount]) -> Iterator[str]:
    at = f"at {sites.day.show_time(visit.start)}"
    cancelled = {id for id in aboard if sites.cancelled(sites.customers[id]) <= visit.start + SLACK}
    for id in visit.unloads:
        if aboard.pop(id, None) is None or not _may_stay_undelivered(sites.customers[id], cancelled):
            yield f"unloads the goods of {id} {at}, which are not on board or not cancelled"
    for id in visit.loads:
        customer = sites.customers[id]
        if customer.delivery is None:
            yield f"loads goods for {id}, which has no delivery"
            continue
        aboard[id] = customer.delivery
        release = -math.inf if customer.release is None else customer.release
        if not customer.requests or visit.start < max(release, sites.requested(customer)) - SLACK:
            yield f"loads the goods of {id} {at}, before their request or release"
        if visit.start > sites.cancelled(customer) + SLACK:
            yield f"loads the goods of {id} {at}, after the cancellation"
        if customer.depot not in (None, visit.depot):
            yield f"loads the goods of {id} at depot {visit.depot}, but they lie at {customer.depot}"


def _excess(loads: list[Amount], capacity: Amount | None) -> str | None:
    if capacity is None:
        return None
    limits = capacity if isinstance(capacity, Sequence) else [capacity]
    width = max([len(limits), *(len(load) for load in loads if isinstance(load, Sequence))])
    for dimension in range(width):
        carried = math.fsum(load[dimension] if isinstance(load, Sequence) else load for load in loads)
        if carried > (limit := limits[min(dimension, len(limits) - 1)]) + SLACK:
            return f"it carries {carried:g} with a capacity of {limit:g}"
    return None
