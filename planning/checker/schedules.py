"""Checking routes of format 2, which list their visits: those of a run, and those of a solution."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

from planning.checker.fleet import FleetMap
from planning.checker.outcomes import outcome_faults, vehicle_number_faults
from planning.checker.sites import TOTAL_SLACK
from planning.checker.tracks import track_faults
from planning.checker.traffic import RouteTraffic
from planning.checker.visits import check_clock, end_faults, goods_faults
from planning.model.day import Day
from planning.model.result import Route, Schedule
from planning.model.stops import CustomerId, Kind


def schedule_faults(day: Day, schedule: Schedule) -> list[str]:
    """Why a solution of format 2 is not possible in hindsight, a sentence for each fault."""
    numbers = [schedule.cost, schedule.travel_time, *(route.travel_time for route in schedule.routes)]
    if not all(map(math.isfinite, [*numbers, *(visit.start for route in schedule.routes for visit in route.visits)])):
        return ["the solution holds a number that is not finite"]
    routes = [Route(route.vehicle, [], [], None, route.travel_time, route.visits) for route in schedule.routes]
    served = [visit.customer for route in schedule.routes for visit in route.visits if visit.kind == Kind.SERVICE]
    found = [*outcome_faults(day, [*served, *schedule.unserved]), *vehicle_number_faults(day, routes)]
    sites = FleetMap(day, hindsight=True)
    return found + list(route_faults(sites, routes, schedule.unserved, schedule.travel_time, schedule.cost))


def route_faults(
    sites: FleetMap, routes: Sequence[Route], refused: Sequence[CustomerId], travel_time: float, cost: float | None
) -> Iterator[str]:
    """What is wrong with each route, with goods that are on two, and with the totals."""
    true_cost = sum(sites.customers[id].value or 0 for id in refused if id in sites.customers)
    for route in routes:
        if 1 <= route.vehicle <= sites.day.vehicles:
            kind = sites.duty(route.vehicle).kind
            true_cost += kind.fixed_cost + kind.travel_cost * (route.travel_time or 0)
            yield from (f"vehicle {route.vehicle} {fault}" for fault in _own_faults(sites, route))
    visits = [visit for route in routes for visit in route.visits or ()]
    taken = [*(id for visit in visits for id in visit.loads), *(v.customer for v in visits if v.kind == Kind.PICKUP)]
    yield from (f"the goods of {id} are taken on board {n} times" for id, n in Counter(taken).items() if n > 1)
    totals = {"travel_time": (travel_time, sum(route.travel_time or 0 for route in routes)), "cost": (cost, true_cost)}
    for name, (stated, total) in totals.items():
        if stated is None or not abs(stated - total) <= TOTAL_SLACK:
            yield f"{name} is {'missing' if stated is None else f'{stated:.2f}'}, but the routes add up to {total:.2f}"


def _own_faults(sites: FleetMap, route: Route) -> Iterator[str]:
    duty, visits = sites.duty(route.vehicle), route.visits
    if not visits or route.travel_time is None:
        yield "has no visits or no travel_time, which a day of format 2 needs"
        return
    if unknown := [cause for visit in visits if (cause := sites.unknown_name(visit))]:
        yield from unknown
        return
    services = [(visit.customer, visit.start) for visit in visits if visit.kind == Kind.SERVICE]
    if not sites.hindsight and services != [(stop.customer, stop.start) for stop in route.stops]:
        yield "has stops that are not the services among its visits"
    traffic = RouteTraffic(sites, route)
    clock = check_clock(sites, duty, visits, route.track, traffic)
    yield from (*traffic.faults(), *end_faults(duty, visits), *clock.faults, *goods_faults(sites, duty, visits))
    if traffic.has_delays and abs((driven := traffic.driving()[1]) - route.travel_time) > TOTAL_SLACK:
        yield f"has a travel_time of {route.travel_time:.2f}, but its legs take {driven:.2f}"
    if not traffic.has_delays and route.travel_time < clock.driven - TOTAL_SLACK:
        yield f"has a travel_time of {route.travel_time:.2f}, but its visits need {clock.driven:.2f}"
    if route.track:
        yield from track_faults(sites, duty, route, visits, clock.end, traffic)
