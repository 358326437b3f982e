"""Times as people write them. A `ValueError` here holds the rest of a sentence about the field."""

import re
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime, timedelta

from planning.files.notation.numbers import parse_number
from planning.files.notation.units import HHMM, MM_SS, Unit, unit_named

Time = float | timedelta | datetime  # a plain number, a clock time or duration, or a date-time

CLOCK = re.compile(
    r"(?P<hour>\d{1,3})(?:[:h](?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d(?:\.\d+)?))?)?\s*(?:(?P<half>[ap])\.?m\.?|h|uhr)?",
    re.IGNORECASE,
)
CLOCK_WITHOUT_COLON = re.compile(r"0\d[.,]?[0-5]\d")
NUMERIC_DATE = re.compile(r"(\d{1,4})([-/.])(\d{1,2})\2(\d{1,4}),?[\sT]+(.+)", re.IGNORECASE)
WORDED_DATE = re.compile(r"(.*[a-z]{3}.*?\d),?\s+(\d+:.+)", re.IGNORECASE)
WORDED_DATE_FORMATS = ("%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%d %b %y")
ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:.*", re.IGNORECASE)
DATE_ALONE = re.compile(r"\d{1,4}([-/.])\d{1,2}\1\d{1,4}|(\d{1,2}[ -][a-z]{3,9}|[a-z]{3,9} \d{1,2}),?[ -]\d{2,4}", re.I)
DURATION_PART = re.compile(r"([\d.,]+(?:e[+-]?\d+)?)\s*([a-z]+)\.?\s*", re.IGNORECASE)

SERIAL_OF_2000 = 36526  # the number that spreadsheets store for 1 January 2000
LARGEST_STAMP = 1e19  # nanoseconds since 1970 are less
UNIX_SECONDS = (1.1e9, 4.1e9)  # from 2004 to 2099


def parse_time(text: str, mark: str | None = None, date_order: str | None = None) -> Time:
    """A number, a clock time such as `08:30` or `2:15 pm`, or a date with a clock time."""
    text = text.strip()
    if CLOCK_WITHOUT_COLON.fullmatch(text):
        raise ValueError(f"is {text!r}, which may be a number or a clock time: write {text[:2]}:{text[-2:]}")
    if (clock := _clock(text)) is not None:
        return clock
    if moment := _moment(text, date_order):
        return moment
    if (duration := _with_units(text, mark)) is not None:
        return duration
    if re.search(r"[:/a-z]|\d-|\..*\.", text, re.IGNORECASE) and not re.fullmatch(r"[\d.,]+[eE][+-]?\d+", text):
        raise ValueError(f"is {text[:40]!r}, but must be a number, a time like 08:30, or like 2025-03-14 08:30")
    return parse_number(text, mark)


def parse_duration(text: str, mark: str | None = None) -> float | timedelta:
    """A number, hours and minutes such as `0:15`, or numbers with units such as `15 min`, `1h 30m` or `PT15M`."""
    if (clock := _clock(text)) is not None:
        return clock
    duration = _with_units(text, mark)
    return parse_number(text, mark) if duration is None else duration


def parse_notation(cell: object, notation: Unit) -> timedelta | None:
    """The time in a cell whose heading says hhmm or mm:ss; None if it is written in some other way."""
    if notation == HHMM and re.fullmatch(r"\d{1,4}", str(cell)):
        hours, minutes = divmod(int(str(cell)), 100)
        if minutes > 59:
            raise ValueError(f"is {cell!r}, but must be hours and minutes, like 0830")
        return timedelta(hours=hours, minutes=minutes)
    match = re.fullmatch(r"(\d{1,4}):([0-5]\d)", str(cell))
    return timedelta(minutes=int(match[1]), seconds=int(match[2])) if match and notation == MM_SS else None


def unix_moment(number: float) -> datetime | None:
    """The moment in this century that the number is in seconds since 1970, or in their thousandths, and so on."""
    for scale in (1, 10**3, 10**6, 10**9):
        seconds = number / scale
        if UNIX_SECONDS[0] < seconds < UNIX_SECONDS[1] and seconds % 1e8 and number not in (2**31 - 1, 2**31):
            return datetime.fromtimestamp(seconds, UTC)  # a round or largest number says "no limit" instead
    return None


def are_day_numbers(numbers: Sequence[float]) -> bool:
    """Whether the numbers look like date-times of one week that have lost a spreadsheet's format."""
    in_range = bool(numbers) and min(numbers) > SERIAL_OF_2000 and max(numbers) < 2 * SERIAL_OF_2000
    return in_range and max(numbers) - min(numbers) < 7 and any(number % 1 for number in numbers)


def is_date_alone(text: str) -> bool:
    return bool(DATE_ALONE.fullmatch(text))


def evident_date_order(texts: Iterable[str]) -> str | None:
    """The order of day and month, if the dates allow only one."""
    dates = [match for text in texts if (match := NUMERIC_DATE.fullmatch(text)) and len(match[1]) <= 2]
    day_first, month_first = (any(int(date[part]) > 12 for date in dates) for part in (1, 3))
    return None if day_first == month_first else "day-first" if day_first else "month-first"


def _with_units(text: str, mark: str | None) -> timedelta | None:
    text = re.sub("^PT", "", text, flags=re.IGNORECASE)
    if not text or len(text) > 60 or DURATION_PART.sub("", text):
        return None
    seconds = 0.0
    for number, word in DURATION_PART.findall(text):
        if (unit := unit_named(word, "duration")) is None or unit.dimension != "time":
            return None
        seconds += min(parse_number(number, mark), 1e8) * unit.size
    return timedelta(seconds=seconds)


def _clock(text: str) -> timedelta | None:
    match = CLOCK.fullmatch(text)
    if not match or not (match["minute"] or match["half"]):
        return None
    hour = int(match["hour"])
    if match["half"]:
        if hour > 12:
            return None
        hour = hour % 12 + (12 if match["half"] in "pP" else 0)
    return timedelta(hours=hour, minutes=int(match["minute"] or 0), seconds=float(match["second"] or 0))


def _moment(text: str, date_order: str | None) -> datetime | None:
    if (match := WORDED_DATE.fullmatch(text)) and (clock := _clock(match[2])) is not None:
        for layout in WORDED_DATE_FORMATS:
            try:
                return datetime.strptime(re.sub(r"[-,.\s]+", " ", match[1]), layout) + clock
            except ValueError:
                continue
    text = re.sub(r"\s*(UTC|GMT)$", "Z", text, flags=re.IGNORECASE)
    if ISO.fullmatch(text):
        try:
            return datetime.fromisoformat(text.upper())
        except ValueError:
            pass  # it may still be a date followed by 24:00 or 08:30 pm
    if not (match := NUMERIC_DATE.fullmatch(text)) or (clock := _clock(match[5])) is None:
        return None
    first, second, third = int(match[1]), int(match[3]), int(match[4])
    if len(match[1]) == 4:
        year, month, day = first, second, third
    else:
        order = date_order or ("day-first" if match[2] == "." or first == second else evident_date_order([text]))
        if order is None:
            raise ValueError(f"is {text!r}, which may be either date: add --date-order day-first or month-first")
        day, month = (first, second) if order == "day-first" else (second, first)
        year = third + 2000 if third < 100 else third
    try:
        return datetime(year, month, day) + clock
    except (ValueError, OverflowError):
        raise ValueError(f"is {text!r}, but there is no such date") from None
