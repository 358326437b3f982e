"""A result for other programs: the stops as CSV, the routes as GeoJSON."""

import csv
import io
import json
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import Any

from planning.files.notation.numbers import simplest
from planning.model.day import Amount, Customer, Day, Pickup
from planning.model.loads import Load, added, as_load, dimensions, spread, total
from planning.model.result import Result, Route, Visit
from planning.model.stops import CustomerId, Depot, Kind

FORMULA_STARTS = ("=", "+", "-", "@")


def stops_csv(day: Day, result: Result) -> str:
    """A row for each service, in the order driven, or in format 2 for each visit."""
    position = ("latitude", "longitude") if day.geographic else ("x", "y")
    columns = ["vehicle", "stop", "customer", "start", "end", "ready", "due", "demand", *position]
    columns += ["kind", "vehicle_name", "depot", "delivery", "loads", "unloads", "on_board"] * (result.format > 1)
    width = dimensions(as_load(load or 0) for c in day.customers for load in (c.demand, c.delivery))
    lines: list[list[Any]] = [columns]
    for route in result.routes:
        rows = _services(day, route) if route.visits is None else visit_rows(day, route.vehicle, route.visits)
        for number, row in enumerate(rows, start=1):
            row |= {key: _shown(day, row[key]) for key in ("start", "end", "ready", "due") if row.get(key) is not None}
            texts = ("customer", "depot", "vehicle_name", "loads", "unloads")
            row |= {key: without_formula(row[key]) for key in texts if row.get(key)}
            loads = () if route.visits is None else ("demand", "delivery", "on_board")
            row |= {key: amount_text(row[key], width) for key in loads if row.get(key) is not None}
            row |= {"vehicle": route.vehicle, "stop": number, "latitude": row.get("y"), "longitude": row.get("x")}
            lines.append([row.get(column) for column in columns])
    return csv_text(lines)


def csv_text(lines: Iterable[Iterable[Any]]) -> str:
    text = io.StringIO()
    csv.writer(text).writerows(lines)
    table = text.getvalue()
    return table if table.isascii() else "\ufeff" + table  # without the mark, Excel does not take it for UTF-8


def _services(day: Day, route: Route) -> Iterator[dict[str, Any]]:
    customers = {customer.id: customer for customer in day.customers}
    for stop in route.stops:
        customer = customers[stop.customer]
        yield {"customer": customer.id, "demand": customer.demand} | _halt(customer, stop.start, customer.service)


def visit_rows(day: Day, vehicle: int, visits: Iterable[Visit]) -> Iterator[dict[str, Any]]:
    """A row for each of a vehicle's visits, with what is `on_board` afterwards. Short cuts are left out."""
    kind, customers = day.vehicle_type(vehicle), {customer.id: customer for customer in day.customers}
    depots, pauses = {depot.id: depot for depot in day.depots or [day.depot]}, iter(kind.breaks)
    goods: Load = 0.0
    collected: Load = 0.0

    def goods_of(id: CustomerId) -> Load:
        return as_load(customers[id].demand if customers[id].pickup else customers[id].delivery or 0)

    for visit in visits:
        row: dict[str, Any] = {"kind": visit.kind, "vehicle_name": kind.name, "start": visit.start}
        if visit.kind == Kind.BREAK and (pause := next(pauses, None)):
            row |= {"end": visit.start + pause.duration, "ready": pause.ready, "due": pause.due}
        elif visit.kind == Kind.DEPOT:
            depot, collected = depots[visit.depot], 0.0
            row |= _halt(depot, visit.start, depot.service if visit.loads else 0) | {"depot": depot.id}
            for key, ids, sign in (("loads", visit.loads, 1), ("unloads", visit.unloads, -1)):
                row[key], goods = "; ".join(map(str, ids)), added(goods, total(map(goods_of, ids)), sign)
        elif visit.customer is not None:
            customer = customers[visit.customer]
            site = customer.pickup if visit.kind == Kind.PICKUP and customer.pickup else customer
            row |= _halt(site, visit.start, site.service) | {"customer": customer.id}
            row |= {"demand": customer.demand, "delivery": customer.delivery}
            goods = added(goods, goods_of(customer.id), -1 if site is customer else 1)
            collected = collected if customer.pickup else added(collected, as_load(customer.demand))
        else:
            continue
        yield row | {"on_board": added(goods, collected)}


def _halt(site: Customer | Depot | Pickup, start: float, duration: float) -> dict[str, Any]:
    return {"start": start, "end": start + duration, "ready": site.ready, "due": site.due, "x": site.x, "y": site.y}


def amount_text(amount: Amount, width: int) -> str:
    return "; ".join(str(simplest(round(part, 9))) for part in spread(as_load(amount), width))


def routes_geojson(day: Day, result: Result) -> str:
    """A line for each route, and a point for each depot, request and pickup that was made."""
    features = []
    for route in result.routes:
        line = [point for point, _ in groupby([x, y] for _, x, y in route.track)]
        if line:
            customers = [stop.customer for stop in route.stops]
            line = line * 2 if len(line) == 1 else line  # a LineString needs two positions
            about: dict[str, Any] = {
                "vehicle": route.vehicle,
                "name": day.vehicle_type(route.vehicle).name,
                "customers": customers,
            }
            features.append(_feature("LineString", line, kind="route", **about, travel_time=route.travel_time))
    features += [_feature("Point", [d.x, d.y], kind="depot", depot=d.id) for d in day.depots or [day.depot]]
    pickups = {customer.id: customer.pickup for customer in day.customers}
    for route in result.routes:
        for visit in route.visits or ():
            if visit.kind == Kind.PICKUP and visit.customer is not None and (pickup := pickups[visit.customer]):
                about = {"customer": visit.customer, "vehicle": route.vehicle, "start": _shown(day, visit.start)}
                features.append(_feature("Point", [pickup.x, pickup.y], kind="pickup", **about))
    outcomes: dict[CustomerId, dict[str, Any]] = {id: {"kind": "cancelled"} for id in result.cancelled}
    outcomes |= {rejection.customer: {"kind": "rejected", "reason": rejection.reason} for rejection in result.rejected}
    for route in result.routes:
        for number, stop in enumerate(route.stops, start=1):
            start = _shown(day, stop.start)
            outcomes[stop.customer] = {"kind": "stop", "vehicle": route.vehicle, "stop": number, "start": start}
    features += [
        _feature("Point", [c.x, c.y], customer=c.id, **outcomes[c.id]) for c in day.customers if c.id in outcomes
    ]
    credit = {"attribution": day.roads.credit} if day.roads and day.roads.credit else {}
    return json.dumps({"type": "FeatureCollection", **credit, "features": features}, ensure_ascii=False) + "\n"


def _feature(shape: str, coordinates: list[Any], **properties: Any) -> dict[str, Any]:
    given = {key: value for key, value in properties.items() if value is not None}
    return {"type": "Feature", "geometry": {"type": shape, "coordinates": coordinates}, "properties": given}


def _shown(day: Day, time: float) -> float | str:
    return simplest(round(time, 4)) if day.times == "number" else day.show_time(time)


def without_formula(id: CustomerId) -> CustomerId:
    """The id, after an apostrophe if a spreadsheet would run it as a formula."""
    risky = isinstance(id, str) and (id.lstrip().startswith(FORMULA_STARTS) or id.startswith(("\t", "\r")))
    return f"'{id}" if risky else id
