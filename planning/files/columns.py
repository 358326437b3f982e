"""Which column of an order list holds what."""

import re
from collections.abc import Sequence

from planning.errors import InputError, did_you_mean
from planning.files.draft import DayDraft
from planning.files.tables import CellValue, Row
from planning.files.times import SECONDS_IN

# The day file's word comes first. Letter case, spaces, punctuation and a unit at the end do not matter.
SYNONYMS = {
    "id": "id, order id, order no, order number, stop id, customer id, customer no, customer number, cust no, cust id, "
    "client id, location id, node id, job id, reference, ref, order, stop, node, customer, client, name, "
    "customer name, label, location, no, nr, number",
    "x": "x, xcoord, x coordinate, coord x, pos x, easting",
    "y": "y, ycoord, y coordinate, coord y, pos y, northing",
    "latitude": "latitude, lat",
    "longitude": "longitude, lon, lng, long",
    "demand": "demand, quantity, qty, load, weight, volume, size, units, amount, parcels, packages, pallets, boxes, kg",
    "ready": "ready, ready time, earliest, earliest time, earliest arrival, early, start, start time, from, time from, "
    "open, opens, open time, window start, window from, window open, time window start, tw start, tw open, tw early",
    "due": "due, due time, due date, latest, latest time, latest arrival, late, end, end time, to, time to, until, "
    "deadline, close, closes, close time, window end, window to, window close, time window end, tw end, tw close, "
    "tw late",
    "window": "window, time window, delivery window, slot, time slot",
    "service": "service, service time, service duration, duration, stop time, stop duration, dwell, dwell time, "
    "unloading time",
    "probability": "probability, prob, likelihood, chance",
    "request_time": "request time, request, requested, requested at, order time, ordered, ordered at, release time, "
    "avail time, available time",
    "request_by": "request by",
    "cancel_time": "cancel time, cancel, cancelled, canceled, cancelled at, canceled at, cancellation time",
    "depot": "depot, is depot, type, kind, role",
}
COORDINATES = (("x", "y"), ("longitude", "latitude"))


def _squeezed(heading: CellValue) -> str:
    return re.sub(r"[\W_]+", "", str(heading).casefold())


FIELD_OF = {_squeezed(word): field for field, words in SYNONYMS.items() for word in words.split(", ")}
UNIT = re.compile(r"(.+?)(?:\s*[(\[](.*)[)\]]|[\s_]+(?:in[\s_])?(\w+))", re.DOTALL)
UNITS = (*SECONDS_IN, "kg", "lb", "lbs", "t", "l", "m3", "km", "deg", "degrees")


class ColumnMatcher:
    """Matches headings to fields, given the user's `HEADING=FIELD` assignments."""

    def __init__(self, assignments: Sequence[str]) -> None:
        self._assigned: dict[str, str] = {}
        for assignment in [assignments] if isinstance(assignments, str) else assignments:
            heading, equals, word = assignment.rpartition("=")
            if not equals or (word and _squeezed(word) not in FIELD_OF):
                cause = f"needs HEADING=FIELD with one of {', '.join(SYNONYMS)}, not {assignment!r}."
                raise InputError(f"--column {cause}{did_you_mean(word, SYNONYMS)}")
            self._assigned[_squeezed(heading)] = FIELD_OF.get(_squeezed(word), "")

    def fit(self, row: Row) -> tuple[bool, int]:
        """How much a row looks like the header: whether it names both coordinates, and how many fields in all."""
        fields = {self._field(cell) for cell in row.cells} - {None, ""}
        return any(fields.issuperset(pair) for pair in COORDINATES), len(fields)

    def match(self, draft: DayDraft, header: Row, prefer_degrees: bool) -> dict[str, int]:
        """The column of each field. What is wrong with the header is noted in the draft."""
        line, headings = header.line, [str(cell) for cell in header.cells]
        for word in self._assigned:
            if word not in map(_squeezed, headings):
                draft.line_fault(line, f"--column names {word!r}, which is no heading.{did_you_mean(word, headings)}")
        rivals: dict[str, list[int]] = {}
        for index, heading in enumerate(headings):
            if field := self._field(heading):
                rivals.setdefault(field, []).append(index)
        columns = {field: self._choose(draft, header, field, indices) for field, indices in rivals.items()}
        pairs = [pair for pair in COORDINATES if set(pair) <= set(columns)]
        if not pairs:
            draft.line_fault(line, "needs columns x and y, or latitude and longitude; name them with --column")
        else:
            x, y = pairs[-1 if prefer_degrees else 0]
            others = {field: index for field, index in columns.items() if all(field not in p for p in COORDINATES)}
            columns = others | {"x": columns[x], "y": columns[y]}
            draft.fields["geographic"] = x == "longitude"
        if "ready" in columns and "due" in columns:
            columns.pop("window", None)
        unused = {word: field for word, field in FIELD_OF.items() if field not in rivals}
        for index, heading in enumerate(headings):
            if heading and index not in columns.values() and self._field(heading) != "":
                advice = f" If not, ignore it with --column {heading + '='!r}."
                draft.unknown(line, "column", heading, unused, advice, spelling=_stem_and_unit(heading)[0])
        draft.headings = {field: headings[index] for field, index in columns.items()}
        if "service" in columns:
            draft.service_unit = SECONDS_IN.get(_stem_and_unit(headings[columns["service"]])[1], 60)
        return columns

    def _field(self, heading: CellValue) -> str | None:
        """The heading's field; empty if the user said to ignore it."""
        return self._assigned.get(_squeezed(heading), FIELD_OF.get(_stem_and_unit(str(heading))[0]))

    def _choose(self, draft: DayDraft, header: Row, field: str, indices: list[int]) -> int:
        """The best of a field's columns: the user's choice, the day file's word, or for an id the earliest synonym."""

        def rank(index: int) -> int:
            heading = str(header.cells[index])
            if _squeezed(heading) in self._assigned:
                return -1
            stem = _stem_and_unit(heading)[0]
            return list(FIELD_OF).index(stem) if field in ("id", "depot") else int(stem != _squeezed(field))

        best, *others = sorted(indices, key=rank)
        if others and rank(others[0]) == rank(best):
            one, other = header.cells[best], header.cells[others[0]]
            advice = "rename one" if one == other else f"choose with --column {f'{one}={field}'!r}"
            draft.line_fault(header.line, f"the columns {one!r} and {other!r} could both be the {field}: {advice}")
        return best


def _stem_and_unit(heading: str) -> tuple[str, str]:
    match = UNIT.fullmatch(heading.casefold())
    if match and _squeezed(heading) not in FIELD_OF and (match[2] is not None or match[3] in UNITS):
        return _squeezed(match[1]), (match[2] or match[3] or "").strip(". ")
    return _squeezed(heading), ""
