"""Rows of cells from delimited text or a workbook."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import islice, zip_longest
from typing import NamedTuple

from planning.errors import InputError
from planning.files.draft import too_many
from planning.files.notation.units import UNIT_WORDS
from planning.files.text import InputFile, trim
from planning.model.validation import MAX_CUSTOMERS

CellValue = str | float  # only a workbook has cells that are numbers already
HeaderFit = Callable[[list[CellValue]], tuple[bool, int]]  # how much a row looks like the header

DELIMITERS = ",;\t| "
HEADER_WITHIN = 50  # rows


class Row(NamedTuple):
    """A row's cells, and the line on which it starts."""

    line: int
    cells: list[CellValue]


class HeadedRows(NamedTuple):
    """A table's header, and the rows below it."""

    header: Row
    rows: list[Row]


def text_table(file: InputFile, fit: HeaderFit) -> tuple[Row, str]:
    """The header of delimited text, and its delimiter."""
    headers = {mark: header_of(text_rows(file, mark, strict=False), fit) for mark in DELIMITERS}
    spaced = headers[" "].line
    if any(mark != " " and header.line == spaced and fit(header.cells)[1] > 1 for mark, header in headers.items()):
        del headers[" "]  # which would only part the words of the headings
    delimiter = max(headers, key=lambda mark: fit(headers[mark].cells))
    return headers[delimiter], delimiter


def header_of(rows: Iterator[Row], fit: HeaderFit) -> Row:
    return max(islice(rows, HEADER_WITHIN), key=lambda row: fit(row.cells), default=Row(0, []))


def headed_rows(
    file: InputFile, header: Row, rows: Iterable[Row], most: int = MAX_CUSTOMERS, what: str = "customers"
) -> HeadedRows:
    """The rows below the header, without comments and repeats of the header. A row of units joins the header."""
    body = []
    for row in rows:
        texts = [str(cell) for cell in row.cells if cell != ""]
        if row.line > header.line and row.cells != header.cells and not (texts[0].startswith("#") and len(texts) == 1):
            body.append(row)
        if len(body) > 2 * most:  # with room for subtotals and remarks
            raise too_many(file, most, what)
    if body and _holds_units(body[0]):
        pairs = zip_longest(header.cells, body.pop(0).cells[: len(header.cells)], fillvalue="")
        header = Row(header.line, [f"{name} ({unit})" if (unit := _bare(cell)) else name for name, cell in pairs])
    return HeadedRows(header, body)


def _holds_units(row: Row) -> bool:
    words = [_bare(cell).casefold() for cell in row.cells]
    if any(re.match(r"\W*\d", word) for word in words):
        return False
    return not any(words) or any(word in (*UNIT_WORDS, "hh:mm") for word in words)


def _bare(cell: CellValue) -> str:
    return str(cell).strip("()[]- ")


def is_workbook(file: InputFile) -> bool:
    return file.first_bytes.startswith(b"PK\x03\x04")


def text_rows(file: InputFile, delimiter: str, strict: bool = True) -> Iterator[Row]:
    """Each row that is not blank, with the line on which it starts."""
    padding = re.compile(rf'(?<=") +(?={re.escape(delimiter)}|$)')
    lines = (line.strip() if delimiter == " " else padding.sub("", line) for line in file.raw_lines())
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)
    start = 1
    try:
        for cells in reader:
            if any(trimmed := [_unwrapped(trim(cell)) for cell in cells]) and not trimmed[0].startswith("```"):
                yield Row(start, list(trimmed))
            start = reader.line_num + 1
    except csv.Error as error:
        if strict:
            raise InputError(f"{file}, line {start}: a quotation mark is out of place or unclosed ({error})") from None


def _unwrapped(cell: str) -> str:
    """The text inside ="007", which exports write so that a spreadsheet keeps the zeros."""
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell
