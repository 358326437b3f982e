"""Numbers and ids as people write them. A `ValueError` here holds the rest of a sentence about the field."""

import re
from collections.abc import Iterable, Sequence

from planning.model.stops import CustomerId

PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE)
EITHER_MARK = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}(,\d{2,3})*,\d{3}(\.\d*)?"),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}
GROUPING_SPACE = re.compile(r"(?<=\d)[ '\u2019\xa0\u2009\u202f](?=\d{3}(?!\d))")
SIGNS = str.maketrans("\u2212\uff0d\uff0e\uff0c", "--.,")  # the minus sign, and the full-width ones
MARKS = {"point": ".", "comma": ","}


def parse_number(text: str, mark: str | None = None) -> float:
    """The number in the text. `mark` is the decimal mark to assume where the text itself leaves it open."""
    digits = _tidy(text)
    if EITHER_MARK.fullmatch(digits):
        if mark is None:
            whole, fraction = re.sub("[.,]", "", digits), digits.replace(",", ".")
            raise ValueError(f"is {text!r}, which may mean {fraction} or {whole}: add --decimal point or comma")
    else:
        mark = _evident_mark(digits) or "."
    if GROUPED[mark].fullmatch(digits):
        digits = digits.replace("," if mark == "." else ".", "")
    digits = digits.replace(mark, ".")
    if not PLAIN.fullmatch(digits):
        raise ValueError(f"is {text[:40]!r}, but must be a number")
    return simplest(float(digits))


def parse_numbers(cells: Sequence[str | float], mark: str | None) -> list[float]:
    """A row of a matrix, quickly if it holds only whole numbers."""
    if all(isinstance(cell, str) and cell.isdecimal() and len(cell) < 16 for cell in cells):
        return list(map(int, cells))
    return [parse_number(cell, mark) if isinstance(cell, str) else cell for cell in cells]


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """The decimal marks of those texts that can be read in only one way."""
    return {mark for text in map(_tidy, texts) if not EITHER_MARK.fullmatch(text) and (mark := _evident_mark(text))}


def simplest(number: float) -> float:
    """A whole number as an int, so that 10 and 10.0 give the same day."""
    return int(number) if abs(number) < 2**53 and number == int(number) else number


def parse_id(text: str) -> CustomerId:
    """An integer if that loses nothing, so that `7` is a number and `007` stays text."""
    return int(text) if re.fullmatch(r"0|-?[1-9][0-9]{0,14}", text) else text


def _tidy(text: str) -> str:
    return GROUPING_SPACE.sub("", text.strip()).translate(SIGNS)


def _evident_mark(digits: str) -> str | None:
    for mark in ".,":
        if GROUPED[mark].fullmatch(digits) or (mark in digits and PLAIN.fullmatch(digits.replace(mark, "."))):
            return mark
    return None
