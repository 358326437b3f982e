"""Order lists: CSV, TSV and xlsx, with a row for each customer."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from planning.errors import InputError
from planning.files.columns import Column, ColumnMatcher, has_coordinates
from planning.files.draft import DEPOT_FIELDS, DayDraft, too_many_customers
from planning.files.fields import ORDER_FIELDS
from planning.files.numbers import parse_id
from planning.files.options import ReadOptions
from planning.files.sheets import DEPOT_WORDS, order_sheet
from planning.files.tables import DELIMITERS, CellValue, HeadedRows, headed_rows, header_of, is_workbook, text_rows
from planning.files.text import InputFile
from planning.files.values import ValueReader, field_of, is_angle
from planning.model.validation import MAX_CUSTOMERS

YES = ("1", "true", "yes", "y", "x")
TOTAL = re.compile(r"(grand |sub)?(totals?|sum)\b", re.IGNORECASE)
UNKNOWN_FORMAT = (
    "is not a day file, a Solomon or VRPLIB instance, or an order list. "
    "An order list needs a header row with x and y, or latitude and longitude"
)


class OrderRow(NamedTuple):
    line: int
    cells: dict[str, CellValue]  # by field, without the blank ones


def read_orders(file: InputFile, options: ReadOptions) -> DayDraft:
    matcher = ColumnMatcher(ORDER_FIELDS, options.column)
    draft = DayDraft(file, "an order list", has_speed=options.vehicle_speed is not None)

    def fit(cells: list[CellValue]) -> tuple[bool, int]:
        fields = matcher.fields(cells)
        return has_coordinates(fields), len(fields)

    if is_workbook(file):
        delimiter, table = None, order_sheet(draft, options, matcher, fit)
    else:
        headers = {mark: header_of(text_rows(file, mark, strict=False), fit) for mark in DELIMITERS}
        delimiter = max(headers, key=lambda mark: fit(headers[mark].cells))
        table = HeadedRows(headers[delimiter], [])
    if fit(table.header.cells)[1] < 2:
        raise InputError(f"{file}: {UNKNOWN_FORMAT}")
    if delimiter:
        table = headed_rows(file, table.header, text_rows(file, delimiter))
    _OrderListReader(draft, options, matcher, table, delimiter).read()
    return draft


class _OrderListReader:
    def __init__(
        self, draft: DayDraft, options: ReadOptions, matcher: ColumnMatcher, table: HeadedRows, delimiter: str | None
    ) -> None:
        self.draft, self.options, self.table, self.delimiter = draft, options, table, delimiter
        header, rows = table
        headings = [str(cell) for cell in header.cells]
        if not delimiter:  # a sheet's rows may be longer than its header
            headings += [""] * (max((len(row.cells) for row in rows), default=0) - len(headings))
        columns = [
            Column(heading, header.line, [cells[i] for _, cells in rows if i < len(cells) and cells[i] != ""])
            for i, heading in enumerate(headings)
        ]
        matcher.check_assignments(draft, header.line, headings)
        meanings = matcher.match(draft, columns, loads_matter=options.capacity is not None)
        if not has_coordinates(meaning.field.name for meaning in meanings.values()):
            draft.line_fault(header.line, "needs columns x and y, or latitude and longitude; name them with --column")
            draft.raise_faults()
        self.columns = {field_of(meaning): column for column, meaning in meanings.items()}
        self.indices = {field: columns.index(column) for field, column in self.columns.items()}
        self.values = ValueReader(draft, meanings, options, delimiter)
        draft.fields["geographic"] = is_angle(meanings[self.columns["x"]])
        draft.headings = {field: column.heading for field, column in self.columns.items()}

    def read(self) -> None:
        draft, rows = self.draft, list(self._rows())
        if len(rows) > MAX_CUSTOMERS + 1:
            raise too_many_customers(draft.file)
        if not rows:
            draft.line_fault(self.table.header.line, "there are no orders below the header")
            draft.raise_faults()
        if TOTAL.fullmatch(str(rows[-1].cells.get("id")).rstrip(":")):
            draft.line_fault(rows.pop().line, "looks like a row of totals: delete it, or rename the customer")
            draft.raise_faults()
        depot = self._depot(rows)
        for row in rows:
            cells = [(self.columns[field], cell) for field, cell in row.cells.items() if field != "depot"]
            if row is depot:
                draft.lines["depot",] = row.line
                wanted = [self.columns.get(field) for field in (*DEPOT_FIELDS, "window")]
                draft.depot = self.values.fields(("depot",), [cell for cell in cells if cell[0] in wanted])
                continue
            path, entry = draft.add_customer(row.line)
            entry.update(self.values.fields(path, cells))
            if "id" not in self.columns:
                entry["id"] = len(draft.customers)
            elif "id" in entry:
                entry["id"] = parse_id(str(entry["id"]))
            if "demand" in self.columns and "demand" not in entry and not self._load_is_needless():
                draft.fault((*path, "demand"), "is blank: write 0 if there is nothing to carry")

    def _load_is_needless(self) -> bool:
        """Whether loads are neither limited nor given in a column of that name, so that a blank harms nothing."""
        return self.options.capacity is None and self.draft.meanings[self.columns["demand"].heading].word != "demand"

    def _rows(self) -> Iterator[OrderRow]:
        draft, width, short = self.draft, len(self.table.header.cells), []
        for line, cells in self.table.rows:
            found = {field: cells[i] for field, i in self.indices.items() if i < len(cells) and cells[i] != ""}
            first = next(str(cell) for cell in cells if cell != "")
            if "x" not in found and "y" not in found and (TOTAL.match(first) or not found):
                draft.warn("is not an order, and was skipped.", line)
            elif self.delimiter and any(cells[width:]):
                cause = f"has {len(cells)} cells, but the header has {width}"
                draft.line_fault(line, f"{cause}: put quotes around any that holds a {self.delimiter!r}")
            else:
                if self.delimiter and len(cells) <= max(self.indices.values()):
                    short.append(line)
                yield OrderRow(line, found)
        if short:
            draft.warn("has fewer cells than the header; the last were taken as blank.", short[0])

    def _depot(self, rows: list[OrderRow]) -> OrderRow | None:
        def says(row: OrderRow, field: str) -> str:
            return str(row.cells.get(field, "")).casefold()

        draft, named = self.draft, (self.options.depot or "").casefold()
        marks = (*DEPOT_WORDS, *YES) if "depot" in draft.headings.get("depot", "").casefold() else DEPOT_WORDS
        depots = [row for row in rows if named and says(row, "id") == named]
        draft.depot_chosen_by_id = bool(depots)
        depots = depots or [row for row in rows if says(row, "depot") in marks]
        depots = depots or [row for row in rows if says(row, "id") in DEPOT_WORDS]
        for other in depots[1:]:
            draft.line_fault(other.line, f"is a second depot, after the one on line {depots[0].line}")
        if depots or named:
            depot = next(iter(depots), None)
        elif says(rows[0], "demand") in ("", "0") and (says(rows[0], "id") == "0" or self._others_load(rows)):
            depot = rows[0]
            draft.warn("has no demand, so it was taken as the depot.", depot.line)
        else:
            draft.lines["depot",] = self.table.header.line
            draft.fault(("depot",), "is missing: give its row the id 'depot', or add --depot with its id or position")
            return None
        draft.depot_came_first = depot is None or depot is rows[0]
        return depot

    @staticmethod
    def _others_load(rows: list[OrderRow]) -> bool:
        return len(rows) > 1 and all(row.cells.get("demand", 0) not in (0, "0") for row in rows[1:])
