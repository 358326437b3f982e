"""The `.sol` format. It numbers customers by their place in the day, from 1, whatever their ids."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from planning.errors import InputError
from planning.files.numbers import parse_number
from planning.files.text import FilePath, InputFile, write_text
from planning.model.day import Day
from planning.model.faults import number_fault, refuse
from planning.model.stops import CustomerId

ROUTE = re.compile(r"route\s*#?\s*\d+\s*:(.*)", re.IGNORECASE)
COST = re.compile(r"cost\b\s*[:=]?\s*(.*)", re.IGNORECASE)


class StatedSolution(NamedTuple):
    """Routes of customer ids, and the cost that their author states."""

    routes: list[list[CustomerId]]
    cost: float | None


def write_solution(day: Day, routes: Sequence[Sequence[CustomerId]], travel_time: float, path: FilePath) -> None:
    """Write routes of customer ids."""
    numbers = {customer.id: str(number) for number, customer in enumerate(day.customers, start=1)}
    driven = enumerate(filter(None, routes), start=1)
    lines = [f"Route #{number}: {' '.join(numbers[id] for id in route)}\n" for number, route in driven]
    write_text(path, "".join(lines) + f"Cost {round(travel_time, 4):.15g}\n")


def read_solution(day: Day, path: FilePath | InputFile) -> StatedSolution:
    file = path if isinstance(path, InputFile) else InputFile(path)
    ids = {str(number): customer.id for number, customer in enumerate(day.customers, start=1)}
    routes, cost, faults = [], None, []
    for line, text in file.lines():
        if route := ROUTE.fullmatch(text):
            words = [word.lstrip("0") for word in route[1].replace(",", " ").split()]
            words = " ".join(word or "0" for word in words).removeprefix("0 ").removesuffix(" 0").split()
            if wrong := [word for word in words if word not in ids]:
                faults.append(f"{file}, line {line}: {wrong[0][:40]!r} is not a customer from 1 to {len(ids)}")
            routes.append([ids[word] for word in words if word in ids])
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
    return StatedSolution(routes, cost)
