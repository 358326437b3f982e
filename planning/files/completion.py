"""From a draft to a valid day: the user's flags, and defaults for what the file omits."""

import math
import re
from typing import Any

from msgspec.structs import replace

from planning.files.draft import DayDraft, Fields
from planning.files.numbers import parse_number, simplest
from planning.files.options import ReadOptions
from planning.files.plausibility import check_plausibility, degrees_advice
from planning.files.times import parse_time
from planning.files.values import parse_measure
from planning.model.day import Breakdown, Customer, Day
from planning.model.loads import largest
from planning.model.stops import Depot
from planning.model.validation import MAX_NAME_LENGTH, MAX_NUMBER, MAX_VEHICLES, NO_ROAD, day_faults, number_fault


def apply_options(draft: DayDraft, options: ReadOptions) -> None:
    """Put what the user said in place of what the file said."""
    for name in ("vehicles", "capacity", "vehicle_speed", "rounding"):
        if (value := getattr(options, name)) is not None:
            draft.fields[name] = simplest(value) if isinstance(value, float) else value
            draft.flags[name,] = f"--{name.replace('_', '-')}"
    if isinstance(options.capacity, str):
        draft.fields["capacity"] = draft.parsed(("capacity",), parse_measure, options.capacity.strip(), "load", ".")
    draft.has_speed = "vehicle_speed" in draft.fields
    for key, flag, value in (("ready", "--opens", options.opens), ("due", "--closes", options.closes)):
        if value is not None:
            draft.flags["depot", key] = flag
            draft.depot[key] = draft.parsed(("depot", key), parse_time, str(value), ".", options.date_order)
    if options.depot is not None and not draft.depot_chosen_by_id:
        draft.flags["depot", "x"] = draft.flags["depot", "y"] = "--depot"
        try:
            first, second = (parse_number(part, ".") for part in re.split(r"\s*;\s*|,\s+|\s+|,", options.depot.strip()))
        except ValueError:
            draft.fault(("depot", "x"), f"is {options.depot!r}, but must be two numbers like 52.52,13.40 or a row's id")
            first = second = 0
        draft.depot["x"], draft.depot["y"] = (second, first) if draft.fields.get("geographic") else (first, second)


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
    if "capacity" not in draft.fields:
        total = sum(largest(customer.demand) for customer in day.customers)
        day = replace(day, capacity=min(max(1, math.ceil(total)), MAX_NUMBER))
        if total:
            draft.warn("gives no capacity, so loads are not limited. Set one with --capacity.")
    if "vehicles" not in draft.fields:
        day = replace(day, vehicles=_ample_fleet(day, draft.lacks_roads))
    closing = _late_closing(day, draft.lacks_roads) if draft.depot.get("due") is None else day.depot.due
    if draft.lacks_roads and closing - day.depot.ready >= NO_ROAD:
        draft.fault(("depot", "due"), f"must be within {NO_ROAD:,} of the opening, the time that stands for no road")
    draft.raise_faults()
    customers = (
        replace(customer, due=max(closing, customer.ready)) if entry.get("due") is None else customer
        for customer, entry in zip(day.customers, draft.customers, strict=True)
    )
    return replace(day, depot=replace(day.depot, due=closing), customers=tuple(customers))


def _check_flags(draft: DayDraft) -> None:
    """Note a fault where a flag shows that something is needed which the file was not found to hold."""
    if ("capacity",) in draft.flags and draft.customers and not any("demand" in entry for entry in draft.customers):
        unread = f" Not read: {', '.join(draft.unread)}." if draft.unread else ""
        advice = f"Name the column with --column HEADING=demand, or leave the flag out.{unread}"
        draft.fault(("capacity",), f"is given, but no column of {draft.file} is a load. {advice}")
    if "vehicle_speed" in draft.fields and not draft.fields.get("geographic"):
        points = [
            (site["x"], site["y"]) for _, site in draft.sites() if not any(number_fault(site.get(a)) for a in "xy")
        ]
        advice = degrees_advice(draft, points) or "Name their unit like --column 'x=x (km)', or leave it out."
        cause = "applies only to latitude and longitude, or to x and y with a unit"
        draft.fault(("vehicle_speed",), f"{cause}. {advice}")


def _without_limits(draft: DayDraft) -> Day:
    def filled(entry: Fields, **defaults: Any) -> Fields:
        return defaults | {key: value for key, value in entry.items() if value is not None}

    depot = Depot(**filled(draft.depot, x=None, y=None, ready=0, due=MAX_NUMBER))
    opening = 0 if number_fault(depot.ready) else depot.ready
    customers = []
    for entry in draft.customers:
        due: Any = entry.get("due")
        ready = opening if number_fault(due) else min(opening, due)
        customers.append(Customer(**filled(entry, id=None, x=None, y=None, demand=0, ready=ready, due=MAX_NUMBER)))
    name = draft.file.path.stem.encode(errors="replace").decode().strip()[:MAX_NAME_LENGTH] or "day"
    return Day(
        **filled(draft.fields, name=name, vehicles=MAX_VEHICLES, capacity=MAX_NUMBER),
        depot=depot,
        customers=tuple(customers),
        breakdowns=tuple(Breakdown(**filled(entry, vehicle=None, time=None)) for entry in draft.breakdowns),
    )


def _ample_fleet(day: Day, lacks_roads: bool) -> int:
    """A vehicle for each customer, or fewer where only loads matter: no two routes need be both half empty."""
    customers = day.customers
    fleet = len(customers)
    is_timeless = day.depot.due == MAX_NUMBER and all(c.due == MAX_NUMBER and c.is_static for c in customers)
    if is_timeless and not lacks_roads:
        fleet = min(
            fleet,
            math.ceil(2 * sum(min(largest(customer.demand) / largest(day.capacity), 1) for customer in customers)),
        )
    return max([1, fleet, *(breakdown.vehicle for breakdown in day.breakdowns)])


def _late_closing(day: Day, lacks_roads: bool) -> float:
    """A time by which any route that keeps its windows and does not dawdle is home."""
    if day.matrix is not None:
        longest_legs = [max(set(row) - {NO_ROAD} if lacks_roads else row) for row in day.matrix]
    else:
        time = day.problem().travel.time
        ways_home = [0, *(time(order, day.depot) for order in day.orders())]
        farthest = max(ways_home)
        longest_legs = [way + farthest + (0 if day.rounding == "exact" else 2) for way in ways_home]
    longest = max(longest_legs)
    latest, open_ended = day.depot.ready + longest, 0.0
    for customer, leg in zip(day.customers, longest_legs[1:], strict=True):
        latest = max(latest, customer.ready, (customer.request_time or 0) + longest)
        if customer.due == MAX_NUMBER:
            open_ended += customer.service + leg
        else:
            latest = max(latest, customer.due + customer.service + leg)
    return min(math.ceil(latest + open_ended), MAX_NUMBER)
