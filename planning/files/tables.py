"""Rows of cells from delimited text or a workbook."""

import csv
import re
from collections.abc import Iterator
from typing import NamedTuple

from planning.errors import InputError
from planning.files.text import InputFile, trim

CellValue = str | float  # only a workbook has cells that are numbers already

DELIMITERS = ",;\t| "


class Row(NamedTuple):
    line: int
    cells: list[CellValue]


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
            if any(trimmed := [_unwrapped(trim(cell)) for cell in cells]):
                yield Row(start, list(trimmed))
            start = reader.line_num + 1
    except csv.Error as error:
        if strict:
            raise InputError(f"{file}, line {start}: a quotation mark is out of place or unclosed ({error})") from None


def _unwrapped(cell: str) -> str:
    """The text inside ="007", which exports write so that a spreadsheet keeps the zeros."""
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell
