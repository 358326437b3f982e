"""Travel times in a table, CSV or xlsx, with or without labels along its top and its side."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple

from planning.errors import InputError
from planning.files.draft import DayDraft
from planning.files.notation.numbers import MARKS, decimal_marks, parse_numbers, simplest
from planning.files.notation.units import DAYS, MINUTES, unit_named
from planning.files.notation.vocabulary import words_of
from planning.files.options import ReadOptions
from planning.files.tables.rows import DELIMITERS, CellValue, Row, is_workbook, text_rows
from planning.files.tables.workbook import Sheet, open_sheets
from planning.files.text import InputFile, warn
from planning.model.faults import refuse

TITLE_ROWS = 10
NO_ROAD_WORDS = ("null", "none", "inf", "infinity", "nan", "na", "n/a", "#n/a")
NO_TRIP = ("", "-", "–", "x", "X")  # on the diagonal
DURATION = re.compile(r"(\d{1,3}):([0-5]\d):([0-5]\d)")


class MatrixTable(NamedTuple):
    """The rows of times in the day's order, the line of each, and whether ids put them in that order."""

    rows: list[Sequence[float | None]]
    lines: dict[Any, int]
    is_labelled: bool


def read_matrix_table(file: InputFile, draft: DayDraft, options: ReadOptions) -> MatrixTable:
    size = draft.matrix_size()
    if unplaced := [path for path, site in draft.places() if path[-1] == "pickup" and site.get("place") is None]:
        draft.fault((*unplaced[0], "place"), "is missing: name its row of the matrix, counted from 0")
        draft.raise_faults()
    if is_workbook(file):
        with open_sheets(file) as sheets:
            titles, rows = _body(file, _sheet(file, sheets.values(), size).rows(), size)
    else:
        titles, rows = _body(file, text_rows(file, _delimiter(file, size)), size)
    is_labelled = False
    if len(rows) == size + 1:
        titles += rows[0].cells[:-size]
        rows, is_labelled = _without_labels(file, draft, rows)
    _note_unit(file, draft, titles)
    texts = [cell for row in rows[:TITLE_ROWS] for cell in row.cells if isinstance(cell, str)]
    if has_durations := any(map(DURATION.fullmatch, texts)):
        draft.matrix_unit = MINUTES
    marks = decimal_marks(texts)
    mark = MARKS[options.decimal] if options.decimal else marks.pop() if len(marks) == 1 else None
    matrix, faults = [], []
    for index, (line, cells) in enumerate(rows):
        if index < len(cells) and cells[index] in NO_TRIP:
            cells[index] = "0"
        try:
            matrix.append(_times(list(map(_in_minutes, cells)) if has_durations else cells, mark))
        except ValueError as error:
            faults.append(f"{file}, line {line}: a travel time {error}")
    refuse(faults)
    return MatrixTable(matrix, {(index,): row.line for index, row in enumerate(rows)}, is_labelled)


def _sheet(file: InputFile, sheets: Iterable[Sheet], size: int) -> Sheet:
    """The only visible sheet, or the only one with rows that could be the matrix's."""

    def could_be(row: Row) -> bool:
        return len(row.cells) >= size and any(re.match(r"\d", str(cell)) for cell in row.cells)

    visible = [sheet for sheet in sheets if sheet.is_visible and any(islice(sheet.rows(), 1))]
    if len(visible) > 1:
        visible = [sheet for sheet in visible if any(map(could_be, islice(sheet.rows(), TITLE_ROWS)))]
    if len(visible) != 1:
        raise InputError(f"{file}: must have one visible sheet with the travel times, and no other like it")
    return visible[0]


def _without_labels(file: InputFile, draft: DayDraft, table: list[Row]) -> tuple[list[Row], bool]:
    """The rows below the first, in the order of the day's sites, and whether it was their ids that told it."""
    (top, *rows), size = table, len(table) - 1
    if all(len(row.cells) == size + 1 for row in rows):
        side, rows = [row.cells[0] for row in rows], [Row(line, cells[1:]) for line, cells in rows]
    elif all(len(row.cells) == size for row in table):
        side = top.cells
    elif wide := [row for row in table if len(row.cells) > size + 1]:
        cause = f"has {len(wide[0].cells)} cells, too many for a label and the times to {size} places"
        raise InputError(f"{file}, line {wide[0].line}: {cause}")
    else:
        return table, False
    counted = list(map(str, range(size)))  # as a data frame without labels writes them
    is_counted = list(map(str, side)) == counted == list(map(str, top.cells[-size:]))
    if is_counted and set(counted).isdisjoint(str(site.get("id")) for _, site in draft.sites()):
        return rows, False
    columns = _order(file, draft, top.cells[-size:])
    ordered = (rows[index] for index in _order(file, draft, side))
    return [Row(line, [cells[column] for column in columns]) for line, cells in ordered], True


def _in_minutes(cell: CellValue) -> CellValue:
    if not (match := DURATION.fullmatch(str(cell))):
        return cell
    return simplest(60 * int(match[1]) + int(match[2]) + int(match[3]) / 60)


def _times(cells: list[CellValue], mark: str | None) -> Sequence[float | None]:
    """A row's travel times, with None where a word such as `null` says that there is no road."""
    try:
        return parse_numbers(cells, mark)
    except ValueError:
        return [None if str(cell).casefold() in NO_ROAD_WORDS else parse_numbers([cell], mark)[0] for cell in cells]


def _note_unit(file: InputFile, draft: DayDraft, titles: list[CellValue]) -> None:
    """Take the unit that the table's title or corner names, as in `Travel time (s)`."""
    text = " ".join(map(str, titles))
    words = [word for word in words_of(text) if len(word) > 1 or re.search(rf"[(\[]{re.escape(word)}[)\]]", text)]
    if any(word.startswith("dist") or (word != "m" and unit_named(word, "coordinate")) for word in words):
        warn(f"{file}: seems to hold distances, but its numbers were taken as travel times.")
    else:
        units = (unit for word in words if (unit := unit_named(word, "duration")) and unit.dimension == "time")
        draft.matrix_unit = next((unit for unit in units if unit != DAYS), draft.matrix_unit)


def _delimiter(file: InputFile, size: int) -> str:
    """The delimiter that gives rows of about the right length. Commas come last, as they may be decimal marks."""

    def misfit(delimiter: str) -> tuple[int, bool]:
        rows = islice(text_rows(file, delimiter, strict=False), TITLE_ROWS)
        width = max((len(row.cells) for row in rows), default=0)
        return (size if width < 2 else max(size - width, width - size - 1, 0)), delimiter in ", "

    return min(DELIMITERS, key=misfit)


def _body(file: InputFile, rows: Iterator[Row], size: int) -> tuple[list[CellValue], list[Row]]:
    """The titles above the table, and its rows without the empty cells around them."""
    titles: list[CellValue] = []
    body: list[Row] = []
    for row in rows:
        while row.cells[-1] == "":
            row.cells.pop()
        filled = len(row.cells) - row.cells.count("")
        is_title = filled < size and not any(re.search(r"\d", str(cell)) for cell in row.cells)
        if body or (filled >= min(size, 2) and not is_title):
            body.append(row)
        else:
            titles = [*titles, *row.cells][:100]
        if len(body) > size + 1:
            cause = f"has more rows than the depot and the customers, {size} places"
            raise InputError(f"{file}, line {row.line}: {cause}. A matrix has a row and a column for each, and no more")
    margin = min((next(n for n, cell in enumerate(row.cells) if cell != "") for row in body), default=0)
    for row in body:
        del row.cells[:margin]
    if len(body) > 1 and len(body[-1].cells) == len(body[-2].cells) - 1 and body[-2].cells[-2] == "":
        body[-1].cells.append("")  # the end of a blank diagonal
    return titles, body


def _folded(label: str) -> str:
    return unicodedata.normalize("NFKC", label).casefold()


def _order(file: InputFile, draft: DayDraft, labels: list[CellValue]) -> list[int]:
    """Where each row of the day's matrix is among the labels: places, or ids. A sole depot may have any label."""
    positions = {str(label): index for index, label in enumerate(labels)}
    ids = [str(site.get("id")) for _, site in draft.sites()][len(draft.depots) < 2 :]
    if draft.names_places():
        ids = list(map(str, range(len(labels))))
    if not positions.keys() >= set(ids) and len(set(map(_folded, ids))) == len(ids):
        folded = {_folded(label): index for label, index in positions.items()}
        positions = {id: folded[_folded(id)] for id in ids if _folded(id) in folded}
    if missing := [id for id in ids if id not in positions]:
        draft.raise_faults()
        what = "places" if draft.names_places() else "customers"
        cause = f"labels in its first row and column that lack the {what} {', '.join(missing[:10])}"
        raise InputError(f"{file}: has a row too many, or {cause}")
    customers = [positions[id] for id in ids]
    return [*sorted(set(range(len(labels))) - set(customers)), *customers]
