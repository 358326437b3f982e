"""Travel times from a file beside the day, or from a reply of OSRM's table service."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

from planning.errors import InputError
from planning.files.draft import DayDraft
from planning.files.jsontext import read_json
from planning.files.notation.numbers import MARKS, decimal_marks, parse_numbers
from planning.files.notation.units import DAYS, SECONDS, unit_named
from planning.files.notation.vocabulary import words_of
from planning.files.options import ReadOptions
from planning.files.tables.rows import DELIMITERS, CellValue, Row, is_workbook, text_rows
from planning.files.tables.workbook import open_sheets
from planning.files.text import InputFile, warn
from planning.model.faults import number_fault, refuse, spell
from planning.model.roads import NO_ROAD
from planning.model.travel import Place, kilometres
from planning.model.validation import matrix_faults

MAX_SNAP = 2  # km between a place and the road that OSRM moved it to
TITLE_ROWS = 10
LEGS_NAMED = 10
SLIGHTLY_NEGATIVE = 10  # seconds below zero that OSRM's rounding can leave
NO_ROAD_WORDS = ("null", "none", "inf", "infinity", "nan", "na", "n/a", "#n/a")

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
            matrix, lines, labelled = _read_table(file, draft, options)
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
        for path, cause, _ in matrix_faults(matrix, None if _names_places(draft) else _size(draft))
    ]
    if faults:
        draft.raise_faults()  # a row that could not be read explains a matrix of the wrong size
        refuse(faults)
    if lines and not labelled and not draft.depot_came_first and not _names_places(draft):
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


def _names_places(draft: DayDraft) -> bool:
    """Whether rows are chosen by `place`, so that the matrix may have any size."""
    return any("place" in site or path[0] == "history" or path[-1] == "pickup" for path, site in draft.places())


def _size(draft: DayDraft) -> int:
    """How many rows the day's sites need."""
    own = [row for row, (_, site) in enumerate(draft.sites()) if site.get("place") is None]
    return 1 + max([0, *own, *(site["place"] for _, site in draft.places() if type(site.get("place")) is int)])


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
    if _names_places(draft):
        names = [f"place {row}" for row in range(max(_size(draft), 1 + max(map(max, arcs))))]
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
        raise InputError(f'{where}: has no "durations"; ask OSRM for a table with annotations=duration')
    if not draft.fields.get("geographic") or not isinstance(reply.get("sources"), list) or _names_places(draft):
        return
    for row, ((path, site), source) in enumerate(zip(draft.sites(), reply["sources"], strict=False)):
        match source:
            case {"location": [x, y]} if not any(map(number_fault, (x, y, site.get("x"), site.get("y")))):
                if (away := kilometres(Place(x=x, y=y), Place(x=site["x"], y=site["y"]))) > MAX_SNAP:
                    order = "The table must list the depot first, then the customers in file order"
                    warn(f"{where}: source {row} is {away:.0f} km from the place at {draft.place(path)}. {order}.")
                    return


def _read_table(file: InputFile, draft: DayDraft, options: ReadOptions) -> tuple[Any, dict[Any, int], bool]:
    """The rows of numbers, their lines, and whether ids along the top and the side put them in order."""
    size = _size(draft)
    if unplaced := [path for path, site in draft.places() if path[-1] == "pickup" and site.get("place") is None]:
        draft.fault((*unplaced[0], "place"), "is missing: name its row of the matrix, counted from 0")
        draft.raise_faults()
    if is_workbook(file):
        with open_sheets(file) as sheets:
            visible = [sheet for sheet in sheets.values() if sheet.is_visible and any(islice(sheet.rows(), 1))]
            if len(visible) != 1:
                raise InputError(f"{file}: must have one visible sheet, with the travel times")
            titles, rows = _body(file, visible[0].rows(), size)
    else:
        titles, rows = _body(file, text_rows(file, _delimiter(file, size)), size)
    labelled = len(rows) == size + 1 and all(len(row.cells) == size + 1 for row in rows[1:])
    if labelled:
        titles += rows[0].cells[:-size]
        columns = _order(file, draft, rows[0].cells[-size:])
        rows = [rows[1 + index] for index in _order(file, draft, [row.cells[0] for row in rows[1:]])]
        rows = [Row(line, [cells[1 + index] for index in columns]) for line, cells in rows]
    elif len(rows) == size + 1 and all(len(row.cells) == size for row in rows):
        order, labelled = _order(file, draft, rows[0].cells), True
        rows = [Row(rows[1 + row].line, [rows[1 + row].cells[column] for column in order]) for row in order]
    elif len(rows) == size + 1 and (wide := [row for row in rows if len(row.cells) > size + 1]):
        cause = f"has {len(wide[0].cells)} cells, too many for a label and the times to {size} places"
        raise InputError(f"{file}, line {wide[0].line}: {cause}")
    _note_unit(file, draft, titles)
    marks = decimal_marks(cell for row in rows[:TITLE_ROWS] for cell in row.cells if isinstance(cell, str))
    mark = MARKS[options.decimal] if options.decimal else marks.pop() if len(marks) == 1 else None
    matrix, faults = [], []
    for line, cells in rows:
        try:
            matrix.append(_times(cells, mark))
        except ValueError as error:
            faults.append(f"{file}, line {line}: a travel time {error}")
    refuse(faults)
    return matrix, {(index,): row.line for index, row in enumerate(rows)}, labelled


def _times(cells: list[CellValue], mark: str | None) -> Sequence[float | None]:
    """A row's travel times, with None where a word such as `null` says that there is no road."""
    try:
        return parse_numbers(cells, mark)
    except ValueError:
        return [None if str(cell).casefold() in NO_ROAD_WORDS else parse_numbers([cell], mark)[0] for cell in cells]


def _note_unit(file: InputFile, draft: DayDraft, titles: list[CellValue]) -> None:
    """Take the unit that the table's title or corner names, as in `Travel time (s)`."""
    text = " ".join(map(str, titles))
    words = [word for word in words_of(text) if len(word) > 1 or re.search(rf"[(\[]{re.escape(word)}[)\]]", text)]
    if any(word.startswith("dist") or (word != "m" and unit_named(word, "coordinate")) for word in words):
        warn(f"{file}: seems to hold distances, but its numbers were taken as travel times.")
    else:
        units = (unit for word in words if (unit := unit_named(word, "duration")) and unit.dimension == "time")
        draft.matrix_unit = next((unit for unit in units if unit != DAYS), draft.matrix_unit)


def _delimiter(file: InputFile, size: int) -> str:
    """The delimiter that gives rows of about the right length. Commas come last, as they may be decimal marks."""

    def misfit(delimiter: str) -> tuple[int, bool]:
        rows = islice(text_rows(file, delimiter, strict=False), TITLE_ROWS)
        width = max((len(row.cells) for row in rows), default=0)
        return (size if width < 2 else max(size - width, width - size - 1, 0)), delimiter in ", "

    return min(DELIMITERS, key=misfit)


def _body(file: InputFile, rows: Iterator[Row], size: int) -> tuple[list[CellValue], list[Row]]:
    """The titles above the table, and its rows without the empty cells after them."""
    titles: list[CellValue] = []
    body: list[Row] = []
    for row in rows:
        while row.cells[-1] == "":
            row.cells.pop()
        is_title = len(row.cells) < size and not any(re.search(r"\d", str(cell)) for cell in row.cells)
        if body or (len(row.cells) >= min(size, 2) and not is_title):
            body.append(row)
        else:
            titles = [*titles, *row.cells][:100]
        if len(body) > size + 1:
            raise InputError(f"{file}, line {row.line}: has more rows than the depot and the customers, {size} places")
    return titles, body


def _folded(label: str) -> str:
    return unicodedata.normalize("NFKC", label).casefold()


def _order(file: InputFile, draft: DayDraft, labels: list[CellValue]) -> list[int]:
    """Where each row of the day's matrix is among the labels: places, or ids. A sole depot may have any label."""
    positions = {str(label): index for index, label in enumerate(labels)}
    ids = [str(site.get("id")) for _, site in draft.sites()][len(draft.depots) < 2 :]
    if _names_places(draft):
        ids = list(map(str, range(len(labels))))
    if not positions.keys() >= set(ids) and len(set(map(_folded, ids))) == len(ids):
        folded = {_folded(label): index for label, index in positions.items()}
        positions = {id: folded[_folded(id)] for id in ids if _folded(id) in folded}
    if missing := [id for id in ids if id not in positions]:
        draft.raise_faults()
        what = "places" if _names_places(draft) else "customers"
        cause = f"labels in its first row and column that lack the {what} {', '.join(missing[:10])}"
        raise InputError(f"{file}: has a row too many, or {cause}")
    customers = [positions[id] for id in ids]
    return [*sorted(set(range(len(labels))) - set(customers)), *customers]
