"""What a day must satisfy before anything runs, whether it was read from a file or built in Python."""

import math
import reprlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import datetime
from typing import Any, NamedTuple, get_args

from planning.errors import InputError, did_you_mean
from planning.model.day import Breakdown, Customer, Day, Source
from planning.model.stops import Depot
from planning.model.travel import Rounding

MAX_CUSTOMERS = 10_000
MAX_VEHICLES = 10_000
MAX_NAME_LENGTH = 200
MAX_NUMBER = 1e12
NO_ROAD = 10**9  # in a matrix: longer than the depot is open, so that no route can take the leg
MAX_FAULTS_SHOWN = 100

KeyPath = tuple[str | int, ...]  # such as ("customers", 3, "demand")


class Fault(NamedTuple):
    """What is wrong with the value at `path`, as the rest of a sentence. It may end by pointing to `other`."""

    path: KeyPath
    cause: str
    other: KeyPath | None = None


def validate(day: Day) -> None:
    """Raise an `InputError` that lists everything wrong with the day, if anything is."""
    if not isinstance(day, Day):
        raise InputError(f"Expected a Day, not {reprlib.repr(day)}.")
    refuse([f"{spell(path)} {cause}{f' {spell(other)}' if other else ''}" for path, cause, other in day_faults(day)])


def refuse_features(day: Day, method: str, other: str) -> None:
    """Raise an `InputError` if the day has what one of the thesis's methods cannot model."""
    if features := day.features:
        raise InputError(f"{method} is the thesis's, and cannot model {', '.join(features)}. Use {other}.")


def refuse(faults: Sequence[str]) -> None:
    """Raise the faults as one `InputError`, if there are any."""
    if faults:
        more = len(faults) - MAX_FAULTS_SHOWN
        raise InputError("\n".join([*faults[:MAX_FAULTS_SHOWN], *([f"... and {more:,} more"] if more > 0 else [])]))


def spell(path: KeyPath) -> str:
    """The path as Python writes it: `customers[3].demand`."""
    return "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in path).lstrip(".")


def day_faults(day: Day) -> Iterator[Fault]:
    """Everything wrong with a day whose fields may hold anything at all."""
    yield from _located(
        (),
        name=_text_fault(day.name),
        vehicles=_count_fault(day.vehicles, MAX_VEHICLES),
        capacity=_positive_fault(day.capacity),
        rounding=_choice_fault(day.rounding, get_args(Rounding)),
        source=_choice_fault(day.source, get_args(Source)),
        times=_choice_fault(day.times, ("number", "clock", "datetime")),
        geographic=None if isinstance(day.geographic, bool) else _wrong(day.geographic, "true or false"),
        vehicle_speed=_speed_fault(day),
        epoch=_epoch_fault(day),
    )
    show = day.show_time if day.times in ("clock", "datetime") and not _epoch_fault(day) else "{:.12g}".format
    if isinstance(day.depot, Depot):
        yield from _located(("depot",), **_site_faults(day, day.depot, show))
    else:
        yield Fault(("depot",), _wrong(day.depot, "a Depot"))
    if cause := _list_fault(day.breakdowns, Breakdown):
        yield Fault(("breakdowns",), cause)
    else:
        yield from _breakdown_faults(day)
    if cause := _list_fault(day.customers, Customer):
        yield Fault(("customers",), cause)
    elif len(day.customers) > MAX_CUSTOMERS:
        yield Fault(("customers",), f"has {len(day.customers):,} entries, over the limit of {MAX_CUSTOMERS:,}")
    else:
        yield from _customer_faults(day, show)
        if day.matrix is not None:
            yield from matrix_faults(day.matrix, len(day.customers) + 1)


def number_fault(value: Any, low: float = -MAX_NUMBER, high: float = MAX_NUMBER) -> str | None:
    """Why the value is not a number in the range, or None if it is."""
    if type(value) not in (int, float):
        return _wrong(value, "a plain int or float" if hasattr(value, "__float__") else "a number")
    if isinstance(value, float) and not math.isfinite(value):
        return _wrong(value, "a finite number")
    if value < low:
        return _wrong(value, "zero or more" if low == 0 else f"at least {low:g}")
    return _wrong(value, f"at most {high:g}") if value > high else None


def _customer_faults(day: Day, show: Callable[[float], str]) -> Iterator[Fault]:
    first_with_id: dict[str, int] = {}
    for index, customer in enumerate(day.customers):
        path = ("customers", index)
        if cause := _id_fault(customer.id):
            yield Fault((*path, "id"), cause)
        elif (first := first_with_id.setdefault(str(customer.id), index)) != index:
            yield Fault((*path, "id"), f"{customer.id!r} repeats the id at", ("customers", first, "id"))
        yield from _located(
            path,
            **_site_faults(day, customer, show),
            demand=number_fault(customer.demand, low=0),
            service=number_fault(customer.service, low=0),
            probability=None if customer.probability is None else number_fault(customer.probability, 0, 1),
            request_time=None if customer.request_time is None else number_fault(customer.request_time),
            request_by=_request_by_fault(customer),
            cancel_time=_cancel_fault(customer, show),
        )


def _site_faults(day: Day, site: Depot | Customer, show: Callable[[float], str]) -> dict[str, str | None]:
    x_limit, y_limit = (180, 90) if day.geographic is True else (MAX_NUMBER, MAX_NUMBER)
    ready, due = number_fault(site.ready), number_fault(site.due)
    if not ready and not due and site.due < site.ready:
        due = f"is {show(site.due)}: the window ends before it starts at {show(site.ready)}"
        due += " (after midnight, count on: 25:30)" if day.times == "clock" else ""
    x, y = number_fault(site.x, -x_limit, x_limit), number_fault(site.y, -y_limit, y_limit)
    return {"x": x, "y": y, "ready": ready, "due": due}


def _request_by_fault(customer: Customer) -> str | None:
    if customer.request_by is None:
        return None
    return "is given without a probability" if customer.probability is None else number_fault(customer.request_by)


def _cancel_fault(customer: Customer, show: Callable[[float], str]) -> str | None:
    cancel, request = customer.cancel_time, customer.request_time
    if cancel is None:
        return None
    if cause := number_fault(cancel):
        return cause
    if not customer.requests:
        return "is given, but the customer never requests: it has a probability and no request_time"
    if request is not None and not number_fault(request) and cancel < request:
        return f"is {show(cancel)}, before the request at {show(request)}"
    return None


def _breakdown_faults(day: Day) -> Iterator[Fault]:
    fleet = MAX_VEHICLES if _count_fault(day.vehicles, MAX_VEHICLES) else day.vehicles
    first_of_vehicle: dict[int, int] = {}
    for index, breakdown in enumerate(day.breakdowns):
        path = ("breakdowns", index)
        if cause := _count_fault(breakdown.vehicle, fleet):
            yield Fault((*path, "vehicle"), cause)
        elif (first := first_of_vehicle.setdefault(breakdown.vehicle, index)) != index:
            yield Fault((*path, "vehicle"), f"{breakdown.vehicle} already breaks down at", ("breakdowns", first))
        yield from _located(path, time=number_fault(breakdown.time))


def matrix_faults(matrix: Any, size: int) -> Iterator[Fault]:
    """What keeps the value from being the travel times between `size` places."""

    def shape_fault(entries: Any, what: str) -> str | None:
        if not isinstance(entries, list | tuple):
            return _wrong(entries, f"a list of {what}")
        if len(entries) != size:
            return f"has {len(entries)} {what}, but the depot and the customers are {size} places"
        return None

    if cause := shape_fault(matrix, "rows"):
        yield Fault(("matrix",), cause)
        return
    for origin, row in enumerate(matrix):
        if cause := shape_fault(row, "travel times"):
            yield Fault(("matrix", origin), cause)
        elif wrong := _first_wrong_time(row):
            yield Fault(("matrix", origin, wrong[0]), wrong[1])
        elif row[origin] != 0:
            yield Fault(("matrix", origin, origin), _wrong(row[origin], "0, the time from a place to itself"))


def _first_wrong_time(row: Sequence[Any]) -> tuple[int, str] | None:
    plain = set(map(type, row)) <= {int, float}
    if plain and min(row) >= 0 and max(row) <= MAX_NUMBER and math.isfinite(sum(row)):  # spares a call for each cell
        return None
    return next((column, cause) for column, time in enumerate(row) if (cause := number_fault(time, low=0)))


def _speed_fault(day: Day) -> str | None:
    if day.vehicle_speed is None:
        needed = day.geographic is True and day.matrix is None
        return "is missing: latitude and longitude need --vehicle-speed in km/h, or a --matrix" if needed else None
    if not day.geographic:
        return "applies only to latitude and longitude: with x and y, travel time is distance"
    return number_fault(day.vehicle_speed, low=0.001)


def _epoch_fault(day: Day) -> str | None:
    if day.epoch is None and day.times != "datetime":
        return None
    try:
        datetime.fromisoformat(day.epoch or "")
    except (TypeError, ValueError):
        return _wrong(day.epoch, "the date-time from which minutes count, such as 2025-03-14T00:00")
    return None


def _id_fault(id: Any) -> str | None:
    if type(id) is int:
        return None if -(2**63) <= id < 2**63 else "is too large for a 64-bit integer: put it in quotes"
    return _text_fault(id) if type(id) is str else _wrong(id, "an integer or a string")


def _text_fault(text: Any) -> str | None:
    if type(text) is not str or not text.strip() or len(text) > MAX_NAME_LENGTH:
        return _wrong(text, f"a text of 1 to {MAX_NAME_LENGTH} characters")
    return _wrong(text, "valid Unicode") if any("\ud800" <= letter <= "\udfff" for letter in text) else None


def _count_fault(count: Any, most: int) -> str | None:
    return None if type(count) is int and 1 <= count <= most else _wrong(count, f"a whole number from 1 to {most:,}")


def _positive_fault(value: Any) -> str | None:
    return number_fault(value) or (_wrong(value, "more than zero") if value <= 0 else None)


def _choice_fault(value: Any, choices: Sequence[str]) -> str | None:
    if value in choices:
        return None
    return _wrong(value, f"one of {', '.join(choices)}.") + did_you_mean(str(value), choices)


def _list_fault(entries: Iterable[Any], kind: type) -> str | None:
    if isinstance(entries, list | tuple) and all(isinstance(entry, kind) for entry in entries):
        return None
    return _wrong(entries, f"a list of {kind.__name__} objects")


def _wrong(value: Any, expected: str) -> str:
    return f"is {'missing' if value is None else reprlib.repr(value)}, but must be {expected}"


def _located(path: KeyPath, **causes: str | None) -> Iterator[Fault]:
    return (Fault((*path, field), cause) for field, cause in causes.items() if cause)
