"""What a day's fleet must satisfy, and the loads that it carries."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from msgspec import UNSET

from planning.errors import did_you_mean
from planning.model.day import Day, VehicleType
from planning.model.faults import (
    Fault,
    KeyPath,
    ShowTime,
    amount_fault,
    count_fault,
    faults_at,
    flag_fault,
    id_fault,
    length_fault,
    list_fault,
    number_fault,
    optional,
    positive_fault,
    skills_fault,
    text_fault,
    window_faults,
)
from planning.model.fleet import Break
from planning.model.stops import Depot

MAX_VEHICLES, MAX_DEPOTS = 10_000, 1000
MAX_BREAKS = 50  # of one vehicle
DEPOTS_NAMED = 10


def fleet_faults(day: Day, depots: Sequence[Depot], show: ShowTime) -> Iterator[Fault]:
    """Everything wrong with the fleet, or with its short form."""
    if cause := list_fault(day.fleet, VehicleType) or length_fault(day.fleet, MAX_VEHICLES):
        yield Fault(("fleet",), cause)
        return
    if not day.fleet:
        capacity = (amount_fault if isinstance(day.capacity, list | tuple) else positive_fault)(day.capacity)
        is_unlimited = isinstance(day.capacity, float) and day.capacity == math.inf
        vehicles = count_fault(day.vehicles, MAX_VEHICLES)
        yield from faults_at((), vehicles=vehicles, capacity=None if is_unlimited else capacity)
    elif day.vehicles > MAX_VEHICLES and not any(count_fault(kind.count, MAX_VEHICLES) for kind in day.fleet):
        yield Fault(("fleet",), f"has {day.vehicles:,} vehicles, over the limit of {MAX_VEHICLES:,}")
    has_hours = depots and not any(number_fault(d.ready) or number_fault(d.due) or d.due < d.ready for d in depots)
    for index, kind in enumerate(day.fleet):
        found = list(_entry_faults(("fleet", index), kind, depots, show))
        yield from _shift_faults(("fleet", index), kind, depots, show) if has_hours and not found else found


def depot_fault(id: Any, depots: Sequence[Depot]) -> str | None:
    """Why the value is not the id of one of the depots."""
    if (cause := id_fault(id)) or not depots or any(depot.id == id for depot in depots):
        return cause
    if not (names := [depot.id for depot in depots if depot.id is not None]):
        return f"is {id!r}, but the day's depot has no id"
    listed = ", ".join(map(repr, names[:DEPOTS_NAMED])) + ", ..." * (len(names) > DEPOTS_NAMED)
    return f"is {id!r}, but there is no such depot, only {listed}.{did_you_mean(str(id), map(str, names))}".rstrip(".")


def dimension_faults(day: Day, loads: Sequence[tuple[KeyPath, Any]]) -> Iterator[Fault]:
    """Each capacity or load whose length is not that of the first. A plain 0 is nothing in any number of dimensions."""
    kinds = () if list_fault(day.fleet, VehicleType) else day.fleet
    capacities: list[tuple[KeyPath, Any]] = [(("fleet", n, "capacity"), kind.capacity) for n, kind in enumerate(kinds)]
    lengths = [
        (path, len(amount) if isinstance(amount, list | tuple) else 1)
        for path, amount in (*(capacities or [(("capacity",), day.capacity)]), *loads)
        if not amount_fault(amount) and amount != 0
    ]
    for path, length in lengths:
        if length != (usual := lengths[0][1]):
            cause = f"has {length} number{'s' * (length > 1)}, but all loads must have the same length, which is"
            yield Fault(path, f"{cause} {usual} at", lengths[0][0])


def _entry_faults(path: KeyPath, kind: VehicleType, depots: Sequence[Depot], show: ShowTime) -> Iterator[Fault]:
    yield from faults_at(
        path,
        name=optional(text_fault, kind.name),
        count=count_fault(kind.count, MAX_VEHICLES),
        start=optional(depot_fault, kind.start, depots),
        end=None if kind.end is UNSET else optional(depot_fault, kind.end, depots),
        capacity=optional(amount_fault, kind.capacity),
        **window_faults(kind.ready, kind.due, show, is_optional=True),
        max_duration=optional(positive_fault, kind.max_duration),
        breaks=(bad_breaks := list_fault(kind.breaks, Break) or length_fault(kind.breaks, MAX_BREAKS)),
        skills=skills_fault(kind.skills),
        speed=positive_fault(kind.speed) or number_fault(kind.speed, 0.001, 1000),
        fixed_cost=number_fault(kind.fixed_cost, low=0),
        travel_cost=number_fault(kind.travel_cost, low=0),
        reload=flag_fault(kind.reload),
        carrier=optional(id_fault, kind.carrier),
    )
    for index, pause in enumerate(() if bad_breaks else kind.breaks):
        window = window_faults(pause.ready, pause.due, show)
        yield from faults_at((*path, "breaks", index), **window, duration=positive_fault(pause.duration))


def _shift_faults(path: KeyPath, kind: VehicleType, depots: Sequence[Depot], show: ShowTime) -> Iterator[Fault]:
    """What contradicts itself in the times of an entry whose fields are each right."""
    start = next((depot for depot in depots if depot.id == kind.start), depots[0])
    end = start if kind.end is UNSET else next((d for d in depots if kind.end is not None and d.id == kind.end), None)
    closing = end.due if end else max(depot.due for depot in depots)
    ready = start.ready if kind.ready is None else max(kind.ready, start.ready)
    due = closing if kind.due is None else min(kind.due, closing)
    opening = max(start.ready, end.ready if end else -math.inf)
    if kind.due is not None and kind.due < opening:
        yield Fault((*path, "due"), f"is {show(kind.due)}, before its depot opens at {show(opening)}")
    elif kind.ready is not None and kind.ready > (last := min(start.due, closing)):
        yield Fault((*path, "ready"), f"is {show(kind.ready)}, after its depot closes at {show(last)}")
    elif ready > due:
        yield Fault((*path, "end"), f"closes at {show(due)}, before the start opens at {show(ready)}")
    else:
        yield from _break_faults((*path, "breaks"), kind.breaks, ready, due, show)


def _break_faults(path: KeyPath, breaks: Sequence[Break], ready: float, due: float, show: ShowTime) -> Iterator[Fault]:
    free, earliest = ready, -math.inf
    for index, pause in enumerate(breaks):
        starts = f"starts between {show(pause.ready)} and {show(pause.due)}"
        if pause.due < ready:
            yield Fault((*path, index), f"{starts}, outside the shift, which begins at {show(ready)}")
        elif pause.ready > due:
            yield Fault((*path, index), f"{starts}, outside the shift, which ends at {show(due)}")
        elif pause.ready < earliest or pause.due < free:
            yield Fault((*path, index), f"{starts}, but must come after the break before it: list them in order")
        else:
            free, earliest = max(free, pause.ready) + pause.duration, pause.ready
