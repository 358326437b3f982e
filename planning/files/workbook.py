"""The sheets of an xlsx workbook as rows, with each cell as its user sees it."""

import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from datetime import date, datetime, time, timedelta
from functools import partial
from typing import Any

from planning.errors import InputError, did_you_mean
from planning.files.numbers import simplest
from planning.files.tables import CellValue, Row
from planning.files.text import MAX_BYTES, InputFile, trim

MAX_TEXT_BYTES = 20_000_000  # a workbook's texts are all loaded before its first row can be read

Sheets = dict[str, Callable[[], Iterator[Row]]]


@contextmanager
def open_sheets(file: InputFile, name: str | None = None) -> Iterator[Sheets]:
    """The sheet with that name, or else all visible ones."""
    from openpyxl import load_workbook  # here, because it imports numpy

    with ExitStack() as stack:
        stack.enter_context(warnings.catch_warnings())
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions that we do not need
        with _refusing_damage(file):
            _check_size(file)
            values, formulas = (
                stack.enter_context(closing(load_workbook(stack.enter_context(file.binary()), True, data_only=cached)))
                for cached in (True, False)
            )
        titles = [sheet.title for sheet in values.worksheets]
        if name is None:
            chosen = [title for title in titles if values[title].sheet_state == "visible"]
        elif not (chosen := [title for title in titles if title.casefold() == name.casefold()]):
            raise InputError(f"{file}: has no sheet {name!r}, only {', '.join(titles)}.{did_you_mean(name, titles)}")
        yield {title: partial(_rows, file, values[title], formulas[title]) for title in chosen}


def _check_size(file: InputFile) -> None:
    with file.binary() as stream, zipfile.ZipFile(stream) as archive:
        parts = archive.infolist()
    if sum(part.file_size for part in parts) > MAX_BYTES:
        raise InputError(f"{file}: unpacks to more than the limit of {MAX_BYTES // 10**6} MB")
    if any("sharedStrings" in part.filename and part.file_size > MAX_TEXT_BYTES for part in parts):
        raise InputError(f"{file}: holds more than the limit of {MAX_TEXT_BYTES // 10**6} MB of text; save it as CSV")


@contextmanager
def _refusing_damage(file: InputFile) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise
        raise InputError(f"{file}: is damaged, or not an xlsx workbook; save it as xlsx or CSV ({error})") from None


def _rows(file: InputFile, values: Any, formulas: Any) -> Iterator[Row]:
    with _refusing_damage(file):
        values.reset_dimensions()  # some programs state a size that is too small
        formulas.reset_dimensions()
        for line, (row, sources) in enumerate(zip(values.rows, formulas.rows, strict=True), start=1):
            cells = [_cell(cell, source) for cell, source in zip(row, sources, strict=True)]
            if any(cell != "" for cell in cells):
                yield Row(line, cells)


def _cell(cell: Any, source: Any) -> CellValue:
    match cell.value:
        case None:  # a formula that was never calculated is not a blank
            return str(source.value) if source.data_type == "f" and cell.data_type == "n" else ""
        case bool() as flag:
            return str(flag)
        case int() as number if re.fullmatch("00+", cell.number_format or ""):
            return f"{number:0{len(cell.number_format)}}"
        case int() | float() as number:
            return simplest(number)
        case datetime() as moment if moment.year <= 1900:  # a clock time of 24:00 or later
            return _clock(moment - datetime(1899, 12, 31))
        case datetime() as moment if moment.time() == time() and "h" not in cell.number_format.lower():
            return moment.date().isoformat()
        case date() | time() as moment:
            return moment.isoformat()
        case timedelta() as duration:
            return _clock(duration)
        case text:
            return trim(str(text))


def _clock(duration: timedelta) -> str:
    minutes, seconds = divmod(round(duration.total_seconds()), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
