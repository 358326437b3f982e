"""Shifts that run over midnight, in which a clock time such as 01:00 belongs to the next day."""

from planning.files.draft import DayDraft, Fields, TimeSlot
from planning.model.faults import KeyPath, number_fault

DAY, HALF_DAY = 1440, 720  # minutes


def carry_over_midnight(draft: DayDraft, clocks: list[TimeSlot]) -> None:
    """Add a day to those of the clock times, already in minutes, that make sense only after midnight."""
    movable = {slot.path: slot for slot in clocks if not number_fault(slot.time, 0, DAY)}
    moved: list[KeyPath] = []

    def move(*path: str | int) -> None:
        if path in movable and path not in moved:
            movable[path].time += DAY
            moved.append(path)

    for path, entry in (*draft.depot_entries(), *draft.vehicle_entries()):
        opening, closing = _window(entry)
        if opening is not None and closing is not None and closing <= opening:
            move(*path, "due")
    shift = Shift.of(draft)
    for path, entry in draft.timed_entries():
        for key in () if path[0] in ("depot", "depots") else shift.ends_after_midnight(*_window(entry)):
            move(*path, key)
    for slot in movable.values() if moved or shift.is_overnight else ():
        due = _window(slot.fields)[1] if slot.key in ("request_time", "request_from", "request_by", "release") else None
        if slot.key not in ("ready", "due") and shift.holds_next_day(slot.time) and slot.time + DAY <= (due or 2 * DAY):
            move(*slot.path)
    if moved:
        others = f", like {len(moved) - 1} more of its times" if len(moved) > 1 else ""
        draft.warn(f"the day runs over midnight: {draft.subject(moved[0])} was taken to be on the next day{others}.")


class Shift:
    """The working hours in minutes from midnight. `closing` is None if the file leaves it open."""

    def __init__(self, opening: float, closing: float | None) -> None:
        self.opening, self.closing = opening, closing
        self.is_overnight = closing is not None and closing > DAY

    @staticmethod
    def of(draft: DayDraft) -> "Shift":
        """From the first depot's opening to the last one's closing, or else as the vehicles' shifts go."""
        depots, vehicles = [_window(depot) for _, depot in draft.depot_entries()], list(map(_window, draft.fleet))

        def given(end: int) -> list[float]:
            for windows in (depots, vehicles):
                times = [time for window in windows if (time := window[end]) is not None]
                if times and len(times) == len(windows):
                    return times
            return []

        return Shift(min(given(0), default=0), max(given(1), default=None))

    def holds_next_day(self, time: float) -> bool:
        """Whether a time before the opening falls within the shift on the next day."""
        if self.closing is None:
            return self.opening - time > HALF_DAY
        return time < self.opening and time + DAY <= self.closing

    def ends_after_midnight(self, ready: float | None, due: float | None) -> tuple[str, ...]:
        """Which ends of an order's window are on the next day."""
        if due is None:
            return ("ready",) if ready is not None and self.holds_next_day(ready) else ()
        if ready is not None and due < ready:
            is_short = due + DAY - ready <= HALF_DAY and (self.closing is None or self.closing >= DAY)
            return ("due",) if due == 0 or is_short or (self.is_overnight and self.holds_next_day(due)) else ()
        if self.is_overnight and ready == 0 and due >= DAY - 1:  # 00:00 to 23:59 is at any time
            return ("due",)
        if due >= self.opening:
            return ()
        if ready is not None:
            return ("ready", "due") if self.holds_next_day(ready) else ()
        is_nearer = self.closing is not None and self.is_overnight and due + DAY - self.closing < self.opening - due
        return ("due",) if is_nearer or self.holds_next_day(due) else ()


def _window(site: Fields) -> tuple[float | None, float | None]:
    ready, due = (None if number_fault(site.get(key)) else site[key] for key in ("ready", "due"))
    return ready, due
