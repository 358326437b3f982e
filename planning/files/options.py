"""What a user can say about a file that the file does not say itself."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from planning.model.travel import Rounding


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """The options for reading a day. Each overrides what the file says."""

    vehicles: int | None = None
    """The size of the fleet. Default: the file's, or else enough for everyone."""
    capacity: float | None = None
    """What one vehicle can carry. Default: the file's, or else no limit."""
    depot: str | None = None
    """Where the depot is: X,Y or LATITUDE,LONGITUDE, or the id of its row in an order list."""
    opens: str | float | None = None
    """When the depot opens, such as 0 or 07:30."""
    closes: str | float | None = None
    """When the vehicles must be back. Default: the file's, or else late enough for everyone."""
    vehicle_speed: float | None = None
    """The vehicles' speed in km/h, for latitude and longitude."""
    rounding: Rounding | None = None
    """How each distance is rounded: not at all, down to one decimal, or to the nearest integer."""
    matrix: Path | None = None
    """A file of travel times, depot first: a saved OSRM table reply, JSON rows, CSV or xlsx."""
    matrix_unit: Literal["seconds", "minutes", "hours"] | None = None
    """What that file counts, so that it can be converted to minutes."""
    column: Sequence[str] = ()
    """What a column holds, as HEADING=FIELD, such as Kilos=demand. HEADING= ignores it. May be repeated."""
    sheet: str | None = None
    """The workbook's sheet with the orders."""
    encoding: str | None = None
    """The text's encoding, such as cp1250, if it is not Unicode."""
    decimal: Literal["point", "comma"] | None = None
    """The decimal mark, where the file leaves it open what 1.234 means."""
    date_order: Literal["day-first", "month-first"] | None = None
    """How to read 01/02/2025, where the file leaves it open."""
