"""From a draft to a valid day: the user's flags, and defaults for what the file omits."""

import math
import re
from typing import Any

from msgspec.structs import replace

from planning.files.completion.defaults import ample_fleet, dealt_to_depots, late_closing, unlimited_capacity
from planning.files.completion.plausibility import check_plausibility, degrees_advice
from planning.files.draft import DayDraft, Fields
from planning.files.notation.numbers import parse_number, simplest
from planning.files.notation.times import parse_time
from planning.files.options import ReadOptions
from planning.model.day import Breakdown, Customer, Day, Pickup, VehicleType
from planning.model.faults import MAX_NAME_LENGTH, MAX_NUMBER, number_fault
from planning.model.fleet import Break
from planning.model.fleet_validation import MAX_VEHICLES
from planning.model.loads import largest
from planning.model.stops import Depot
from planning.model.validation import day_faults
from planning.roads.constants import NO_ROAD


def apply_options(draft: DayDraft, options: ReadOptions) -> None:
    """Put what the user said about travel and the depots in place of what the file said."""
    for name in ("vehicle_speed", "rounding"):
        if (value := getattr(options, name)) is not None:
            draft.fields[name] = simplest(value) if isinstance(value, float) else value
            draft.flags[name,] = f"--{name.replace('_', '-')}"
    if options.matrix is not None:
        draft.flags["matrix",] = "--matrix"
    draft.has_speed = "vehicle_speed" in draft.fields
    for path, depot in draft.depot_entries():
        for key, flag, value in (("ready", "--opens", options.opens), ("due", "--closes", options.closes)):
            if value is not None:
                draft.flags[*path, key] = flag
                depot[key] = draft.parsed((*path, key), parse_time, str(value), ".", options.date_order)
    if options.depot is not None and not draft.depot_chosen_by_id:
        (path, depot), *others = draft.depot_entries()
        draft.flags[*path, "x"] = draft.flags[*path, "y"] = "--depot"
        if others:
            draft.fault((*path, "x"), f"cannot move one depot, as {draft.file} has {len(others) + 1}")
        try:
            first, second = (parse_number(part, ".") for part in re.split(r"\s*;\s*|,\s+|\s+|,", options.depot.strip()))
        except ValueError:
            draft.fault((*path, "x"), f"is {options.depot!r}, but must be two numbers like 52.52,13.40 or a row's id")
            first = second = 0
        depot["x"], depot["y"] = (second, first) if draft.fields.get("geographic") else (first, second)


def complete(draft: DayDraft) -> Day:
    """The valid day. Limits that the file omits are set so that they never bind."""
    if "matrix" not in draft.fields:
        draft.fields.setdefault("rounding", draft.usual_rounding)
    _check_flags(draft)
    day = _without_limits(draft)
    for fault in day_faults(day):
        draft.fault(*fault)
    draft.raise_faults()
    if day.matrix is not None and day.rounding != "exact":
        draft.warn("the matrix's travel times are used as they stand, without rounding.")
        day = replace(day, rounding="exact")
    check_plausibility(draft, day)
    has_loads = any(largest(customer.demand) or largest(customer.delivery or 0) for customer in day.customers)
    if has_loads and not draft.limited and not (draft.is_literal and draft.fleet):
        draft.warn("gives no capacity, so loads are not limited. Set one with --capacity.")
    if "capacity" not in draft.fields and not day.fleet:
        day = replace(day, capacity=unlimited_capacity(day))
    if "vehicles" not in draft.fields and not day.fleet:
        day = replace(day, vehicles=ample_fleet(day, draft.lacks_roads))
    day = _with_closing(draft, day)
    return day if draft.is_day_file else _in_its_form(draft, day)


def _with_closing(draft: DayDraft, day: Day) -> Day:
    """The day in which the depots and windows that have no end close late enough."""
    entries = draft.depot_entries()
    given = [entry["due"] for _, entry in entries if entry.get("due") is not None]
    closing = max(given if len(given) == len(entries) else [*given, late_closing(day, draft.lacks_roads)])
    if draft.lacks_roads and closing - day.depot.ready >= NO_ROAD:
        cause = f"must be within {NO_ROAD:,} of the opening, the time that stands for no road"
        draft.fault((*entries[0][0], "due"), cause)
    draft.raise_faults()

    def closed(sites: Any, entries: list[Fields]) -> tuple[Any, ...]:
        pairs = zip(sites, entries, strict=True)
        return tuple(replace(s, due=max(closing, s.ready)) if entry.get("due") is None else s for s, entry in pairs)

    return replace(
        day,
        depot=replace(day.depot, due=closing),
        depots=closed(day.depots, draft.depots),
        customers=closed(day.customers, draft.customers),
        history=tuple(map(closed, day.history, draft.history)),
    )


def _in_its_form(draft: DayDraft, day: Day) -> Day:
    """The day in the short form if format 1 can hold it, and otherwise with its lists of depots and vehicles."""
    if len(day.depots) < 2 and not day.fleet:
        short = replace(day, depots=(), depot=replace(day.depot, id=None))
        if short.format == 1:
            return short
    if not day.depots or day.depots[0].id is None:
        day = replace(day, depots=(replace(day.depot, id="depot" if day.depot.id is None else day.depot.id),))
    if day.fleet:
        return day
    if len(day.depots) > 1 and "vehicles" in draft.fields:
        draft.warn(f"the {day.vehicles} vehicles were shared out among the depots. Say where each starts with --fleet.")
    return replace(day, fleet=dealt_to_depots(day, is_each="vehicles" not in draft.fields))


def _check_flags(draft: DayDraft) -> None:
    """Note a fault where a flag or the fleet shows that something is needed which the file was not found to hold."""
    has_loads = any("demand" in entry or entry.get("delivery") for entry in draft.customers)
    capacity = next((path for path, flag in draft.flags.items() if flag == "--capacity"), None)
    if draft.customers and not has_loads and (capacity or (draft.limited and ("fleet",) in draft.origins)):
        unread = f" Not read: {', '.join(draft.unread)}." if draft.unread else ""
        cause = f"no column of {draft.file} is a load. Name the column with --column HEADING=demand"
        if capacity:
            draft.fault(capacity, f"is given, but {cause}, or leave the flag out.{unread}")
        else:
            draft.warn(f"the vehicles have capacities, but {cause}.{unread}")
    if "vehicle_speed" in draft.fields and not draft.fields.get("geographic"):
        points = [
            (site["x"], site["y"]) for _, site in draft.sites() if not any(number_fault(site.get(a)) for a in "xy")
        ]
        advice = degrees_advice(draft, points) or "Name their unit like --column 'x=x (km)', or leave it out."
        cause = "applies only to latitude and longitude, or to x and y with a unit"
        draft.fault(("vehicle_speed",), f"{cause}. {advice}")


def _filled(entry: Fields, **defaults: Any) -> Fields:
    return defaults | {key: value for key, value in entry.items() if value is not None}


def _without_limits(draft: DayDraft) -> Day:
    shifts: list[Any] = [kind.get("ready") for kind in draft.fleet]
    has_shifts = shifts and not any(map(number_fault, shifts)) and draft.fields.get("times", "number") != "number"
    usual = min(shifts) if has_shifts else 0
    depots = [Depot(**_filled(e, x=None, y=None, ready=usual, due=MAX_NUMBER)) for _, e in draft.depot_entries()]
    opening = min(0 if number_fault(depot.ready) else depot.ready for depot in depots)
    name = draft.file.path.stem.encode(errors="replace").decode().strip()[:MAX_NAME_LENGTH] or "day"
    return Day(
        **_filled(draft.fields, name=name, vehicles=MAX_VEHICLES, capacity=math.inf),
        depot=depots[0],
        depots=tuple(depots) if draft.depots else (),
        fleet=tuple(map(_vehicle_type, draft.fleet)),
        customers=tuple(_customer(entry, opening) for entry in draft.customers),
        history=tuple(tuple(_customer(entry, opening) for entry in past) for past in draft.history),
        breakdowns=tuple(Breakdown(**_filled(entry, vehicle=None, time=None)) for entry in draft.breakdowns),
    )


def _customer(entry: Fields, opening: float) -> Customer:
    due: Any = entry.get("due")
    ready = opening if number_fault(due) else min(opening, due)
    fields = _filled(entry, id=None, x=None, y=None, ready=ready, due=MAX_NUMBER)
    if "pickup" in fields:
        fields["pickup"] = Pickup(**_filled(fields["pickup"], x=None, y=None))
    return Customer(**fields)


def _vehicle_type(entry: Fields) -> VehicleType:
    breaks = tuple(Break(**_filled(pause, ready=None, due=None, duration=None)) for pause in entry.get("breaks", ()))
    fields: Fields = {key: value for key, value in entry.items() if value is not None or key == "end"}
    fields["breaks"] = breaks
    return VehicleType(**fields)
