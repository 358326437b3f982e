"""Order lists: CSV, TSV and xlsx, with a row for each customer."""

import re

from planning.errors import InputError
from planning.files.draft import DEPOT_FIELDS, DayDraft, Fields
from planning.files.native.fleet import settle_fleet
from planning.files.options import ReadOptions
from planning.files.tables.columns import YES, ColumnMatcher, has_coordinates
from planning.files.tables.fields import DEPOT_KEYS, ORDER_FIELDS
from planning.files.tables.matched import TOTAL, MatchedRow, MatchedTable
from planning.files.tables.rows import HeadedRows, headed_rows, is_workbook, text_rows, text_table
from planning.files.tables.sheets import (
    DEPOT_WORDS,
    TitledTable,
    WorkbookTables,
    fit_for,
    note_sheets,
    read_book,
    sheet_origin,
)
from planning.files.tables.values import field_of, is_angle
from planning.files.text import InputFile
from planning.model.faults import KeyPath

NUMBERED_DEPOT = re.compile(rf"({'|'.join(DEPOT_WORDS)})[\W_]*(\d+|[\W_][a-z])")
NO_LOAD = re.compile(r"-?|0+([.,]0+)?(e\+00)?\s*([a-z]+3?)?")  # such as 0, 0.00 or 0 kg
COLLECTIONS = ("pickup", "pick up", "pick-up", "collection", "collect", "return")
UNKNOWN_FORMAT = (
    "is not a day file, an instance in a known format, or an order list. "
    "An order list needs a header row with x and y, or latitude and longitude; name other headings with --column"
)


def read_orders(file: InputFile, options: ReadOptions) -> DayDraft:
    matcher = ColumnMatcher(ORDER_FIELDS, options.column)
    draft, fit = DayDraft(file, "an order list", has_speed=options.vehicle_speed is not None), fit_for(matcher)
    book = read_book(draft, options, matcher) if is_workbook(file) else None
    header, delimiter = (book.orders.table.header, None) if book else text_table(file, fit)
    if fit(header.cells)[1] < 2:
        raise InputError(f"{file}: {UNKNOWN_FORMAT}")
    book = book or WorkbookTables(TitledTable("", headed_rows(file, header, text_rows(file, delimiter or ","))))
    settle_fleet(draft, options, book.fleet)
    draft.for_sheets = []
    reader = OrderListReader(draft, options, matcher, book.orders.table, delimiter, has_matrix=bool(options.matrix))
    reader.read(book.depots)
    matcher.check_assignments(draft, header.line, reader.table.headings)
    note_sheets(draft, options, book)
    return draft


class OrderListReader:
    """Reads the rows of an order list into a draft."""

    def __init__(
        self,
        draft: DayDraft,
        options: ReadOptions,
        matcher: ColumnMatcher,
        rows: HeadedRows,
        delimiter: str | None,
        *,
        has_matrix: bool,
    ) -> None:
        self.draft, self.options, self.header_line = draft, options, rows.header.line
        self.has_goods = False  # whether a column says where or when the orders' goods are ready
        self.table = table = MatchedTable(draft, options, matcher, rows, delimiter, loads_matter=bool(draft.limited))
        if not has_coordinates(meaning.field.name for meaning in table.meanings.values()):
            matcher.check_assignments(draft, self.header_line, table.headings)
            cause = "needs columns x and y, or latitude and longitude; name them with --column"
            draft.line_fault(self.header_line, f"{cause}. If one cell holds both, split it in two")
            draft.raise_faults()
        draft.fields["geographic"] = is_angle(table.meanings[table.columns["x"]])
        if not has_matrix:
            for field in ("place", "pickup.place"):
                table.leave_unread(field, "A place is a row of the --matrix.")
        if not draft.fleet:
            table.leave_unread("skills", "Say which vehicles have them with --fleet.")
        if not {"pickup.x", "pickup.y"} & table.columns.keys():
            for field in [field for field in table.columns if field.startswith("pickup.")]:
                table.leave_unread(field, "A pickup needs its coordinates too, such as pickup_x and pickup_y.")
        self._check_axes(table, "pickup.x")

    def read(self, depot_sheet: TitledTable | None) -> None:
        draft, table, rows = self.draft, self.table, list(self.table.rows("an order"))
        if not rows:
            draft.line_fault(self.header_line, "there are no orders below the header")
            draft.raise_faults()
        if TOTAL.fullmatch(table.says(rows[-1], "id").rstrip(":")):
            draft.line_fault(rows.pop().line, "looks like a row of totals: delete it, or rename the customer")
            draft.raise_faults()
        depots = self._depot_rows(rows, depot_sheet)
        self._read_depots(depots)
        taken = set(map(id, depots))
        self.read_rows([row for row in rows if id(row) not in taken])

    def read_rows(self, orders: list[MatchedRow]) -> None:
        draft, table = self.draft, self.table
        if len(draft.depots) < 2 and len(set(map(str, getattr(table.columns.get("depot"), "cells", ())))) > 1:
            table.leave_unread("depot", "The day has one depot: give each a row whose type is depot, or a sheet.")
        about_goods = [
            table.columns[field]
            for field in ("release", "depot")[: 1 + (len(draft.depots) > 1)]
            if field in table.columns
        ]
        self.has_goods = any(column.cells for column in about_goods)
        if self.has_goods and not self.options.goods and "delivery" not in table.columns:
            heading = next(column.heading for column in about_goods if column.cells)
            draft.warn(f"has the column {heading!r}, so its loads are goods from a depot, as with --goods depot.")
        for row in orders:
            self._read_order(row)

    def _read_order(self, row: MatchedRow) -> None:
        draft, table = self.draft, self.table
        path, entry = draft.add_customer(row.line)
        entry.update(table.fields(path, row))
        draft.notes[len(draft.customers) - 1] = table.unread_cells(row)
        entry.pop("type", None)
        if "id" not in table.columns:
            entry["id"] = len(draft.customers)
        if not any(map(bool, entry.get("pickup", {}).values())) and "x" not in entry.get("pickup", ()):
            entry.pop("pickup", None)  # zeros in place of blanks
        if len(draft.depots) < 2:
            entry.pop("depot", None)
        self._check_blanks(path, row)
        if "pickup" in entry:
            if entry.get("delivery") == 0:
                del entry["delivery"]
        elif table.says(row, "type") in COLLECTIONS or "delivery" in table.columns:
            draft.collections.add(path)
        elif self.has_goods:
            entry["delivery"] = entry.pop("demand", 0)

    def _check_blanks(self, path: KeyPath, row: MatchedRow) -> None:
        """Note a blank load, unless loads are neither limited nor in a column named for them, or it has a delivery."""
        loads = self.table.of("demand")
        matters = self.draft.limited or any(self.table.meanings[column].word == "demand" for column in loads)
        blanks = [column for column in loads if column not in row.cells]
        if blanks and matters and (blanks != loads or not self.table.says(row, "delivery")):
            which = "is blank" if len(loads) == 1 else f"has a blank {blanks[0].heading!r}"
            self.draft.fault((*path, "demand"), f"{which}: write 0 if there is nothing to carry")

    def _depot_rows(self, rows: list[MatchedRow], sheet: TitledTable | None) -> list[MatchedRow]:
        """The rows that are depots. If there are none, the depots are read from their sheet."""
        draft, table, says = self.draft, self.table, self.table.says
        named = (self.options.depot or "").casefold()
        depots = [row for row in rows if named and says(row, "id") == named]
        draft.depot_chosen_by_id = bool(depots)
        depots = depots or list(filter(self._has_depot_type, rows))
        by_id = [row for row in rows if says(row, "id") in DEPOT_WORDS]
        has_others = sheet is not None or any("origin" in kind for kind in draft.fleet)
        marked = [row for row in rows if says(row, "depot") in (*DEPOT_WORDS, *YES)]
        if not depots and marked and not any(self._has_load(row) for row in marked[1:]):  # else it says where goods lie
            depots = [] if has_others and self._has_load(marked[0]) else marked
            if depots:
                del table.meanings[table.columns.pop("depot")]
        numbered = [row for row in rows if NUMBERED_DEPOT.fullmatch(says(row, "id")) and not self._has_load(row)]
        depots = depots or by_id + ([] if named else numbered)
        is_open = not depots and not named and not (sheet and self._read_depot_sheet(sheet)) and not has_others
        if is_open and not self._has_load(rows[0]) and (says(rows[0], "id") == "0" or self._others_load(rows)):
            depots = rows[:1]
            draft.warn("has no demand, so it was taken as the depot.", rows[0].line)
        if not (depots or named or draft.depots or any("origin" in kind for kind in draft.fleet)):
            draft.lines["depot",] = self.header_line
            draft.fault(("depot",), "is missing: give its row the id 'depot', or add --depot with its id or position")
        draft.depot_came_first = all(depot is row for depot, row in zip(depots, rows, strict=False))
        return depots

    def _read_depots(self, rows: list[MatchedRow]) -> None:
        wanted = ("id", *DEPOT_FIELDS, "window", "service", "place")
        if len(rows) == 1:
            self.draft.depot = self.table.fields(("depot",), rows[0], wanted)
        for index, row in enumerate(rows if len(rows) > 1 else ()):
            self.draft.add_depot({"id": index + 1} | self.table.fields(("depots", index), row, wanted))
            if self._has_load(row):
                self.draft.line_fault(row.line, "is marked as a depot, but has a load like an order")
            name = self.table.says(row, "id")
            if twin := next((other for other in rows[:index] if name and self.table.says(other, "id") == name), None):
                cause = f"is a second depot called {name!r}, after the one on line {twin.line}"
                self.draft.line_fault(row.line, f"{cause}: give each its own id, and the type depot")

    def _read_depot_sheet(self, sheet: TitledTable) -> bool:
        draft, matcher = self.draft, ColumnMatcher(DEPOT_KEYS, self.options.column)
        if not has_coordinates(matcher.fields(sheet.table.header.cells)):
            return False
        with draft.reading("depots", sheet_origin(draft.file, sheet.title)):
            table = MatchedTable(draft, self.options, matcher, sheet.table, None)
            self._check_axes(table, "x")
            for index, row in enumerate(table.rows("a depot")):
                depot: Fields = {} if "id" in table.columns else {"id": index + 1}
                draft.add_depot(depot | table.fields(("depots", index), row))
        return True

    def _check_axes(self, table: MatchedTable, field: str) -> None:
        for column, meaning in table.meanings.items():
            if field_of(meaning) == field and is_angle(meaning) != self.draft.fields["geographic"]:
                cause = "either all places have latitude and longitude, or all have x and y"
                self.draft.line_fault(column.line, f"the column {column.heading!r} is unlike the orders': {cause}")

    def _has_depot_type(self, row: MatchedRow) -> bool:
        asks = "depot" in self.draft.headings.get("type", "").casefold()  # as in `is depot`
        return self.table.says(row, "type") in ((*DEPOT_WORDS, *YES) if asks else DEPOT_WORDS)

    def _has_load(self, row: MatchedRow) -> bool:
        return any(not NO_LOAD.fullmatch(self.table.says(row, field)) for field in ("demand", "delivery"))

    def _others_load(self, rows: list[MatchedRow]) -> bool:
        return len(rows) > 1 and all(map(self._has_load, rows[1:]))
