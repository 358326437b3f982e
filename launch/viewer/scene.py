"""What the page knows in the morning: the depots, the fleet, the customers that planners know of, and the regions."""

import math
from collections.abc import Iterator
from datetime import datetime
from statistics import median_low
from typing import Any

import shapely

from planning.days.standin import stand_in_notice
from planning.model.day import Customer, Day
from planning.model.faults import MAX_NUMBER
from planning.model.problem import Problem
from planning.model.stops import Depot, Order
from planning.model.travel import Place, Travel
from planning.thesis.polygons import RegionPolygons
from planning.thesis.regions import NestedRegions

Json = dict[str, Any]
Point = tuple[float, float]

_DIGITS = 5  # of the map's extent, which is finer than any screen


class Projection:
    """A day's map as it is drawn. Longitudes run on past 180°, and a unit of x is `stretch` times one of y."""

    def __init__(self, day: Day) -> None:
        self._day, self._travel = day, Travel(geographic=day.geographic, roads=day.roads)
        known: list[Depot | Customer] = [day.depot, *day.depots[1:]]
        known += (c for c in day.customers if c.is_static or c.probability is not None)
        latitude = median_low(site.y for site in known) if len(known) > 2 else day.depot.y  # whatever lies far off
        self.stretch = max(math.cos(math.radians(latitude)), 1e-3) if day.geographic else 1.0
        reach = max(math.hypot(self._unwrapped(site.x) - day.depot.x, site.y - day.depot.y) for site in known)
        self._digits = _DIGITS - math.floor(math.log10(min(reach, 1.0) or 1e-3))

    def point(self, x: float, y: float) -> Point:
        return round(self._unwrapped(x), self._digits), round(y, self._digits)

    def place(self, place: Place) -> Point:
        return self.point(place.x, place.y)

    def corners(self, origin: Place, destination: Place) -> list[tuple[float, Point]]:
        """The nodes of a leg on roads, each with the share of the leg that lies before it."""
        return [(round(share, 6), self.place(corner)) for share, corner in self._travel.corners(origin, destination)]

    def rings(self, area: shapely.Geometry) -> Iterator[list[Point]]:
        """The closed lines around each of the area's parts, and around their holes."""
        for ring in shapely.get_rings(shapely.get_parts(area)):
            yield [(round(x, self._digits), round(y, self._digits)) for x, y in ring.coords]

    def _unwrapped(self, x: float) -> float:
        depot = self._day.depot
        return depot.x + math.remainder(x - depot.x, 360) if self._day.geographic else x


def scene_of(day: Day, *, learning: bool = True) -> Json:
    """The morning as the page shows it. It follows from the day's `Problem`, so it tells nothing of the future."""
    problem, projection = day.problem(learning=learning), Projection(day)
    static = [order_json(order, projection) | {"kind": "static"} for order in problem.static]
    forecast = [
        order_json(f.order, projection)
        | {"kind": "forecast", "probability": f.probability, "requestBy": f.request_by}
        | ({"learned": True} if f.is_learned else {})
        for f in problem.forecasts
    ]
    epoch = datetime.fromisoformat(day.epoch).replace(tzinfo=None) if day.times == "datetime" and day.epoch else None
    return {
        "name": day.name,
        "notice": stand_in_notice(day.name) if day.source == "stand-in" else None,
        "format": day.format,
        "depots": [_depot(depot, projection) for depot in day.depots or [day.depot]],
        "fleet": list(_fleet(day, problem)),
        "opening": day.depot.ready,
        "closing": day.depot.due,
        "vehicles": day.vehicles,
        "times": day.times,
        "epoch": epoch,
        "stretch": projection.stretch,
        "customers": static + forecast,
        "regions": _regions(NestedRegions(problem), projection),
    }


def order_json(order: Order, projection: Projection) -> Json:
    """An order for the page. Its id becomes text, since JavaScript would round long numbers."""
    terms = {"demand": order.demand, "ready": order.ready, "due": order.due, "service": order.service}
    more: Json = {"delivery": order.delivery, "release": order.release, "value": order.value}
    more |= {"depot": as_text(order.depot), "skills": order.skills or None}
    if pickup := order.pickup:
        more["pickup"] = {"place": projection.place(pickup), "ready": pickup.ready, "due": pickup.due}
    given = {key: value for key, value in more.items() if value is not None}
    return {"id": str(order.id), "place": projection.place(order), **terms, **given}


def as_text(id: int | str | None) -> str | None:
    return None if id is None else str(id)


def _depot(depot: Depot, projection: Projection) -> Json:
    return {"id": as_text(depot.id), "place": projection.place(depot), "ready": depot.ready, "due": depot.due}


def _fleet(day: Day, problem: Problem) -> Iterator[Json]:
    """Each kind of vehicle, with the number of its `last` one, and its depots by their positions."""
    depots, last = [depot.id for depot in day.depots or [day.depot]], 0
    for kind in day.fleet or [day.vehicle_type(1)]:
        own = problem.vehicle(last := last + kind.count)
        ends = {"start": depots.index(own.start.id), "end": depots.index(own.end.id) if own.end else None}
        costs = {"fixedCost": own.fixed_cost, "travelCost": own.travel_cost}
        capacity = None if kind.capacity == MAX_NUMBER else kind.capacity
        about = {"name": kind.name, "capacity": capacity, "skills": kind.skills, "shift": (own.ready, own.due)}
        yield {"count": kind.count, "last": last, **ends, **costs, **about}


def _regions(regions: NestedRegions, projection: Projection) -> list[Json]:
    polygons = RegionPolygons(regions)
    return [
        {
            "parent": regions.parent(region),
            "customers": len(regions.customers(region)),
            "rings": list(projection.rings(polygons[region])),
        }
        for region in range(len(regions))
    ]
