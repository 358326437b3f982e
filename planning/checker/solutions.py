"""Checking routes for the static problem, in which everyone who ever requests is known in advance."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from planning.checker.outcomes import outcome_faults
from planning.checker.results import load_faults
from planning.checker.sites import SLACK, TOTAL_SLACK, Site, SiteMap
from planning.model.day import Day
from planning.model.stops import CustomerId

IdRoutes = Sequence[Sequence[CustomerId]]


def solution_cost(day: Day, routes: IdRoutes) -> float:
    """The travel time of routes that hold only the day's customers."""
    sites = SiteMap(day)
    return sum(sites.time(*leg) for route in routes if route for leg in pairwise([None, *route, None]))


def solution_faults(day: Day, routes: IdRoutes, stated_cost: float | None = None) -> list[str]:
    """Why the routes do not serve every request within the day's limits, a sentence for each fault."""
    sites, visited = SiteMap(day), [id for route in routes for id in route]
    found = list(outcome_faults(day, visited))
    if any(id not in sites.customers for id in visited):
        return found
    if stated_cost is not None and not abs(stated_cost - (cost := solution_cost(day, routes))) <= TOTAL_SLACK:
        found.append(f"the cost is given as {stated_cost:.2f}, but the routes add up to {cost:.2f}")
    if (used := sum(map(bool, routes))) > day.vehicles:
        found.append(f"there are {used} routes for a fleet of {day.vehicles}")
    return found + [f"route {n} {fault}" for n, route in enumerate(routes, 1) for fault in _route_faults(sites, route)]


def _route_faults(sites: SiteMap, route: Sequence[CustomerId]) -> Iterator[str]:
    day, show = sites.day, sites.day.show_time
    yield from load_faults(sites, route)
    site: Site = None
    time = day.depot.ready
    for id in route:
        customer = sites.customers[id]
        time = max(time + sites.time(site, id), customer.ready)
        if time > customer.due + SLACK:
            yield f"reaches {id} at {show(time)}, after its window ends at {show(customer.due)}"
        site, time = id, time + customer.service
    if (home := time + sites.time(site, None)) > day.depot.due + SLACK:
        yield f"is back at {show(home)}, after the depot closes at {show(day.depot.due)}"
