"""Travel times from a file beside the day, or from a reply of OSRM's table service."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

from planning.errors import InputError
from planning.files.draft import DayDraft
from planning.files.jsontext import read_json
from planning.files.numbers import MARKS, decimal_marks, parse_numbers, simplest
from planning.files.options import ReadOptions
from planning.files.tables import DELIMITERS, CellValue, Row, is_workbook, text_rows
from planning.files.text import InputFile, warn
from planning.files.times import SECONDS_IN
from planning.files.workbook import open_sheets
from planning.model.travel import Place, Travel
from planning.model.validation import matrix_faults, number_fault, refuse, spell

MAX_SNAP = 2  # km between a place and the road that OSRM moved it to
TITLE_ROWS = 10


def attach_matrix(draft: DayDraft, options: ReadOptions) -> None:
    """Make the draft's matrix a list of rows, in the day's unit of time, if the day or the user gives one."""
    matrix, where, unit = draft.fields.get("matrix"), draft.place(("matrix",)), options.matrix_unit
    lines: dict[Any, int] = {}
    labelled = False
    if options.matrix is not None or isinstance(matrix, str):
        file = InputFile(options.matrix or draft.file.path.parent / str(matrix), options.encoding)
        where = str(file)
        if not is_workbook(file) and file.is_json:
            matrix, lines = read_json(file)
        else:
            matrix, lines, labelled = _read_table(file, draft, options)
    elif not isinstance(matrix, dict) and unit is None:
        return
    elif matrix is None:
        raise InputError("--matrix-unit needs a matrix: add --matrix FILE")
    if isinstance(matrix, dict):
        matrix = {key.strip().lower(): value for key, value in matrix.items()}
        key = "matrix" if "matrix" in matrix else "durations"
        lines = {path[1:]: line for path, line in lines.items() if path[:1] == (key,)}
        if key == "durations":
            _check_reply(draft, matrix, where)
            unit = unit or _unit_of_reply(draft, where)
        matrix = matrix[key]
    faults = [
        f"{where}{f', line {lines[path[1:2]]}' if path[1:2] in lines else ''}: {spell(path)} {cause}"
        for path, cause, _ in matrix_faults(matrix, len(draft.customers) + 1)
    ]
    if faults:
        draft.raise_faults()  # a row that could not be read explains a matrix of the wrong size
        refuse(faults)
    if not labelled and not draft.depot_came_first:
        warn(f"{where}: the first row and column were taken as the depot's, although it is not first in {draft.file}.")
    if unit and (seconds := SECONDS_IN[unit]) != 60:
        matrix = [[simplest(time * seconds / 60) for time in row] for row in matrix]
    draft.fields["matrix"] = matrix


def _unit_of_reply(draft: DayDraft, where: str) -> Any:
    """The unit to convert OSRM's seconds from; None if the day has plain numbers, whose unit only its user knows."""
    if draft.fields.get("times", "number") != "number":
        return "seconds"
    warn(f"{where}: counts seconds, so the day's times were taken as seconds. For minutes, add --matrix-unit seconds.")
    return None


def _check_reply(draft: DayDraft, reply: dict[str, Any], where: str) -> None:
    if "durations" not in reply:
        if reply.get("code", "Ok") != "Ok":
            raise InputError(f"{where}: is an OSRM error, not a table: {reply['code']} {reply.get('message', '')}")
        raise InputError(f'{where}: has no "durations"; ask OSRM for a table with annotations=duration')
    if not draft.fields.get("geographic") or not isinstance(reply.get("sources"), list):
        return
    kilometres = Travel(geographic=True, speed=60).time
    for row, ((path, site), source) in enumerate(zip(draft.sites(), reply["sources"], strict=False)):
        match source:
            case {"location": [x, y]} if not any(map(number_fault, (x, y, site.get("x"), site.get("y")))):
                if (away := kilometres(Place(x=x, y=y), Place(x=site["x"], y=site["y"]))) > MAX_SNAP:
                    order = "The table must list the depot first, then the customers in file order"
                    warn(f"{where}: source {row} is {away:.0f} km from the place at {draft.place(path)}. {order}.")
                    return


def _read_table(file: InputFile, draft: DayDraft, options: ReadOptions) -> tuple[Any, dict[Any, int], bool]:
    """The rows of numbers, their lines, and whether ids along the top and the side put them in order."""
    size = len(draft.customers) + 1
    if is_workbook(file):
        with open_sheets(file) as sheets:
            if len(sheets) != 1:
                raise InputError(f"{file}: must have one visible sheet, with the travel times")
            rows = _body(file, next(iter(sheets.values()))(), size)
    else:
        rows = _body(file, text_rows(file, _delimiter(file, size)), size)
    labelled = len(rows) == size + 1 and all(len(row.cells) == size + 1 for row in rows[1:])
    if labelled:
        columns = _order(file, draft, rows[0].cells[-size:])
        rows = [rows[1 + index] for index in _order(file, draft, [row.cells[0] for row in rows[1:]])]
        rows = [Row(line, [cells[1 + index] for index in columns]) for line, cells in rows]
    elif len(rows) == size + 1 and all(len(row.cells) == size for row in rows):
        order, labelled = _order(file, draft, rows[0].cells), True
        rows = [Row(rows[1 + row].line, [rows[1 + row].cells[column] for column in order]) for row in order]
    marks = decimal_marks(cell for row in rows[:TITLE_ROWS] for cell in row.cells if isinstance(cell, str))
    mark = MARKS[options.decimal] if options.decimal else marks.pop() if len(marks) == 1 else None
    matrix, faults = [], []
    for line, cells in rows:
        try:
            matrix.append(parse_numbers(cells, mark))
        except ValueError as error:
            faults.append(f"{file}, line {line}: a travel time {error}")
    refuse(faults)
    return matrix, {(index,): row.line for index, row in enumerate(rows)}, labelled


def _delimiter(file: InputFile, size: int) -> str:
    """The delimiter that gives rows of about the right length. Commas come last, as they may be decimal marks."""

    def misfit(delimiter: str) -> tuple[int, bool]:
        rows = islice(text_rows(file, delimiter, strict=False), TITLE_ROWS)
        width = max((len(row.cells) for row in rows), default=0)
        return (size if width < 2 else max(size - width, width - size - 1, 0)), delimiter in ", "

    return min(DELIMITERS, key=misfit)


def _body(file: InputFile, rows: Iterator[Row], size: int) -> list[Row]:
    """The rows without titles above them and empty cells after them."""
    body: list[Row] = []
    for row in rows:
        while row.cells[-1] == "":
            row.cells.pop()
        if body or len(row.cells) >= min(size, 2):
            body.append(row)
        if len(body) > size + 1:
            raise InputError(f"{file}, line {row.line}: has more rows than the depot and the customers, {size} places")
    return body


def _order(file: InputFile, draft: DayDraft, labels: list[CellValue]) -> list[int]:
    """Where the depot and each customer stand among the labels. The one label that is no customer is the depot."""
    positions = {str(label): index for index, label in enumerate(labels)}
    ids = [str(customer.get("id")) for customer in draft.customers]
    if missing := [id for id in ids if id not in positions]:
        draft.raise_faults()
        raise InputError(f"{file}: has a row too many, or labels that lack the customers {', '.join(missing[:10])}")
    customers = [positions[id] for id in ids]
    return [min(set(range(len(labels))) - set(customers)), *customers]
