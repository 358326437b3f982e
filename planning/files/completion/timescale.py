"""One scale for a day's windows, services and travel times, whatever units and notations its files use."""

from datetime import datetime, timedelta
from statistics import median
from typing import Any

from planning.files.completion.midnight import carry_over_midnight
from planning.files.draft import DURATION_FIELDS, DayDraft, TimeSlot
from planning.files.notation.numbers import simplest
from planning.files.notation.times import LARGEST_STAMP, SERIAL_OF_2000, are_day_numbers, unix_moment
from planning.files.notation.units import DAYS, HOURS, MILLISECONDS, MINUTES, SECONDS, Measure, Unit, unit_named
from planning.files.options import ReadOptions
from planning.model.faults import number_fault
from planning.roads.constants import NO_ROAD

MINUTE = timedelta(minutes=1)
LONGEST_SERVICE, LONGEST_TRIP = 4 * 60, 10 * 60  # minutes that a typical one can take
SHORTEST_SERVICE = 1


def unify_times(draft: DayDraft, options: ReadOptions) -> None:
    """Turn every time into a number of one unit, which is minutes unless plain numbers follow a matrix's."""
    slots = draft.time_slots()
    asked = _asked_unit(draft, options)
    declared = draft.fields.get("times", "number") != "number"  # so its plain numbers are minutes
    stamps = None if declared else _read_timestamps(draft, slots, asked)
    stated = next((slot.time.unit for slot in slots if isinstance(slot.time, Measure)), None)
    day_unit, plain = MINUTES, asked or (MINUTES if declared else stated)
    has_clock = any(isinstance(slot.time, datetime | timedelta) for slot in slots)
    services: Unit | None
    if plain is None and not has_clock and "matrix" in draft.fields:
        plain, day_unit = _units_beside_matrix(draft, slots, options)
        draft.matrix_unit = draft.matrix_unit or day_unit
        services = plain
    else:
        services = asked or _unit_of_services(draft, stamps or plain)
        if stated and not asked and plain != MINUTES and (bare := [s for s in slots if _is_plain(s.time) and s.time]):
            draft.warn(f"{draft.subject(bare[0].path)} has no unit, so it was taken in {stated.name} like the rest.")
    for slot in slots:
        if plain and plain != day_unit and _is_plain(slot.time):
            slot.time = Measure(slot.time, plain)
    _count_times(draft, slots, day_unit, numbers_are_known=plain is not None)
    _count_durations(draft, services or day_unit, stamps or plain or day_unit, day_unit)
    _count_travel(draft, stamps or plain, day_unit)
    is_stated = any(meaning.unit and meaning.unit.dimension == "time" for meaning in draft.meanings.values())
    if is_stated or asked or day_unit != MINUTES or draft.fields.get("times", "number") != "number":
        draft.time_unit = day_unit
    for field, unit in (("time", stamps or plain), ("service", services)):
        if unit and (unit != MINUTES or asked or stated):
            draft.units[field] = f"Unix {unit.name}" if stamps and field == "time" else unit.name


def _asked_unit(draft: DayDraft, options: ReadOptions) -> Unit | None:
    word = draft.fields.pop("time_unit", None)
    unit = unit_named(str(options.time_unit or word), "duration")
    if word is not None and (unit is None or unit.dimension != "time"):
        draft.fault(("time_unit",), f"is {word!r}, but must be milliseconds, seconds, minutes, hours or days")
        return None
    return unit


def _is_plain(value: Any) -> bool:
    return number_fault(value, -LARGEST_STAMP, LARGEST_STAMP) is None


def _read_timestamps(draft: DayDraft, slots: list[TimeSlot], asked: Unit | None) -> Unit | None:
    """Turn Unix times and a spreadsheet's day numbers into date-times. Returns the unit of the Unix times, if any."""
    numbers = [slot.time for slot in slots if _is_plain(slot.time)]
    if not asked and not draft.is_literal and are_day_numbers(numbers):
        asked = DAYS
        draft.warn("its times look like a spreadsheet's day numbers, and were read as dates and times.")
    found, others = None, []
    for slot in slots:
        number, unit = slot.time if isinstance(slot.time, Measure) else (slot.time, asked)
        if not _is_plain(number):
            continue
        if unit == DAYS and SERIAL_OF_2000 <= number < 2 * SERIAL_OF_2000:
            slot.time = datetime(2000, 1, 1) + timedelta(seconds=round((number - SERIAL_OF_2000) * 86400))
        elif (unit in (SECONDS, MILLISECONDS) or not (unit or draft.is_literal)) and (moment := unix_moment(number)):
            slot.time = moment
            found = found or (slot, SECONDS if number < 1e10 else MILLISECONDS)
        else:
            others.append((slot, number))
    if found is None:
        return None
    for slot, number in others:
        if (slot.key == "ready" and number == 0) or (slot.key == "due" and number > 2e9):  # both say: no limit
            slot.time = None
        elif isinstance(slot.time, Measure):
            slot.time = number
    slot, unit = found
    shown = f"{slot.time:%Y-%m-%d %H:%M} UTC"
    draft.warn(f"its times look like Unix times, and were read so: {draft.subject(slot.path)} is {shown}.")
    return unit


def _units_beside_matrix(draft: DayDraft, slots: list[TimeSlot], options: ReadOptions) -> tuple[Unit, Unit]:
    """What plain numbers count, and what the day is to count, where only the matrix or the services have a unit."""
    numbers = [slot.time for slot in slots if _is_plain(slot.time)]
    opening = max((slot.time for slot in slots if slot.key == "ready" and _is_plain(slot.time)), default=0)
    latest, matrix = max(numbers, default=0), draft.matrix_unit
    services = [customer.get("service") for customer in draft.customers]
    service = next(
        (s.unit if isinstance(s, Measure) else MINUTES for s in services if isinstance(s, Measure | timedelta)), None
    )
    evident = {HOURS: 0 < latest <= 48, SECONDS: opening > 7 * 1440 and latest <= 2 * 86400}  # as minutes, absurd
    possible = {HOURS: latest <= 48, SECONDS: not 0 < latest <= 1440}
    if matrix and evident.get(matrix):
        plain = matrix
    elif options.matrix_unit:
        plain = MINUTES
    elif service:
        plain = service if possible.get(service) else MINUTES
    else:
        plain = matrix or MINUTES
    if matrix and plain == matrix != MINUTES and not options.matrix_unit:
        advice = f"For minutes, add --matrix-unit {matrix.name}."
        draft.warn(f"the matrix counts {matrix.name}, so the day's times were taken as {matrix.name}. {advice}")
    elif {matrix, service} - {None, MINUTES} and (latest or not matrix or any(_is_plain(s) and s for s in services)):
        what = "windows and other plain numbers for times" + ("" if matrix else ", and the matrix,")
        other = next(unit for unit in (matrix, service, MINUTES) if unit and unit != plain)
        draft.warn(f"its {what} now count {plain.name}. If they are {other.name}, add --time-unit {other.name}.")
    return plain, MINUTES if options.matrix_unit else plain


def _unit_of_services(draft: DayDraft, windows: Unit | None) -> Unit | None:
    """The windows' unit for services that have none, unless that makes them absurd."""
    numbers = [time for customer in draft.customers if _is_plain(time := customer.get("service")) and time]
    if windows is None or windows == MINUTES or not numbers:
        return None
    shortest = 0 if "matrix" in draft.fields and draft.matrix_unit is None else SHORTEST_SERVICE
    units = [windows, SECONDS] if windows == MILLISECONDS else [windows]
    typical = median(numbers)
    unit = next((u for u in units if shortest <= Measure(typical, u).to(MINUTES) <= LONGEST_SERVICE), MINUTES)
    heading, other = draft.headings.get("service", "service"), MINUTES if unit == windows else windows
    advice = f"If it counts {other.name}, add --column '{heading}=service ({other.name})'"
    draft.warn(f"{heading} has no unit, and was taken in {unit.name}. {advice}.")
    return unit


def _count_times(draft: DayDraft, slots: list[TimeSlot], day_unit: Unit, numbers_are_known: bool) -> None:
    """Turn clock times, date-times and measures into numbers, and note in the day how to show them again."""
    moments = [slot.time for slot in slots if isinstance(slot.time, datetime)]
    clocks = [
        s for s in slots if isinstance(s.time, timedelta) or (isinstance(s.time, Measure) and s.time.unit.size > 60)
    ]
    if moments or clocks:
        draft.fields["times"] = "datetime" if moments or draft.fields.get("epoch") else "clock"
    epoch, several_dates = _epoch(draft, moments), len({moment.date() for moment in moments}) > 1

    def counted(time: Any) -> Any:
        if isinstance(time, datetime):
            if (time.tzinfo is None) != (epoch.tzinfo is None):
                raise ValueError(f"is {time}: either every date-time has a time zone or none has")
            return simplest((time - epoch) / MINUTE)
        if isinstance(time, timedelta | Measure):
            if several_dates:
                raise ValueError("has no date, but the other times span several dates")
            return time.to(day_unit) if isinstance(time, Measure) else simplest(time / MINUTE)
        if time and (moments or clocks) and not numbers_are_known and _is_plain(time):
            raise ValueError(f"is the plain number {time:.15g} among clock times: write it like 08:30")
        return time

    for slot in slots:
        slot.time = draft.parsed(slot.path, counted, slot.time)
    carry_over_midnight(draft, clocks)


def _epoch(draft: DayDraft, moments: list[datetime]) -> datetime:
    """The day's own epoch, or else the midnight before its first date-time."""
    if moments and "epoch" not in draft.fields:
        first = min(moments, key=lambda moment: moment.replace(tzinfo=None))
        draft.fields["epoch"] = first.replace(hour=0, minute=0, second=0, microsecond=0).isoformat(timespec="minutes")
    try:
        return datetime.fromisoformat(draft.fields["epoch"])
    except (KeyError, TypeError, ValueError):
        return datetime.min  # no time needs it, or validation reports it


def _count_durations(draft: DayDraft, services: Unit, windows: Unit, day_unit: Unit) -> None:
    """Convert services and breaks, whose plain numbers count `services`, and longest durations (`windows`)."""
    for slot in draft.time_slots(DURATION_FIELDS):
        if isinstance(slot.time, timedelta):
            slot.time = Measure(slot.time.total_seconds(), SECONDS)
        elif _is_plain(slot.time):
            slot.time = Measure(slot.time, windows if slot.key == "max_duration" else services)
        if isinstance(slot.time, Measure):
            slot.time = slot.time.to(day_unit)


def _count_travel(draft: DayDraft, windows: Unit | None, day_unit: Unit) -> None:
    """Convert the matrix. One without a unit has the windows', unless that makes its trips absurd."""
    matrix, unit = draft.fields.get("matrix"), draft.matrix_unit
    if "roads" in draft.fields:
        draft.arc_scale = (windows or day_unit).size / day_unit.size
        if draft.arc_scale != 1 and windows and isinstance(draft.fields["roads"], dict):
            draft.warn(f"the times of the roads' arcs were taken in {windows.name}, like the windows.")
        return
    if matrix is None:
        if windows not in (None, MINUTES) and not draft.fields.get("geographic") and not draft.has_speed:
            draft.warn("its times were turned into minutes, and a unit of distance takes one minute.")
        return
    if unit is None and windows and windows != MINUTES:
        trip = median([time for time in matrix[0] if 0 < time < NO_ROAD] or [0])
        unit = windows if Measure(trip, windows).to(MINUTES) <= LONGEST_TRIP else MINUTES
        draft.warn(f"the matrix has no unit, and was taken in {unit.name}. If it counts others, add --matrix-unit.")
    draft.matrix_unit = unit
    if unit and unit != day_unit:
        kept = NO_ROAD if draft.lacks_roads else None
        draft.fields["matrix"] = [
            [time if time == kept else simplest(time * unit.size / day_unit.size) for time in row] for row in matrix
        ]
