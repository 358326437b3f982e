"""A result for other programs: the stops as CSV, the routes as GeoJSON."""

import csv
import io
import json
from itertools import groupby
from typing import Any

from planning.files.numbers import simplest
from planning.model.day import Day
from planning.model.result import Result
from planning.model.stops import CustomerId

FORMULA_STARTS = ("=", "+", "-", "@")


def stops_csv(day: Day, result: Result) -> str:
    """A row for each service, in the order driven."""
    customers = {customer.id: customer for customer in day.customers}
    text = io.StringIO()
    writer = csv.writer(text)
    position = ("latitude", "longitude") if day.geographic else ("x", "y")
    writer.writerow(["vehicle", "stop", "customer", "start", "end", "ready", "due", "demand", *position])
    for route in result.routes:
        for number, stop in enumerate(route.stops, start=1):
            customer = customers[stop.customer]
            times = (stop.start, stop.start + customer.service, customer.ready, customer.due)
            place = (customer.y, customer.x) if day.geographic else (customer.x, customer.y)
            shown = (_shown(day, time) for time in times)
            writer.writerow([route.vehicle, number, _as_text(customer.id), *shown, customer.demand, *place])
    table = text.getvalue()
    return table if table.isascii() else "\ufeff" + table  # without the mark, Excel does not take it for UTF-8


def routes_geojson(day: Day, result: Result) -> str:
    """A line for each route, and a point for the depot and for each request."""
    features = []
    for route in result.routes:
        line = [point for point, _ in groupby([x, y] for _, x, y in route.track)]
        if line:
            customers = [stop.customer for stop in route.stops]
            line = line * 2 if len(line) == 1 else line  # a LineString needs two positions
            features.append(_feature("LineString", line, kind="route", vehicle=route.vehicle, customers=customers))
    features.append(_feature("Point", [day.depot.x, day.depot.y], kind="depot"))
    outcomes: dict[CustomerId, dict[str, Any]] = {id: {"kind": "cancelled"} for id in result.cancelled}
    outcomes |= {rejection.customer: {"kind": "rejected", "reason": rejection.reason} for rejection in result.rejected}
    for route in result.routes:
        for number, stop in enumerate(route.stops, start=1):
            start = _shown(day, stop.start)
            outcomes[stop.customer] = {"kind": "stop", "vehicle": route.vehicle, "stop": number, "start": start}
    features += [
        _feature("Point", [c.x, c.y], customer=c.id, **outcomes[c.id]) for c in day.customers if c.id in outcomes
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False) + "\n"


def _feature(shape: str, coordinates: list[Any], **properties: Any) -> dict[str, Any]:
    return {"type": "Feature", "geometry": {"type": shape, "coordinates": coordinates}, "properties": properties}


def _shown(day: Day, time: float) -> float | str:
    return simplest(round(time, 4)) if day.times == "number" else day.show_time(time)


def _as_text(id: CustomerId) -> CustomerId:
    """The id, after an apostrophe if a spreadsheet would run it as a formula."""
    risky = isinstance(id, str) and (id.lstrip().startswith(FORMULA_STARTS) or id.startswith(("\t", "\r")))
    return f"'{id}" if risky else id
