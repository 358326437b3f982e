"""Cordeau's instances: one depot, several depots or site-dependent vehicles, each with or without windows."""

import re
from typing import Any

from planning.errors import InputError
from planning.files.draft import DayDraft, Fields, too_many
from planning.files.foreign.vrplib_fleet import MAX_TYPES, skills_barring, skills_of_type
from planning.files.notation.numbers import parse_number
from planning.files.options import ReadOptions
from planning.files.text import InputFile
from planning.model.validation import MAX_CUSTOMERS

TYPES = ("VRP", "PVRP", "MDVRP", "SDVRP", "VRPTW", "PVRPTW", "MDVRPTW", "SDVRPTW", "MDPVRP")
SIGNATURE = re.compile(r"(#.*\s+)*[0-8]([ \t]+\d+){3,4}\s*\n\s*[\d.]+[ \t]+[\d.]+\s*$", re.MULTILINE)

NumberedRow = tuple[int, list[Any]]


def is_cordeau(head: str) -> bool:
    return bool(SIGNATURE.match(head))


def read_cordeau(file: InputFile, options: ReadOptions) -> DayDraft:
    """Read an instance. It has as many vehicles for each depot, or of each type."""
    draft = DayDraft(file, "a Cordeau instance", is_literal=True)
    (first, (code, vehicles, size, kinds, *more)), *rows = _rows(draft)
    name = TYPES[code]
    if "P" in name.replace("VRP", "") or more:
        raise InputError(f"{file}, line {first}: type {code}, {name}, cannot be honoured: it plans several days")
    if kinds > MAX_TYPES:
        raise too_many(file, MAX_TYPES, "depots or types of vehicle")
    depots = kinds if name.startswith("MD") else 1
    if len(rows) != kinds + size + depots or (kinds != 1 and name.startswith("VRP")) or not kinds:
        needs = f"{kinds} of durations and capacities, {size} of customers and {depots} of depots"
        raise InputError(f"{file}, line {first}: {len(rows)} lines follow, but an instance of {name} needs {needs}")
    for line, numbers in rows[kinds:]:
        if site := _site(draft, line, numbers, name, kinds):
            _add_site(draft, line, site, is_customer=1 <= site["id"] <= size)
    draft.raise_faults()
    if len(draft.depots) != depots:
        raise InputError(
            f"{file}: needs {depots} depots, with numbers outside 1 to {size}, but has {len(draft.depots)}"
        )
    for index, (line, numbers) in enumerate(rows[:kinds]):
        if len(numbers) != 2:
            raise InputError(f"{file}, line {line}: must hold a route's longest duration and a vehicle's capacity")
        draft.lines["fleet", index] = line
        kind = {"count": vehicles, "max_duration": numbers[0] or None, "capacity": numbers[1]}
        kind["start"] = draft.depots[index if depots > 1 else 0]["id"]
        draft.fleet.append(kind | ({"skills": skills_of_type(index + 1, kinds)} if name.startswith("SD") else {}))
    return draft


def _rows(draft: DayDraft) -> list[NumberedRow]:
    rows: list[NumberedRow] = []
    for line, text in draft.file.lines():
        if len(rows) > 2 * MAX_CUSTOMERS:
            raise too_many(draft.file)
        try:
            rows += [] if text.startswith("#") else [(line, [parse_number(word, ".") for word in text.split()])]
        except ValueError as error:
            draft.line_fault(line, f"a value {error}")
    draft.raise_faults()
    return rows


def _site(draft: DayDraft, line: int, numbers: list[Any], name: str, kinds: int) -> Fields | None:
    """A line's fields. Its combinations are bits, of which the highest stands for the first depot or type."""
    keys, window = ("id", "x", "y", "service", "demand"), ("ready", "due") if name.endswith("TW") else ()
    combinations = numbers[7 : len(numbers) - len(window)]
    if len(numbers) < 7 + len(window) or numbers[6] != len(combinations) or numbers[5] not in (0, 1):
        rest = "".join(f", {key}" for key in window)
        draft.line_fault(line, f"must hold: {', '.join(keys)}, 1 visit, a number of combinations, their list{rest}")
        return None
    site = dict(zip(keys, numbers, strict=False)) | dict(zip(window, numbers[-2:], strict=False))
    barred = [n for n in range(1, kinds + 1) if combinations and 2 ** (kinds - n) not in combinations]
    if odd := [code for code in combinations if code not in [2**bit for bit in range(kinds)]]:
        draft.line_fault(
            line, f"the combination {odd[0]} is not one of the {kinds} bits that stand for a depot or type"
        )
    elif barred and name.startswith("SD"):
        site["skills"] = skills_barring(barred)
    elif barred and name.startswith("MD"):
        draft.line_fault(line, f"its combinations leave out depot {barred[0]}, which cannot be honoured")
    return site


def _add_site(draft: DayDraft, line: int, site: Fields, *, is_customer: bool) -> None:
    if is_customer:
        draft.add_customer(line)[1].update(site)
    else:
        draft.lines["depots", len(draft.depots)] = line
        draft.depots.append({key: value for key, value in site.items() if key not in ("service", "demand", "skills")})
