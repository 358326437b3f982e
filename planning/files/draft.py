"""What a reader found in a file and on which lines, before defaults are filled in and the day is validated."""

import reprlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from planning.errors import InputError
from planning.files.notation.units import Unit
from planning.files.notation.vocabulary import Meaning
from planning.files.text import InputFile, warn
from planning.model.faults import Fault, KeyPath, refuse, spell
from planning.model.fleet_validation import MAX_DEPOTS
from planning.model.travel import Rounding
from planning.model.validation import MAX_CUSTOMERS

Fields = dict[str, Any]
Entry = tuple[KeyPath, Fields]

DEPOT_FIELDS = ("x", "y", "ready", "due")
TIME_FIELDS = ("ready", "due", "request_time", "request_from", "request_by", "cancel_time", "release")
DURATION_FIELDS = ("service", "duration", "max_duration")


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
    depot: Fields = field(default_factory=dict)  # unless there are `depots`
    depots: list[Fields] = field(default_factory=list)
    fleet: list[Fields] = field(default_factory=list)
    history: list[list[Fields]] = field(default_factory=list)
    history_name: str | None = None  # of the file or folder that holds it
    customers: list[Fields] = field(default_factory=list)
    breakdowns: list[Fields] = field(default_factory=list)
    most_customers: int = MAX_CUSTOMERS
    is_literal: bool = False  # in a format whose numbers mean what they say, however odd they look
    is_day_file: bool = False  # which says itself whether it has one depot or a list, and where its vehicles start
    limited: list[str] | None = None  # the dimensions of the capacities, once the fleet is settled
    collections: set[KeyPath] = field(default_factory=set)  # orders whose demand --goods must leave alone
    has_speed: bool = False
    speed: float | None = None  # in km/h, of a vehicle whose own speed is 1
    lacks_roads: bool = False
    time_unit: Unit | None = None  # of the finished day, where it is known
    matrix_unit: Unit | None = None  # of the matrix as it was given
    arc_scale: float = 1  # turns the times of the day's own roads into its unit
    usual_rounding: Rounding = "exact"  # the format's, for a day without a matrix
    depot_came_first: bool = True
    depot_chosen_by_id: bool = False
    lines: dict[KeyPath, int] = field(default_factory=dict)
    flags: dict[KeyPath, str] = field(default_factory=dict)  # what came from the command line instead
    origins: dict[KeyPath, str] = field(default_factory=dict)  # what came from another file or sheet
    table: str = ""  # the table being read, "fleet" or "depots", unless it is that of the orders
    assigned: set[str] = field(default_factory=set)  # the headings that --column was found to be about
    unused_assignments: dict[str, tuple[int, str]] = field(default_factory=dict)  # faults, unless a history uses them
    echoes: dict[KeyPath, Fields] = field(default_factory=dict)  # what the format's own solutions repeat of an entry
    notes: dict[int, dict[str, str]] = field(default_factory=dict)  # each customer's unread cells, by heading
    headings: dict[str, str] = field(default_factory=dict)  # the file's own words for our fields
    meanings: dict[str, Meaning] = field(default_factory=dict)  # by heading
    units: dict[str, str] = field(default_factory=dict)  # what numbers were taken in, by field or for any "time"
    unread: list[str] = field(default_factory=list)
    for_sheets: list[str] | None = None  # of an order list: those of the `unread` that are its own columns
    faults: dict[KeyPath, Fault] = field(default_factory=dict)

    def add_customer(self, line: int | None = None) -> tuple[KeyPath, Fields]:
        if len(self.customers) == self.most_customers:
            raise too_many(self.file, self.most_customers)
        path = ("customers", len(self.customers))
        self.customers.append({})
        if line:
            self.lines[path] = line
        return path, self.customers[-1]

    def add_depot(self, depot: Fields) -> None:
        if len(self.depots) == MAX_DEPOTS:
            raise too_many(
                self._origin((self.table or "fleet",)), MAX_DEPOTS, "depots, with the vehicles' own starts and ends"
            )
        self.depots.append(depot)

    def depot_entries(self) -> list[Entry]:
        return [(("depots", index), depot) for index, depot in enumerate(self.depots)] or [(("depot",), self.depot)]

    def vehicle_entries(self) -> list[Entry]:
        return [(("fleet", index), kind) for index, kind in enumerate(self.fleet)]

    def sites(self) -> Iterator[Entry]:
        """The depots and then each customer, which is the order of a matrix's rows."""
        yield from self.depot_entries()
        yield from ((("customers", index), customer) for index, customer in enumerate(self.customers))

    def requests(self) -> Iterator[Entry]:
        """The customers, and then those of past days."""
        yield from ((("customers", index), customer) for index, customer in enumerate(self.customers))
        for number, past in enumerate(self.history):
            yield from ((("history", number, index), request) for index, request in enumerate(past))

    def places(self) -> Iterator[Entry]:
        """Everything that has coordinates."""
        yield from self.depot_entries()
        yield from self.requests()
        yield from (((*path, "pickup"), entry["pickup"]) for path, entry in self.requests() if "pickup" in entry)

    def timed_entries(self) -> Iterator[Entry]:
        """Everything that has a window."""
        yield from self.places()
        for path, kind in self.vehicle_entries():
            yield path, kind
            yield from (((*path, "breaks", index), pause) for index, pause in enumerate(kind.get("breaks", ())))

    def time_slots(self, keys: Sequence[str] = TIME_FIELDS) -> list[TimeSlot]:
        """Each point in time that is given, or each duration."""
        entries = [*self.timed_entries(), *((("breakdowns", n), entry) for n, entry in enumerate(self.breakdowns))]
        keys = (*keys, "time") if keys is TIME_FIELDS else keys
        return [TimeSlot((*path, k), entry, k) for path, entry in entries for k in keys if entry.get(k) is not None]

    def names_places(self) -> bool:
        """Whether a matrix's rows are chosen by `place`, so that it may have any size."""
        return any("place" in site or path[0] == "history" or path[-1] == "pickup" for path, site in self.places())

    def matrix_size(self) -> int:
        """How many rows the day's sites need."""
        own = [row for row, (_, site) in enumerate(self.sites()) if site.get("place") is None]
        return 1 + max([0, *own, *(site["place"] for _, site in self.places() if type(site.get("place")) is int)])

    @contextmanager
    def reading(self, table: str, origin: str | None = None) -> Iterator[None]:
        """While the table of the fleet or the depots is read, lines and headings are its own."""
        if origin:
            self.origins[table,] = origin
        self.table = table
        try:
            yield
        finally:
            self.table = ""

    def warn(self, sentence: str, line: int | None = None) -> None:
        warn(f"{self.origins.get((self.table,), self.file)}{f', line {line}' if line else ''}: {sentence}")

    def leave_unread(self, what: str, line: int | None = None, advice: str = "") -> None:
        """Note something like `column 'note'` for the summary, with a warning if its line is given."""
        if (phrase := f"{what} of the {self.table}" if self.table else what) not in self.unread:
            self.unread.append(phrase)
            if self.for_sheets is not None and not self.table:
                self.for_sheets.append(phrase)
                advice = f" for planning, and only goes on drivers' sheets.{advice}"
            else:
                advice = f".{advice}"
            if line:
                self.warn(f"the {what} is not used{advice}", line)

    def fault(self, path: KeyPath, cause: str, other: KeyPath | None = None) -> None:
        """Note a fault, unless it only follows from one that is already known."""
        if not any(path[:length] in self.faults for length in range(1, len(path) + 1)):
            self.faults[path] = Fault(path, cause, other)

    def line_fault(self, line: int, sentence: str) -> None:
        """Note a fault that belongs to no one field."""
        path = ("line", len(self.faults))
        self.lines[path] = line
        if (self.table,) in self.origins:
            self.origins[path] = self.origins[self.table,]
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
        unused, self.unused_assignments = self.unused_assignments, {}
        for word, (line, sentence) in unused.items():
            if word not in self.assigned:
                self.line_fault(line, sentence)
        ordered = sorted(self.faults.values(), key=lambda fault: (self._origin(fault.path), self.line(fault.path) or 0))
        refuse([self._describe(fault) for fault in ordered])

    def place(self, path: KeyPath) -> str:
        line = self.line(path)
        return f"{self._origin(path)}, line {line}" if line else self._origin(path)

    def _origin(self, path: KeyPath) -> str:
        return self.origins.get(path[:2]) or self.origins.get(path[:1]) or str(self.file)

    def line(self, path: KeyPath) -> int | None:
        return next((self.lines[path[:n]] for n in range(len(path), 0, -1) if path[:n] in self.lines), None)

    def _describe(self, fault: Fault) -> str:
        path, cause, other = fault
        if other and (other in self.flags or self._origin(other) != self._origin(path)):
            cause += f" {self.flags.get(other) or self.place(other)}"
        elif other:
            line = self.line(other)
            cause += f" line {line}" if line and line != self.line(path) else f" {spell(other)}"
        if flag := self.flags.get(path) or self.flags.get(path[:1]):
            return f"{flag} {cause}" if path in self.flags else f"{flag}: {spell(path)} {cause}"
        return (
            f"{self.place(path)}: {cause}" if path[0] == "line" else f"{self.place(path)}: {self.subject(path)} {cause}"
        )

    def subject(self, path: KeyPath) -> str:
        """The value at the path in the user's words, to begin a sentence with."""
        name = self._entry_name(path)
        key = ".".join(part for part in path if isinstance(part, str)).partition(".")[2]
        heading = self.headings.get(f"{path[0]}.{key}") or (key if path[0] == "fleet" else self.headings.get(key, key))
        match path:
            case _ if path in self.flags:
                return self.flags[path]
            case ("fleet", _, "breaks", int(index), *field):
                return f"{name}: break {index + 1}" + "".join(f": {part}" for part in field)
            case ("customers" | "depots", _, str(), *_) if key == "id" or not name:
                return heading
            case ("customers", _):
                return "this entry"
            case _ if name and key:
                return f"{name}: {heading}"
        return self.headings.get(spell(path), spell(path))

    def _entry_name(self, path: KeyPath) -> str | None:
        match path:
            case ("customers", int(index), *_) if (id := self.customers[index].get("id")) is not None:
                return f"customer {reprlib.repr(id)}"
            case ("depots", int(index), *_) if (id := self.depots[index].get("id")) is not None:
                return f"depot {reprlib.repr(id)}"
            case ("depot", _):
                return "depot"
            case ("fleet", int(index), *_):
                name = self.fleet[index].get("name")
                return f"fleet entry {index + 1}" if name is None else f"vehicle {reprlib.repr(name)}"
            case ("history", int(number), int(index), *_):
                return f"past day {number + 1}, request {index + 1}"
        return None


def too_many(origin: InputFile | str, limit: int = MAX_CUSTOMERS, what: str = "customers") -> InputError:
    return InputError(f"{origin}: has more than the limit of {limit:,} {what}")
