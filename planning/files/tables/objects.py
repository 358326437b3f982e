"""Lists of JSON objects, each read as a table whose headings are their keys. Null counts as absent."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from planning.errors import InputError
from planning.files.draft import DayDraft, Fields
from planning.files.options import ReadOptions
from planning.files.tables.columns import Column, ColumnMatcher
from planning.files.tables.fields import BREAK_KEYS, FLEET_KEYS
from planning.files.tables.values import ValueReader, field_of, is_angle, path_of
from planning.model.faults import KeyPath, length_fault, spell
from planning.model.fleet_validation import MAX_BREAKS, MAX_DEPOTS, MAX_VEHICLES
from planning.model.validation import MAX_PAST_DAYS

MOST_ENTRIES: dict[KeyPath, int] = {("fleet",): MAX_VEHICLES, ("depots",): MAX_DEPOTS, ("history",): MAX_PAST_DAYS}


class ObjectReader:
    """Reads objects into a draft. `lines` are the file's, and `written_as` has each list's path in it."""

    def __init__(self, draft: DayDraft, options: ReadOptions, lines: dict[KeyPath, int]) -> None:
        self.draft, self.options, self.lines = draft, options, lines
        self.written_as: dict[str | int, KeyPath] = {}
        self.headings: list[str] = []
        self.read_keys: set[str] = set()
        self.axes: dict[bool, KeyPath] = {}  # the first coordinate that is an angle, and the first that is not

    def listed(self, path: KeyPath, values: Any) -> dict[KeyPath, Any]:
        if not isinstance(values, list):
            self.draft.fault(path, "is missing" if values is None else "must be a list in [ ]")
            return {}
        most = MAX_BREAKS if path[-1] == "breaks" else MOST_ENTRIES.get(path, self.draft.most_customers)
        if cause := length_fault(values, most):
            raise InputError(f"{self.draft.place(path)}: {spell(path)} {cause}")
        return {(*path, index): value for index, value in enumerate(values)}

    def fleet(self, values: Any, assignments: Sequence[str]) -> list[Fields]:
        objects = self.listed(("fleet",), values)
        if values == []:
            self.draft.fault(("fleet",), "is empty, but must have a vehicle")
        kinds = self.entries(objects, ColumnMatcher(FLEET_KEYS, assignments, "key"))
        for (path, written), kind in zip(objects.items(), kinds, strict=True):
            if isinstance(written, dict) and any(k.casefold() == "end" and v is None for k, v in written.items()):
                kind["end"] = None  # the one null that says something
            if "breaks" in kind:
                pauses = self.listed((*path, "breaks"), kind["breaks"])
                kind["breaks"] = self.entries(pauses, ColumnMatcher(BREAK_KEYS, noun="key"), "break.")
        return kinds

    def entries(self, objects: Mapping[KeyPath, Any], matcher: ColumnMatcher, prefix: str = "") -> list[Fields]:
        draft, columns = self.draft, dict[str, Column]()
        rows: dict[KeyPath, list[tuple[Column, Any, int]]] = {}
        for index, (path, value) in enumerate(objects.items()):
            written, rows[path] = (*self.written_as.get(path[0], path[:1]), *path[1:]), []
            draft.lines[path] = self.lines.get(written) or draft.line(path) or 1
            if not isinstance(value, dict):
                draft.fault(path, "is missing" if value is None else "must be an object in { }")
                continue
            if "pickup.x" in matcher.vocabulary.fields and not _is_pickup(value.get("pickup")):
                draft.fault((*path, "pickup"), 'must be a place, like {"x": 3, "y": 4}')
                value = {key: cell for key, cell in value.items() if key != "pickup"}
            for keys, cell in _flattened(value):
                heading, line = ".".join(keys), self.lines.get((*written, *keys), draft.lines[path])
                if (column := columns.get(heading)) is None:
                    column = columns[heading] = Column(heading, line, rows=set())
                column.cells.append(cell)
                column.rows.add(index)
                rows[path].append((column, cell, line))
        self.headings += columns
        meanings = matcher.match(draft, list(columns.values()), loads_matter=draft.limited != [])
        names = {column: field_of(meaning) for column, meaning in meanings.items()}
        self.read_keys.update(column.heading for column in meanings)
        draft.headings |= {f"{draft.table}.{prefix}{name}".lstrip("."): c.heading for c, name in names.items()}
        values, entries = ValueReader(draft, meanings, self.options), []
        for path, cells in rows.items():
            cells = [cell for cell in cells if cell[0] in meanings]
            for column, _, line in cells:
                if line != draft.lines[path]:
                    draft.lines[path_of(path, names[column])] = line
                if names[column][-2:] in ("x", "y", ".x", ".y"):
                    self.axes.setdefault(is_angle(meanings[column]), path_of(path, names[column]))
            entries.append(values.fields(path, (cell[:2] for cell in cells)))
        return entries


def _is_pickup(value: Any) -> bool:
    return value is None or (isinstance(value, dict) and any(cell is not None for cell in value.values()))


def _flattened(values: Fields, within: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], Any]]:
    """Each value that is not null with its keys, so that `"window": {"start": 8}` is the column `window.start`."""
    for key, value in values.items():
        if isinstance(value, dict) and key != "breaks" and within in ((), ("pickup",)):
            yield from _flattened(value, (*within, key))
        elif value is not None:
            yield (*within, key), value
