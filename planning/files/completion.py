"""From a draft to a valid day: the user's flags, one scale for all times, and defaults for what the file omits."""

import math
import re
from datetime import datetime, timedelta
from typing import Any

from msgspec.structs import replace

from planning.files.draft import TIME_FIELDS, DayDraft, Fields
from planning.files.numbers import parse_number, simplest
from planning.files.options import ReadOptions
from planning.files.text import warn
from planning.files.times import parse_time
from planning.model.day import Breakdown, Customer, Day
from planning.model.stops import Depot
from planning.model.validation import MAX_NAME_LENGTH, MAX_NUMBER, MAX_VEHICLES, day_faults, number_fault

MINUTE = timedelta(minutes=1)
SERIAL_OF_2000 = 36526  # the number that spreadsheets store for 1 January 2000


def apply_options(draft: DayDraft, options: ReadOptions) -> None:
    """Put what the user said in place of what the file said."""
    for name in ("vehicles", "capacity", "vehicle_speed", "rounding"):
        if (value := getattr(options, name)) is not None:
            draft.fields[name] = simplest(value) if isinstance(value, float) else value
            draft.flags[name,] = f"--{name.replace('_', '-')}"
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


def unify_times(draft: DayDraft) -> None:
    """Turn clock times and date-times into minutes, and note in the day how to show them again."""
    slots = [(path, site, key) for path, site in draft.sites() for key in TIME_FIELDS]
    slots += [(("breakdowns", index), breakdown, "time") for index, breakdown in enumerate(draft.breakdowns)]
    given = [((*path, key), entry, key, entry[key]) for path, entry, key in slots if entry.get(key) is not None]
    moments = [time for *_, time in given if isinstance(time, datetime)]
    declared = draft.fields.get("times", "number") != "number"
    if moments or any(isinstance(time, timedelta) for *_, time in given):
        draft.fields["times"] = "datetime" if moments or draft.fields.get("epoch") else "clock"
        epoch = _epoch(draft, moments)
        several_dates = len({moment.date() for moment in moments}) > 1
        for path, entry, key, time in given:
            entry[key] = draft.parsed(path, _minutes, time, epoch, several_dates, declared)
    counts_minutes = draft.fields.get("times", "number") != "number" or "vehicle_speed" in draft.fields
    for customer in draft.customers:
        service: Any = customer.get("service")
        if isinstance(service, timedelta):
            customer["service"] = simplest(service / MINUTE)
        elif counts_minutes and draft.service_unit != 60 and not number_fault(service):
            customer["service"] = simplest(service * draft.service_unit / 60)


def _epoch(draft: DayDraft, moments: list[datetime]) -> datetime:
    """The day's own epoch, or else the midnight before its first date-time."""
    if moments and "epoch" not in draft.fields:
        first = min(moments, key=lambda moment: moment.replace(tzinfo=None))
        draft.fields["epoch"] = first.replace(hour=0, minute=0, second=0, microsecond=0).isoformat(timespec="minutes")
    try:
        return datetime.fromisoformat(draft.fields["epoch"])
    except (KeyError, TypeError, ValueError):
        return datetime.min  # no time needs it, or validation reports it


def _minutes(time: Any, epoch: datetime, several_dates: bool, numbers_are_minutes: bool) -> Any:
    if isinstance(time, datetime):
        if (time.tzinfo is None) != (epoch.tzinfo is None):
            raise ValueError(f"is {time}: either every date-time has a time zone or none has")
        return simplest((time - epoch) / MINUTE)
    if isinstance(time, timedelta):
        if several_dates:
            raise ValueError("has no date, but the other times span several dates")
        return simplest(time / MINUTE)
    if time != 0 and not numbers_are_minutes and not number_fault(time):
        raise ValueError(f"is the plain number {time:g} among clock times: write it like 08:30")
    return time


def complete(draft: DayDraft) -> Day:
    """The valid day. Limits that the file omits are set so that they never bind."""
    if "matrix" not in draft.fields:
        draft.fields.setdefault("rounding", draft.usual_rounding)
    day = _without_limits(draft)
    for fault in day_faults(day):
        draft.fault(*fault)
    draft.raise_faults()
    if day.matrix is not None and day.rounding != "exact":
        warn(f"{draft.file}: the matrix's travel times are used as they stand, without rounding.")
        day = replace(day, rounding="exact")
    _warn_of_assumed_times(draft, day)
    if "capacity" not in draft.fields:
        total = sum(customer.demand for customer in day.customers)
        day = replace(day, capacity=min(max(1, math.ceil(total)), MAX_NUMBER))
        if total:
            warn(f"{draft.file}: gives no capacity, so loads are not limited. Set one with --capacity.")
    if "vehicles" not in draft.fields:
        day = replace(day, vehicles=_ample_fleet(day))
    closing = _late_closing(day) if draft.depot.get("due") is None else day.depot.due
    customers = (
        replace(customer, due=max(closing, customer.ready)) if entry.get("due") is None else customer
        for customer, entry in zip(day.customers, draft.customers, strict=True)
    )
    return replace(day, depot=replace(day.depot, due=closing), customers=tuple(customers))


def _warn_of_assumed_times(draft: DayDraft, day: Day) -> None:
    if day.times != "number" and draft.depot.get("ready") is None:
        warn(f"{draft.file}: does not say when the depot opens, so vehicles may leave from 00:00. Set it with --opens.")
    dues = [customer.due for customer in day.customers if customer.due < MAX_NUMBER]
    if day.times != "number" or not dues:
        return
    if min(dues) > SERIAL_OF_2000 and max(dues) - min(dues) < 7 and any(due % 1 for due in dues):
        warn(f"{draft.file}: its times look like a spreadsheet's day numbers. If so, format them as date-times.")
    elif day.geographic and max(dues) <= 24:
        warn(f"{draft.file}: plain numbers count minutes. If these are times of day, write them like 08:30.")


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


def _ample_fleet(day: Day) -> int:
    """A vehicle for each customer, or fewer where only loads matter: no two routes need be both half empty."""
    customers = day.customers
    fleet = len(customers)
    if day.depot.due == MAX_NUMBER and all(customer.due == MAX_NUMBER and customer.is_static for customer in customers):
        fleet = min(fleet, math.ceil(2 * sum(min(customer.demand / day.capacity, 1) for customer in customers)))
    return max([1, fleet, *(breakdown.vehicle for breakdown in day.breakdowns)])


def _late_closing(day: Day) -> float:
    """A time by which any route that keeps its windows and does not dawdle is home."""
    if day.matrix is not None:
        longest_legs = [max(row) for row in day.matrix]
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
