"""A day's vehicles: from a table, from the day's own file, and as the flags change them."""

import json
import re
from datetime import timedelta
from typing import Any

from planning.errors import InputError
from planning.files.draft import DayDraft, Fields
from planning.files.jsontext import read_json
from planning.files.notation.numbers import simplest
from planning.files.notation.times import parse_duration, parse_time
from planning.files.notation.units import Amounts, Measure
from planning.files.options import ReadOptions
from planning.files.tables.columns import NOTHING, ColumnMatcher
from planning.files.tables.fields import FLEET_FIELDS
from planning.files.tables.matched import MatchedTable
from planning.files.tables.objects import ObjectReader
from planning.files.tables.rows import HeadedRows, headed_rows, is_workbook, text_rows, text_table
from planning.files.tables.sheets import FLEET_TITLE, TitledTable, fit_for, sheet_origin, titled_table
from planning.files.tables.values import parse_amount, window_ends
from planning.files.tables.workbook import open_sheets
from planning.files.text import InputFile
from planning.model.faults import KeyPath
from planning.model.fleet_validation import MAX_VEHICLES

OPEN_ENDS = ("none", "null", "open", "anywhere", "last stop")
# A break as typed: `12:00-12:30`, `30 min at 12:00-13:30`, `12:00-13:30 for 30 min` or `12:00-13:30 (30)`.
TYPED_BREAK = (
    re.compile(r"(?P<window>\d\d?:\d\d\s*[-–]\s*\d\d?:\d\d(\s*[ap]m)?)", re.IGNORECASE),
    re.compile(r"(?P<duration>[^-]+?)\s*(?:@|\sat\s|\sbetween\s)\s*(?P<window>.+)", re.IGNORECASE),
    re.compile(r"(?P<window>.+?[-–].+?)\s*(?:\sfor\s|[,/(]|\s(?=\d+\s*[a-z]*$))\s*(?P<duration>[^()]+?)\)?", re.I),
)
CLOCK_TIME = re.compile(r"\d:\d\d|^\d\d?\s*[ap]m$", re.IGNORECASE)
TWO_CLOCK_TIMES = re.compile(r"\d:\d\d\D+\d+:\d\d")
# Headings that otherwise mean a depot or a duration, each with the field that it is if all its cells match.
TOLD_BY_CELLS = {
    "start": ("ready", CLOCK_TIME),
    "end": ("due", CLOCK_TIME),
    **dict.fromkeys(("break", "lunch", "lunch break"), ("breaks", TWO_CLOCK_TIMES)),
}
NO_FLEET = "is not a table of vehicles: that needs a header row with columns such as name, count and capacity"


def settle_fleet(draft: DayDraft, options: ReadOptions, sheet: TitledTable | None = None) -> None:
    """Put in the draft the vehicles that count, and note in which dimensions they limit loads."""
    if options.fleet is not None:
        draft.fleet, draft.is_day_file = [], False
        for key in ("vehicles", "capacity"):
            draft.fields.pop(key, None)
        _read_file(draft, options, InputFile(options.fleet, options.encoding))
    elif sheet and options.vehicles is None:
        _read_table(draft, options, sheet_origin(draft.file, sheet.title), sheet.table, None)
    _apply_flags(draft, options)
    draft.has_speed |= any(isinstance(kind.get("speed"), Measure) for kind in draft.fleet)
    for kind in draft.fleet:
        if isinstance(kind.get("name"), int | float):
            kind["name"] = str(kind["name"])
    by_column = [kind for kind in draft.fleet if isinstance(kind.get("capacity"), Amounts)]
    names = list(dict.fromkeys(name for kind in by_column for name in kind["capacity"]))
    if len(names) == 1 and (not names[0] or any(isinstance(kind["capacity"][names[0]], list) for kind in by_column)):
        for kind in by_column:  # the one column holds whole capacities
            kind["capacity"] = kind["capacity"][names[0]]
        names = []
    draft.limited = names or max(
        (_dimensions(entry.get("capacity")) for entry in draft.fleet or [draft.fields]), key=len
    )


def _dimensions(capacity: Any) -> list[str]:
    """The names of what a capacity limits: by its units, or else "1", "2" and so on. A plain number's is empty."""
    parts = capacity if isinstance(capacity, list) else [] if capacity is None else [capacity]
    names = [part.unit.dimension if isinstance(part, Measure) else "" for part in parts]
    return names if len(parts) < 2 or len(set(names)) == len(names) else [str(n + 1) for n in range(len(parts))]


def _apply_flags(draft: DayDraft, options: ReadOptions) -> None:
    if options.vehicles is not None:
        if len(draft.fleet) > 1:
            cause = f"cannot set the size of a fleet of {len(draft.fleet)} kinds of vehicle: change their counts"
            raise InputError(f"--vehicles {cause} in {draft.origins.get(('fleet',), draft.file)}")
        path, entry = (("fleet", 0, "count"), draft.fleet[0]) if draft.fleet else (("vehicles",), draft.fields)
        entry[str(path[-1])], draft.flags[path] = options.vehicles, "--vehicles"
    for within, entry in (draft.vehicle_entries() or [((), draft.fields)]) if options.capacity is not None else ():
        draft.flags[*within, "capacity"] = "--capacity"
        if isinstance(options.capacity, str):
            entry["capacity"] = draft.parsed((*within, "capacity"), parse_amount, options.capacity.strip(), ".")
        else:
            entry["capacity"] = simplest(options.capacity or 0)


def _read_file(draft: DayDraft, options: ReadOptions, file: InputFile) -> None:
    matcher = ColumnMatcher(FLEET_FIELDS, options.column)
    if is_workbook(file):
        with open_sheets(file) as sheets:
            named = titled_table(file, sheets, FLEET_TITLE, matcher, "vehicles")
            if not (sheet := named or titled_table(file, sheets, re.compile(".*"), matcher, "vehicles")):
                raise InputError(f"{file}: {NO_FLEET}")
        if file.path.resolve() != draft.file.path.resolve():
            draft.unread += [f"sheet {title!r} of {file.path.name}" for title in sheets if title != sheet.title]
        _read_table(draft, options, sheet_origin(file, sheet.title), sheet.table, None)
    elif file.is_json:
        document, lines = read_json(file)
        objects = ObjectReader(draft, options, lines)
        key = next((key for key in ("fleet", "vehicles") if isinstance(document, dict) and key in document), None)
        objects.written_as["fleet"] = (key,) if key else ()
        with draft.reading("fleet", str(file)):
            draft.fleet = objects.fleet(document[key] if key else document, options.column)
    else:
        header, delimiter = text_table(file, fit_for(matcher))
        if not matcher.fields(header.cells):
            raise InputError(f"{file}: {NO_FLEET}")
        rows = headed_rows(file, header, text_rows(file, delimiter), MAX_VEHICLES, "vehicles")
        _read_table(draft, options, str(file), rows, delimiter)


def _read_table(draft: DayDraft, options: ReadOptions, origin: str, rows: HeadedRows, delimiter: str | None) -> None:
    with draft.reading("fleet", origin):
        matcher = ColumnMatcher(FLEET_FIELDS, [*_assignments_by_cells(rows), *options.column])
        table = MatchedTable(draft, options, matcher, rows, delimiter)
        for index, row in enumerate(table.rows("a vehicle")):
            path, end = ("fleet", index), table.says(row, "end")
            draft.fleet.append(kind := table.fields(path, row))
            for key in ("start", "end", "carrier", "breaks"):
                if str(kind.get(key)).casefold() in NOTHING:
                    kind.pop(key, None)
            if end in OPEN_ENDS:
                kind["end"] = None
            first = {key: time for key, time in kind.pop("break", {}).items() if time is not None}
            typed = _typed_breaks(draft, options, path, str(kind.pop("breaks"))) if "breaks" in kind else []
            kind["breaks"] = [
                _at_its_time(draft, pause) for pause in ([first, *typed] if any(first.values()) else typed)
            ]
        if not draft.fleet:
            draft.line_fault(rows.header.line, "there are no vehicles below the header")


def _assignments_by_cells(rows: HeadedRows) -> list[str]:
    """Assignments for the columns whose cells show them to be the shift or whole breaks."""
    assignments = []
    for index, heading in enumerate(map(str, rows.header.cells)):
        cells = [str(cells[index]) for _, cells in rows.rows if index < len(cells) and cells[index] != ""]
        if heading.casefold() in TOLD_BY_CELLS:
            field, pattern = TOLD_BY_CELLS[heading.casefold()]
            assignments += [f"{heading}={field}"] if cells and all(map(pattern.search, cells)) else []
    return assignments


def _at_its_time(draft: DayDraft, pause: Fields) -> Fields:
    """The break that is given by when it starts, and either when it ends or how long it lasts."""
    ready, due = pause.get("ready"), pause.get("due")
    if pause.keys() == {"ready", "duration"}:
        return pause | {"due": ready}
    if pause.keys() == {"ready", "due"} and isinstance(ready, timedelta) and isinstance(due, timedelta):
        draft.warn("a break without a duration was taken to last from the first of its times to the second.")
        return {"ready": ready, "due": ready, "duration": (due - ready) % timedelta(days=1)}
    return pause


def _typed_breaks(draft: DayDraft, options: ReadOptions, path: KeyPath, text: str) -> list[Fields]:
    """The breaks in one cell: parted by semicolons, or a list as in a day file."""
    try:
        if text.startswith(("[", "{")):
            pauses = json.loads(text if text.startswith("[") else f"[{text}]")
            parts = [(pause["ready"], pause["due"], pause["duration"]) for pause in pauses]
        else:
            matches = [next(filter(None, (p.fullmatch(part.strip()) for p in TYPED_BREAK))) for part in text.split(";")]
            parts = [(*(window_ends(match["window"]) or ()), match.groupdict().get("duration")) for match in matches]
        return [
            {
                "ready": parse_time(str(ready), ".", options.date_order),
                "due": parse_time(str(due), ".", options.date_order),
                **({} if duration is None else {"duration": parse_duration(str(duration), ".")}),
            }
            for ready, due, duration in parts
        ]
    except (ValueError, TypeError, KeyError, StopIteration, RecursionError):
        example = "when each may start and for how long, like '11:30-13:00 for 30 min; 15:00-16:00 for 15 min'"
        draft.fault((*path, "breaks"), f"is {text[:40]!r}, but must say {example}")
        return []
