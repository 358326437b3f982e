"""The sheets of an xlsx workbook as rows, with each cell as its user sees it."""

import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from datetime import date, datetime, time, timedelta
from functools import partial
from typing import Any, NamedTuple

from planning.errors import InputError
from planning.files.notation.numbers import simplest
from planning.files.notation.units import unit_named
from planning.files.tables.rows import CellValue, Row
from planning.files.text import MAX_BYTES, InputFile, trim

MAX_TEXT_BYTES = 20_000_000  # a workbook's texts are all loaded before its first row can be read
# The built-in formats of dates and times in East Asia and Thailand, which openpyxl takes for plain numbers.
LOCAL_TIME_FORMATS = {*range(27, 37), *range(50, 59), *range(71, 82)}
YEAR = timedelta(days=366)


class Sheet(NamedTuple):
    """A workbook's sheet, whose `rows` are read anew at each call."""

    rows: Callable[[], Iterator[Row]]
    is_visible: bool


@contextmanager
def open_sheets(file: InputFile) -> Iterator[dict[str, Sheet]]:
    """The sheets by their titles."""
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
        yield {
            sheet.title: Sheet(partial(_rows, file, sheet, formulas[sheet.title]), sheet.sheet_state == "visible")
            for sheet in values.worksheets
        }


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
            cells = [_cell(cell, source, values.parent.epoch) for cell, source in zip(row, sources, strict=True)]
            if any(cell != "" for cell in cells):
                yield Row(line, cells)


def _cell(cell: Any, source: Any, epoch: datetime) -> CellValue:
    match cell.value:
        case None:  # a formula that was never calculated is not a blank
            return str(source.value) if source.data_type == "f" and cell.data_type == "n" else ""
        case bool() as flag:
            return str(flag)
        case int() | float() as serial if cell.style_array.numFmtId in LOCAL_TIME_FORMATS and 0 <= serial < 1e6:
            since = timedelta(seconds=round(serial * 86400))
            return _clock(since) if since < YEAR else _moment(epoch + since, shows_time=False)
        case int() | float() as number:
            return _number(number, cell.number_format or "")
        case datetime() as moment if moment - epoch < YEAR:  # a clock time of 24:00 or later
            return _clock(moment - max(epoch, datetime(1899, 12, 31)))
        case datetime() as moment:
            return _moment(moment, shows_time="h" in cell.number_format.lower())
        case time() as clock:
            return _clock(datetime.combine(date.min, clock) - datetime.min)
        case date() as day:
            return day.isoformat()
        case timedelta() as duration:
            return _clock(duration) if duration < YEAR else _moment(epoch + duration, shows_time=True)
        case text:
            return trim(str(text))


def _number(number: float, layout: str) -> CellValue:
    """The number, as text if its format adds zeros, a percent sign or a unit. An exponent settles the decimal mark."""
    if isinstance(number, int) and re.fullmatch("00+", layout):
        return f"{number:0{len(layout)}}"
    if re.fullmatch(r"[0#.]+ ?%", layout):
        return f"{number * 100:.12e}%"
    suffix = re.fullmatch(r'(?:[0#.,]+|General)[\\ ]*" ?(\w+)\.?"', layout)
    if suffix and (unit_named(suffix[1], "duration") or unit_named(suffix[1], "load")) and suffix[1] != "m":
        return f"{number:.15e} {suffix[1]}"
    return simplest(number)


def _moment(moment: datetime, shows_time: bool) -> str:
    moment = (moment + timedelta(milliseconds=500)).replace(microsecond=0)
    return moment.isoformat() if shows_time or moment.time() != time() else moment.date().isoformat()


def _clock(duration: timedelta) -> str:
    minutes, seconds = divmod(round(duration.total_seconds()), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
