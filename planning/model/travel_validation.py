"""What the source of a day's travel times must satisfy: its matrix, its roads or its vehicles' speed."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from planning.model.day import Customer, Day, Pickup
from planning.model.faults import (
    MAX_NUMBER,
    Fault,
    KeyPath,
    count_fault,
    faults_at,
    number_fault,
    wrong,
)
from planning.model.roads import Roads
from planning.model.stops import Depot

MAX_PLACE = 2**31 - 1

Site = Depot | Customer | Pickup


def place_faults(day: Day, sites: dict[KeyPath, Site], own_rows: int) -> Iterator[Fault]:
    """What keeps the matrix from having a row for each site. The first `own_rows` of them need not name theirs."""
    names_places = len(sites) > own_rows or any(site.place is not None for site in sites.values())
    if found := list(matrix_faults(day.matrix, None if names_places else own_rows)):
        yield from found
        return
    size = len(day.matrix or ())
    for row, (path, site) in enumerate(sites.items()):
        if site.place is None and row >= min(own_rows, size):
            yield Fault((*path, "place"), f"is missing: name its row of the matrix, from 0 to {size - 1}")
        elif not count_fault(site.place, MAX_PLACE, 0) and (site.place or 0) >= size:
            yield Fault((*path, "place"), f"is {site.place}, but the matrix has the rows 0 to {size - 1}")


def road_faults(day: Day, sites: dict[KeyPath, Site]) -> Iterator[Fault]:
    """What keeps a site from having a node. A past request needs only some node, however far away."""
    if not isinstance(roads := day.roads, Roads) or roads.geographic != day.geographic:
        yield Fault(("roads",), wrong(roads, "those of a loaded day with the same kind of coordinates"))
        return
    needless = "cannot be used with roads, which give the travel times"
    yield from faults_at(
        (), matrix=None if day.matrix is None else needless, rounding=None if day.rounding == "exact" else needless
    )
    for path, site in sites.items():
        if site.place is not None:
            if not count_fault(site.place, MAX_PLACE, 0) and site.place >= roads.size:
                yield Fault((*path, "place"), f"is {site.place}, but the roads have the nodes 0 to {roads.size - 1}")
        elif path[0] != "history" and not (number_fault(site.x) or number_fault(site.y)):
            yield from faults_at(path, place=roads.snapper.fault(site.x, site.y))


def matrix_faults(matrix: Any, places: int | None) -> Iterator[Fault]:
    """What keeps the value from being the travel times between so many places, or between any number."""

    def shape_fault(entries: Any, what: str) -> str | None:
        if not isinstance(entries, list | tuple) or not (entries or places):
            return wrong(entries, f"a list of {what}")
        if places is None:
            return None if len(entries) == len(matrix) else f"has {len(entries)} {what}, for {len(matrix)} rows"
        if len(entries) != places:
            return f"has {len(entries)} {what}, but the depot and the customers are {places} places"
        return None

    if cause := shape_fault(matrix, "rows"):
        yield Fault(("matrix",), cause)
        return
    for origin, row in enumerate(matrix):
        if cause := shape_fault(row, "travel times"):
            yield Fault(("matrix", origin), cause)
        elif first := _first_wrong_time(row):
            yield Fault(("matrix", origin, first[0]), first[1])
        elif row[origin] != 0:
            yield Fault(("matrix", origin, origin), wrong(row[origin], "0, the time from a place to itself"))


def _first_wrong_time(row: Sequence[Any]) -> tuple[int, str] | None:
    plain = set(map(type, row)) <= {int, float}
    if plain and min(row) >= 0 and max(row) <= MAX_NUMBER and math.isfinite(sum(row)):  # spares a call for each cell
        return None
    return next((column, cause) for column, time in enumerate(row) if (cause := number_fault(time, low=0)))


def speed_fault(day: Day) -> str | None:
    if day.vehicle_speed is None:
        needed = day.geographic is True and day.matrix is None and day.roads is None
        cause = "is missing: latitude and longitude need --vehicle-speed in km/h, or a --matrix or --roads"
        return cause if needed else None
    if not day.geographic:
        return "applies only to latitude and longitude: with x and y, travel time is distance"
    return number_fault(day.vehicle_speed, low=0.001)
