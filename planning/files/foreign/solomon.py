"""Solomon's and Gehring and Homberger's text format, with or without an eighth column of arrival times."""

import re

from planning.errors import InputError
from planning.files.draft import DEPOT_FIELDS, DayDraft
from planning.files.notation.numbers import parse_id, parse_number
from planning.files.options import ReadOptions
from planning.files.text import InputFile

COLUMNS = ("x", "y", "demand", "ready", "due", "service", "request_time")

FLEET_HEADING = re.compile(r"^\W*(vehicle\s+)?number[ \t]+capacity\W*$", re.IGNORECASE | re.MULTILINE)
TABLE_HEADING = re.compile(r"^[ \t]*cust\s*no\.?\s+xcoord\.?\s+ycoord", re.IGNORECASE | re.MULTILINE)
FLEET_ON_ONE_LINE = re.compile(r"(?:vehicle\s+)?(number|capacity)\s*:?\s+(\S+)", re.IGNORECASE)
SECTION = re.compile(r"(vehicle|customer)s?:?", re.IGNORECASE)


def is_solomon(head: str) -> bool:
    return bool(FLEET_HEADING.search(head) or TABLE_HEADING.search(head))


def read_solomon(file: InputFile, options: ReadOptions) -> DayDraft:
    """Read an instance. Its first row is the depot, and an arrival time of 0 makes a customer static."""
    draft = DayDraft(file, "a Solomon instance", is_literal=True)
    lines = ((number, text) for number, text in file.lines() if not text.startswith("#"))
    fleet_follows = False
    for number, text in lines:
        words = text.split()
        if TABLE_HEADING.match(text) or (words[0].isdigit() and len(words) >= len(COLUMNS)):
            break
        if FLEET_HEADING.match(text):
            fleet_follows = True
        elif fleet_follows:
            fleet_follows = False
            if len(words) != 2:
                draft.line_fault(number, f"expected the number of vehicles and their capacity, not {text[:40]!r}")
            for key, word in zip(("vehicles", "capacity"), words, strict=False):
                _read_fleet(draft, number, key, word)
        elif match := FLEET_ON_ONE_LINE.fullmatch(text):
            _read_fleet(draft, number, "vehicles" if match[1].lower() == "number" else "capacity", match[2])
        elif not SECTION.fullmatch(text):
            draft.fields["name"] = text
    width = None if not words[0].isdigit() or len(words) < len(COLUMNS) else _read_row(draft, number, words, None)
    for number, text in lines:
        if text.upper() != "EOF":
            width = _read_row(draft, number, text.split(), width)
    if width is None:
        raise InputError(f"{file}, line {number}: the file ends before the depot's row")
    return draft


def _read_fleet(draft: DayDraft, line: int, key: str, word: str) -> None:
    draft.lines[key,] = line
    draft.fields[key] = draft.parsed((key,), parse_number, word, ".")


def _read_row(draft: DayDraft, line: int, words: list[str], width: int | None) -> int:
    """Add the row, as the depot if no `width` is known yet, and return the width that all rows must have."""
    path, entry = (("depot",), draft.depot) if width is None else draft.add_customer()
    keys = DEPOT_FIELDS if width is None else COLUMNS
    draft.lines[path] = line
    if width is None:
        width = min(max(len(words), 7), 8)
    else:
        entry["id"] = parse_id(words[0])
    if len(words) != width:
        draft.fault(path, f"has {len(words)} values, but needs {width}: id, {', '.join(COLUMNS[: width - 1])}")
        return width
    for key, word in zip(COLUMNS, words[1:], strict=False):
        value = draft.parsed((*path, key), parse_number, word, ".")
        if key in keys and (value or key != "request_time"):
            entry[key] = value
    return width
