"""The keys and values of VROOM's input. What they can say and a day cannot is refused by name."""

from collections.abc import Iterator
from typing import Any

from planning.errors import did_you_mean
from planning.files.draft import DayDraft, Entry, Fields
from planning.model.faults import KeyPath, count_fault, length_fault, number_fault, spell, wrong
from planning.model.fleet_validation import MAX_BREAKS, MAX_VEHICLES
from planning.model.travel_validation import MAX_PLACE
from planning.model.validation import MAX_CUSTOMERS

NO_END = 2**32 - 1  # the end of a window that has none
OUTPUT_KEYS = ("options", "geometry")  # which the servers in front of VROOM add
_STOP = ("id", "description", "location", "location_index", "service", "time_windows")
KEYS = {
    "problem": ("vehicles", "jobs", "shipments", "matrices", "matrix", *OUTPUT_KEYS),
    "job": (*_STOP, "delivery", "pickup", "amount", "skills", "priority"),
    "shipment": ("pickup", "delivery", "amount", "skills", "priority"),
    "step": _STOP,
    "vehicle": (
        *("id", "description", "type", "profile", "start", "start_index", "end", "end_index", "capacity", "costs"),
        *("skills", "time_window", "breaks", "speed_factor", "max_tasks"),
    ),
    "break": ("id", "description", "time_windows", "service"),
    "costs": ("fixed", "per_hour"),
    "matrices": ("durations", "distances"),
}
UNMODELLED = {
    "setup": "add it to the service",
    "setup_per_type": "a stop takes as long for every vehicle",
    "service_per_type": "a stop takes as long for every vehicle",
    "max_travel_time": "only the whole duration of a route can be limited",
    "max_distance": "only the whole duration of a route can be limited",
    "max_load": "a break is taken with any load",
    "steps": "routes are planned from nothing",
    "per_km": "travel is costed by its time",
    "per_task_hour": "only travel and the use of a vehicle are costed",
    "costs": "travel is costed by its time",
}
MOST_ENTRIES = {"jobs": MAX_CUSTOMERS, "shipments": MAX_CUSTOMERS, "vehicles": MAX_VEHICLES, "breaks": MAX_BREAKS}
HARMLESS_AT_ZERO = ("setup", "per_km", "per_task_hour")


class VroomValues:
    """Reads the values at paths of the file, whose `lines` these are, and notes their faults in the draft."""

    def __init__(self, draft: DayDraft, lines: dict[KeyPath, int]) -> None:
        self._draft, self._lines = draft, lines

    def fault(self, path: KeyPath, cause: str) -> None:
        line = next(self._lines[path[:n]] for n in range(len(path), -1, -1) if path[:n] in self._lines)
        self._draft.line_fault(line, f"{spell(path)} {cause}")

    def checked(self, path: KeyPath, value: Any, kind: str) -> Fields:
        """The object's keys that say something, after a fault for each that cannot be honoured."""
        if not isinstance(value, dict):
            self.fault(path, wrong(value, "an object in { }"))
            return {}
        given = {key: cell for key, cell in value.items() if cell not in (None, [], {})}
        for key in given.keys() - KEYS[kind]:
            if key not in UNMODELLED:
                self.fault((*path, key), f"is not a key that is known here.{did_you_mean(key, KEYS[kind])}")
            elif given[key] or key not in HARMLESS_AT_ZERO:
                self.fault((*path, key), f"cannot be honoured: {UNMODELLED[key]}")
        return given

    def listed(self, path: KeyPath, within: Fields, key: str, kind: str) -> Iterator[Entry]:
        if not isinstance(values := within.get(key, []), list):
            self.fault((*path, key), "must be a list in [ ]")
            return
        if cause := length_fault(values, MOST_ENTRIES[key]):
            self.fault((*path, key), cause)
            self._draft.raise_faults()
        for index, value in enumerate(values):
            if entry := self.checked((*path, key, index), value, kind):
                yield (*path, key, index), entry
            elif isinstance(value, dict):
                self.fault((*path, key, index), "is empty")

    def place(self, path: KeyPath, entry: Fields, key: str) -> Fields:
        place = {}
        match entry.get(key):
            case [x, y] if not number_fault(x) and not number_fault(y):
                place = {"x": x, "y": y}
            case other if other is not None:
                self.fault((*path, key), wrong(other, "[longitude, latitude]"))
        if (index := entry.get(f"{key}_index")) is not None:
            if cause := count_fault(index, MAX_PLACE, 0):
                self.fault((*path, f"{key}_index"), cause)
            place["place"] = index
        return place

    def sole_window(self, path: KeyPath, entry: Fields) -> Fields:
        match entry.get("time_windows", [None]):
            case [window]:
                return self.window((*path, "time_windows", 0), window)
            case [list(), *_] as windows:
                self.fault((*path, "time_windows"), f"has {len(windows)} windows, which cannot be honoured: keep one")
            case other:
                self.fault((*path, "time_windows"), wrong(other, "a list of windows, like [[0, 3600]]"))
        return {}

    def window(self, path: KeyPath, window: Any) -> Fields:
        match window:
            case [ready, due] if not number_fault(ready, low=0) and not number_fault(due, low=0, high=2**64):
                return {"ready": ready} | ({} if due >= NO_END else {"due": due})
            case other if other is not None:
                self.fault(path, wrong(other, "a start and an end in seconds"))
        return {}

    def id(self, path: KeyPath, entry: Fields) -> Any:
        if cause := count_fault(entry.get("id"), 2**63 - 1, 0):
            self.fault((*path, "id"), cause)
        return entry.get("id")

    def skills(self, path: KeyPath, entry: Fields) -> tuple[str, ...]:
        if isinstance(skills := entry.get("skills", []), list) and all(type(skill) is int for skill in skills):
            return tuple(map(str, skills))
        self.fault((*path, "skills"), wrong(skills, "a list of whole numbers"))
        return ()
