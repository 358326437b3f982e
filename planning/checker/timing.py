"""Times for stops that come without any, as in a `.sol` file. If any times are possible, these are."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from msgspec.structs import replace

from planning.checker.fleet import Duty, FleetMap, Halt
from planning.checker.sites import SLACK
from planning.model.day import Day
from planning.model.result import Schedule, ScheduledRoute, Visit
from planning.model.stops import Kind

Way = tuple[bool, float, list[Visit]]  # whether anything so far is late, when the vehicle is free, and its visits


def timed_schedule(day: Day, stops: Mapping[int, Sequence[Visit]]) -> Schedule:
    """The schedule in which each vehicle makes these stops between its ends. Who has a value and no stop is refused."""
    sites, routes, cost = FleetMap(day, hindsight=True), [], 0.0
    for vehicle, own in stops.items():
        duty = sites.duty(min(vehicle, day.vehicles))
        visits = _with_depots(sites, duty, own)
        travel_time = sum(sites.drive(*leg) for leg in pairwise(map(sites.halt, visits))) / duty.kind.speed
        routes.append(ScheduledRoute(vehicle, travel_time, _timed(sites, duty, visits)))
        cost += duty.kind.fixed_cost + duty.kind.travel_cost * travel_time
    served = {visit.customer for own in stops.values() for visit in own}
    refused = [c for c in day.customers if c.requests and c.value is not None and c.id not in served]
    cost += sum(customer.value or 0 for customer in refused)
    return Schedule(routes, [customer.id for customer in refused], sum(route.travel_time for route in routes), cost)


def _with_depots(sites: FleetMap, duty: Duty, stops: Sequence[Visit]) -> list[Visit]:
    """The whole route. Goods are loaded at the last depot before their service that has them."""
    start = Visit(kind=Kind.DEPOT, depot=duty.start.id, start=0)
    visits = [start, start, *stops, *([replace(start, depot=duty.end.id)] if duty.end else [])]
    for position, visit in enumerate(list(visits)):
        if visit.kind == Kind.SERVICE and (customer := sites.customer(visit)).delivery is not None:
            depots = (n for n in range(position, 0, -1) if visits[n].kind == Kind.DEPOT)
            if source := next((n for n in depots if customer.depot in (None, visits[n].depot)), None):
                visits[source] = replace(visits[source], loads=(*visits[source].loads, customer.id))
    return visits if visits[1].loads else visits[1:]


def _timed(sites: FleetMap, duty: Duty, visits: list[Visit]) -> list[Visit]:
    """The visits as early as they can be, but begun late enough to keep within the longest duration."""
    is_late, end, timed = _earliest(sites, duty, visits, duty.ready)
    begin = end - (duty.kind.max_duration or math.inf)
    if is_late or begin <= duty.ready:
        return timed
    is_late, _, later = _earliest(sites, duty, visits, begin)
    return timed if is_late else later


def _earliest(sites: FleetMap, duty: Duty, visits: list[Visit], begin: float) -> Way:
    """The way that ends soonest, keeping after each visit the best for each number of breaks taken."""
    ways: dict[int, Way] = {0: (begin > duty.start.due + SLACK, begin, [replace(visits[0], start=begin)])}
    breaks = duty.kind.breaks
    for before, visit in pairwise(visits):
        halt, onward = sites.halt(visit), dict[int, Way]()
        leg = sites.drive(sites.halt(before), halt) / duty.kind.speed
        for taken, (was_late, free, done) in ways.items():
            for rests, arrival in _arrivals(duty, taken, free, leg):
                start, count = max(arrival, _ready(sites, visit, halt)), taken + len(rests)
                skips = count < len(breaks) and breaks[count].due < start + halt.duration - SLACK
                is_late = was_late or skips or start > halt.due + SLACK
                if count not in onward or (is_late, start + halt.duration) < onward[count][:2]:
                    onward[count] = is_late, start + halt.duration, [*done, *rests, replace(visit, start=start)]
        ways = onward
    return min(ways.values(), key=lambda way: way[:2])


def _ready(sites: FleetMap, visit: Visit, halt: Halt) -> float:
    return max([halt.ready, *(time for id in visit.loads if (time := sites.customers[id].release) is not None)])


def _arrivals(duty: Duty, taken: int, free: float, leg: float) -> Iterator[tuple[list[Visit], float]]:
    """The end of a leg with none of the remaining breaks on it, with the first, and so on."""
    rests: list[Visit] = []
    arrival = free + leg
    yield rests, arrival
    for pause in duty.kind.breaks[taken:]:
        if (start := max(free, pause.ready)) > pause.due + SLACK:
            return
        rests, free = [*rests, Visit(kind=Kind.BREAK, start=start)], start + pause.duration
        arrival = max(arrival + pause.duration, free)
        yield rests, arrival
