"""One unit for each dimension of a day's loads, one for its coordinates, and one for its vehicles' speeds and costs."""

from typing import Any

from planning.files.draft import DayDraft, Fields
from planning.files.notation.numbers import simplest
from planning.files.notation.units import (
    HOURS,
    KILOGRAMS,
    KILOMETRES,
    KM_PER_HOUR,
    MILES,
    MINUTES,
    Amounts,
    Measure,
    Unit,
)
from planning.files.text import warn
from planning.model.faults import MAX_NUMBER, KeyPath, number_fault

LARGEST_FACTOR = 5  # a plain speed above it, between latitudes and longitudes, is in km/h

LoadSlot = tuple[KeyPath, Fields, str]


def unify_loads(draft: DayDraft) -> None:
    """Put each dimension of the loads and capacities in the first unit that is stated for it."""
    loads = [((*path, key), entry, key) for path, entry in draft.requests() for key in ("demand", "delivery")]
    loads += [((*path, "capacity"), e, "capacity") for path, e in draft.vehicle_entries() or [((), draft.fields)]]
    loads.sort(key=lambda load: load[0][0] == "history")  # whose units give way to the day's
    slots = [(path, entry, key) for path, entry, key in loads if entry.get(key) is not None]
    for _, entry, key in slots:
        if isinstance(amounts := entry[key], Amounts):
            unsaid = MAX_NUMBER if key == "capacity" else 0
            parts = [unsaid if amounts.get(name) is None else amounts[name] for name in draft.limited or amounts]
            entry[key] = parts if len(parts) > 1 else parts[0]
    for dimension in range(max((len(_parts(entry[key])) for _, entry, key in slots), default=0)):
        _unify_dimension(draft, [slot for slot in slots if dimension < len(_parts(slot[1][slot[2]]))], dimension)


def _parts(load: Any) -> list[Any]:
    return load if isinstance(load, list) else [load]


def _unify_dimension(draft: DayDraft, slots: list[LoadSlot], dimension: int) -> None:
    parts = [_parts(entry[key])[dimension] for _, entry, key in slots]
    unit: Unit | None = next((part.unit for part in parts if isinstance(part, Measure)), None)
    if unit is None:
        return
    if dimension == 0:
        draft.units["demand"] = draft.units["delivery"] = unit.name
    for (path, entry, key), part in zip(slots, parts, strict=True):
        if isinstance(part, Measure):
            if part.unit.dimension != unit.dimension:
                draft.fault(path, f"is in {part.unit.name}, which cannot be compared with loads in {unit.name}")
            if isinstance(entry[key], list):
                entry[key][dimension] = part.to(unit)
            else:
                entry[key] = part.to(unit)
    plain = (
        part for (_, _, key), part in zip(slots, parts, strict=True) if key == "capacity" and not number_fault(part)
    )
    if unit != KILOGRAMS and (capacity := next((part for part in plain if part < MAX_NUMBER), None)) is not None:
        flag = "" if draft.fleet else "--capacity "
        advice = f"For another unit, write it like {flag}'{capacity:g} {'kg' if unit.dimension == 'mass' else 'l'}'"
        draft.warn(f"the loads are in {unit.name}, so the capacity was taken as {capacity:g} {unit.name}. {advice}.")


def unify_speeds(draft: DayDraft) -> None:
    """Make each vehicle's speed a factor on the day's, which is the first vehicle's unless it is given."""
    if isinstance(usual := draft.fields.get("vehicle_speed"), Measure):
        usual = draft.fields["vehicle_speed"] = usual.to(KM_PER_HOUR)
    is_literal = draft.is_literal and ("fleet",) not in draft.origins
    for path, kind in draft.vehicle_entries():
        speed, path = kind.get("speed"), (*path, "speed")
        if draft.fields.get("geographic") and not is_literal and not number_fault(speed, low=LARGEST_FACTOR):
            warn(f"{draft.place(path)}: {draft.subject(path)} was taken as {speed:g} km/h, and not as a factor.")
            speed = Measure(speed or 0, KM_PER_HOUR)
        if not isinstance(speed, Measure):
            continue
        if "matrix" in draft.fields or ("matrix",) in draft.flags:
            draft.fault(path, "is in km/h, but travel times come from a matrix: give a factor, such as 0.8 for slower")
        elif "roads" in draft.fields:
            draft.fault(path, "is in km/h, but the roads have their own speeds: give a factor, such as 0.8 for slower")
        elif cause := number_fault(speed.to(KM_PER_HOUR), low=0.001):
            draft.fault(path, cause)
        elif not number_fault(usual := draft.fields.setdefault("vehicle_speed", speed.to(KM_PER_HOUR)), low=0.001):
            kind["speed"], draft.has_speed = simplest(speed.to(KM_PER_HOUR) / usual), True
    draft.speed = None if number_fault(usual) else usual


def unify_costs(draft: DayDraft) -> None:
    """Add a vehicle's costs for each km, mile and hour of driving to that for each unit of its travel time."""
    for path, kind in draft.vehicle_entries():
        speed = 1 if number_fault(kind.get("speed")) else kind["speed"]
        hours = (draft.time_unit or MINUTES).size / HOURS.size
        km = speed * (draft.speed * hours if draft.speed else 1)
        miles = km * KILOMETRES.size / MILES.size if draft.speed else km  # without a speed, x and y have no unit
        rates = {"cost_per_hour": hours, "cost_per_km": km, "cost_per_mile": miles}
        for key, rate in rates.items():
            if (cost := kind.pop(key, None)) is None:
                continue
            if key != "cost_per_hour" and "matrix" in draft.fields:
                draft.fault((*path, key), "needs distances, but the matrix has only times: give a cost per hour")
            elif key != "cost_per_hour" and "roads" in draft.fields:
                draft.fault((*path, key), "needs distances, but roads are planned by time: give a cost per hour")
            elif cause := number_fault(cost, low=0):
                draft.fault((*path, key), cause)
            elif not number_fault(so_far := kind.get("travel_cost") or 0):
                kind["travel_cost"] = simplest(round(so_far + cost * rate, 12))


def unify_coordinates(draft: DayDraft) -> None:
    """Put x and y in one unit of length: the first that is stated, or at a vehicle speed a minute's drive."""
    speed = draft.fields.get("vehicle_speed")
    slots = [(site, axis) for _, site in draft.places() for axis in "xy" if axis in site]
    unit = next((site[axis].unit for site, axis in slots if isinstance(site[axis], Measure)), None)
    if unit is None:
        return
    for site, axis in slots:
        site[axis] = site[axis].to(unit) if isinstance(site[axis], Measure) else site[axis]
    draft.units["x"] = draft.units["y"] = unit.name
    if speed is None or number_fault(speed, low=0.001) or draft.fields.get("geographic"):
        return
    del draft.fields["vehicle_speed"]
    for site, axis in slots:
        if not number_fault(site[axis]):
            site[axis] = simplest(Measure(site[axis], unit).to(KILOMETRES) * 60 / speed)
    draft.units["x"] = draft.units["y"] = f"{unit.name}, turned into minutes at {speed:g} km/h"
    draft.warn(f"x and y are in {draft.units['x']}. Maps and exports show them so.")
