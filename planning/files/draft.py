"""What a reader found in a file and on which lines, before defaults are filled in and the day is validated."""

import reprlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

from planning.errors import InputError
from planning.files.text import InputFile, warn
from planning.files.units import Unit
from planning.files.vocabulary import Meaning
from planning.model.travel import Rounding
from planning.model.validation import MAX_CUSTOMERS, Fault, KeyPath, refuse, spell

Fields = dict[str, Any]

DEPOT_FIELDS = ("x", "y", "ready", "due")
TIME_FIELDS = ("ready", "due", "request_time", "request_by", "cancel_time")


@dataclass(eq=False)
class TimeSlot:
    """Where one of a draft's times is kept."""

    path: KeyPath
    fields: Fields
    key: str

    @property
    def time(self) -> Any:
        return self.fields[self.key]

    @time.setter
    def time(self, time: Any) -> None:
        self.fields[self.key] = time


@dataclass
class DayDraft:
    """The fields of a `Day` as plain values. Some may still be a `Measure`, `timedelta` or `datetime`."""

    file: InputFile
    kind: str  # such as "an order list"
    fields: Fields = field(default_factory=dict)
    depot: Fields = field(default_factory=dict)
    customers: list[Fields] = field(default_factory=list)
    breakdowns: list[Fields] = field(default_factory=list)
    is_literal: bool = False  # in a format whose numbers mean what they say, however odd they look
    has_speed: bool = False
    lacks_roads: bool = False
    time_unit: Unit | None = None  # of the finished day, where it is known
    matrix_unit: Unit | None = None  # of the matrix as it was given
    usual_rounding: Rounding = "exact"  # the format's, for a day without a matrix
    depot_came_first: bool = True
    depot_chosen_by_id: bool = False
    lines: dict[KeyPath, int] = field(default_factory=dict)
    flags: dict[KeyPath, str] = field(default_factory=dict)  # what came from the command line instead
    headings: dict[str, str] = field(default_factory=dict)  # the file's own words for our fields
    meanings: dict[str, Meaning] = field(default_factory=dict)  # by heading
    units: dict[str, str] = field(default_factory=dict)  # what numbers were taken in, by field or for any "time"
    unread: list[str] = field(default_factory=list)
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

    def time_slots(self) -> list[TimeSlot]:
        """Each point in time that is given."""
        slots = [TimeSlot((*path, key), site, key) for path, site in self.sites() for key in TIME_FIELDS]
        slots += [TimeSlot(("breakdowns", index, "time"), entry, "time") for index, entry in enumerate(self.breakdowns)]
        return [slot for slot in slots if slot.fields.get(slot.key) is not None]

    def warn(self, sentence: str, line: int | None = None) -> None:
        warn(f"{self.file}{f', line {line}' if line else ''}: {sentence}")

    def leave_unread(self, what: str, line: int | None = None, advice: str = "") -> None:
        """Note something like `column 'note'` for the summary, with a warning if its line is given."""
        if what not in self.unread:
            self.unread.append(what)
            if line:
                self.warn(f"the {what} is not used.{advice}", line)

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
        ordered = sorted(self.faults.values(), key=lambda fault: self.line(fault.path) or 0)
        refuse([self._describe(fault) for fault in ordered])

    def place(self, path: KeyPath) -> str:
        line = self.line(path)
        return f"{self.file}, line {line}" if line else str(self.file)

    def line(self, path: KeyPath) -> int | None:
        return next((self.lines[path[:n]] for n in range(len(path), 0, -1) if path[:n] in self.lines), None)

    def _describe(self, fault: Fault) -> str:
        path, cause, other = fault
        if other:
            line = self.line(other)
            cause += f" line {line}" if line and line != self.line(path) else f" {spell(other)}"
        if flag := self.flags.get(path) or self.flags.get(path[:1]):
            return f"{flag} {cause}" if path in self.flags else f"{flag}: {spell(path)} {cause}"
        return (
            f"{self.place(path)}: {cause}" if path[0] == "line" else f"{self.place(path)}: {self.subject(path)} {cause}"
        )

    def subject(self, path: KeyPath) -> str:
        """The value at the path in the user's words, to begin a sentence with."""
        match path:
            case _ if path in self.flags:
                return self.flags[path]
            case ("customers", int(index), str(key)) if key != "id" and self.customers[index].get("id") is not None:
                return f"customer {reprlib.repr(self.customers[index]['id'])}: {self.headings.get(key, key)}"
            case ("depot", str(key)):
                return f"depot: {self.headings.get(key, key)}"
            case ("customers", _, str(key)):
                return self.headings.get(key, key)
            case ("customers", _):
                return "this entry"
        return self.headings.get(spell(path), spell(path))


def too_many_customers(file: InputFile) -> InputError:
    return InputError(f"{file}: has more than the limit of {MAX_CUSTOMERS:,} customers")
