"""A table whose columns have been matched to fields: of orders, vehicles or depots."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from planning.files.draft import DayDraft, Fields
from planning.files.notation.numbers import parse_id, simplest
from planning.files.options import ReadOptions
from planning.files.tables.columns import Column, ColumnMatcher
from planning.files.tables.rows import CellValue, HeadedRows
from planning.files.tables.values import ValueReader, field_of
from planning.model.faults import KeyPath

TOTAL = re.compile(r"(grand |sub)?(totals?|sum)\b", re.IGNORECASE)


class MatchedRow(NamedTuple):
    """A row, with its cells by the columns that are read."""

    line: int
    cells: dict[Column, CellValue]  # without the blank ones
    written: list[CellValue]  # all, as the file has them


class MatchedTable:
    """Gives a table's rows as fields. `columns` has the first column of each field."""

    def __init__(
        self,
        draft: DayDraft,
        options: ReadOptions,
        matcher: ColumnMatcher,
        table: HeadedRows,
        delimiter: str | None,
        *,
        loads_matter: bool = True,
    ) -> None:
        self._draft, self._table, self._delimiter = draft, table, delimiter
        header, rows = table
        self.headings = [str(cell) for cell in header.cells]
        if not delimiter:  # a sheet's rows may be longer than its header
            self.headings += [""] * (max((len(row.cells) for row in rows), default=0) - len(self.headings))
        columns = [
            Column(heading, header.line, [cells[i] for _, cells in rows if i < len(cells) and cells[i] != ""])
            for i, heading in enumerate(self.headings)
        ]
        self.meanings = matcher.match(draft, columns, loads_matter=loads_matter)
        self.columns = {field_of(meaning): column for column, meaning in reversed(self.meanings.items())}
        self._indices = {column: columns.index(column) for column in self.meanings}
        self._values = ValueReader(draft, self.meanings, options, delimiter)
        for field in self.columns:
            headings = (column.heading for column in self.of(field))
            draft.headings[f"{draft.table}.{field}".lstrip(".")] = " and ".join(headings)

    def of(self, field: str) -> list[Column]:
        return [column for column, meaning in self.meanings.items() if field_of(meaning) == field]

    def says(self, row: MatchedRow, field: str) -> str:
        """The row's cell for the field as text in lower case; empty if there is none."""
        return str(row.cells.get(self.columns[field], "")).casefold() if field in self.columns else ""

    def leave_unread(self, field: str, advice: str) -> None:
        for column in self.of(field):
            del self.meanings[column], self._draft.meanings[column.heading]
            self._draft.leave_unread(f"column {column.heading!r}", column.line, f" {advice}")
        self.columns.pop(field, None)

    def fields(self, path: KeyPath, row: MatchedRow, wanted: tuple[str, ...] | None = None) -> Fields:
        """The row's values, or only the `wanted` ones. An id is a number if that loses nothing."""
        self._draft.lines[path] = row.line
        known = {column: field_of(self.meanings[column]) for column in row.cells if column in self.meanings}
        cells = [(column, row.cells[column]) for column, field in known.items() if wanted is None or field in wanted]
        ids = {known[c]: parse_id(str(cell)) for c, cell in cells if self.meanings[c].field.quantity == "id"}
        return self._values.fields(path, cells) | ids

    def unread_cells(self, row: MatchedRow) -> dict[str, str]:
        """The row's text in the columns that are no field, such as an address, by heading."""
        read, cells = {self._indices[column] for column in self.meanings}, {}
        for index, (heading, cell) in enumerate(zip(self.headings, row.written, strict=False)):
            if index not in read and cell != "":
                is_own = heading and heading.casefold() not in map(str.casefold, self.headings[:index])
                name = heading if is_own else f"{heading} (column {index + 1})".lstrip()
                cells[name] = cell if isinstance(cell, str) else str(simplest(cell))
        return cells

    def rows(self, what: str) -> Iterator[MatchedRow]:
        """The rows that are neither remarks nor totals. `what` one of them is, such as "an order"."""
        draft, width, short = self._draft, len(self._table.header.cells), []
        for line, cells in self._table.rows:
            found = {column: cells[i] for column, i in self._indices.items() if i < len(cells) and cells[i] != ""}
            first = next(str(cell) for cell in cells if cell != "")
            has_place = any(self.columns.get(axis) in found for axis in "xy")
            if not has_place and (TOTAL.match(first) or not found):
                draft.warn(f"is not {what}, and was skipped.", line)
            elif self._delimiter and any(cells[width:]):
                cause = f"has {len(cells)} cells, but the header has {width}"
                draft.line_fault(line, f"{cause}: put quotes around any that holds a {self._delimiter!r}")
            else:
                if self._delimiter and len(cells) <= max(self._indices.values()):
                    short.append(line)
                yield MatchedRow(line, found, cells)
        if short:
            draft.warn("has fewer cells than the header; the last were taken as blank.", short[0])
