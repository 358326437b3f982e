"""The values in a table's cells or a JSON object's keys, each read as the quantity of its column."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from planning.files.draft import DayDraft, Fields
from planning.files.notation.numbers import EITHER_MARK, MARKS, decimal_marks, parse_number, simplest
from planning.files.notation.times import LARGEST_STAMP, evident_date_order, parse_duration, parse_notation, parse_time
from planning.files.notation.units import DEGREES, Amounts, Measure, Quantity, Unit, unit_named
from planning.files.notation.vocabulary import Meaning
from planning.files.options import ReadOptions
from planning.files.tables.columns import NO, NOTHING, YES, Column
from planning.model.faults import KeyPath, number_fault

WINDOW = re.compile(r"(.+?)\s*(?:\s-\s|–|—|~|\sto\s)\s*(.+)|([^-]+)-([^-]+)", re.IGNORECASE)
WITH_COMPASS = re.compile(r"(.*\d)\s*°?\s*([NSEW]?)", re.IGNORECASE)
WITH_UNIT = re.compile(r"(.*?\d)\s*([^\W\d]+[3³]?\.?|%|km/h|m/s)", re.IGNORECASE)
AMOUNT_SEPARATOR = re.compile(r"\s*[;|]\s*|,\s+|(?<=[^\W\d]),|(?<=m3),|(?<=\w)\s+(?=\d)")
WORD_SEPARATOR = re.compile(r"[,;|/+\n]")
AXES = {"longitude": "x", "latitude": "y"}


class TypedSkills(tuple[str, ...]):
    """Skills from one cell, in which letter case does not matter and a space may part two of them."""


class ValueReader:
    """Reads cells. What 1.234 and 01/02/2025 mean is settled by the flags, the column, or else the whole table.

    A workbook has no `delimiter`.
    """

    def __init__(
        self, draft: DayDraft, meanings: Mapping[Column, Meaning], options: ReadOptions, delimiter: str | None = ","
    ) -> None:
        self._draft, self._meanings = draft, meanings
        texts = {
            column: [cell for cell in column.cells if isinstance(cell, str)]
            for column, meaning in meanings.items()
            if meaning.field.quantity not in ("id", "other", "words", "flag")
        }
        times = (
            text for column in texts if meanings[column].field.quantity in ("time", "window") for text in texts[column]
        )
        self._date_order = options.date_order or evident_date_order(
            end for text in times for end in window_ends(text) or [text]
        )
        evident = {column: decimal_marks(map(_without_unit, cells)) for column, cells in texts.items()}
        in_table = set().union(*evident.values())
        self._marks: dict[Column, str | None] = {}
        for column, cells in texts.items():
            marks = evident[column] or in_table
            written = {mark for mark in ".," if any(mark in text for text in cells)}
            if options.decimal:
                marks = {MARKS[options.decimal]}
            elif meanings[column].field.quantity in ("share", "angle"):
                marks = written  # these never reach a thousand
            elif not marks and delimiter != ";":
                marks = written - {","}
                if delimiter != "," and marks and meanings[column].field.quantity in ("load", "money"):
                    _warn_of_point(draft, column, cells)
            self._marks[column] = next(iter(marks)) if len(marks) == 1 else None

    def fields(self, path: KeyPath, cells: Iterable[tuple[Column, Any]]) -> Fields:
        """The values of one row by field. A number with a stated unit is a `Measure`; faults go to the draft."""
        found: Fields = {}
        for column, cell in sorted(cells, key=lambda cell: self._meanings[cell[0]].field.quantity == "window"):
            meaning = self._meanings[column]
            part, _, name = field_of(meaning).rpartition(".")
            within, values = path_of(path, part), found.setdefault(part, {}) if part else found
            if meaning.dimension is not None:
                amount = self._draft.parsed((*within, name), self._value, column, cell)
                values.setdefault(name, Amounts())[meaning.dimension] = amount
            elif name != "window":
                values[name] = self._draft.parsed((*within, name), self._value, column, cell)
            elif ends := window_ends(cell):
                for key, end in zip(("ready", "due"), ends, strict=True):
                    values[key] = self._draft.parsed((*within, key), self._value, column, end)
            elif str(cell).casefold() not in (*NOTHING, "[]"):
                self._draft.fault((*within, name), f"is {str(cell)[:40]!r}, but must be one window, like 08:00-10:30")
        return found

    def _value(self, column: Column, cell: Any) -> Any:
        meaning, mark = self._meanings[column], self._marks.get(column)
        quantity, unit = meaning.field.quantity, meaning.unit
        if quantity in ("id", "other"):
            return cell
        if quantity == "words":
            return _words(cell)
        if quantity == "flag":
            return _flag(cell)
        if quantity == "load" and isinstance(cell, list):
            return [part if isinstance(part, list) else self._value(column, part) for part in cell]
        if isinstance(cell, str):
            cell = cell.strip()
            if cell.casefold() in NOTHING and quantity not in ("coordinate", "angle", "load"):
                return None
        if unit and unit.dimension == "notation":
            if (time := parse_notation(cell, unit)) is not None:
                return time
            unit = None
        value = self._parse(cell, quantity, mark) if isinstance(cell, str) else cell
        if unit and not number_fault(value, -LARGEST_STAMP, LARGEST_STAMP):
            value = Measure(value, unit)
        if quantity == "count" and isinstance(value, float) and not number_fault(value):
            return simplest(value)
        if isinstance(value, Measure) and value.unit.dimension in ("share", "money"):
            return round(value.number * value.unit.size, 12)
        return value.to(DEGREES) if isinstance(value, Measure) and value.unit.dimension == "angle" else value

    def _parse(self, text: str, quantity: Quantity, mark: str | None) -> Any:
        if quantity in ("time", "window"):
            return parse_time(text, mark, self._date_order)
        if quantity == "duration":
            return parse_duration(text, mark)
        if quantity == "angle" and (match := WITH_COMPASS.fullmatch(text)):
            degrees = parse_number(match[1], mark)
            return -abs(degrees) if match[2].upper() in ("S", "W") else degrees
        if quantity == "load":
            return parse_amount(text, mark)
        return parse_measure(text.strip("$€£¥ ") if quantity == "money" else text, quantity, mark)


def _warn_of_point(draft: DayDraft, column: Column, texts: Iterable[str]) -> None:
    if text := next((text for text in texts if "." in text and EITHER_MARK.fullmatch(_without_unit(text))), None):
        advice = "If the point parts thousands, add --decimal comma"
        draft.warn(f"{text!r} under {column.heading!r} was read with a decimal point. {advice}.", column.line)


def path_of(entry: KeyPath, field: str) -> KeyPath:
    """Where a field such as `pickup.x` is in the entry. A table's columns are about a vehicle's first break."""
    keys: KeyPath = tuple(filter(None, field.split(".")))
    return (*entry, "breaks", 0, *keys[1:]) if keys[:1] == ("break",) else (*entry, *keys)


def field_of(meaning: Meaning) -> str:
    """The day's field that a column fills: longitude is x."""
    part, dot, name = meaning.field.name.rpartition(".")
    return part + dot + AXES.get(name, name)


def is_angle(meaning: Meaning) -> bool:
    return meaning.field.quantity == "angle" or (meaning.unit is not None and meaning.unit.dimension == "angle")


def parse_measure(text: str, quantity: Quantity, mark: str | None) -> float | Measure:
    """A number, with its unit if it is written like `12 kg`."""
    unit: Unit | None = None
    if (match := WITH_UNIT.fullmatch(text)) and (unit := unit_named(match[2], quantity)):
        text = match[1]
    number = parse_number(text, mark)
    return Measure(number, unit) if unit and not number_fault(number) else number


def parse_amount(text: str, mark: str | None) -> float | Measure | list[float | Measure]:
    """A load, or one for each dimension if it is written like `800 kg, 6 m3`, `800;6` or `[800,6]`."""
    if re.fullmatch(r"[\[(].*[\])]", text):
        return [parse_measure(part.strip(), "load", ".") for part in re.split("[,;]", text[1:-1])]
    try:
        return parse_measure(text, "load", mark)
    except ValueError:
        if len(parts := AMOUNT_SEPARATOR.split(text)) < 2 or not all(part[:1].isdigit() for part in parts):
            raise
    return [parse_measure(part, "load", mark) for part in parts]


def _words(cell: Any) -> Any:
    """Skills. Those of a list stay as they are, and those that were typed into one cell are `TypedSkills`."""
    if isinstance(cell, list):
        return tuple(str(word) if type(word) is int else word for word in cell)
    if isinstance(cell, bool | dict):
        return cell
    words = (word.strip("[]()'\" \t") for word in WORD_SEPARATOR.split(str(cell)))
    return (
        TypedSkills(word for word in words if word.casefold() not in NOTHING) if str(cell).casefold() != "n/a" else ()
    )


def _flag(cell: Any) -> bool | None:
    if (word := str(cell).strip().casefold()) not in (*YES, *NO, *NOTHING):
        raise ValueError(f"is {str(cell)[:40]!r}, but must be yes or no")
    return None if word in NOTHING else word in YES


def _without_unit(text: str) -> str:
    return match[1] if (match := WITH_UNIT.fullmatch(text)) else text


def window_ends(window: Any) -> tuple[Any, Any] | None:
    """The two ends of a window written as `08:00-10:30`, or in JSON as a pair."""
    match window:
        case [list() as only]:
            return window_ends(only)
        case [first, second] if not isinstance(first, list | dict):
            return first, second
        case str() if match := WINDOW.fullmatch(window.strip("[]() ")):
            return _with_shared_parts((match[1] or match[3]).strip(), (match[2] or match[4]).strip())
    return None


def _with_shared_parts(first: str, second: str) -> tuple[str, str]:
    """The ends of `2:00-4:00 pm` or `9-11h`, each complete by itself."""
    start, end = (
        re.fullmatch(r"(\d\d?)(:\d\d)?", first),
        re.fullmatch(r"(\d\d?)(:\d\d)?\s*([ap]\.?m\.?|h)", second, re.I),
    )
    if not start or not end or not 0 < int(start[1]) <= 12 + 12 * (end[3] in "hH"):
        return first, second
    if end[3] in "hH":
        return first if start[2] else first + "h", second
    crosses_noon = int(start[1]) % 12 > int(end[1]) % 12
    return f"{first} {'pm' if (end[3][0] in 'pP') != crosses_noon else 'am'}", second
