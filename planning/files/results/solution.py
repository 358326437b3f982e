"""The `.sol` format. Whatever their ids, it numbers the depots from 0, and goes on with the customers in order."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from msgspec import UNSET
from msgspec.structs import replace

from planning.errors import InputError
from planning.files.notation.numbers import parse_number
from planning.files.text import FilePath, InputFile, write_text
from planning.model.day import Day
from planning.model.faults import number_fault, refuse
from planning.model.result import Schedule, Visit
from planning.model.stops import CustomerId, Kind

ROUTE = re.compile(r"route\s*#?\s*(\d{1,9})\s*:(.*)", re.IGNORECASE)
COST = re.compile(r"cost\b\s*[:=]?\s*(.*)", re.IGNORECASE)


class StatedSolution(NamedTuple):
    """Routes of customer ids, and the cost that their author states."""

    routes: list[list[CustomerId]]
    cost: float | None


class StatedStops(NamedTuple):
    """Each vehicle's stops between its start and its end, as visits without times, and the cost that is stated."""

    stops: dict[int, list[Visit]]
    cost: float | None


def write_solution(day: Day, routes: Sequence[Sequence[CustomerId]], travel_time: float, path: FilePath) -> None:
    """Write routes of customer ids, for a day of format 1."""
    numbers = {customer.id: str(number) for number, customer in enumerate(day.customers, start=1)}
    driven = enumerate(filter(None, routes), start=1)
    lines = [f"Route #{number}: {' '.join(numbers[id] for id in route)}\n" for number, route in driven]
    write_text(path, "".join(lines) + f"Cost {round(travel_time, 4):.15g}\n")


def write_schedule(day: Day, schedule: Schedule, path: FilePath) -> None:
    """Write a solution of format 2. In a mixed fleet, route n is vehicle n, and a depot within a route is a reload."""
    numbers = {stop: number for number, stop in _numbered_stops(day).items()}
    routes: dict[int, list[int]] = {number: [] for number in range(1, day.vehicles + 1) if len(day.fleet) > 1}
    for count, route in enumerate(schedule.routes, start=1):
        visits = (replace(visit, start=0, shown=None, loads=()) for visit in route.visits if visit.kind != Kind.BREAK)
        stops = _between_ends(day, route.vehicle, list(visits))
        routes[route.vehicle if len(day.fleet) > 1 else count] = [numbers[stop] for stop in stops]
    lines = [" ".join([f"Route #{number}:", *map(str, stops)]) + "\n" for number, stops in routes.items()]
    write_text(path, "".join(lines) + f"Cost: {round(schedule.cost, 4):.15g}\n")


def read_solution(day: Day, path: FilePath | InputFile) -> StatedSolution:
    """The solution of a day of format 1."""
    routes, cost = _read(day, path if isinstance(path, InputFile) else InputFile(path))
    return StatedSolution([[v.customer for v in stops if v.customer is not None] for _, stops in routes], cost)


def read_stops(day: Day, path: FilePath | InputFile) -> StatedStops:
    """The solution of a day of format 2."""
    routes, cost = _read(day, file := path if isinstance(path, InputFile) else InputFile(path))
    numbers = [number for number, _ in routes]
    if len(day.fleet) < 2:
        return StatedStops(dict(enumerate((stops for _, stops in routes if stops), start=1)), cost)
    if len(set(numbers)) < len(numbers) or 0 in numbers:
        raise InputError(f"{file}: in a mixed fleet route n is vehicle n, so routes need different numbers from 1")
    return StatedStops({number: stops for number, stops in routes if stops}, cost)


def _read(day: Day, file: InputFile) -> tuple[list[tuple[int, list[Visit]]], float | None]:
    known, is_format_1 = {str(number): stop for number, stop in _numbered_stops(day).items()}, day.format == 1
    routes, cost, faults = [], None, []
    for line, text in file.lines():
        if route := ROUTE.fullmatch(text):
            words = [word.lstrip("0") or "0" for word in route[2].replace(",", " ").split()]
            inner = " ".join(words).removeprefix("0 ").removesuffix(" 0").split()
            if wrong := [word for word in inner if word not in known or (is_format_1 and word == "0")]:
                what = "a customer from 1" if is_format_1 else "a depot or a stop from 0"
                faults.append(f"{file}, line {line}: {wrong[0][:40]!r} is not {what} to {len(known) - 1}")
            stops = [known[word] for word in words if word in known]
            routes.append((int(route[1]), _between_ends(day, int(route[1]), stops)))
        elif stated := COST.fullmatch(text):
            try:
                cost = parse_number(stated[1], ".")
                if cause := number_fault(cost):
                    raise ValueError(cause)
            except ValueError as error:
                faults.append(f"{file}, line {line}: the cost {error}")
        elif re.match(r"route\s*#?\s*\d|\d[\d\s]*$", text, re.IGNORECASE):
            faults.append(f"{file}, line {line}: a route must be written like 'Route #1: 3 1 2'")
    if not routes and cost is None:
        raise InputError(f"{file}: is neither a result in JSON nor a solution with lines like 'Route #1: 3 1 2'")
    refuse(faults)
    return routes, cost


def _numbered_stops(day: Day) -> dict[int, Visit]:
    """Each stop by its number. Pickups come last, unless every stop has a place of its own, as in Li and Lim's."""

    def stops() -> Iterator[tuple[int | None, Visit]]:
        yield from ((d.place, Visit(kind=Kind.DEPOT, depot=d.id, start=0)) for d in day.depots or [day.depot])
        yield from ((c.place, Visit(kind=Kind.SERVICE, customer=c.id, start=0)) for c in day.customers)
        yield from (
            (c.pickup.place, Visit(kind=Kind.PICKUP, customer=c.id, start=0)) for c in day.customers if c.pickup
        )

    listed = list(stops())
    if listed[-1][1].kind == Kind.PICKUP and {place for place, _ in listed} == set(range(len(listed))):
        return {place or 0: stop for place, stop in listed}
    return {number: stop for number, (_, stop) in enumerate(listed)}


def _between_ends(day: Day, vehicle: int, stops: list[Visit]) -> list[Visit]:
    """The stops without the visits to the vehicle's own start that come first, and to its end that comes last."""
    kind = day.vehicle_type(vehicle if len(day.fleet) > 1 else 1)
    start = day.depot.id if kind.start is None else kind.start
    end = start if kind.end is UNSET else UNSET if kind.end is None else kind.end
    while stops and stops[0].kind == Kind.DEPOT and stops[0].depot == start:
        stops = stops[1:]
    return stops[:-1] if stops and stops[-1].kind == Kind.DEPOT and stops[-1].depot == end else stops
