"""The vehicles of PyVRP's dialect of VRPLIB. A header is about all of them, and a section has a line for each."""

from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any

from planning.files.draft import DayDraft, Fields, too_many
from planning.files.notation.numbers import parse_number, simplest
from planning.model.fleet_validation import MAX_VEHICLES

VEHICLE_KEYS = {
    "CAPACITY": "capacity",
    "VEHICLES_FIXED_COST": "fixed_cost",
    "VEHICLES_UNIT_DISTANCE_COST": "travel_cost",
    "VEHICLES_MAX_DURATION": "max_duration",
    "VEHICLES_DEPOT": "start",
    "VEHICLES_RELOAD_DEPOT": "reload",
    "VEHICLES_ALLOWED_CLIENTS": "allowed",
}
LISTS = ("reload", "allowed")
MAX_TYPES = 100  # of vehicle, each with its own allowed customers: every one becomes a skill of all the others
HFVRP_SCALE = 100  # by which the published instances' costs were multiplied, to make them whole

NumberedLines = list[tuple[int, str]]


def read_vehicles(
    draft: DayDraft, stated: Mapping[str, NumberedLines], lines: Mapping[str, int], *, is_hfvrp: bool
) -> None:
    """Make the draft's fleet from the headers and sections that are `stated`, which start on these `lines`."""
    sections = [rows for key, rows in stated.items() if key.endswith("_SECTION")]
    draft.fields.pop("capacity", None)
    count = draft.fields.pop("vehicles", None)
    if count is None:
        count = max(map(len, sections), default=len(draft.customers))
    if type(count) is not int or not 1 <= count <= MAX_VEHICLES:
        draft.fault(("vehicles",), f"is {count}, but must be a whole number from 1 to {MAX_VEHICLES:,}")
        return
    vehicles: list[Fields] = [{} for _ in range(count)]
    origins: list[dict[str, int]] = [{} for _ in range(count)]
    for key, rows in stated.items():
        field = VEHICLE_KEYS[key.removesuffix("_SECTION")]
        draft.headings[f"fleet.{field}"] = key
        if key.endswith("_SECTION") and key.removesuffix("_SECTION") in stated:
            draft.line_fault(lines[key], f"{key} repeats the header on line {lines[key.removesuffix('_SECTION')]}")
        for number, (line, value) in enumerate(_values(draft, key, lines[key], rows, count)):
            vehicles[number][field], origins[number][field] = value, line
    draft.raise_faults()
    _settle_reloads(draft, vehicles, origins)
    _settle_allowed(draft, vehicles, origins)
    if is_hfvrp and all(type(v.get("travel_cost")) is int and v["travel_cost"] >= 10 for v in vehicles):
        draft.warn(f"its vehicles' costs were divided by {HFVRP_SCALE}, as in the published solutions of HFVRP.")
        for vehicle in vehicles:
            vehicle |= {k: simplest(vehicle[k] / HFVRP_SCALE) for k in ("fixed_cost", "travel_cost") if k in vehicle}
    for vehicle, group in groupby(range(count), key=vehicles.__getitem__):
        numbers, path = list(group), ("fleet", len(draft.fleet))
        draft.lines.update(((*path, field), line) for field, line in origins[numbers[0]].items())
        draft.fleet.append(vehicle | {"count": len(numbers)})


def _values(draft: DayDraft, key: str, start: int, rows: NumberedLines, count: int) -> list[tuple[int, Any]]:
    """Each vehicle's value with its line; none if anything is wrong."""
    field, is_section = VEHICLE_KEYS[key.removesuffix("_SECTION")], key.endswith("_SECTION")
    found: dict[Any, tuple[int, Any]] = {}
    for line, text in rows:
        try:
            numbers = [parse_number(word, ".") for word in text.split()]
        except ValueError as error:
            draft.line_fault(line, f"a value of {key} {error}")
            return []
        number = numbers.pop(0) if is_section else None
        if number in found:
            draft.line_fault(line, f"vehicle {number} repeats the one on line {found[number][0]}")
        if field not in LISTS and len(numbers) != 1 and not (numbers and field == "capacity"):
            draft.line_fault(line, f"a line of {key} must hold: {'vehicle, ' * is_section}{field}")
        found[number] = line, numbers[0] if field not in LISTS and len(numbers) == 1 else numbers
    if not is_section:
        return list(found.values()) * count
    if set(found) != set(range(1, count + 1)):
        draft.line_fault(start, f"{key} has {len(found)} lines, but needs one for each vehicle from 1 to {count}")
        return []
    return [found[number] for number in range(1, count + 1)]


def _settle_reloads(draft: DayDraft, vehicles: list[Fields], origins: Sequence[Mapping[str, int]]) -> None:
    depots = {depot["id"] for _, depot in draft.depot_entries()}
    for vehicle, lines in zip(vehicles, origins, strict=True):
        if (named := set(vehicle.pop("reload", ()))) == depots:
            vehicle["reload"] = True
        elif named:
            listed = " ".join(map(str, sorted(depots)))
            cause = f"cannot be honoured: a vehicle reloads either at none of the depots or at any, {listed}"
            draft.line_fault(lines["reload"], f"{draft.headings['fleet.reload']} {cause}")
            return


def _settle_allowed(draft: DayDraft, vehicles: list[Fields], origins: Sequence[Mapping[str, int]]) -> None:
    if "allowed" not in vehicles[0]:
        return
    known = {site["id"] for _, site in draft.sites()}
    for vehicle, lines in zip(vehicles, origins, strict=True):
        if strangers := set(vehicle["allowed"]) - known:
            draft.line_fault(lines["allowed"], f"there is no customer {min(strangers)} for this vehicle to be allowed")
    allowed = [frozenset(vehicle.pop("allowed")) for vehicle in vehicles]
    if len(kinds := list(dict.fromkeys(allowed))) > MAX_TYPES:
        raise too_many(draft.file, MAX_TYPES, "different lists of allowed clients")
    for vehicle, own in zip(vehicles, allowed, strict=True):
        vehicle["skills"] = skills_of_type(kinds.index(own) + 1, len(kinds))
    for customer in draft.customers:
        customer["skills"] = skills_barring([n for n, own in enumerate(kinds, start=1) if customer["id"] not in own])


def skills_barring(types: Sequence[int]) -> tuple[str, ...]:
    """The skills with which a customer keeps vehicles of these types away."""
    return tuple(f"not type {number}" for number in types)


def skills_of_type(own: int, types: int) -> tuple[str, ...]:
    return skills_barring([number for number in range(1, types + 1) if number != own])
