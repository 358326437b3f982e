"""What a user can say about a file that the file does not say itself."""

import reprlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, time
from pathlib import Path
from typing import Any, Literal, get_type_hints

import msgspec

from planning.errors import InputError, did_you_mean
from planning.files.text import as_path
from planning.model.travel import Rounding


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """The options for reading a day. Each overrides what the file says."""

    vehicles: int | None = None
    """The size of the fleet. Default: the file's, or else enough for everyone."""
    capacity: float | str | None = None
    """What one vehicle can carry, such as 800, "1.2 t" or "800 kg, 6 m3". Default: the file's, or else no limit."""
    fleet: Path | None = None
    """A table of vehicles, with columns such as count, start, capacity, shift and skills: CSV, xlsx or JSON."""
    goods: Literal["depot"] | None = None
    """With depot, each order's load is its own goods, which a vehicle must load at a depot once it is ordered."""
    history: Path | None = None
    """Past days to learn from: a folder of order lists, or one list with a date column."""
    depot: str | None = None
    """Where the depot is: X,Y or LATITUDE,LONGITUDE, or the id of its row in an order list."""
    opens: str | float | None = None
    """When the depot opens, such as 0 or 07:30."""
    closes: str | float | None = None
    """When the vehicles must be back. Default: the file's, or else late enough for everyone."""
    vehicle_speed: float | None = None
    """The vehicles' speed in km/h, for latitude and longitude, or x and y with a unit."""
    rounding: Rounding | None = None
    """How each distance is rounded: not at all, down to one decimal, or to an integer."""
    roads: Path | None = None
    """An OpenStreetMap extract (.osm.pbf or .osm), along whose streets the vehicles drive."""
    matrix: Path | None = None
    """A file of travel times, depot first: a saved OSRM table reply, JSON rows, CSV or xlsx."""
    matrix_unit: Literal["seconds", "minutes", "hours"] | None = None
    """What that file counts, so that it can be converted to minutes."""
    time_unit: Literal["milliseconds", "seconds", "minutes", "hours", "days"] | None = None
    """What the day's plain numbers for times and services count, where no heading says so."""
    column: Sequence[str] = ()
    (
        'What a column holds, as HEADING=FIELD, such as Kilos=demand or "Stay=service (s)". HEADING= ignores it. '
        "May be repeated."
    )
    sheet: str | None = None
    """The workbook's sheet with the orders."""
    encoding: str | None = None
    """The text's encoding, such as cp1250, if it is not Unicode."""
    decimal: Literal["point", "comma"] | None = None
    """The decimal mark, where the file leaves it open what 1.234 means."""
    date_order: Literal["day-first", "month-first"] | None = None
    """How to read 01/02/2025, where the file leaves it open."""

    @staticmethod
    def checked(options: Mapping[str, Any]) -> "ReadOptions":
        """The options that a script gave by name, or an `InputError` for an unknown name or a wrong type."""
        kinds = get_type_hints(ReadOptions)
        values: dict[str, Any] = {}
        for name, value in options.items():
            if name not in kinds:
                raise InputError(f"There is no option {name!r} for reading a day.{did_you_mean(name, kinds)}")
            if value is None:
                continue
            try:
                if name in ("matrix", "roads", "fleet", "history"):
                    values[name] = as_path(value, f"The {name}")
                else:
                    values[name] = msgspec.convert(_as_on_command_line(name, value), kinds[name], strict=False)
            except msgspec.ValidationError as error:
                raise InputError(f"The option {name} cannot be {reprlib.repr(value)}: {error}.") from None
        values["column"] = tuple(values.get("column", ()))
        return ReadOptions(**values)


def _as_on_command_line(name: str, value: Any) -> Any:
    match name, value:
        case "column", str():
            return [value]
        case "column", Mapping():
            return [f"{heading}={field or ''}" for heading, field in value.items()]
        case "capacity", list() | tuple():
            return f"[{', '.join(map(str, value))}]"
        case "depot", [first, second]:
            return f"{first},{second}"
        case ("depot", int()) | ("opens" | "closes", time() | datetime()):
            return str(value)
    return value.item() if hasattr(value, "item") and getattr(value, "ndim", None) == 0 else value  # from NumPy
