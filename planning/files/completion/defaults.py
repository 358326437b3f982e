"""Limits that a day's file omits, set so that they never bind."""

import math
from collections.abc import Iterator

from msgspec.structs import replace

from planning.model.day import Customer, Day, Pickup, VehicleType
from planning.model.faults import MAX_NUMBER
from planning.model.fleet_validation import MAX_VEHICLES
from planning.model.loads import as_load, dimensions, largest
from planning.model.stops import Depot
from planning.model.travel import Place
from planning.roads.constants import NO_ROAD


def unlimited_capacity(day: Day) -> float | list[float]:
    """A capacity for the day's loads that no live order exceeds either."""
    count = dimensions(as_load(amount or 0) for c in day.customers for amount in (c.demand, c.delivery))
    return [MAX_NUMBER] * count if count > 1 else MAX_NUMBER


def ample_fleet(day: Day, lacks_roads: bool) -> int:
    """A vehicle for each customer, or fewer where only loads matter: no two routes need be both half empty."""
    customers = day.customers
    fleet = len(customers)
    is_timeless = day.depot.due == MAX_NUMBER and all(c.due == MAX_NUMBER and c.is_static for c in customers)
    if is_timeless and not lacks_roads and not day.features:
        loads = [largest(customer.demand) for customer in customers]
        full = sum(loads) if largest(day.capacity) == MAX_NUMBER else largest(day.capacity)
        fleet = min(fleet, math.ceil(2 * sum(min(load, full) for load in loads) / (full or 1)))
    return max([1, fleet, *(breakdown.vehicle for breakdown in day.breakdowns)])


def dealt_to_depots(day: Day, is_each: bool) -> tuple[VehicleType, ...]:
    """The short form's vehicles as a fleet: shared out among the depots, or as many at each."""
    count = len(day.depots)
    vehicles = min(day.vehicles * count, MAX_VEHICLES) if is_each else day.vehicles
    capacity = None if day.capacity == math.inf else day.capacity
    shares = ((depot, (vehicles + count - 1 - index) // count) for index, depot in enumerate(day.depots))
    return tuple(VehicleType(count=n, start=depot.id, capacity=capacity) for depot, n in shares if n)


def late_closing(day: Day, lacks_roads: bool) -> float:
    """A time by which any route that keeps its windows and does not dawdle is home."""
    if day.fleet and all(kind.due is not None for kind in day.fleet):
        return max(kind.due or 0 for kind in day.fleet)
    depots, slowest = day.depots or [day.depot], min((kind.speed for kind in day.fleet), default=1)
    pickups = [customer.pickup for customer in day.customers if customer.pickup]
    legs = [leg / slowest for leg in _longest_legs(day, [*depots, *day.customers, *pickups], lacks_roads)]
    longest = max(legs)
    has_calls = any(kind.reload for kind in day.fleet) or any(c.delivery is not None for c in day.customers)
    call = has_calls * (max(depot.service for depot in depots) + longest)
    breaks = [pause for kind in day.fleet for pause in kind.breaks]
    begins = [*(depot.ready for depot in depots), *(kind.ready or 0 for kind in day.fleet if kind.ready is not None)]
    latest, open_ended = max([*begins, *(pause.due for pause in breaks)]) + longest, 0.0
    for customer, leg in zip(day.customers, legs[len(depots) :], strict=False):
        known = [customer.request_time or 0, customer.release or 0, (customer.pickup and customer.pickup.ready) or 0]
        latest = max(latest, customer.ready, max(known) + longest)
        if customer.due == MAX_NUMBER:
            open_ended += customer.service + leg + call + (customer.pickup.service + longest if customer.pickup else 0)
        else:
            latest = max(latest, customer.due + customer.service + leg)
    return min(math.ceil(latest + open_ended + sum(pause.duration for pause in breaks)), MAX_NUMBER)


def _longest_legs(day: Day, sites: list[Depot | Customer | Pickup], lacks_roads: bool) -> Iterator[float]:
    """For each site, a time that no leg from it exceeds."""
    if day.matrix is not None:
        by_row = [max(set(row) - {NO_ROAD} if lacks_roads else row) for row in day.matrix]
        return (by_row[row if site.place is None else site.place] for row, site in enumerate(sites))
    if day.roads is not None:
        return iter([day.roads.router.longest_trip(day.roads.node_of(day.depot))] * len(sites))
    time = replace(day, fleet=(), vehicles=1).without_orders().problem().travel.time
    ways_home = [time(Place(x=site.x, y=site.y), day.depot) for site in sites]
    farthest = max(ways_home)
    return (way + farthest + (0 if day.rounding == "exact" else 2) for way in ways_home)
