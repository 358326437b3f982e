"""The JSON day file, which can hold everything that a `Day` can."""

import json
from collections.abc import Iterable, Sequence
from typing import Any

from msgspec.structs import asdict, fields

from planning.errors import InputError
from planning.files.draft import DEPOT_FIELDS, TIME_FIELDS, DayDraft, Fields
from planning.files.jsontext import read_json
from planning.files.options import ReadOptions
from planning.files.text import FilePath, InputFile, write_text
from planning.files.times import parse_duration, parse_time
from planning.model.day import Breakdown, Customer, Day
from planning.model.validation import KeyPath

DAY_FORMAT = 1

DAY_KEYS = ("format", *Day.__struct_fields__)
GEOGRAPHIC_KEYS = {"latitude": "y", "lat": "y", "longitude": "x", "lon": "x", "lng": "x"}


def write_day(day: Day, path: FilePath) -> None:
    """Write the day as JSON that reads back as the same day, with a line for each customer."""

    def dump(value: Any) -> str:
        return json.dumps(value, ensure_ascii=False)

    def block(rows: Iterable[Any]) -> str:
        return "[" + ",".join(f"\n  {dump(row)}" for row in rows) + "\n ]"

    entries = {"format": dump(DAY_FORMAT)}
    for field in fields(Day):
        value = getattr(day, field.name)
        if field.name not in ("depot", "customers", "breakdowns", "matrix") and value != field.default:
            entries[field.name] = dump(value)
    entries["depot"] = dump({key: getattr(day.depot, key) for key in DEPOT_FIELDS})
    entries["customers"] = block({k: v for k, v in asdict(c).items() if v is not None} for c in day.customers)
    if day.breakdowns:
        entries["breakdowns"] = block(map(asdict, day.breakdowns))
    if day.matrix is not None:
        entries["matrix"] = block(day.matrix)
    write_text(path, "{" + ",\n ".join(f'"{key}": {text}' for key, text in entries.items()) + "}\n")


def read_dayfile(file: InputFile, options: ReadOptions) -> DayDraft:
    document, lines = read_json(file)
    if not isinstance(document, dict) or not {"depot", "customers"} & {key.strip().lower() for key in document}:
        raise InputError(f'{file}: is JSON, but not a day: that is an object with a "depot" and "customers"')
    draft = DayDraft(file, lines={_in_lower_case(path): line for path, line in lines.items()})
    reader = _DayfileReader(draft, options)
    draft.fields = reader.entry((), document, DAY_KEYS)
    if (version := draft.fields.pop("format", DAY_FORMAT)) != DAY_FORMAT:
        cause = f"format is {version!r}, but only the number {DAY_FORMAT} is known"
        raise InputError(f"{draft.place(('format',))}: {cause}")
    depot = draft.fields.pop("depot", {} if options.depot else None)
    draft.depot = reader.entry(("depot",), depot, DEPOT_FIELDS)
    draft.customers = reader.entries("customers", draft.fields.pop("customers", None), Customer.__struct_fields__)
    draft.breakdowns = reader.entries("breakdowns", draft.fields.pop("breakdowns", []), Breakdown.__struct_fields__)
    if reader.uses_degrees:
        draft.fields["geographic"] = True
        draft.headings = {"x": "longitude", "y": "latitude"}
        if reader.plain_coordinate:
            draft.fault(reader.plain_coordinate, "is given as x or y, but other places have latitude and longitude")
    return draft


class _DayfileReader:
    def __init__(self, draft: DayDraft, options: ReadOptions) -> None:
        self.draft, self.date_order = draft, options.date_order
        self.uses_degrees = False
        self.plain_coordinate: KeyPath | None = None
        self.unknown_keys: set[str] = set()

    def entries(self, key: str, values: Any, known: Sequence[str]) -> list[Fields]:
        if not isinstance(values, list):
            self.draft.fault((key,), "is missing" if values is None else "must be a list in [ ]")
            return []
        return [self.entry((key, index), value, known) for index, value in enumerate(values)]

    def entry(self, path: KeyPath, value: Any, known: Sequence[str]) -> Fields:
        """The object's values under our spelling of their keys. Null counts as absent."""
        if not isinstance(value, dict):
            self.draft.fault(path, "is missing" if value is None else "must be an object in { }")
            return {}
        entry: Fields = {}
        spellings = [key.strip().lower() for key in value]
        for key, item in zip(spellings, value.values(), strict=True):
            if "x" in known and key in GEOGRAPHIC_KEYS:
                key, self.uses_degrees = GEOGRAPHIC_KEYS[key], True
            elif key in ("x", "y"):
                self.plain_coordinate = (*path, key)
            if key in entry:
                self.draft.fault((*path, key), "is given twice")
            elif key in known:
                entry[key] = self._value((*path, key), item)
            elif key not in self.unknown_keys:
                self.unknown_keys.add(key)
                unused = {name: name for name in known if name not in spellings}
                self.draft.unknown(self.draft.lines[*path, key], "key", key, unused)
        return {key: item for key, item in entry.items() if item is not None}

    def _value(self, path: KeyPath, value: Any) -> Any:
        key = path[-1]
        if isinstance(value, str) and key in (*TIME_FIELDS, "time"):
            return self.draft.parsed(path, parse_time, value, ".", self.date_order)
        if isinstance(value, str) and key == "service":
            return self.draft.parsed(path, parse_duration, value, ".")
        if isinstance(value, float) and key in ("vehicles", "vehicle") and value.is_integer():
            return int(value)
        return value


def _in_lower_case(path: KeyPath) -> KeyPath:
    return tuple(key.strip().lower() if isinstance(key, str) else key for key in path)
