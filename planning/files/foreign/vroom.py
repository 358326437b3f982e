"""VROOM's input. What it can say and a day cannot is refused by name."""

import reprlib
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from typing import Any

from planning.errors import did_you_mean
from planning.files.draft import DURATION_FIELDS, DayDraft, Entry, Fields
from planning.files.foreign.layout import coordinates_from
from planning.files.notation.numbers import simplest
from planning.files.notation.times import unix_moment
from planning.files.notation.units import SECONDS
from planning.files.options import ReadOptions
from planning.files.text import InputFile
from planning.model.faults import KeyPath, count_fault, length_fault, number_fault, spell, wrong
from planning.model.fleet_validation import MAX_BREAKS, MAX_VEHICLES
from planning.model.validation import MAX_CUSTOMERS, MAX_PLACE, matrix_faults

NO_END = 2**32 - 1  # the end of a window that has none
_STOP = ("id", "description", "location", "location_index", "service", "time_windows")
KEYS = {
    "problem": ("vehicles", "jobs", "shipments", "matrices", "matrix", "options"),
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


def is_vroom(document: Any) -> bool:
    has_tasks = isinstance(document, dict) and {"jobs", "shipments"} & document.keys()
    return bool(has_tasks) and not {"depot", "depots", "customers", "format"} & document.keys()


def read_vroom(file: InputFile, options: ReadOptions, document: Fields, lines: dict[KeyPath, int]) -> DayDraft:
    """Read a problem. A job keeps its id, and a shipment's is that of its pickup and its delivery, as in `4-3`."""
    return _VroomReader(file, options, lines).read(document)


class _VroomReader:
    def __init__(self, file: InputFile, options: ReadOptions, lines: dict[KeyPath, int]) -> None:
        self.draft, self.options, self.lines = DayDraft(file, "a VROOM problem", is_literal=True), options, lines
        self.tasks = 0
        self.depots: dict[tuple[Any, ...], int] = {}  # the id at each place
        self.priorities: dict[str, KeyPath] = {}  # where each was first seen
        self.profiles: dict[str, KeyPath] = {}

    def read(self, document: Fields) -> DayDraft:
        draft, problem = self.draft, self._checked((), document, "problem")
        if "options" in problem:
            draft.leave_unread("key 'options'", self.lines["options",], " It is about VROOM's output.")
        for path, job in self._listed((), problem, "jobs", "job"):
            self._job(path, job)
        for path, shipment in self._listed((), problem, "shipments", "shipment"):
            self._shipment(path, shipment)
        for path, vehicle in self._listed((), problem, "vehicles", "vehicle"):
            self._vehicle(path, vehicle)
        if not draft.fleet:
            self._fault(("vehicles",), "is missing or empty")
        for key, seen, why in (
            ("priority", self.priorities, "as many orders as possible are served, whichever they are"),
            ("profile", self.profiles, "all vehicles share their travel times, up to a speed_factor"),
        ):
            for path in list(seen.values())[1:2]:
                self._fault(
                    (*path, key),
                    f"differs from that of {spell(next(iter(seen.values())))}, and cannot be honoured: {why}",
                )
        self._travel(problem)
        draft.raise_faults()
        for order in draft.customers:
            if "pickup" not in order and order["delivery"] is None and order["demand"] is not None:
                order["delivery"] = 0  # which tells a job that collects from one whose delivery has become a demand
        if not any("pickup" in order or order["demand"] is not None for order in draft.customers):
            for order in draft.customers:  # the same plans, which the search finds sooner
                order["demand"] = order.pop("delivery")
        self._count_times()
        return draft

    def _fault(self, path: KeyPath, cause: str) -> None:
        line = next(self.lines[path[:n]] for n in range(len(path), -1, -1) if path[:n] in self.lines)
        self.draft.line_fault(line, f"{spell(path)} {cause}")

    def _checked(self, path: KeyPath, value: Any, kind: str) -> Fields:
        """The object's keys that say something, after a fault for each that cannot be honoured."""
        if not isinstance(value, dict):
            self._fault(path, wrong(value, "an object in { }"))
            return {}
        given = {key: cell for key, cell in value.items() if cell not in (None, [], {})}
        for key in given.keys() - KEYS[kind]:
            if key not in UNMODELLED:
                self._fault((*path, key), f"is not a key that is known here.{did_you_mean(key, KEYS[kind])}")
            elif given[key] or key not in HARMLESS_AT_ZERO:
                self._fault((*path, key), f"cannot be honoured: {UNMODELLED[key]}")
        return given

    def _listed(self, path: KeyPath, within: Fields, key: str, kind: str) -> Iterator[Entry]:
        if not isinstance(values := within.get(key, []), list):
            self._fault((*path, key), "must be a list in [ ]")
            return
        if cause := length_fault(values, MOST_ENTRIES[key]):
            self._fault((*path, key), cause)
            self.draft.raise_faults()
        for index, value in enumerate(values):
            if entry := self._checked((*path, key, index), value, kind):
                yield (*path, key, index), entry
            elif isinstance(value, dict):
                self._fault((*path, key, index), "is empty")

    def _job(self, path: KeyPath, job: Fields) -> None:
        own, order = self.draft.add_customer(self.lines[path])
        order.update(self._stop(path, job, own), id=self._id(path, job), skills=self._skills(path, job))
        order.update(delivery=job.get("delivery", job.get("amount")), demand=job.get("pickup"))
        if "amount" in job and {"delivery", "pickup"} & job.keys():
            self._fault((*path, "amount"), "is given beside a delivery or pickup, which replace it")
        self.tasks += 1
        self.priorities.setdefault(str(job.get("priority", 0)), path)

    def _shipment(self, path: KeyPath, shipment: Fields) -> None:
        own, order = self.draft.add_customer(self.lines[path])
        first, second = (self._checked((*path, key), shipment.get(key), "step") for key in ("pickup", "delivery"))
        if first and second:
            order.update(self._stop((*path, "delivery"), second, own), skills=self._skills(path, shipment))
            order["pickup"] = self._stop((*path, "pickup"), first, (*own, "pickup"))
            order["id"] = f"{self._id((*path, 'pickup'), first)}-{self._id((*path, 'delivery'), second)}"
            order["demand"] = shipment.get("amount")
        elif shipment.get("pickup") == {} or shipment.get("delivery") == {}:
            self._fault(path, "needs a pickup and a delivery")
        self.tasks += 2
        self.priorities.setdefault(str(shipment.get("priority", 0)), path)

    def _vehicle(self, path: KeyPath, vehicle: Fields) -> None:
        draft, own = self.draft, ("fleet", len(self.draft.fleet))
        costs = self._checked((*path, "costs"), vehicle.get("costs", {}), "costs")
        kind: Fields = {"name": str(self._id(path, vehicle)), "skills": self._skills(path, vehicle)}
        kind |= {"capacity": vehicle.get("capacity"), "speed": vehicle.get("speed_factor")}
        kind |= {"fixed_cost": costs.get("fixed"), "cost_per_hour": costs.get("per_hour", 3600), "breaks": []}
        kind |= self._window((*path, "time_window"), vehicle.get("time_window"))
        kind |= {key: self._depot(path, vehicle, key) for key in ("start", "end")}
        draft.lines[own], draft.echoes[own] = self.lines[path], _echo(vehicle)
        draft.fleet.append(kind)
        if kind["start"] is None:
            self._fault((*path, "start"), "is missing, which cannot be honoured: a route begins at a known place")
        if number_fault(vehicle.get("max_tasks", self.tasks), low=self.tasks, high=2**64):
            self._fault((*path, "max_tasks"), "cannot be honoured: count the tasks as one more dimension of capacity")
        for index, (where, pause) in enumerate(self._listed(path, vehicle, "breaks", "break")):
            draft.lines[*own, "breaks", index], draft.echoes[*own, "breaks", index] = self.lines[where], _echo(pause)
            window = self._sole_window(where, pause)
            kind["breaks"].append(window | {"duration": pause.get("service", 0)})
            if len(window) < 2:
                self._fault((*where, "time_windows"), "is missing: a break needs a window in which it starts")
        self.profiles.setdefault(str(vehicle.get("profile", "car")), path)

    def _depot(self, path: KeyPath, vehicle: Fields, key: str) -> int | None:
        """The id of the depot at the vehicle's start or end."""
        if not (place := self._place(path, vehicle, key)):
            return None
        if (spot := (place.get("x"), place.get("y"), repr(place.get("place")))) not in self.depots:
            self.draft.lines["depots", len(self.depots)] = self.lines[path]
            self.depots[spot] = len(self.depots) + 1
            self.draft.add_depot({"id": self.depots[spot], **place})
        return self.depots[spot]

    def _stop(self, path: KeyPath, task: Fields, own: KeyPath) -> Fields:
        self.draft.lines[own], self.draft.echoes[own] = self.lines[path], _echo(task)
        if not {"location", "location_index"} & task.keys():
            self._fault(path, "has neither a location nor a location_index")
        return self._place(path, task, "location") | self._sole_window(path, task) | {"service": task.get("service")}

    def _place(self, path: KeyPath, entry: Fields, key: str) -> Fields:
        place = {}
        match entry.get(key):
            case [x, y] if not number_fault(x) and not number_fault(y):
                place = {"x": x, "y": y}
            case other if other is not None:
                self._fault((*path, key), wrong(other, "[longitude, latitude]"))
        if (index := entry.get(f"{key}_index")) is not None:
            if cause := count_fault(index, MAX_PLACE, 0):
                self._fault((*path, f"{key}_index"), cause)
            place["place"] = index
        return place

    def _sole_window(self, path: KeyPath, entry: Fields) -> Fields:
        match entry.get("time_windows", [None]):
            case [window]:
                return self._window((*path, "time_windows", 0), window)
            case [list(), *_] as windows:
                self._fault((*path, "time_windows"), f"has {len(windows)} windows, which cannot be honoured: keep one")
            case other:
                self._fault((*path, "time_windows"), wrong(other, "a list of windows, like [[0, 3600]]"))
        return {}

    def _window(self, path: KeyPath, window: Any) -> Fields:
        match window:
            case [ready, due] if not number_fault(ready, low=0) and not number_fault(due, low=0, high=2**64):
                return {"ready": ready} | ({} if due >= NO_END else {"due": due})
            case other if other is not None:
                self._fault(path, wrong(other, "a start and an end in seconds"))
        return {}

    def _id(self, path: KeyPath, entry: Fields) -> Any:
        if cause := count_fault(entry.get("id"), 2**63 - 1, 0):
            self._fault((*path, "id"), cause)
        return entry.get("id")

    def _skills(self, path: KeyPath, entry: Fields) -> tuple[str, ...]:
        if isinstance(skills := entry.get("skills", []), list) and all(type(skill) is int for skill in skills):
            return tuple(map(str, skills))
        self._fault((*path, "skills"), wrong(skills, "a list of whole numbers"))
        return ()

    def _travel(self, problem: Fields) -> None:
        """Take the matrix, and give each site what it lacks: a row of that, or a point on the map."""
        draft, sites = self.draft, list(self.draft.places())
        path, matrix = self._matrix(problem)
        draft.raise_faults()
        has_points = all("x" in site for _, site in sites)
        draft.fields["geographic"] = has_points
        if matrix is None and self.options.matrix is None:
            if not has_points:
                self._fault(("matrices",), "is missing, but not every place has a location")
            return
        draft.matrix_unit, rows = SECONDS, dict[tuple[float, float], int]()
        if not any("place" in site for _, site in sites):  # VROOM numbers them as it meets them
            for _, site in [*draft.depot_entries(), *_stops_in_order(draft)]:
                site["place"] = rows.setdefault((site["x"], site["y"]), len(rows))
        for where, site in sites:
            if not 0 <= site.get("place", -1) < (MAX_PLACE if matrix is None else len(matrix)):
                draft.fault((*where, "place"), f"is {site.get('place', 'missing')}, but must be a row of the matrix")
        draft.headings |= dict.fromkeys(("place", "pickup.place"), "location_index")
        if matrix is None:
            return
        draft.fields["matrix"], draft.lines["matrix",] = matrix, self.lines[path]
        draft.raise_faults()
        points = [] if has_points else coordinates_from(matrix)
        for _, site in sites if points else ():
            site["x"], site["y"] = points[site["place"]]

    def _matrix(self, problem: Fields) -> tuple[KeyPath, Any]:
        path: KeyPath = ("matrix",)
        matrix, matrices = problem.get("matrix"), problem.get("matrices", {})
        if matrices:
            path = ("matrices", next(iter(self.profiles), "car"))
            if not isinstance(matrices, dict) or path[1] not in matrices:
                self._fault(path, f"is missing, for vehicles of that profile: there is only {reprlib.repr(matrices)}")
                return path, None
            given = self._checked(path, matrices[path[1]], "matrices")
            if "distances" in given:
                self.draft.leave_unread("key 'distances'", self.lines[*path, "distances"])
            path, matrix = (*path, "durations"), given.get("durations")
        for where, cause, _ in matrix_faults(matrix, None) if matrix is not None else ():
            self._fault((*path, *where[1:]), cause)
        return path, matrix

    def _count_times(self) -> None:
        """Keep seconds beside a matrix. Otherwise count minutes, and from a midnight if the times are Unix times."""
        draft, slots = self.draft, self.draft.time_slots()
        moments = [moment for slot in slots if (moment := unix_moment(slot.time))]
        if "matrix" in draft.fields and not moments:
            draft.matrix_unit, draft.time_unit = None, SECONDS  # so that nothing is converted
            return
        draft.fields["times"], zero = "clock", 0.0
        if moments:
            first = min(moments) - timedelta(days=not all(kind.get("ready") for kind in draft.fleet))
            epoch = datetime(first.year, first.month, first.day, tzinfo=UTC)
            draft.fields |= {"times": "datetime", "epoch": epoch.isoformat(timespec="minutes")}
            zero = epoch.timestamp()
        for slot in slots:
            slot.time = simplest(max(slot.time - zero, 0) / 60)
        for slot in draft.time_slots(DURATION_FIELDS):
            slot.time = slot.time if number_fault(slot.time) else simplest(slot.time / 60)
        for depot in draft.depots if not all("ready" in kind for kind in draft.fleet) else ():
            depot["ready"] = 0


def _stops_in_order(draft: DayDraft) -> Iterator[Entry]:
    for path, order in draft.requests():
        yield from [(path, order["pickup"])] if "pickup" in order else []
        yield path, order


def _echo(entry: Fields) -> Fields:
    return {key: entry[key] for key in ("id", "description") if key in entry}
