"""One unit for all of a day's loads, and one for its coordinates."""

from planning.files.draft import DayDraft, Fields
from planning.files.numbers import simplest
from planning.files.units import KILOGRAMS, KILOMETRES, KM_PER_HOUR, Measure
from planning.model.validation import KeyPath, number_fault


def unify_loads(draft: DayDraft) -> None:
    """Put the loads and the capacity in the first unit that is stated for a load."""
    slots: list[tuple[KeyPath, Fields, str]]
    slots = [(("customers", index, "demand"), customer, "demand") for index, customer in enumerate(draft.customers)]
    stated = [(path, values, key) for path, values, key in slots if isinstance(values.get(key), Measure)]
    capacity = draft.fields.get("capacity")
    if isinstance(capacity, Measure):
        stated.append((("capacity",), draft.fields, "capacity"))
    if not stated:
        return
    unit = stated[0][1][stated[0][2]].unit
    draft.units["demand"] = unit.name
    for path, values, key in stated:
        if (load := values[key]).unit.dimension != unit.dimension:
            draft.fault(path, f"is in {load.unit.name}, which cannot be compared with loads in {unit.name}")
        values[key] = load.to(unit)
    if not number_fault(capacity) and unit != KILOGRAMS:
        advice = (
            f"For another unit, write it like --capacity '{capacity:g} {'kg' if unit.dimension == 'mass' else 'l'}'"
        )
        draft.warn(f"the loads are in {unit.name}, so the capacity was taken as {capacity:g} {unit.name}. {advice}.")


def unify_coordinates(draft: DayDraft) -> None:
    """Put x and y in one unit of length: the first that is stated, or at a vehicle speed a minute's drive."""
    if isinstance(speed := draft.fields.get("vehicle_speed"), Measure):
        speed = draft.fields["vehicle_speed"] = speed.to(KM_PER_HOUR)
    slots = [(site, axis) for _, site in draft.sites() for axis in "xy" if axis in site]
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
