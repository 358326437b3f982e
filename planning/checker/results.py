"""Checking what a run says happened."""

import math
from collections.abc import Iterator, Sequence

from planning.checker.fleet import FleetMap
from planning.checker.lateness import lateness_faults
from planning.checker.motion import check_motion
from planning.checker.outcomes import outcome_faults, vehicle_number_faults
from planning.checker.schedules import route_faults
from planning.checker.sites import SLACK, TOTAL_SLACK, SiteMap
from planning.model.day import Day
from planning.model.loads import largest
from planning.model.result import MOST_SIGMA, Result, Route
from planning.model.stops import CustomerId


def faults(day: Day, result: Result) -> list[str]:
    """Everything in the result that cannot have happened on that day, a sentence for each."""
    if not result.complete:
        return ["the result is of a run that did not reach the end of the day"]
    if not all(map(math.isfinite, _numbers(result))):
        return ["the result holds a number that is not finite"]
    served = [stop.customer for route in result.routes for stop in route.stops]
    outcomes = [*served, *result.cancelled, *(rejection.customer for rejection in result.rejected)]
    if result.delays and not 0 < result.delays.sigma <= MOST_SIGMA:
        return [f"the sigma of its delays is {result.delays.sigma:g}, and must be above 0 and at most {MOST_SIGMA}"]
    sites = FleetMap(day, result.delays.sigma if result.delays else 0.0, result.seed)
    found = list(outcome_faults(day, outcomes))
    if any(id not in sites.customers for id in outcomes):
        return found
    found += [f"customer {id} never cancelled" for id in result.cancelled if sites.customers[id].cancel_time is None]
    found += vehicle_number_faults(day, result.routes)
    if day.format == 1:
        found += _format_1_faults(sites, result)
    else:
        refused = [rejection.customer for rejection in result.rejected]
        found += route_faults(sites, result.routes, refused, result.travel_time, result.cost)
    if result.delays and not found:
        found += lateness_faults(sites, result, result.delays)
    if result.served != len(served):
        found.append(f"served is {result.served}, but the routes have {len(served)} stops")
    if not sum(bool(route.stops) for route in result.routes) <= result.vehicles_used <= len(result.routes):
        found.append(f"vehicles_used is {result.vehicles_used}, but there are {len(result.routes)} routes")
    return found


def _format_1_faults(sites: SiteMap, result: Result) -> Iterator[str]:
    breakdowns = {b.vehicle: b.time for b in sites.day.breakdowns if b.time <= sites.day.depot.due}
    driven = unseen = 0.0
    for route in result.routes:
        breakdown = breakdowns.get(route.vehicle, math.inf)
        motion = check_motion(sites, route, breakdown)
        driven, unseen = driven + motion.driven, unseen + motion.unseen
        yield from (f"vehicle {route.vehicle} {f}" for f in (*motion.faults, *_service_faults(sites, route, breakdown)))
    if not driven - TOTAL_SLACK <= result.travel_time <= driven + unseen + TOTAL_SLACK:
        yield f"travel_time is {result.travel_time:.2f}, but the routes add up to {driven:.2f}"


def load_faults(sites: SiteMap, route: Sequence[CustomerId]) -> Iterator[str]:
    load, capacity = sum(largest(sites.customers[id].demand) for id in route), largest(sites.day.capacity)
    if load > capacity + SLACK:
        yield f"is overloaded: it delivers {load:g} with a capacity of {capacity:g}"


def _service_faults(sites: SiteMap, route: Route, breakdown: float) -> Iterator[str]:
    yield from load_faults(sites, [stop.customer for stop in route.stops])
    free, show = -math.inf, sites.day.show_time
    for stop in route.stops:
        customer, start = sites.customers[stop.customer], stop.start
        serves = f"serves {customer.id} at {show(start)}"
        if not customer.ready - SLACK <= start <= sites.latest(customer.due) + SLACK:
            yield f"{serves}, outside the window from {show(customer.ready)} to {show(customer.due)}"
        if customer.request_time is not None and start < customer.request_time - SLACK:
            yield f"{serves}, before the request"
        if customer.cancel_time is not None and start > customer.cancel_time + SLACK:
            yield f"{serves}, after the cancellation"
        if start > breakdown + SLACK:
            yield f"{serves}, after its breakdown"
        if start < free - SLACK:
            yield f"{serves}, while still serving another"
        free = start + customer.service


def _numbers(result: Result) -> Iterator[float]:
    yield result.travel_time
    for route in result.routes:
        yield from (time for stop in route.stops for time in (stop.start, stop.late))
        yield from (number for point in route.track for number in point)
        yield from (time for leg in route.legs or () for time in (leg.leave, leg.arrive, leg.rested))
        yield from (route.travel_time or 0, *(visit.start for visit in route.visits or ()))
