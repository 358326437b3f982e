"""Order lists: CSV, TSV and xlsx, with a row for each customer."""

import re
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any, NamedTuple

from planning.errors import InputError
from planning.files.columns import ColumnMatcher
from planning.files.draft import DEPOT_FIELDS, TIME_FIELDS, DayDraft, too_many_customers
from planning.files.numbers import MARKS, decimal_marks, parse_id, parse_number
from planning.files.options import ReadOptions
from planning.files.tables import DELIMITERS, CellValue, Row, is_workbook, text_rows
from planning.files.text import InputFile, warn
from planning.files.times import evident_date_order, parse_duration, parse_time
from planning.files.workbook import open_sheets
from planning.model.validation import MAX_CUSTOMERS, KeyPath

HEADER_WITHIN = 50  # rows
DEPOT_WORDS = ("depot", "dépôt", "warehouse", "hub")
YES = ("1", "true", "yes", "y", "x")
NOTHING = ("", "-", "na", "n/a", "null", "none")
TOTAL = re.compile(r"(grand |sub)?(totals?|sum)\b", re.IGNORECASE)
WINDOW = re.compile(r"(.+?)\s*(?:\s-\s|–|\sto\s)\s*(.+)|([^-]+)-([^-]+)")
DEGREES = re.compile(r"(.*\d)\s*°?\s*([NSEW]?)")
UNKNOWN_FORMAT = (
    "is not a day file, a Solomon or VRPLIB instance, or an order list. "
    "An order list needs a header row with x and y, or latitude and longitude"
)


class OrderRow(NamedTuple):
    line: int
    cells: dict[str, CellValue]  # by field, without the blank ones


def read_orders(file: InputFile, options: ReadOptions) -> DayDraft:
    columns = ColumnMatcher(options.column)
    if not is_workbook(file):
        headers = {mark: _header(text_rows(file, mark, strict=False), columns) for mark in DELIMITERS}
        delimiter = max(headers, key=lambda mark: columns.fit(headers[mark]))
        return _OrderListReader(file, options, delimiter).read(columns, headers[delimiter], text_rows(file, delimiter))
    with open_sheets(file, options.sheet) as sheets:
        headers = {title: _header(rows(), columns) for title, rows in sheets.items()}
        if len(titles := [title for title, header in headers.items() if columns.fit(header)[0]]) > 1:
            raise InputError(f"{file}: the sheets {', '.join(map(repr, titles))} all hold orders: choose with --sheet")
        if not headers:
            raise InputError(f"{file}: has no visible sheet: name one with --sheet")
        title = max(headers, key=lambda title: columns.fit(headers[title]))
        return _OrderListReader(file, options, None).read(columns, headers[title], sheets[title]())


def _header(rows: Iterator[Row], columns: ColumnMatcher) -> Row:
    return max(islice(rows, HEADER_WITHIN), key=columns.fit, default=Row(0, []))


class _OrderListReader:
    def __init__(self, file: InputFile, options: ReadOptions, delimiter: str | None) -> None:
        self.draft, self.options, self.delimiter = DayDraft(file), options, delimiter

    def read(self, columns: ColumnMatcher, header: Row, rows: Iterable[Row]) -> DayDraft:
        draft, options = self.draft, self.options
        if columns.fit(header)[1] < 2:
            raise InputError(f"{draft.file}: {UNKNOWN_FORMAT}")
        self.columns = columns.match(draft, header, prefer_degrees=options.vehicle_speed is not None)
        if not columns.fit(header)[0]:
            draft.raise_faults()
        records = list(islice(self._records(header, rows), MAX_CUSTOMERS + 2))
        if len(records) > MAX_CUSTOMERS + 1:
            raise too_many_customers(draft.file)
        if not records:
            draft.line_fault(header.line, "there are no orders below the header")
            draft.raise_faults()
        if TOTAL.fullmatch(str(records[-1].cells.get("id")).rstrip(":")):
            draft.line_fault(records.pop().line, "looks like a row of totals: delete it, or rename the customer")
            draft.raise_faults()
        self._learn_conventions(records)
        depot = self._depot(records, header)
        for record in records:
            if record is depot:
                draft.lines["depot",] = record.line
                draft.depot = self._entry(("depot",), record, DEPOT_FIELDS)
                continue
            path, entry = draft.add_customer(record.line)
            entry.update(self._entry(path, record, [field for field in record.cells if field != "depot"]))
            if "id" not in self.columns:
                entry["id"] = len(draft.customers)
            if "demand" in self.columns and "demand" not in entry:
                draft.fault((*path, "demand"), "is blank: write 0 if there is nothing to carry")
        return draft

    def _records(self, header: Row, rows: Iterable[Row]) -> Iterator[OrderRow]:
        short = []
        for line, cells in rows:
            texts = [str(cell) for cell in cells if cell != ""]
            if line <= header.line or cells == header.cells or (texts[0].startswith("#") and len(texts) == 1):
                continue
            found = {field: cells[i] for field, i in self.columns.items() if i < len(cells) and cells[i] != ""}
            if "x" not in found and "y" not in found and (TOTAL.match(texts[0]) or not found):
                warn(f"{self.draft.file}, line {line}: is not an order, and was skipped.")
            elif self.delimiter and any(cells[len(header.cells) :]):
                cause = f"has {len(cells)} cells, but the header has {len(header.cells)}"
                self.draft.line_fault(line, f"{cause}: put quotes around any that holds a {self.delimiter!r}")
            else:
                if self.delimiter and len(cells) <= max(self.columns.values()):
                    short.append(line)
                if window := found.pop("window", None):
                    found |= self._window(line, str(window))
                yield OrderRow(line, found)
        if short:
            warn(f"{self.draft.file}, line {short[0]}: has fewer cells than the header; the last were taken as blank.")

    def _window(self, line: int, text: str) -> dict[str, CellValue]:
        if match := WINDOW.fullmatch(text):
            return {"ready": match[1] or match[3], "due": match[2] or match[4]}
        self.draft.line_fault(line, f"{self.draft.headings['window']} is {text!r}, but must be like 08:00-10:30")
        return {}

    def _learn_conventions(self, records: list[OrderRow]) -> None:
        """Settle what 1.234 and 01/02/2025 mean: by the flags, the column's other cells, or else the whole file."""
        texts: dict[str, list[str]] = {}
        for record in records:
            for field, cell in record.cells.items():
                if isinstance(cell, str) and field not in ("id", "depot"):
                    texts.setdefault(field, []).append(cell)
        times = (text for field in TIME_FIELDS for text in texts.get(field, ()))
        self.date_order = self.options.date_order or evident_date_order(times)
        evident = {field: decimal_marks(column) for field, column in texts.items()}
        in_file = set().union(*evident.values())
        self.marks: dict[str, str | None] = {}
        for field, column in texts.items():
            marks = evident[field] or in_file
            written = {mark for mark in ".," if any(mark in text for text in column)}
            if self.options.decimal:
                marks = {MARKS[self.options.decimal]}
            elif field == "probability" or (field in ("x", "y") and self.draft.fields["geographic"]):
                marks = written  # these never reach a thousand
            elif not marks and self.delimiter != ";":
                marks = written - {","}
            self.marks[field] = next(iter(marks)) if len(marks) == 1 else None

    def _depot(self, records: list[OrderRow], header: Row) -> OrderRow | None:
        def says(record: OrderRow, field: str) -> str:
            return str(record.cells.get(field, "")).casefold()

        draft, named = self.draft, (self.options.depot or "").casefold()
        marks = (*DEPOT_WORDS, *YES) if "depot" in draft.headings.get("depot", "").casefold() else DEPOT_WORDS
        depots = [record for record in records if named and says(record, "id") == named]
        draft.depot_chosen_by_id = bool(depots)
        depots = depots or [record for record in records if says(record, "depot") in marks]
        depots = depots or [record for record in records if says(record, "id") in DEPOT_WORDS]
        for other in depots[1:]:
            draft.line_fault(other.line, f"is a second depot, after the one on line {depots[0].line}")
        if depots or named:
            depot = next(iter(depots), None)
        elif says(records[0], "demand") in ("", "0") and (says(records[0], "id") == "0" or self._others_load(records)):
            depot = records[0]
            warn(f"{draft.file}, line {depot.line}: has no demand, so it was taken as the depot.")
        else:
            draft.lines["depot",] = header.line
            draft.fault(("depot",), "is missing: give its row the id 'depot', or add --depot with its id or position")
            return None
        draft.depot_came_first = depot is None or depot is records[0]
        return depot

    @staticmethod
    def _others_load(records: list[OrderRow]) -> bool:
        return len(records) > 1 and all(record.cells.get("demand", 0) not in (0, "0") for record in records[1:])

    def _entry(self, path: KeyPath, record: OrderRow, fields: Iterable[str]) -> dict[str, Any]:
        cells = ((field, record.cells[field]) for field in fields if field in record.cells)
        return {field: self.draft.parsed((*path, field), self._value, field, cell) for field, cell in cells}

    def _value(self, field: str, cell: CellValue) -> Any:
        if field == "id":
            return parse_id(str(cell))
        if not isinstance(cell, str):
            return cell
        mark = self.marks[field]
        if cell.casefold() in NOTHING and field not in ("x", "y", "demand"):
            return None
        if field in TIME_FIELDS:
            return parse_time(cell, mark, self.date_order)
        if field == "service":
            return parse_duration(cell, mark)
        if field == "probability" and cell.endswith("%"):
            return round(parse_number(cell[:-1], mark) / 100, 12)
        if field in ("x", "y") and self.draft.fields["geographic"] and (match := DEGREES.fullmatch(cell)):
            degrees = parse_number(match[1], mark)
            return -abs(degrees) if match[2] in ("S", "W") else degrees
        return parse_number(cell, mark)
