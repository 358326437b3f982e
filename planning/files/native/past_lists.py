"""One file of a history: an order list or JSON, with one past day or several."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

from planning.errors import InputError
from planning.files.draft import DURATION_FIELDS, DayDraft
from planning.files.jsontext import read_json
from planning.files.native.dayfile import read_dayfile
from planning.files.native.orders import NUMBERED_DEPOT, OrderListReader
from planning.files.notation.units import Measure, unit_named
from planning.files.options import ReadOptions
from planning.files.tables.columns import ColumnMatcher
from planning.files.tables.fields import HISTORY_FIELDS
from planning.files.tables.matched import TOTAL, MatchedRow
from planning.files.tables.objects import ObjectReader
from planning.files.tables.rows import headed_rows, is_workbook, text_rows, text_table
from planning.files.tables.sheets import DEPOT_WORDS, fit_for, read_book
from planning.files.text import InputFile
from planning.model.faults import number_fault
from planning.model.validation import MAX_PAST_REQUESTS

NOT_A_LIST = "is not a list of past orders: that needs a header row with x and y, or latitude and longitude"


def read_past_lists(file: InputFile, today: DayDraft, options: ReadOptions) -> Iterator[tuple[DayDraft, bool]]:
    """Each list in the file as the `customers` of a draft, and whether it is known to be of one day."""
    if is_workbook(file) or not file.is_json:
        yield _read_table(_draft(file, today), today, options), False
        return
    document, lines = read_json(file)
    if isinstance(document, dict):
        own = ReadOptions(column=options.column, decimal=options.decimal, date_order=options.date_order)
        draft = read_dayfile(file, replace(own, vehicle_speed=options.vehicle_speed), document, lines)
        draft.unused_assignments.clear()
        today.assigned |= draft.assigned
        _spell_out_times(draft)
        yield draft, True
        return
    is_nested = all(isinstance(entry, list) for entry in document)
    for index, requests in enumerate(document if is_nested else [document]):
        objects = ObjectReader(draft := _draft(file, today), options, lines)
        objects.written_as["customers"] = (index,) if is_nested else ()
        matcher = ColumnMatcher(HISTORY_FIELDS.without("type"), options.column, "key")
        draft.customers = objects.entries(objects.listed(("customers",), requests), matcher)
        draft.fields["geographic"] = True in objects.axes or today.fields.get("geographic")
        yield draft, is_nested


def _draft(file: InputFile, today: DayDraft) -> DayDraft:
    """An empty draft, in which columns are matched as they were for the day."""
    shared: dict[str, Any] = {name: getattr(today, name) for name in ("limited", "has_speed", "fleet", "depots")}
    return DayDraft(file, "an order list", assigned=today.assigned, most_customers=MAX_PAST_REQUESTS, **shared)


def _read_table(draft: DayDraft, today: DayDraft, options: ReadOptions) -> DayDraft:
    file, matcher = draft.file, ColumnMatcher(HISTORY_FIELDS, options.column)
    if is_workbook(file):
        table, delimiter = read_book(draft, replace(options, sheet=None), matcher).orders.table, None
    else:
        header, delimiter = text_table(file, fit_for(matcher))
        table = headed_rows(file, header, text_rows(file, delimiter), MAX_PAST_REQUESTS, "past orders")
    if not fit_for(matcher)(table.header.cells)[0]:
        raise InputError(f"{file}: {NOT_A_LIST}")
    has_matrix = options.matrix is not None or "matrix" in today.fields
    _PastListReader(draft, options, matcher, table, delimiter, has_matrix=has_matrix).read_past(today)
    return draft


class _PastListReader(OrderListReader):
    def read_past(self, today: DayDraft) -> None:
        rows = [row for row in self.table.rows("an order") if not self._is_total(row)]
        depots = {(depot.get("x"), depot.get("y")) for _, depot in today.depot_entries() if _is_plain(depot)}
        self.read_rows([row for row in rows if not self._is_depot(row, depots)])

    def _is_total(self, row: MatchedRow) -> bool:
        if is_total := any(TOTAL.fullmatch(self.table.says(row, field).rstrip(":")) for field in ("id", "date")):
            self.draft.warn("looks like a row of totals, and was skipped.", row.line)
        return is_total

    def _is_depot(self, row: MatchedRow, places: set[tuple[Any, Any]]) -> bool:
        says, named = self.table.says, (self.options.depot or "").casefold()
        if self._has_depot_type(row) or says(row, "id") in DEPOT_WORDS or (named and says(row, "id") == named):
            return True
        if self._has_load(row) or says(row, "request_time"):
            return False
        place = self.table.fields(("depot",), row, ("x", "y"))
        return bool(NUMBERED_DEPOT.fullmatch(says(row, "id"))) or (place.get("x"), place.get("y")) in places


def _is_plain(site: dict[str, Any]) -> bool:
    return not any(isinstance(site.get(axis), list | dict) for axis in "xy")


def _spell_out_times(draft: DayDraft) -> None:
    """Turn a day file's plain numbers into what it declares them to be, as the day may declare otherwise."""
    epoch, times = draft.fields.get("epoch"), draft.fields.get("times")
    unit = unit_named(str(draft.fields.get("time_unit")), "duration")
    for slot in (*draft.time_slots(), *draft.time_slots(DURATION_FIELDS)):
        if unit and not number_fault(slot.time):
            slot.time = Measure(slot.time, unit)
    for slot in draft.time_slots() if times in ("clock", "datetime") else ():
        if not number_fault(slot.time, -1e7, 1e7):
            slot.time = timedelta(minutes=slot.time)
            if times == "datetime":
                slot.time = draft.parsed(("epoch",), lambda t: datetime.fromisoformat(str(epoch)) + t, slot.time)
