"""Travel times from a file beside the day, or from a reply of OSRM's table service."""

from collections import Counter
from typing import Any

from planning.errors import InputError
from planning.files.draft import DayDraft
from planning.files.jsontext import read_json
from planning.files.native.matrix_table import read_matrix_table
from planning.files.notation.units import SECONDS, unit_named
from planning.files.options import ReadOptions
from planning.files.tables.rows import is_workbook
from planning.files.text import InputFile, warn
from planning.model.faults import number_fault, refuse, spell
from planning.model.travel import Place, kilometres
from planning.model.travel_validation import matrix_faults
from planning.roads.constants import NO_ROAD

MAX_SNAP = 2  # km between a place and the road that OSRM moved it to
LEGS_NAMED = 10
SLIGHTLY_NEGATIVE = 10  # seconds below zero that OSRM's rounding can leave

Arc = tuple[int, int]  # a row and a column


def attach_matrix(draft: DayDraft, options: ReadOptions) -> None:
    """Make the draft's matrix a list of rows, if the day or the user gives one, and note what is known of its unit."""
    matrix, where = draft.fields.get("matrix"), draft.place(("matrix",))
    lines: dict[Any, int] = {}
    labelled, reply = False, {}
    if options.matrix is not None:
        draft.matrix_unit = None  # that was of the matrix in the day file
    if options.matrix is not None or isinstance(matrix, str):
        file = InputFile(options.matrix or draft.file.path.parent / str(matrix), options.encoding)
        where = str(file)
        if not is_workbook(file) and file.is_json:
            matrix, lines = read_json(file)
        else:
            matrix, lines, labelled = read_matrix_table(file, draft, options)
    elif matrix is None:
        if options.matrix_unit:
            raise InputError("--matrix-unit needs a matrix: add --matrix FILE")
        return
    if isinstance(matrix, dict):
        reply = {key.strip().lower(): value for key, value in matrix.items()}
        key = "matrix" if "matrix" in reply else "durations"
        lines = {path[1:]: line for path, line in lines.items() if path[:1] == (key,)}
        if key == "durations":
            _check_reply(draft, reply, where)
            draft.matrix_unit = SECONDS
        matrix = reply[key]
    missing, negative = _mend(matrix, SLIGHTLY_NEGATIVE if "durations" in reply else None)
    faults = [
        f"{where}{f', line {lines[path[1:2]]}' if path[1:2] in lines else ''}: {spell(path)} {cause}"
        for path, cause, _ in matrix_faults(matrix, None if draft.names_places() else draft.matrix_size())
    ]
    if faults:
        draft.raise_faults()  # a row that could not be read explains a matrix of the wrong size
        refuse(faults)
    if lines and not labelled and not draft.depot_came_first and not draft.names_places():
        warn(f"{where}: the first row and column were taken as the depot's, although it is not first in {draft.file}.")
    if missing:
        warn(f"{where}: there is no road {_legs(draft, missing)}, so no vehicle drives that way.")
    if negative:
        warn(f"{where}: the time {_legs(draft, negative)} is slightly negative, and was taken as 0.")
    if guessed := _fallback_cells(reply, len(matrix)):
        warn(f"{where}: OSRM found no road {_legs(draft, guessed)}: those times are straight-line guesses.")
    if options.matrix_unit:
        draft.matrix_unit = unit_named(options.matrix_unit, "duration")
    draft.fields["matrix"], draft.lacks_roads = matrix, bool(missing)


def _mend(matrix: Any, tolerance: float | None) -> tuple[list[Arc], list[Arc]]:
    """Put `NO_ROAD` for each null, and 0 for what a router's rounding left below it. Returns the cells of each kind."""
    missing, negative = [], []
    for origin, row in enumerate(matrix if isinstance(matrix, list) else ()):
        if not isinstance(row, list) or (set(map(type, row)) <= {int, float} and min(row, default=0) >= 0):
            continue
        longest = max((time for time in row if not number_fault(time)), default=0)
        for destination, time in enumerate(row):
            if time is None:
                row[destination] = 0 if origin == destination else NO_ROAD
                missing += [(origin, destination)] * (origin != destination)
            elif not number_fault(time) and -(tolerance or min(1, longest / 100)) < time < 0:
                row[destination] = 0
                negative.append((origin, destination))
    return missing, negative


def _fallback_cells(reply: dict[str, Any], size: int) -> list[Arc]:
    cells = reply.get("fallback_speed_cells")
    pairs = [cell for cell in cells if isinstance(cell, list) and len(cell) == 2] if isinstance(cells, list) else []
    return [(a, b) for a, b in pairs if a != b and all(type(index) is int and 0 <= index < size for index in (a, b))]


def _legs(draft: DayDraft, arcs: list[Arc]) -> str:
    """The legs in words, in which a place that has none but such legs stands for them all."""
    depots = [f"the depot {depot.get('id')!r}" for depot in draft.depots] or ["the depot"]
    names = [*depots, *(repr(customer.get("id")) for customer in draft.customers)]
    if draft.names_places():
        names = [f"place {row}" for row in range(max(draft.matrix_size(), 1 + max(map(max, arcs))))]
    counts = Counter(place for arc in set(arcs) for place in arc)
    cut_off = [place for place, count in sorted(counts.items()) if count == 2 * (len(names) - 1)]
    phrases = [f"to or from {names[place]}" for place in cut_off]
    others = [arc for arc in arcs if set(arc).isdisjoint(cut_off)]
    phrases += [f"from {names[origin]} to {names[destination]}" for origin, destination in others]
    return ", ".join(phrases[:LEGS_NAMED]) + (f" and {len(phrases) - LEGS_NAMED:,} more" * (len(phrases) > LEGS_NAMED))


def _check_reply(draft: DayDraft, reply: dict[str, Any], where: str) -> None:
    if "durations" not in reply:
        if reply.get("code", "Ok") != "Ok":
            raise InputError(f"{where}: is an OSRM error, not a table: {reply['code']} {reply.get('message', '')}")
        advice = "save another router's times as a list of rows"
        raise InputError(f'{where}: has no "durations"; ask OSRM for a table with annotations=duration, or {advice}')
    if not draft.fields.get("geographic") or not isinstance(reply.get("sources"), list) or draft.names_places():
        return
    for row, ((path, site), source) in enumerate(zip(draft.sites(), reply["sources"], strict=False)):
        match source:
            case {"location": [x, y]} if not any(map(number_fault, (x, y, site.get("x"), site.get("y")))):
                if (away := kilometres(Place(x=x, y=y), Place(x=site["x"], y=site["y"]))) > MAX_SNAP:
                    order = "The table must list the depot first, then the customers in file order"
                    warn(f"{where}: source {row} is {away:.0f} km from the place at {draft.place(path)}. {order}.")
                    return
