"""What a day must satisfy before anything runs, whether it was read from a file or built in Python."""

import reprlib
from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Any, get_args

from planning.errors import InputError
from planning.model.day import Breakdown, Customer, Day, Pickup, Source
from planning.model.faults import (
    MAX_NUMBER,
    Fault,
    KeyPath,
    ShowTime,
    amount_fault,
    choice_fault,
    count_fault,
    faults_at,
    flag_fault,
    id_fault,
    length_fault,
    list_fault,
    number_fault,
    optional,
    refuse,
    skills_fault,
    spell,
    text_fault,
    window_faults,
    wrong,
)
from planning.model.fleet_validation import MAX_DEPOTS, MAX_VEHICLES, depot_fault, dimension_faults, fleet_faults
from planning.model.returning import LEARNED
from planning.model.stops import Depot
from planning.model.travel import Rounding
from planning.model.travel_validation import MAX_PLACE, Site, place_faults, road_faults, speed_fault

MAX_CUSTOMERS = 10_000
MAX_PAST_DAYS, MAX_PAST_REQUESTS = 1000, 100_000


def validate(day: Day) -> None:
    """Raise an `InputError` that lists everything wrong with the day, if anything is."""
    if not isinstance(day, Day):
        raise InputError(f"Expected a Day, not {reprlib.repr(day)}.")
    refuse([f"{spell(path)} {cause}{f' {spell(other)}' if other else ''}" for path, cause, other in day_faults(day)])


def refuse_features(day: Day, method: str, other: str) -> None:
    """Raise an `InputError` if the day has what one of the thesis's methods cannot model."""
    if features := day.features:
        cause = f"cannot model what {day.name} has: {', '.join(features)}"
        raise InputError(f"{method} is the thesis's, and {cause}. Use {other}.")


def day_faults(day: Day) -> Iterator[Fault]:
    """Everything wrong with a day whose fields may hold anything at all."""
    yield from faults_at(
        (),
        name=text_fault(day.name),
        rounding=choice_fault(day.rounding, get_args(Rounding)),
        source=choice_fault(day.source, get_args(Source)),
        times=choice_fault(day.times, ("number", "clock", "datetime")),
        geographic=flag_fault(day.geographic),
        diversion=flag_fault(day.diversion),
        vehicle_speed=speed_fault(day),
        epoch=_epoch_fault(day),
    )
    show = day.show_time if day.times in ("clock", "datetime") and not _epoch_fault(day) else "{:.12g}".format
    depots: dict[KeyPath, Depot] = {}
    customers: dict[KeyPath, Customer] = {}
    yield from _gather_depots(day, depots)
    for path, depot in depots.items():
        yield from faults_at(path, **_site_faults(day, depot, show))
    yield from _id_faults({path: d for path, d in depots.items() if d.id is not None or len(depots) > 1})
    yield from fleet_faults(day, known := list(depots.values()), show)
    yield from _breakdown_faults(day)
    yield from _gather_customers(("customers",), day.customers, customers)
    yield from _id_faults(customers)
    yield from _gather_history(day, customers)
    for path, customer in customers.items():
        yield from _customer_faults(day, path, customer, known, show)
    loads = [((*path, key), getattr(c, key)) for path, c in customers.items() for key in ("demand", "delivery")]
    yield from dimension_faults(day, loads)
    pickups = {(*path, "pickup"): c.pickup for path, c in customers.items() if isinstance(c.pickup, Pickup)}
    if day.roads is not None:
        yield from road_faults(day, {**depots, **customers, **pickups})
    elif day.matrix is not None and not list_fault(day.customers, Customer) and len(day.customers) <= MAX_CUSTOMERS:
        yield from place_faults(day, {**depots, **customers, **pickups}, max(len(depots), 1) + len(day.customers))


def sites_of(day: Day, *, with_history: bool = False) -> dict[KeyPath, Site]:
    """The depots, customers and pickups of a valid day."""
    depots: dict[KeyPath, Depot] = {("depots", n): d for n, d in enumerate(day.depots)} or {("depot",): day.depot}
    customers: dict[KeyPath, Customer] = {("customers", n): c for n, c in enumerate(day.customers)}
    for number, past in enumerate(day.history if with_history else ()):
        customers |= {("history", number, n): request for n, request in enumerate(past)}
    return {**depots, **customers, **{(*path, "pickup"): c.pickup for path, c in customers.items() if c.pickup}}


def _gather_depots(day: Day, depots: dict[KeyPath, Depot]) -> Iterator[Fault]:
    if cause := list_fault(day.depots, Depot) or length_fault(day.depots, MAX_DEPOTS):
        yield Fault(("depots",), cause)
    elif day.depots:
        depots.update((("depots", index), depot) for index, depot in enumerate(day.depots))
    elif isinstance(day.depot, Depot):
        depots["depot",] = day.depot
    else:
        yield Fault(("depot",), wrong(day.depot, "a Depot"))


def _gather_customers(path: KeyPath, entries: Any, customers: dict[KeyPath, Customer]) -> Iterator[Fault]:
    if cause := list_fault(entries, Customer) or length_fault(entries, MAX_CUSTOMERS):
        yield Fault(path, cause)
    else:
        customers.update(((*path, index), customer) for index, customer in enumerate(entries))


def _gather_history(day: Day, customers: dict[KeyPath, Customer]) -> Iterator[Fault]:
    """Add the past requests to today's `customers`."""
    if not isinstance(day.history, list | tuple):
        yield Fault(("history",), wrong(day.history, "a list of past days"))
        return
    for path, customer in customers.items() if day.history else ():
        if str(customer.id).startswith(LEARNED):
            yield Fault((*path, "id"), f"begins with {LEARNED!r}, which is kept for those learned from the history")
    today = len(customers)
    for index, past in enumerate(day.history):
        yield from _gather_customers(("history", index), past, customers)
    if len(day.history) > MAX_PAST_DAYS or len(customers) - today > MAX_PAST_REQUESTS:
        yield Fault(("history",), f"is over the limit of {MAX_PAST_DAYS:,} days or {MAX_PAST_REQUESTS:,} orders")


def _id_faults(entries: dict[KeyPath, Depot] | dict[KeyPath, Customer]) -> Iterator[Fault]:
    first_with_id: dict[str, KeyPath] = {}
    for path, entry in entries.items():
        if cause := id_fault(entry.id):
            yield Fault((*path, "id"), cause)
        elif (first := first_with_id.setdefault(str(entry.id), path)) != path:
            yield Fault((*path, "id"), f"{entry.id!r} repeats the id at", (*first, "id"))


def _customer_faults(
    day: Day, path: KeyPath, customer: Customer, depots: Sequence[Depot], show: ShowTime
) -> Iterator[Fault]:
    def needing_goods(value: Any) -> str | None:
        is_void = value is not None and customer.delivery is None
        return "is given without a delivery: it is about goods that are loaded at a depot" if is_void else None

    both = "is given with a pickup, but goods come either from a depot or, as the demand, from the pickup"
    has_both = customer.delivery is not None and customer.pickup is not None
    yield from faults_at(
        path,
        id=id_fault(customer.id) if path[0] == "history" else None,
        **_site_faults(day, customer, show),
        demand=amount_fault(customer.demand),
        probability=optional(number_fault, customer.probability, 0, 1),
        request_time=optional(number_fault, customer.request_time),
        request_by=optional(_forecast_time_fault, customer.request_by, customer),
        request_from=optional(_request_from_fault, customer.request_from, day, customer, show),
        cancel_time=optional(_cancel_fault, customer.cancel_time, customer, show),
        delivery=optional(amount_fault, customer.delivery) or (both if has_both else None),
        release=optional(number_fault, customer.release) or needing_goods(customer.release),
        depot=optional(depot_fault, customer.depot, depots) or needing_goods(customer.depot),
        skills=skills_fault(customer.skills),
        value=optional(number_fault, customer.value, 0),
    )
    if isinstance(customer.pickup, Pickup):
        yield from faults_at((*path, "pickup"), **_site_faults(day, customer.pickup, show))
    elif customer.pickup is not None:
        yield Fault((*path, "pickup"), wrong(customer.pickup, "a Pickup"))


def _site_faults(day: Day, site: Site, show: ShowTime) -> dict[str, str | None]:
    x_limit, y_limit = (180, 90) if day.geographic is True else (MAX_NUMBER, MAX_NUMBER)
    return {
        "x": number_fault(site.x, -x_limit, x_limit),
        "y": number_fault(site.y, -y_limit, y_limit),
        **window_faults(site.ready, site.due, show, is_optional=isinstance(site, Pickup)),
        "service": number_fault(site.service, low=0),
        "place": optional(count_fault, site.place, MAX_PLACE, 0),
    }


def _forecast_time_fault(time: Any, customer: Customer) -> str | None:
    return "is given without a probability" if customer.probability is None else number_fault(time)


def _request_from_fault(first: Any, day: Day, customer: Customer, show: ShowTime) -> str | None:
    if cause := _forecast_time_fault(first, customer):
        return cause
    times = (getattr(day.depot, "ready", None), customer.ready, customer.request_by or 0)
    if any(map(number_fault, times)) or first <= (last := day.request_by(customer)):
        return None
    return f"is {show(first)}, after the last time at which the request is expected, {show(last)}: see request_by"


def _cancel_fault(cancel: Any, customer: Customer, show: ShowTime) -> str | None:
    if cause := number_fault(cancel):
        return cause
    if not customer.requests:
        return "is given, but the customer never requests: it has a probability and no request_time"
    if (request := customer.request_time) is not None and not number_fault(request) and cancel < request:
        return f"is {show(cancel)}, before the request at {show(request)}"
    return None


def _breakdown_faults(day: Day) -> Iterator[Fault]:
    if cause := list_fault(day.breakdowns, Breakdown):
        yield Fault(("breakdowns",), cause)
        return
    fleet = MAX_VEHICLES if count_fault(day.vehicles, MAX_VEHICLES) else day.vehicles
    first_of_vehicle: dict[int, int] = {}
    for index, breakdown in enumerate(day.breakdowns):
        path = ("breakdowns", index)
        if cause := count_fault(breakdown.vehicle, fleet):
            yield Fault((*path, "vehicle"), cause)
        elif (first := first_of_vehicle.setdefault(breakdown.vehicle, index)) != index:
            yield Fault((*path, "vehicle"), f"{breakdown.vehicle} already breaks down at", ("breakdowns", first))
        yield from faults_at(path, time=number_fault(breakdown.time))


def _epoch_fault(day: Day) -> str | None:
    if day.epoch is None and day.times != "datetime":
        return None
    try:
        datetime.fromisoformat(day.epoch or "")
    except (TypeError, ValueError):
        return wrong(day.epoch, "the date-time from which minutes count, such as 2025-03-14T00:00")
    return None
