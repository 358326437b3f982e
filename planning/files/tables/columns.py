"""Which column of a table, or which key of a list of JSON objects, holds which field."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from planning.errors import InputError, did_you_mean
from planning.files.draft import DayDraft
from planning.files.notation.times import is_date_alone
from planning.files.notation.vocabulary import (
    Certainty,
    Meaning,
    Vocabulary,
    dimension_of,
    is_slip,
    squeezed,
    with_stated_unit,
)
from planning.files.tables.fields import TABLES

COORDINATES = (("x", "y"), ("longitude", "latitude"))
NOTHING = ("", "-", "na", "n/a", "null", "none")
YES = ("1", "true", "yes", "y", "x")
NO = ("0", "no", "n", "false")
# Names that also head columns of words, dates or prices, such as `service` for "express". Their cells decide.
EVERYDAY_WORDS = (
    *("service", "load", "volume", "from", "to", "start", "end", "begin", "open", "close", "opening", "closing"),
    *("early", "late", "duedate", "request", "requested", "requestedat", "ordered", "orderedat", "unloading"),
    *("delivery", "release", "released", "value", "penalty", "prize", "place", "shift", "break", "lunch", "fixed"),
)
NEAR_OTHER_WORDS = ("place", "value", "count")  # a table's `plate`, `valve` or `county` is no slip of the pen
FOREIGN_CELL = re.compile(r"\D*|.*[$€£¥].*|[\d.,]+\s*[x×]\s*\d.*|\d*[^:]*\s[^\W\d]{2,}\s[^\W\d]{2,}[^:]*", re.DOTALL)
HOURS_LONG = re.compile(r"(0?[2-9]|[1-5]\d):\d\d")
PRICE, CENTS = re.compile(r"0|[\d.,]+[.,]\d\d"), re.compile(r"[.,](?!00|25|50|75)\d\d$")


@dataclass(eq=False)
class Column:
    """A heading or key, with its cells that are not blank. `rows` are the JSON objects that have the key."""

    heading: str
    line: int
    cells: list[Any] = field(default_factory=list)
    rows: set[int] = field(default_factory=lambda: {0})


class ColumnMatcher:
    """Matches headings to the fields of a vocabulary, given the user's `HEADING=FIELD` assignments."""

    def __init__(self, vocabulary: Vocabulary, assignments: Sequence[str] = (), noun: str = "column") -> None:
        self.vocabulary, self._noun = vocabulary, noun
        self._assigned: dict[str, Meaning | None] = {}
        self._others: list[str] = []  # headings that are assigned a field of another table
        for assignment in assignments:
            heading, equals, word = assignment.rpartition("=")
            if not (meaning := vocabulary.meaning(word)) and (word or not equals):
                if equals and any(table.meaning(word) for table in TABLES):
                    self._others.append(squeezed(heading))
                    continue
                known = [name for table in TABLES for name in table.fields]
                listed = ", ".join(name for name in TABLES[0].fields if "." not in name)
                cause = f"needs HEADING=FIELD with one of {listed}, or a field of a pickup or vehicle"
                raise InputError(f"--column {cause}, not {assignment!r}.{did_you_mean(word, known)}")
            if meaning and not meaning.unit:
                meaning = with_stated_unit(meaning, heading)
            self._assigned[squeezed(heading)] = meaning and meaning._replace(certainty=Certainty.ASSIGNED)

    def meaning(self, heading: str) -> Meaning | None:
        key = squeezed(heading)
        return self._assigned[key] if key in self._assigned else self.vocabulary.meaning(heading)

    def fields(self, headings: Iterable[object]) -> set[str]:
        return {meaning.field.name for heading in headings if (meaning := self.meaning(str(heading)))}

    def check_assignments(self, draft: DayDraft, line: int, headings: Sequence[str]) -> None:
        """Note each assignment that neither this table nor one before it could use."""
        for word in (*self._assigned, *self._others):
            if word in draft.assigned or (word in self._assigned and word in map(squeezed, headings)):
                continue
            if word in map(squeezed, headings):
                sentence = f"--column gives {word!r} a field that orders do not have here."
            else:
                sentence = f"--column names {word!r}, which is no heading.{did_you_mean(word, headings)}"
            draft.unused_assignments[word] = line, sentence

    def match(self, draft: DayDraft, columns: Sequence[Column], *, loads_matter: bool = True) -> dict[Column, Meaning]:
        """The columns to read. The others are noted in the draft as unread, and what is wrong as a fault."""
        draft.assigned |= self._assigned.keys() & {squeezed(column.heading) for column in columns}
        known = {column: meaning for column in columns if (meaning := self.meaning(column.heading))}
        known = {column: meaning for column, meaning in known.items() if not _holds_something_else(column, meaning)}
        for column, meaning in known.items():
            if meaning.field.quantity == "load" and (draft.table == "fleet" or any(draft.limited or ())):
                known[column] = meaning._replace(dimension=dimension_of(column.heading, meaning))
        chosen: dict[Column, Meaning] = {}
        for column in sorted(known, key=lambda column: self._rank(known[column])):
            meaning = known[column]
            alike = (c for c, m in chosen.items() if (m.field, m.dimension) == (meaning.field, meaning.dimension))
            if (rival := next((c for c in alike if c.rows & column.rows), None)) is None:
                chosen[column] = meaning
            elif self._rank(chosen[rival]) == self._rank(meaning) and (
                loads_matter or meaning.field.quantity != "load"
            ):
                self._refuse_rivals(draft, rival, column, meaning.field.name)
        for name in ("demand", "delivery"):
            self._pair_with_capacities(
                draft, chosen, [c for c in columns if c in chosen and chosen[c].field.name == name]
            )
        for column in _superseded(chosen, prefer_degrees=draft.has_speed):
            del chosen[column]
        for column in columns:
            if column in chosen:
                self._note_read(draft, column, chosen[column])
            elif column.heading or column.cells:
                self._note_unread(draft, column, {meaning.field.name for meaning in chosen.values()})
        return {column: chosen[column] for column in columns if column in chosen}

    def _pair_with_capacities(self, draft: DayDraft, chosen: dict[Column, Meaning], loads: list[Column]) -> None:
        """Give each column of loads the dimension of its capacity, and drop those that nothing limits."""
        limited = draft.limited or []
        if not loads or not any(limited):
            return
        if len(loads) == 1 and (len(limited) == 1 or not chosen[loads[0]].dimension):
            chosen[loads[0]] = chosen[loads[0]]._replace(dimension=None)  # its cells hold whole loads
            return
        spare = [column for column in loads if chosen[column].dimension not in limited]
        unmet = [name for name in limited if all(chosen[column].dimension != name for column in loads)]
        if spare and unmet and len(spare) != len(unmet):
            cause = f"it is not clear which of the capacities limits {' and '.join(repr(c.heading) for c in spare)}"
            draft.line_fault(
                spare[0].line, f"{cause}: give each a unit, like --column '{spare[0].heading}=demand (kg)'"
            )
        elif unmet and not spare:
            draft.warn(f"no {self._noun} has the loads' {unmet[0] or 'quantity'}, so that capacity limits nothing.")
        for column, name in zip(spare, unmet, strict=False):
            chosen[column] = chosen[column]._replace(dimension=name)
            draft.warn(f"{column.heading!r} was taken to be what capacity number {limited.index(name) + 1} limits.")
        for column in spare[len(unmet) :]:
            del chosen[column]

    def _rank(self, meaning: Meaning) -> tuple[int, int]:
        by_name = meaning.field.quantity == "id" and meaning.certainty != Certainty.ASSIGNED
        return meaning.certainty, list(self.vocabulary.names).index(meaning.word) if by_name else 0

    def _refuse_rivals(self, draft: DayDraft, one: Column, other: Column, name: str) -> None:
        alike = squeezed(one.heading) == squeezed(other.heading)
        advice = "rename one" if alike else f"choose with --column {f'{one.heading}={name}'!r}"
        both = f"the {self._noun}s {one.heading!r} and {other.heading!r}"
        draft.line_fault(other.line, f"{both} could both be the {name}: {advice}")

    def _note_read(self, draft: DayDraft, column: Column, meaning: Meaning) -> None:
        heading, name = column.heading, meaning.field.name
        draft.meanings[f"{draft.table}: {heading}" if draft.table else heading] = meaning
        subject, ignore = f"the {self._noun} {heading!r}", f"ignore it with --column {heading + '='!r}"
        if meaning.certainty >= Certainty.QUALIFIED:
            draft.warn(f"{subject} was taken as the {name}. If it is not, {ignore}.", column.line)
        if meaning.note and meaning.field.quantity in ("time", "window", "duration") and not _has_clock(column):
            advice = f"name it like --column {f'{heading}={name} (s)'!r}"
            draft.warn(f"{subject} names no unit that is known. Unless it counts minutes, {advice}.", column.line)
        if meaning.note and meaning.field.quantity == "load" and _is_measured(draft, meaning):
            advice = f"If it is not the capacity's, convert the {self._noun}, or give the capacity in its unit"
            draft.warn(f"{subject} names no unit that is known. {advice}.", column.line)
        if name.endswith("service") and not meaning.unit and ":" not in heading and _may_be_minutes(column):
            advice = f"For minutes and seconds, add --column {f'{heading}={name} (mm:ss)'!r}"
            draft.warn(f"{subject} was taken as hours and minutes, as in {column.cells[0]}. {advice}.", column.line)
        is_guess = self._noun == "column" and meaning.certainty != Certainty.ASSIGNED
        if meaning.word == "value" and is_guess and column.cells:
            draft.warn(f"an order with a {heading!r} may be refused at that cost. If none may, {ignore}.", column.line)
        if name == "cancel_time" and _is_yes_or_no(column, meaning):
            cause = f"says whether, not when: delete the cancelled orders and {ignore}"
            draft.line_fault(column.line, f"{subject} {cause}, or add --column {f'{heading}={name}'!r}")

    def _note_unread(self, draft: DayDraft, column: Column, taken: set[str]) -> None:
        heading = column.heading
        if not heading:
            draft.leave_unread(f"{self._noun} without a heading", column.line)
        elif squeezed(heading) in self._assigned and not self.meaning(heading):
            draft.leave_unread(f"{self._noun} {heading!r}")
        elif slip := self._slip(column, taken):
            advice = f"Did you mean {slip!r}? If not, ignore it with --column {heading + '='!r}."
            draft.line_fault(column.line, f"unknown {self._noun} {heading!r}. {advice}")
        else:
            likely = meaning.field.name if (meaning := self.meaning(heading)) else self.vocabulary.likely_field(heading)
            advice = f" To read it, add --column {heading + '=' + (likely or 'FIELD')!r}."
            if self._noun == "key" and "id" not in self.vocabulary.fields and "x" not in self.vocabulary.fields:
                advice = did_you_mean(heading, self.vocabulary.fields.keys() - taken)
            draft.leave_unread(f"{self._noun} {heading!r}", column.line, advice)

    def _slip(self, column: Column, taken: set[str]) -> str | None:
        """The missing field that the heading misspells, if the cells could be that field's."""
        for name, (_, quantity, *_) in self.vocabulary.fields.items():
            is_near_others = name in NEAR_OTHER_WORDS and self._noun == "column"
            if is_near_others or ("." in name and squeezed(column.heading)[-1:] != name[-1]):  # `pickup` is no pickup.x
                continue
            if name not in taken and quantity != "id" and is_slip(column.heading, name):
                fits = quantity in ("other", "words", "flag") or not all(map(_is_foreign, column.cells))
                return name if fits and not self.meaning(column.heading) else None
        return None


def has_coordinates(fields: Iterable[str]) -> bool:
    names = set(fields)
    return any(names.issuperset(pair) for pair in COORDINATES)


def _superseded(chosen: dict[Column, Meaning], prefer_degrees: bool) -> list[Column]:
    """The columns that others make needless: a second pair of coordinates, and a window beside both its ends."""

    def rows(*names: str) -> set[int]:
        holders = ([column.rows for column in chosen if chosen[column].field.name == name] for name in names)
        return set.intersection(*(set().union(*sets) for sets in holders))

    first, second = sorted(COORDINATES, key=lambda pair: ("x" in pair) == prefer_degrees)
    better = dict.fromkeys(second, rows(*first)) | dict.fromkeys(first, rows(*second) - rows(*first))
    better["window"] = rows("ready", "due")
    better["pickup.window"] = rows("pickup.ready", "pickup.due")
    return [column for column, meaning in chosen.items() if column.rows <= better.get(meaning.field.name, set())]


def _holds_something_else(column: Column, meaning: Meaning) -> bool:
    cells = [cell for cell in column.cells if str(cell).casefold() not in NOTHING]
    if not cells or meaning.certainty == Certainty.ASSIGNED or meaning.field.quantity == "id":
        return False
    if meaning.field.name == "cancel_time":
        return _is_yes_or_no(column, meaning) and all(str(cell).casefold() in NO for cell in cells)
    if (
        meaning.word == "amount"
        and all(map(PRICE.fullmatch, map(str, cells)))
        and any(map(CENTS.search, map(str, cells)))
    ):
        return True
    if meaning.field.name == "delivery" and all(":" in str(cell) for cell in cells):  # when, and not how much
        return True
    is_unsure = meaning.word in EVERYDAY_WORDS or meaning.certainty >= Certainty.QUALIFIED
    return is_unsure and all(map(_is_foreign, cells))


def _is_foreign(cell: Any) -> bool:
    """Whether the cell is plainly no time and no quantity, but words, a price, dimensions or a date alone."""
    return isinstance(cell, bool) or (
        isinstance(cell, str) and bool(FOREIGN_CELL.fullmatch(cell[:200]) or is_date_alone(cell))
    )


def _is_yes_or_no(column: Column, meaning: Meaning) -> bool:
    answers = {str(cell).casefold() for cell in column.cells} - set(NOTHING)
    asks = meaning.word in ("cancel", "cancelled", "canceled") and meaning.certainty != Certainty.ASSIGNED
    return asks and bool(answers) and answers <= {*NO, *YES}


def _has_clock(column: Column) -> bool:
    return any(":" in str(cell) for cell in column.cells)


def _may_be_minutes(column: Column) -> bool:
    """Whether most of its durations are written like 05:00, and would be two hours or more."""
    return 2 * sum(bool(HOURS_LONG.fullmatch(str(cell))) for cell in column.cells) > len(column.cells)


def _is_measured(draft: DayDraft, load: Meaning) -> bool:
    """Whether the capacity that limits this column of the orders is a mass or a volume."""
    return not draft.table and (load.dimension or next(iter(draft.limited or ()), "")) in ("mass", "volume")
