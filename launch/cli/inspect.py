"""The command that shows how a file was understood, and runs nothing."""

from collections.abc import Iterator, Sequence

from msgspec.structs import replace

from launch.cli.day_options import DayOptions
from launch.terminal.output import plain
from launch.terminal.text import describe_travel
from planning.files.draft import TIME_FIELDS
from planning.files.read import DayReading
from planning.model.day import Customer, Day
from planning.model.loads import largest
from planning.model.reasons import why_never

FIRST_ORDERS = 5


def inspect(day: str, /, *, day_options: DayOptions = DayOptions()) -> None:
    """Show how a file is understood: its columns and units, what is left unread, and what can never be served.

    Parameters
    ----------
    day
        A benchmark's name, a file or a run's folder.
    """
    reading = day_options.read(day)
    sections = [_overview(reading), _columns(reading), _first_orders(reading.day), _never_served(reading.day)]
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
    unit = reading.time_unit or ("minutes" if day.vehicle_speed and day.matrix is None else "as the travel times")
    facts = [
        ("Orders", f"{len(day.customers)}: {kinds}; total load {sum(largest(c.demand) for c in day.customers):.12g}"),
        ("Fleet", f"{day.vehicles} with a capacity of {day.capacity:.12g} each"),
        ("Depot", f"{place}, open from {day.show_time(depot.ready)} to {day.show_time(depot.due)}"),
        ("Travel", describe_travel(day) + (f", given in {reading.matrix_unit}" if reading.matrix_unit else "")),
        ("Times count", unit),
        *(("Breakdown", f"vehicle {event.vehicle} at {day.show_time(event.time)}") for event in day.breakdowns),
        ("Not read", ", ".join(reading.unread) or "nothing"),
    ]
    yield f"{day.name}: {reading.kind}"
    yield from _table(facts)


def _columns(reading: DayReading) -> Iterator[str]:
    if reading.columns:
        yield "Columns"
        yield from _table([("heading", "read as", "unit"), *reading.columns])


def _first_orders(day: Day) -> Iterator[str]:
    customers = day.customers[:FIRST_ORDERS]
    if not customers:
        return
    names = {"y": "latitude", "x": "longitude"} if day.geographic else {"x": "x", "y": "y"}
    given = [key for key in Customer.__struct_fields__[3:] if any(getattr(c, key) is not None for c in customers)]

    def shown(customer: Customer, key: str) -> str:
        if (value := getattr(customer, key)) is None:
            return ""
        return day.show_time(value) if key in TIME_FIELDS else f"{value:.12g}"

    rows = [(str(customer.id), *(shown(customer, key) for key in (*names, *given))) for customer in customers]
    yield "Orders" if len(customers) == len(day.customers) else f"The first {len(customers)} orders"
    yield from _table([("id", *names.values(), *given), *rows])


def _never_served(day: Day) -> Iterator[str]:
    reasons = why_never(replace(day.problem(), static=tuple(day.orders()), forecasts=()))
    yield f"Orders that can never be served: {len(reasons) or 'none'}"
    yield from _table([(str(customer), str(reason)) for customer, reason in reasons.items()])


def _table(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    cells = [[" ".join(plain(cell).splitlines()) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        yield "  " + "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip()
