"""The command that shows how a file was understood, and runs nothing."""

from collections.abc import Iterator, Sequence
from typing import Any

from msgspec import UNSET
from msgspec.structs import asdict, replace

from agents.live import FLEET_FIELDS
from launch.cli.day_options import DayOptions
from launch.terminal.output import plain
from launch.terminal.text import describe_travel
from planning.files.draft import TIME_FIELDS
from planning.files.read import DayReading
from planning.model.day import Customer, Day, Pickup, VehicleType
from planning.model.faults import MAX_NUMBER
from planning.model.fleet import Break
from planning.model.loads import as_load, total
from planning.model.problem import Forecast
from planning.model.reasons import why_never
from planning.model.stops import Depot
from planning.strategies import FOR_FLEETS

FIRST_ORDERS, FIRST_ENTRIES = 5, 20


def inspect(day: str, /, *, day_options: DayOptions = DayOptions()) -> None:
    """Show how a file is understood: columns and units, what is unread or learned, and what can never be served.

    Parameters
    ----------
    day
        A benchmark's name, a file or a run's folder.
    """
    reading = day_options.read(day)
    sections = [_overview(reading), _columns(reading), _depots(reading.day), _fleet(reading.day)]
    sections += [_first_orders(reading.day), _history(reading.day), _never_served(reading.day)]
    print(plain("\n\n".join(filter(None, map("\n".join, sections)))))


def _overview(reading: DayReading) -> Iterator[str]:
    day, depot = reading.day, reading.day.depot
    forecast = sum(customer.probability is not None for customer in day.customers)
    static = sum(customer.is_static for customer in day.customers)
    kinds = f"{static} static, {forecast} forecast, {len(day.customers) - static - forecast} unannounced"
    place = (
        f"latitude {depot.y:.12g}, longitude {depot.x:.12g}"
        if day.geographic
        else f"x {depot.x:.12g}, y {depot.y:.12g}"
    )
    unit = reading.time_unit or ("minutes" if day.has_speeds and day.matrix is None else "as the travel times")
    load = total(as_load(amount or 0) for customer in day.customers for amount in (customer.demand, customer.delivery))
    capacity = _shown(day, "capacity", day.capacity)
    alike = "whose loads are not limited" if capacity == "no limit" else f"with a capacity of {capacity} each"
    hours = f"{day.show_time(depot.ready)} to {day.show_time(depot.due)}"
    features = f"{', '.join(day.features)}; so the default strategy is {FOR_FLEETS}"
    facts = [
        ("Orders", f"{len(day.customers)}: {kinds}; total load {_shown(day, 'demand', load)}"),
        ("Fleet", f"{day.vehicles} vehicles" if day.fleet else f"{day.vehicles} {alike}"),
        *([] if day.depots else [("Depot", f"{place}, open from {hours}")]),
        ("Travel", describe_travel(day) + (f", given in {reading.matrix_unit}" if reading.matrix_unit else "")),
        ("Times count", unit),
        *(("Breakdown", f"vehicle {event.vehicle} at {day.show_time(event.time)}") for event in day.breakdowns),
        *([] if day.diversion else [("Diversion", "none: a vehicle finishes each leg")]),
        *([("Features", features)] if day.features else []),
        *(reading.unplanned | {"Not read": reading.unplanned.get("Not read", "nothing")}).items(),
    ]
    yield f"{day.name}: {reading.kind}"
    yield from _table(facts)


def _columns(reading: DayReading) -> Iterator[str]:
    if reading.columns:
        yield "Columns"
        yield from _table([("heading", "read as", "unit"), *reading.columns])


def _depots(day: Day) -> Iterator[str]:
    if day.depots:
        yield "Depots"
        yield from _entries(day, day.depots[:FIRST_ENTRIES])
        yield from _more(day.depots)


def _fleet(day: Day) -> Iterator[str]:
    if day.fleet:
        yield "Vehicles"
        yield from _entries(day, day.fleet[:FIRST_ENTRIES])
        yield from _more(day.fleet)


def _more(entries: Sequence[Any]) -> list[str]:
    return [f"  and {len(entries) - FIRST_ENTRIES} more"] if len(entries) > FIRST_ENTRIES else []


def _first_orders(day: Day) -> Iterator[str]:
    """The first few, and the first that has each of the fields for fleets."""
    firsts = (next((c.id for c in day.customers if getattr(c, key) not in (None, ())), None) for key in FLEET_FIELDS)
    chosen: set[Any] = {*(customer.id for customer in day.customers[:FIRST_ORDERS]), *firsts}
    if customers := [customer for customer in day.customers if customer.id in chosen]:
        title = f"The first {FIRST_ORDERS} orders" + ", and one of each other kind" * (len(customers) > FIRST_ORDERS)
        yield "Orders" if len(customers) == len(day.customers) else title
        yield from _entries(day, customers)


def _history(day: Day) -> Iterator[str]:
    """What was learned from the past days, with the likeliest of the returning customers."""
    if not day.history:
        return
    problem, count = day.problem(), len(day.history)
    past = [request for requests in day.history for request in requests if request.requests]
    learned = sorted((f for f in problem.forecasts if f.is_learned), key=lambda forecast: -forecast.probability)
    dynamic = sum(request.request_time is not None for request in past)
    others = sum(request.time is not None for requests in problem.history for request in requests)
    expected = f"{len(learned)}, of whom {sum(forecast.probability for forecast in learned):.1f} are expected today"
    yield f"History: {count} past day{'s' * (count > 1)}" + ("" if problem.history else ", which planners leave out")
    yield from _table(
        [
            ("Orders a day", f"{len(past) / count:.1f}, of which {dynamic / count:.1f} came during the day"),
            ("Returning customers", expected if learned else "none learned"),
            ("Other requests a day", f"{others / count:.1f}"),
        ]
    )
    if learned:
        yield "\nReturning customers"
        yield from _entries(day, [_as_customer(forecast) for forecast in learned[:FIRST_ENTRIES]])
        yield from _more(learned)


def _as_customer(forecast: Forecast) -> Customer:
    names = ("id", "x", "y", "demand", "delivery", "ready", "due", "service", "skills", "value")
    times = {"request_from": forecast.request_from, "request_by": forecast.request_by}
    usual: dict[str, Any] = {name: getattr(forecast.order, name) for name in names} | times
    return Customer(**usual, probability=round(forecast.probability, 2))


def _entries(day: Day, entries: Sequence[Customer | Depot | VehicleType]) -> Iterator[str]:
    """A table with a column for each field that any of the entries has."""
    names = {"y": "latitude", "x": "longitude"} if day.geographic else {"x": "x", "y": "y"}
    rows = [{key: _shown(day, key, value) for key, value in asdict(entry).items()} for entry in entries]
    keys = [key for key in dict.fromkeys(("id", *names, *rows[0])) if any(row.get(key) for row in rows)]
    yield from _table([[names.get(key, key) for key in keys], *([row[key] for key in keys] for row in rows)])


def _shown(day: Day, key: str, value: Any) -> str:
    match value:
        case None if key == "end":
            return "its last stop"
        case _ if value is None or value is UNSET:
            return ""
        case int() | float() if key == "capacity" and value >= MAX_NUMBER:
            return "no limit"
        case bool():
            return "yes" if value else ""
        case Break(ready=ready, due=due, duration=duration):
            return f"{duration:g} from {day.show_time(ready)}-{day.show_time(due)}"
        case Pickup():
            place = f"{value.y:.12g} {value.x:.12g}" if day.geographic else f"{value.x:.12g} {value.y:.12g}"
            times = (("from", value.ready), ("by", value.due))
            window = "".join(f" {word} {day.show_time(time)}" for word, time in times if time is not None)
            return place + window + (f" for {value.service:g}" if value.service else "")
        case float() if key in ("speed", "travel_cost"):
            return f"{value:.4g}"
        case list() | tuple():
            return ", ".join(_shown(day, key, part) for part in value)
        case int() | float() if key not in ("id", "start", "end", "depot", "carrier"):
            return day.show_time(value) if key in TIME_FIELDS else f"{value:.12g}"
    return str(value)


def _never_served(day: Day) -> Iterator[str]:
    reasons = why_never(replace(day.problem(learning=False), static=tuple(day.orders()), forecasts=()))
    yield f"Orders that can never be served: {len(reasons) or 'none'}"
    yield from _table([(str(customer), str(reason)) for customer, reason in reasons.items()])


def _table(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    cells = [[" ".join(plain(cell).splitlines()) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        yield "  " + "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip()
