"""What a reader found in a file and on which lines, before defaults are filled in and the day is validated."""

import reprlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import Any

from planning.errors import InputError, did_you_mean
from planning.files.text import InputFile, warn
from planning.model.travel import Rounding
from planning.model.validation import MAX_CUSTOMERS, Fault, KeyPath, refuse, spell

Fields = dict[str, Any]

DEPOT_FIELDS = ("x", "y", "ready", "due")
TIME_FIELDS = ("ready", "due", "request_time", "request_by", "cancel_time")


@dataclass
class DayDraft:
    """The fields of a `Day` as plain values. Times may still be `timedelta` or `datetime` objects."""

    file: InputFile
    fields: Fields = field(default_factory=dict)
    depot: Fields = field(default_factory=dict)
    customers: list[Fields] = field(default_factory=list)
    breakdowns: list[Fields] = field(default_factory=list)
    service_unit: int = 60  # seconds
    usual_rounding: Rounding = "exact"  # the format's, for a day without a matrix
    depot_came_first: bool = True
    depot_chosen_by_id: bool = False
    lines: dict[KeyPath, int] = field(default_factory=dict)
    flags: dict[KeyPath, str] = field(default_factory=dict)  # what came from the command line instead
    headings: dict[str, str] = field(default_factory=dict)  # the file's own words for our fields
    faults: dict[KeyPath, Fault] = field(default_factory=dict)

    def add_customer(self, line: int | None = None) -> tuple[KeyPath, Fields]:
        if len(self.customers) == MAX_CUSTOMERS:
            raise too_many_customers(self.file)
        path = ("customers", len(self.customers))
        self.customers.append({})
        if line:
            self.lines[path] = line
        return path, self.customers[-1]

    def sites(self) -> Iterator[tuple[KeyPath, Fields]]:
        """The depot and then each customer."""
        yield ("depot",), self.depot
        yield from ((("customers", index), customer) for index, customer in enumerate(self.customers))

    def fault(self, path: KeyPath, cause: str, other: KeyPath | None = None) -> None:
        """Note a fault, unless it only follows from one that is already known."""
        if not any(path[:length] in self.faults for length in range(1, len(path) + 1)):
            self.faults[path] = Fault(path, cause, other)

    def line_fault(self, line: int, sentence: str) -> None:
        """Note a fault that belongs to no one field."""
        path = ("line", len(self.faults))
        self.lines[path] = line
        self.fault(path, sentence)
        if len(self.faults) > MAX_CUSTOMERS:  # reading on would only fill memory
            self.raise_faults()

    def parsed(self, path: KeyPath, parse: Callable[..., Any], *arguments: Any) -> Any:
        """What `parse` returns; None if it raises a `ValueError`, which is noted as the fault at `path`."""
        try:
            return parse(*arguments)
        except ValueError as error:
            self.fault(path, str(error))
            return None

    def raise_faults(self) -> None:
        ordered = sorted(self.faults.values(), key=lambda fault: self._line(fault.path) or 0)
        refuse([self._describe(fault) for fault in ordered])

    def place(self, path: KeyPath) -> str:
        line = self._line(path)
        return f"{self.file}, line {line}" if line else str(self.file)

    def _line(self, path: KeyPath) -> int | None:
        return next((self.lines[path[:n]] for n in range(len(path), 0, -1) if path[:n] in self.lines), None)

    def _describe(self, fault: Fault) -> str:
        path, cause, other = fault
        if other:
            line = self._line(other)
            cause += f" line {line}" if line and line != self._line(path) else f" {spell(other)}"
        if flag := self.flags.get(path) or self.flags.get(path[:1]):
            return f"{flag} {cause}" if path in self.flags else f"{flag}: {spell(path)} {cause}"
        match path:
            case ("line", _):
                return f"{self.place(path)}: {cause}"
            case ("customers", int(index), str(key)) if key != "id" and self.customers[index].get("id") is not None:
                subject = f"customer {reprlib.repr(self.customers[index]['id'])}: {self.headings.get(key, key)}"
            case ("depot", str(key)):
                subject = f"depot: {self.headings.get(key, key)}"
            case ("customers", _, str(key)):
                subject = self.headings.get(key, key)
            case ("customers", _):
                subject = "this entry"
            case _:
                subject = self.headings.get(spell(path), spell(path))
        return f"{self.place(path)}: {subject} {cause}"

    def unknown(
        self, line: int, what: str, word: str, unused: dict[str, str], advice: str = "", spelling: str = ""
    ) -> None:
        """Refuse a word that looks like a slip for one of the `unused` spellings, and warn of any other."""
        nearest = get_close_matches(spelling or word.casefold(), unused, n=1, cutoff=0.81)
        if nearest:
            self.line_fault(line, f"unknown {what} {word!r}. Did you mean {unused[nearest[0]]!r}?{advice}")
        else:
            warn(f"{self.file}, line {line}: the {what} {word!r} is not used.{did_you_mean(word, unused.values())}")


def too_many_customers(file: InputFile) -> InputError:
    return InputError(f"{file}: has more than the limit of {MAX_CUSTOMERS:,} customers")
