"""A live order in the terms of its day's file: latitude and longitude, clock times, and durations with units."""

import math
from collections.abc import Callable, Mapping
from datetime import datetime, time, timedelta
from typing import Any, SupportsFloat

from msgspec import Struct
from msgspec.structs import asdict

from planning.errors import InputError, did_you_mean
from planning.files.completion.midnight import DAY, Shift
from planning.files.completion.timescale import MINUTE
from planning.files.notation.numbers import parse_number
from planning.files.notation.times import parse_duration, parse_time
from planning.files.tables.values import parse_amount, window_ends
from planning.model.day import Day, Pickup, TimeNotation, show_time

WrittenTime = float | str | time | datetime | timedelta

_SITE = ("x", "y", "latitude", "longitude", "ready", "due", "window", "service")
_ORDER = (*_SITE, "demand", "delivery", "release", "depot", "pickup", "skills", "value", "notes")


class DayTerms(Struct, frozen=True):
    """How a day writes its places and times. It holds nothing about the orders."""

    geographic: bool
    times: TimeNotation
    epoch: str | None
    counts_minutes: bool
    opening: float
    closing: float

    @classmethod
    def of(cls, day: Day) -> "DayTerms":
        counts_minutes = day.times != "number" or (day.geographic and day.matrix is None)
        return cls(day.geographic, day.times, day.epoch, counts_minutes, float(day.depot.ready), float(day.depot.due))

    def show(self, moment: float) -> str:
        """A time as it is told to a customer or a driver: a clock time is rounded to the minute."""
        return show_time(moment if self.times == "number" else round(moment), self.times, self.epoch)

    def order(self, written: Mapping[str, Any]) -> dict[str, Any]:
        """The fields of an order in the day's own numbers. Raises an `InputError` that names a wrong one."""
        given = _given("order", written, _ORDER)
        fields = self._site("order", given) | {key: given[key] for key in ("depot", "skills", "notes") if key in given}
        readers = {"demand": _load, "delivery": _load, "value": _number}
        fields |= {key: _read("order", key, read, given[key]) for key, read in readers.items() if key in given}
        if "release" in given:
            fields["release"] = self._window("order", {"release": given["release"]})[0]
        if isinstance(pickup := given.get("pickup"), Pickup):
            pickup = asdict(pickup)
        if pickup is not None and not isinstance(pickup, Mapping):
            raise InputError(f"The order's pickup must be a Pickup or a dictionary of its fields, not {pickup!r}.")
        return fields if pickup is None else fields | {"pickup": self._site("pickup", _given("pickup", pickup, _SITE))}

    def duration(self, written: Any) -> float:
        """A number, or on a day that counts minutes also `0:15` or `15 min`. Raises ValueError."""
        value = parse_duration(written, ".") if isinstance(written, str) else written
        if not isinstance(value, timedelta):
            return _number(value)
        if not self.counts_minutes:
            raise ValueError(f"is {written}, but this day's times have no unit: give a plain number")
        return value / MINUTE

    def _site(self, what: str, given: dict[str, Any]) -> dict[str, float]:
        fields: dict[str, float] = {}
        for axis, angle in (("x", "longitude"), ("y", "latitude")):
            if angle in given and not self.geographic:
                raise InputError(f"The {what} has a {angle}, but this day's places are x and y on a plane.")
            if angle in given and axis in given:
                raise InputError(f"The {what} has both {axis} and {angle}, which are the same thing.")
            for key in given.keys() & {axis, angle}:
                fields[axis] = _read(what, key, _number, given[key])
        ends: dict[str, Any] = {key: given[key] for key in ("ready", "due") if key in given}
        if "window" in given:
            if ends or not (pair := window_ends(given["window"])):
                raise InputError(f"The {what}'s window is written like 13:00-15:00, in place of ready and due.")
            ends = dict(zip(("ready", "due"), pair, strict=True))
        fields |= dict(zip(ends, self._window(what, ends), strict=True))
        if "service" in given:
            fields["service"] = _read(what, "service", self.duration, given["service"])
        return fields

    def _window(self, what: str, ends: Mapping[str, Any]) -> list[float]:
        """The times of these ends. As in a file, a clock time that only fits after midnight is on the next day."""
        read = {key: _read(what, key, self._time, written) for key, written in ends.items()}
        midnight = self.opening // DAY * DAY
        clocks = {key: value / MINUTE for key, value in read.items() if isinstance(value, timedelta)}
        shift = Shift(self.opening - midnight, self.closing - midnight if self.closing - self.opening <= DAY else None)
        later = shift.ends_after_midnight(clocks.get("ready", clocks.get("release")), clocks.get("due"))
        for key, minutes in clocks.items():
            read[key] = midnight + minutes + DAY * (minutes <= DAY and ("due" if key == "due" else "ready") in later)
        return list(read.values())

    def _time(self, written: Any) -> float | timedelta:
        """A number of the day, or a clock time."""
        value = parse_time(written, ".") if isinstance(written, str) else written
        if isinstance(value, time):
            value = datetime.combine(datetime.min, value, None) - datetime.min
        if not isinstance(value, datetime | timedelta):
            if self.times != "number" and 0 < _number(value) < min(24, self.opening):
                raise ValueError(f"is the plain number {value:g} among clock times: write it like {int(value):02}:00")
            return _number(value)
        if self.times == "number":
            raise ValueError(f"is {written}, but this day's times are plain numbers")
        if isinstance(value, timedelta):
            if self.epoch and self.closing - self.opening > DAY:
                raise ValueError(f"has no date, but the day spans several: write it like {self.show(self.opening)}")
            return value
        if not self.epoch:
            raise ValueError(f"is {written}, but this day's times have no date: write it like {value:%H:%M}")
        epoch = datetime.fromisoformat(self.epoch)
        if value.tzinfo and not epoch.tzinfo:
            raise ValueError(f"is {written}, but this day's times have no time zone")
        return (value.replace(tzinfo=value.tzinfo or epoch.tzinfo) - epoch) / MINUTE


def _given(what: str, written: Mapping[str, Any], known: tuple[str, ...]) -> dict[str, Any]:
    given = {key: value for key, value in written.items() if value is not None}
    if unknown := [str(key) for key in given if key not in known]:
        raise InputError(f"The {what} cannot have a {unknown[0]!r}.{did_you_mean(unknown[0], known)}")
    return given


def _read(what: str, key: str, read: Callable[[Any], Any], written: Any) -> Any:
    try:
        return read(written)
    except ValueError as error:
        raise InputError(f"The {what}'s {key} {str(error).partition(': add --')[0]}.") from None  # a file's flags


def _number(written: Any) -> float:
    value = parse_number(written, ".") if isinstance(written, str) else written
    if not (isinstance(value, SupportsFloat) and math.isfinite(value)):
        raise ValueError(f"must be a finite number, not {written!r}")
    return float(value)


def _load(written: Any) -> float | list[float]:
    value = parse_amount(written, ".") if isinstance(written, str) else written
    is_list = type(value) in (list, tuple)
    parts: list[Any] = list(value) if is_list else [value]  # type: ignore[arg-type]
    if any(hasattr(part, "unit") for part in parts):
        raise ValueError(f"is {written!r}: write plain numbers, in the units of the day's loads")
    return list(map(_number, parts)) if is_list else _number(value)
