"""A day's history from a file or a folder. Its orders join the day's draft, and so get the same units and checks."""

import calendar
import os
import re
import warnings
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import Any

from msgspec.structs import replace

from planning.errors import InputError
from planning.files.completion.midnight import carry_over_midnight
from planning.files.draft import DayDraft, Fields, TimeSlot
from planning.files.native.past_lists import read_past_lists
from planning.files.notation.numbers import simplest
from planning.files.notation.times import LARGEST_STAMP, parse_time, unix_moment
from planning.files.notation.units import MILLISECONDS, MINUTES, SECONDS, Measure
from planning.files.options import ReadOptions
from planning.files.text import InputFile, warn
from planning.model.day import Day
from planning.model.faults import number_fault
from planning.model.validation import MAX_PAST_DAYS, MAX_PAST_REQUESTS

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".json")
CLOCK_AFTER_DATE = re.compile(r",?[T ]\s*\d\d?:\d\d.*")
WEEKDAYS = {name.casefold() for name in (*calendar.day_name, *calendar.day_abbr)}


@dataclass
class PastTimes:
    """The past days' dates, and their times that are not plain numbers, which wait until the day's scale is settled.

    So the history never changes how the day's own times are read.
    """

    dates: list[date | None]
    is_inline: bool = False  # in the day's own file, whose past days may be written with the day's date
    times: list[tuple[TimeSlot, Any]] = field(default_factory=list)
    today: date | None = None

    def set_aside(self, draft: DayDraft) -> None:
        for slot in draft.time_slots():
            found = slot.time if draft.is_literal and self.is_inline else _stamped(slot.time)
            if slot.path[0] == "history" and isinstance(found, datetime | timedelta | Measure):
                self.times.append((slot, found))
                slot.time = None

    def put_back(self, draft: DayDraft) -> None:
        """Give each past time the number that the same time of day has today."""
        if not draft.history:
            return
        own = [slot.time for slot in draft.time_slots() if slot.path[0] != "history" and slot.time]
        is_on_streets = "roads" in draft.fields and draft.fields.get("geographic")
        counts_minutes = not own or is_on_streets or (draft.speed and "matrix" not in draft.fields)
        unit, (midnight, zone) = draft.time_unit or (MINUTES if counts_minutes else None), self._midnight(draft)
        if self.times and unit is None:
            cause = "is a time of day, but the day's times are plain numbers: say what those count with --time-unit"
            draft.fault(self.times[0][0].path, cause)
        if unit is None:
            return
        moments = [found for _, found in self.times if isinstance(found, datetime)]
        if zone != timedelta(0) and any(moment.utcoffset() == timedelta(0) for moment in moments):
            what = (
                "taken as they stand, as the day has no time zone" if zone is None else "moved to the day's time zone"
            )
            draft.warn(f"the history has times in UTC, which were {what}.")
        for slot, found in self.times:
            if isinstance(found, datetime):
                shift = zone if zone and found.utcoffset() == timedelta(0) else timedelta(0)
                began = datetime.combine(self.dates[int(slot.path[1])] or found.date(), time())
                found = found.replace(tzinfo=None) - began + shift
            since = Measure(found.total_seconds(), SECONDS) if isinstance(found, timedelta) else found
            slot.time = simplest(midnight + since.to(unit))
        if self.times and draft.fields.get("times") in ("clock", "datetime"):
            carry_over_midnight(draft, [slot for slot, _ in self.times])

    def without_later_days(self, draft: DayDraft, day: Day) -> Day:
        """The day without those of its past days that are dated today or later."""
        if self.today is None or self.is_inline:
            return day
        past = tuple(each for each, then in zip(day.history, self.dates, strict=True) if not then or then < self.today)
        if count := len(day.history) - len(past):
            draft.warn(f"{count} of the history's days are not before {self.today}, and were left out.")
        return replace(day, history=past)

    def _midnight(self, draft: DayDraft) -> tuple[float, timedelta | None]:
        """When the date of the day's work begins on its own scale, and its time zone. Notes that date."""
        try:
            epoch = datetime.fromisoformat(draft.fields["epoch"] if draft.fields.get("times") == "datetime" else "")
            first = _first([e for _, e in draft.depot_entries()] + draft.fleet, draft.customers, int | float) or [0]
            self.today = Counter((epoch + timedelta(minutes=t)).date() for t in first).most_common(1)[0][0]
        except (KeyError, TypeError, ValueError, OverflowError):
            return 0, None  # the day has no dates, or validation reports what is wrong with them
        return (datetime.combine(self.today, time(), epoch.tzinfo) - epoch) / timedelta(minutes=1), epoch.utcoffset()


def attach_history(draft: DayDraft, options: ReadOptions) -> PastTimes:
    """Put in the draft the past days that the flag, or else the day's key, names."""
    if source := options.history or _named_source(draft):
        past = PastTimes(_read_days(draft, options, source))
    else:
        past = PastTimes([_date(requests) for requests in draft.history], is_inline=True)
    if draft.history:
        past.set_aside(draft)
    return past


def _named_source(draft: DayDraft) -> Path | None:
    if (name := draft.history_name) is None:
        return None
    if not name.strip() or not os.path.exists(source := draft.file.path.parent / name):  # noqa: PTH110 (it never raises)
        raise InputError(f"{draft.place(('history',))}: history is {name!r}, but there is no such file or folder")
    return source


def _read_days(draft: DayDraft, options: ReadOptions, source: Path) -> list[date | None]:
    """Replace the draft's history with that of the file or folder, and give the date of each of its days."""
    draft.history, dates, is_folder = [], [], source.is_dir()
    draft.faults = {path: fault for path, fault in draft.faults.items() if path[0] != "history"}
    with _warning_once():
        for path in _files(source, draft) if is_folder else [source]:
            for past, is_one_day in read_past_lists(InputFile(path, options.encoding), draft, options):
                _check_axes(draft, past)
                for label, indices in _days(past, is_one_day or is_folder).items():
                    _add_day(draft, past, indices)
                    dates.append(_date(draft.history[-1], label, options.date_order))
                if len(draft.history) > MAX_PAST_DAYS or sum(map(len, draft.history)) > MAX_PAST_REQUESTS:
                    limit = f"{MAX_PAST_DAYS:,} days or {MAX_PAST_REQUESTS:,} orders"
                    raise InputError(f"{source}: has more than the limit of {limit}. Keep the latest.")
    if not draft.history:
        warn(f"{source}: holds no past day, so the day has no history.")
    if options.matrix is not None or "matrix" in draft.fields:
        _share_places(draft)
    return dates


def _files(folder: Path, draft: DayDraft) -> Iterator[Path]:
    """The folder's lists in the order of their names, and the day of each run's folder in it."""
    for path in sorted(folder.iterdir()):
        path = path / "day.json" if (path / "day.json").is_file() else path
        if path.name.startswith((".", "~$")):
            continue
        if not path.is_file() or path.suffix.casefold() not in SUFFIXES:
            warn(f"{path}: is not CSV, xlsx or JSON, so it is no part of the history.")
        elif path.resolve() == draft.file.path.resolve():
            warn(f"{path}: is the day itself, so it is no part of the history.")
        else:
            yield path


@contextmanager
def _warning_once() -> Iterator[None]:
    """Tell what is said of many files for the first of them."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        yield
    said: dict[str, str] = {}
    for warning in caught:
        said.setdefault(str(warning.message).partition(": ")[2], str(warning.message))
    for message in said.values():
        warn(message)


def _check_axes(draft: DayDraft, past: DayDraft) -> None:
    if past.customers and bool(past.fields.get("geographic")) != bool(draft.fields.get("geographic")):
        axes = "latitude and longitude" if draft.fields.get("geographic") else "x and y"
        raise InputError(f"{past.file}: its places must have {axes}, like those of {draft.file}")


def _days(past: DayDraft, is_one_day: bool) -> dict[str | None, list[int]]:
    """The list's orders by day: as its date column says, or else as their date-times do."""
    days: defaultdict[str | None, list[int]] = defaultdict(list)
    has_labels = any("date" in entry for entry in past.customers)
    dates = [None if has_labels or is_one_day else _date([entry]) for entry in past.customers]
    for index, entry in enumerate(past.customers):
        label = CLOCK_AFTER_DATE.sub("", str(entry.pop("date", ""))) if has_labels else str(dates[index] or "")
        if not label and (has_labels or any(dates)):
            past.fault(("customers", index), "has no date, although others have: give each its day in a column date")
        elif label.casefold() in WEEKDAYS:
            past.fault(("customers", index, "date"), f"is {label!r}, which many days are: give the date")
        days[label or None].append(index)
    past.raise_faults()
    return days or ({None: []} if is_one_day else {})


def _add_day(draft: DayDraft, past: DayDraft, indices: Sequence[int]) -> None:
    day = ("history", len(draft.history))
    draft.origins[day] = str(past.file)
    draft.history.append([{"id": n} | past.customers[index] for n, index in enumerate(indices, start=1)])
    for number, index in enumerate(indices):
        draft.lines[*day, number] = past.line(("customers", index)) or 1
        if ("customers", index) in past.collections:
            draft.collections.add((*day, number))


def _date(requests: Sequence[Fields], label: str | None = None, order: str | None = None) -> date | None:
    """The date of a past day's work: that of its first window, of most of its requests, or of its label."""
    if moments := _first([], [{key: _stamped(value) for key, value in entry.items()} for entry in requests], datetime):
        return Counter(moment.date() for moment in moments).most_common(1)[0][0]
    with suppress(ValueError):
        if label and isinstance(found := parse_time(f"{label} 00:00", ".", order), datetime):
            return found.date()
    return None


def _first(shifts: Sequence[Fields], requests: Sequence[Fields], kind: Any) -> list[Any]:
    """The earliest opening of a shift or else of a window, the earliest deadline, or else all the request times."""
    for entries, key in ((shifts, "ready"), (requests, "ready"), (requests, "due"), (requests, "request_time")):
        if times := [entry[key] for entry in entries if isinstance(entry.get(key), kind)]:
            earliest = min(times, key=lambda t: t.replace(tzinfo=None) if isinstance(t, datetime) else t)
            return times if key == "request_time" else [earliest]
    return []


def _stamped(value: Any) -> Any:
    """The date-time that a Unix time stands for, and any other value as it is."""
    number = value.number if isinstance(value, Measure) and value.unit in (SECONDS, MILLISECONDS) else value
    return value if number_fault(number, 0, LARGEST_STAMP) else unix_moment(number) or value


def _share_places(draft: DayDraft) -> None:
    """A past order that names no row of the matrix has that of the day's first site with its coordinates."""
    rows: dict[str, Any] = {}
    for row, (_, site) in enumerate(draft.sites()):
        rows.setdefault(_coordinates(site), row if site.get("place") is None else site["place"])
    for path, site in draft.places():
        if path[0] == "history" and site.get("place") is None and _coordinates(site) in rows:
            site["place"] = rows[_coordinates(site)]


def _coordinates(site: Fields) -> str:
    return repr([value if number_fault(value := site.get(axis)) else float(value or 0) for axis in "xy"])
