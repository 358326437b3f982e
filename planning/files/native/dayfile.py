"""The JSON day file, which can hold everything that a `Day` can."""

import json
from collections.abc import Iterable
from functools import cache
from typing import Any

from msgspec import Struct
from msgspec.structs import fields

from planning.errors import InputError
from planning.files.draft import DayDraft, Fields
from planning.files.native.fleet import settle_fleet
from planning.files.native.roads import roads_json
from planning.files.options import ReadOptions
from planning.files.tables.columns import Column, ColumnMatcher
from planning.files.tables.fields import (
    BREAKDOWN_KEYS,
    CUSTOMER_KEYS,
    DAY_KEYS,
    DEPOT_KEYS,
    FORMAT_1_DAY_KEYS,
    FORMAT_1_DEPOT_KEYS,
    FORMAT_1_KEYS,
)
from planning.files.tables.objects import ObjectReader
from planning.files.tables.values import ValueReader
from planning.files.text import FilePath, InputFile, write_text
from planning.model.day import Breakdown, Customer, Day, Pickup, VehicleType
from planning.model.faults import KeyPath
from planning.model.fleet import Break

DAY_FORMATS = (1, 2)
LISTS = ("depots", "fleet", "customers", "breakdowns", "history", "matrix")
OWN_KEYS = {
    *(name for entry in (Customer, Breakdown, VehicleType, Break) for name in entry.__struct_fields__),
    *(f"pickup.{name}" for name in Pickup.__struct_fields__),
}


def write_day(day: Day, path: FilePath) -> None:
    """Write the day as JSON that reads back as the same day, with a line for each entry of its lists."""

    def dump(value: Any) -> str:
        return json.dumps(value, ensure_ascii=False, default=_given)

    def block(rows: Iterable[Any]) -> str:
        return "[" + ",".join(f"\n  {dump(row)}" for row in rows) + "\n ]"

    derived = ("vehicles", "capacity") if day.fleet else ()
    given = {key: value for key, value in _given(day).items() if key not in (*derived, "roads")}
    entries = {"format": dump(day.format)} | {k: dump(v) for k, v in given.items() if k not in ("depot", *LISTS)}
    if not day.depots:
        entries["depot"] = dump(day.depot)
    entries |= {key: block(given[key]) for key in LISTS if key in given}
    entries |= {"roads": roads_json(day.roads)} if day.roads else {}
    write_text(path, "{" + ",\n ".join(f'"{key}": {text}' for key, text in entries.items()) + "}\n")


def _given(entry: Struct) -> Fields:
    """The fields that are not at their defaults, and a customer's demand and service in any case."""
    kept = ("service", *["demand"] * (entry.delivery is None)) if isinstance(entry, Customer) else ()
    values = ((name, getattr(entry, name), default) for name, default in _defaults(type(entry)).items())
    return {name: v for name, v, default in values if name in kept or (bool(v) if default == () else v != default)}


@cache
def _defaults(kind: type[Struct]) -> Fields:
    return {field.name: field.default for field in fields(kind) if field.name != "row"}


def read_dayfile(file: InputFile, options: ReadOptions, document: Any, lines: dict[KeyPath, int]) -> DayDraft:
    keys = ColumnMatcher(DAY_KEYS).fields(document) if isinstance(document, dict) else set()
    if keys.isdisjoint(("depot", "depots", "customers")):
        raise InputError(f'{file}: is JSON, but not a day: that is an object with a "depot" and "customers"')
    return _DayfileReader(file, options, lines).read(document)


class _DayfileReader:
    def __init__(self, file: InputFile, options: ReadOptions, lines: dict[KeyPath, int]) -> None:
        self.draft = DayDraft(file, "a day file", is_day_file=True, lines={(): lines[()]})
        self.options, self.lines, self.objects = options, lines, ObjectReader(self.draft, options, lines)
        self.is_format_1 = False  # by its own word, so that the keys which format 2 adds are not its own

    def read(self, document: Fields) -> DayDraft:
        draft, objects = self.draft, self.objects
        draft.fields = self._day_fields(document)
        draft.has_speed = "vehicle_speed" in draft.fields or self.options.vehicle_speed is not None
        self._read_fleet()
        self._read_depots()
        matcher = ColumnMatcher(FORMAT_1_KEYS if self.is_format_1 else CUSTOMER_KEYS, self.options.column, "key")
        self._read_requests(matcher)
        breakdowns = objects.listed(("breakdowns",), draft.fields.pop("breakdowns", []))
        draft.breakdowns = objects.entries(breakdowns, ColumnMatcher(BREAKDOWN_KEYS, noun="key"))
        matcher.check_assignments(draft, self.lines[()], objects.headings)
        for entry, key in [(draft.fields, "vehicles"), *((breakdown, "vehicle") for breakdown in draft.breakdowns)]:
            if isinstance(entry.get(key), float) and entry[key].is_integer():
                entry[key] = int(entry[key])
        if True in objects.axes:
            draft.fields["geographic"] = True
            if False in objects.axes:
                draft.fault(objects.axes[False], "is given as x or y, but other places have latitude and longitude")
        draft.is_literal = objects.read_keys <= OWN_KEYS and "format" in objects.written_as
        newer = (OWN_KEYS | DAY_KEYS.fields.keys()) & {text.partition("'")[2][:-1] for text in draft.unread}
        if self.is_format_1 and newer:
            draft.warn(f'{", ".join(map(repr, sorted(newer)))}: only a day with "format": 2 has such keys.')
        return draft

    def _day_fields(self, document: Fields) -> Fields:
        draft = self.draft
        self.is_format_1 = any(key.casefold() == "format" and value == 1 for key, value in document.items())
        columns = [Column(key, self.lines[key,], [value]) for key, value in document.items() if value is not None]
        meanings = ColumnMatcher(FORMAT_1_DAY_KEYS if self.is_format_1 else DAY_KEYS, noun="key").match(draft, columns)
        draft.meanings.clear()  # the account of columns is about the orders
        matrix = {column: meanings.pop(column) for column in list(meanings) if meanings[column].field.name == "matrix"}
        for column, meaning in (meanings | matrix).items():
            self.objects.written_as[meaning.field.name] = (column.heading,)
            draft.lines[meaning.field.name,] = column.line
        found = ValueReader(draft, meanings, self.options).fields((), ((c, c.cells[0]) for c in meanings))
        for column, meaning in matrix.items():
            found["matrix"], draft.matrix_unit = column.cells[0], meaning.unit
        if (version := found.pop("format", 1)) not in DAY_FORMATS:
            raise InputError(f"{draft.place(('format',))}: format is {version!r}, but this version reads 1 and 2")
        return found

    def _read_fleet(self) -> None:
        draft, written_as = self.draft, self.objects.written_as
        if isinstance(draft.fields.get("vehicles"), list) and "fleet" not in draft.fields and not self.is_format_1:
            draft.fields["fleet"], written_as["fleet"] = draft.fields.pop("vehicles"), written_as["vehicles"]
        if (fleet := draft.fields.pop("fleet", None)) is not None:
            for key in ("vehicles", "capacity"):
                if draft.fields.pop(key, None) is not None:
                    draft.fault((key,), "is given beside a fleet, whose entries have their own count and capacity")
            if self.options.fleet is None:
                with draft.reading("fleet"):
                    draft.fleet = self.objects.fleet(fleet, self.options.column)
        settle_fleet(draft, self.options)

    def _read_depots(self) -> None:
        draft, objects = self.draft, self.objects
        matcher = ColumnMatcher(FORMAT_1_DEPOT_KEYS if self.is_format_1 else DEPOT_KEYS, self.options.column, "key")
        depot, depots = draft.fields.pop("depot", None), draft.fields.pop("depots", None)
        if depots is None:
            is_needless = self.options.depot or any("origin" in kind for kind in draft.fleet)
            (draft.depot,) = objects.entries({("depot",): {} if depot is None and is_needless else depot}, matcher)
            return
        if depot is not None:
            draft.fault(("depot",), "is given beside depots: put it in that list")
        with draft.reading("depots"):
            draft.depots = objects.entries(objects.listed(("depots",), depots), matcher)
        if not draft.depots:
            draft.fault(("depots",), "is empty, but must have a depot")
            draft.raise_faults()

    def _read_requests(self, matcher: ColumnMatcher) -> None:
        """Read the customers and those of past days as one table."""
        draft, objects = self.draft, self.objects
        if isinstance(history := draft.fields.pop("history", []), str):
            draft.history_name, history = history, []
        days = [objects.listed(("customers",), draft.fields.pop("customers", None))]
        days += [objects.listed(path, past) for path, past in objects.listed(("history",), history).items()]
        entries = iter(objects.entries({path: value for day in days for path, value in day.items()}, matcher))
        draft.customers, *draft.history = ([next(entries) for _ in day] for day in days)
        for requests in (draft.customers, *draft.history):
            if not any("id" in request for request in requests):
                for number, request in enumerate(requests, start=1):
                    request["id"] = number
