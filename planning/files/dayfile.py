"""The JSON day file, which can hold everything that a `Day` can."""

import json
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from msgspec.structs import asdict, fields

from planning.errors import InputError
from planning.files.columns import Column, ColumnMatcher
from planning.files.draft import DEPOT_FIELDS, DayDraft, Fields
from planning.files.fields import BREAKDOWN_KEYS, CUSTOMER_KEYS, DAY_KEYS, DEPOT_KEYS
from planning.files.jsontext import read_json
from planning.files.options import ReadOptions
from planning.files.text import FilePath, InputFile, write_text
from planning.files.values import ValueReader, field_of, is_angle
from planning.model.day import Breakdown, Customer, Day
from planning.model.validation import KeyPath

DAY_FORMAT = 1


def write_day(day: Day, path: FilePath) -> None:
    """Write the day as JSON that reads back as the same day, with a line for each customer."""

    def dump(value: Any) -> str:
        return json.dumps(value, ensure_ascii=False)

    def block(rows: Iterable[Any]) -> str:
        return "[" + ",".join(f"\n  {dump(row)}" for row in rows) + "\n ]"

    entries = {"format": dump(DAY_FORMAT)}
    for field in fields(Day):
        value = getattr(day, field.name)
        if field.name not in ("depot", "customers", "breakdowns", "matrix") and value != field.default:
            entries[field.name] = dump(value)
    entries["depot"] = dump({key: getattr(day.depot, key) for key in DEPOT_FIELDS})
    entries["customers"] = block({k: v for k, v in asdict(c).items() if v is not None} for c in day.customers)
    if day.breakdowns:
        entries["breakdowns"] = block(map(asdict, day.breakdowns))
    if day.matrix is not None:
        entries["matrix"] = block(day.matrix)
    write_text(path, "{" + ",\n ".join(f'"{key}": {text}' for key, text in entries.items()) + "}\n")


def read_dayfile(file: InputFile, options: ReadOptions) -> DayDraft:
    document, lines = read_json(file)
    if not isinstance(document, dict) or not {"depot", "customers"} & ColumnMatcher(DAY_KEYS).fields(document):
        raise InputError(f'{file}: is JSON, but not a day: that is an object with a "depot" and "customers"')
    return _DayfileReader(file, options, lines).read(document)


class _DayfileReader:
    """Reads each list of objects as a table whose headings are their keys. Null counts as absent."""

    def __init__(self, file: InputFile, options: ReadOptions, lines: dict[KeyPath, int]) -> None:
        self.draft, self.options, self.lines = DayDraft(file, "a day file", lines={(): lines[()]}), options, lines
        self.written_as: dict[str, str] = {}  # the file's own words for the day's keys
        self.headings: list[str] = []
        self.axes: dict[bool, KeyPath] = {}  # the first coordinate that is an angle, and the first that is not

    def read(self, document: Fields) -> DayDraft:
        draft, fields = self.draft, self._day_fields(document)
        if (version := fields.pop("format", DAY_FORMAT)) != DAY_FORMAT:
            cause = f"format is {version!r}, but only the number {DAY_FORMAT} is known"
            raise InputError(f"{draft.place(('format',))}: {cause}")
        draft.fields, draft.has_speed = fields, "vehicle_speed" in fields or self.options.vehicle_speed is not None
        matcher = ColumnMatcher(CUSTOMER_KEYS, self.options.column, "key")
        about_depot = [
            text for text in self.options.column if text.endswith("=") or DEPOT_KEYS.meaning(text.rpartition("=")[2])
        ]
        depot = {("depot",): fields.pop("depot", {} if self.options.depot else None)}
        (draft.depot,) = self._entries(depot, ColumnMatcher(DEPOT_KEYS, about_depot, "key"))
        draft.customers = self._entries(self._listed("customers", fields.pop("customers", None)), matcher)
        breakdowns = self._listed("breakdowns", fields.pop("breakdowns", []))
        draft.breakdowns = self._entries(breakdowns, ColumnMatcher(BREAKDOWN_KEYS, noun="key"))
        matcher.check_assignments(draft, self.lines[()], self.headings)
        if not any("id" in customer for customer in draft.customers):
            for number, customer in enumerate(draft.customers, start=1):
                customer["id"] = number
        for entry, key in [(fields, "vehicles"), *((breakdown, "vehicle") for breakdown in draft.breakdowns)]:
            if isinstance(entry.get(key), float) and entry[key].is_integer():
                entry[key] = int(entry[key])
        if True in self.axes:
            fields["geographic"] = True
            if False in self.axes:
                draft.fault(self.axes[False], "is given as x or y, but other places have latitude and longitude")
        is_ours = all(
            heading in (*Customer.__struct_fields__, *Breakdown.__struct_fields__) for heading in draft.meanings
        )
        draft.is_literal = is_ours and "format" in self.written_as
        return draft

    def _day_fields(self, document: Fields) -> Fields:
        draft = self.draft
        columns = [Column(key, self.lines[key,], [value]) for key, value in document.items() if value is not None]
        meanings = ColumnMatcher(DAY_KEYS, noun="key").match(draft, columns)
        draft.meanings.clear()  # the account of columns is about the orders
        matrix = {column: meanings.pop(column) for column in list(meanings) if meanings[column].field.name == "matrix"}
        for column, meaning in (meanings | matrix).items():
            self.written_as[meaning.field.name], draft.lines[meaning.field.name,] = column.heading, column.line
        fields = ValueReader(draft, meanings, self.options).fields((), ((c, c.cells[0]) for c in meanings))
        for column, meaning in matrix.items():
            fields["matrix"], draft.matrix_unit = column.cells[0], meaning.unit
        return fields

    def _listed(self, key: str, values: Any) -> dict[KeyPath, Any]:
        if not isinstance(values, list):
            self.draft.fault((key,), "is missing" if values is None else "must be a list in [ ]")
            return {}
        return {(key, index): value for index, value in enumerate(values)}

    def _entries(self, objects: Mapping[Any, Any], matcher: ColumnMatcher) -> list[Fields]:
        draft, columns = self.draft, dict[str, Column]()
        rows: dict[KeyPath, list[tuple[Column, Any, int]]] = {}
        for index, (path, value) in enumerate(objects.items()):
            written, rows[path] = (self.written_as.get(path[0], path[0]), *path[1:]), []
            draft.lines[path] = self.lines.get(written) or draft.line(path) or 1
            if not isinstance(value, dict):
                draft.fault(path, "is missing" if value is None else "must be an object in { }")
                continue
            for keys, cell in _flattened(value):
                heading, line = ".".join(keys), self.lines[*written, *keys]
                column = columns.setdefault(heading, Column(heading, line, rows=set()))
                column.cells.append(cell)
                column.rows.add(index)
                rows[path].append((column, cell, line))
        self.headings += columns
        loads_matter = self.options.capacity is not None or "capacity" in draft.fields
        meanings = matcher.match(draft, list(columns.values()), loads_matter=loads_matter)
        draft.headings |= {field_of(meaning): column.heading for column, meaning in meanings.items()}
        values, entries = ValueReader(draft, meanings, self.options), []
        for path, cells in rows.items():
            cells = [cell for cell in cells if cell[0] in meanings]
            for column, _, line in cells:
                draft.lines[*path, (name := field_of(meanings[column]))] = line
                if name in ("x", "y"):
                    self.axes.setdefault(is_angle(meanings[column]), (*path, name))
            entries.append(values.fields(path, (cell[:2] for cell in cells)))
        return entries


def _flattened(values: Fields, within: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], Any]]:
    """Each value that is not null with its keys, so that `"window": {"start": 8}` is the column `window.start`."""
    for key, value in values.items():
        if isinstance(value, dict) and not within:
            yield from _flattened(value, (key,))
        elif value is not None:
            yield (*within, key), value
