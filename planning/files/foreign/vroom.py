"""VROOM's input as a day: jobs and shipments are its customers, and each start or end of a vehicle is a depot."""

import reprlib
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from typing import Any

from planning.files.draft import DURATION_FIELDS, DayDraft, Entry, Fields
from planning.files.foreign.layout import coordinates_from
from planning.files.foreign.vroom_values import OUTPUT_KEYS, VroomValues
from planning.files.notation.numbers import simplest
from planning.files.notation.times import unix_moment
from planning.files.notation.units import SECONDS
from planning.files.options import ReadOptions
from planning.files.text import InputFile
from planning.model.faults import KeyPath, number_fault, spell
from planning.model.travel_validation import MAX_PLACE, matrix_faults


def is_vroom(document: Any) -> bool:
    has_tasks = isinstance(document, dict) and {"jobs", "shipments"} & document.keys()
    return bool(has_tasks) and not {"depot", "depots", "customers", "format"} & document.keys()


def read_vroom(file: InputFile, options: ReadOptions, document: Fields, lines: dict[KeyPath, int]) -> DayDraft:
    """Read a problem. A job keeps its id, and a shipment's is that of its pickup and its delivery, as in `4-3`."""
    return _VroomReader(file, options, lines).read(document)


class _VroomReader:
    def __init__(self, file: InputFile, options: ReadOptions, lines: dict[KeyPath, int]) -> None:
        self.draft, self.options, self.lines = DayDraft(file, "a VROOM problem", is_literal=True), options, lines
        self.values, self.tasks = VroomValues(self.draft, lines), 0
        self._fault = self.values.fault
        self.depots: dict[tuple[Any, ...], int] = {}  # the id at each place
        self.priorities: dict[str, KeyPath] = {}  # where each was first seen
        self.profiles: dict[str, KeyPath] = {}

    def read(self, document: Fields) -> DayDraft:
        draft, problem = self.draft, self.values.checked((), document, "problem")
        for key in filter(problem.__contains__, OUTPUT_KEYS):
            draft.leave_unread(f"key {key!r}", self.lines[key,], " It is about VROOM's output.")
        for path, job in self.values.listed((), problem, "jobs", "job"):
            self._job(path, job)
        for path, shipment in self.values.listed((), problem, "shipments", "shipment"):
            self._shipment(path, shipment)
        for path, vehicle in self.values.listed((), problem, "vehicles", "vehicle"):
            self._vehicle(path, vehicle)
        if not draft.fleet:
            self._fault(("vehicles",), "is missing or empty")
        self._refuse_differing("priority", self.priorities, "as many orders as possible are served, whichever they are")
        self._refuse_differing("profile", self.profiles, "all vehicles share their travel times, up to a speed_factor")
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

    def _refuse_differing(self, key: str, seen: dict[str, KeyPath], why: str) -> None:
        if len(paths := list(seen.values())) > 1:
            self._fault((*paths[1], key), f"differs from that of {spell(paths[0])}, and cannot be honoured: {why}")

    def _job(self, path: KeyPath, job: Fields) -> None:
        own, order = self.draft.add_customer(self.lines[path])
        order.update(self._stop(path, job, own), id=self.values.id(path, job), skills=self.values.skills(path, job))
        order.update(delivery=job.get("delivery", job.get("amount")), demand=job.get("pickup"))
        if "amount" in job and {"delivery", "pickup"} & job.keys():
            self._fault((*path, "amount"), "is given beside a delivery or pickup, which replace it")
        self.tasks += 1
        self.priorities.setdefault(str(job.get("priority", 0)), path)

    def _shipment(self, path: KeyPath, shipment: Fields) -> None:
        own, order = self.draft.add_customer(self.lines[path])
        first, second = (self.values.checked((*path, key), shipment.get(key), "step") for key in ("pickup", "delivery"))
        if first and second:
            order.update(self._stop((*path, "delivery"), second, own), skills=self.values.skills(path, shipment))
            order["pickup"] = self._stop((*path, "pickup"), first, (*own, "pickup"))
            order["id"] = f"{self.values.id((*path, 'pickup'), first)}-{self.values.id((*path, 'delivery'), second)}"
            order["demand"] = shipment.get("amount")
        elif shipment.get("pickup") == {} or shipment.get("delivery") == {}:
            self._fault(path, "needs a pickup and a delivery")
        self.tasks += 2
        self.priorities.setdefault(str(shipment.get("priority", 0)), path)

    def _vehicle(self, path: KeyPath, vehicle: Fields) -> None:
        draft, own = self.draft, ("fleet", len(self.draft.fleet))
        costs = self.values.checked((*path, "costs"), vehicle.get("costs", {}), "costs")
        kind: Fields = {"name": str(self.values.id(path, vehicle)), "skills": self.values.skills(path, vehicle)}
        kind |= {"capacity": vehicle.get("capacity"), "speed": vehicle.get("speed_factor")}
        kind |= {"fixed_cost": costs.get("fixed"), "cost_per_hour": costs.get("per_hour", 3600), "breaks": []}
        kind |= self.values.window((*path, "time_window"), vehicle.get("time_window"))
        kind |= {key: self._depot(path, vehicle, key) for key in ("start", "end")}
        draft.lines[own], draft.echoes[own] = self.lines[path], _echo(vehicle)
        draft.fleet.append(kind)
        if not {"start", "start_index"} & vehicle.keys():
            self._fault((*path, "start"), "is missing, which cannot be honoured: a route begins at a known place")
        if number_fault(vehicle.get("max_tasks", self.tasks), low=self.tasks, high=2**64):
            self._fault((*path, "max_tasks"), "cannot be honoured: count the tasks as one more dimension of capacity")
        for index, (where, pause) in enumerate(self.values.listed(path, vehicle, "breaks", "break")):
            draft.lines[*own, "breaks", index], draft.echoes[*own, "breaks", index] = self.lines[where], _echo(pause)
            window = self.values.sole_window(where, pause)
            kind["breaks"].append(window | {"duration": pause.get("service", 0)})
            if len(window) < 2:
                self._fault((*where, "time_windows"), "is missing: a break needs a window in which it starts")
        self.profiles.setdefault(str(vehicle.get("profile", "car")), path)

    def _depot(self, path: KeyPath, vehicle: Fields, key: str) -> int | None:
        """The id of the depot at the vehicle's start or end."""
        if not (place := self.values.place(path, vehicle, key)):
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
        return (
            self.values.place(path, task, "location")
            | self.values.sole_window(path, task)
            | {"service": task.get("service")}
        )

    def _travel(self, problem: Fields) -> None:
        """Take the matrix, and give each site what it lacks: a row of that, or a point on the map."""
        draft, sites = self.draft, list(self.draft.places())
        path, matrix = self._matrix(problem)
        draft.raise_faults()
        has_points = all("x" in site for _, site in sites)
        has_times = matrix is not None or self.options.matrix is not None  # so that locations may be on any plane
        is_on_earth = has_points and all(abs(site["x"]) <= 180 and abs(site["y"]) <= 90 for _, site in sites)
        draft.fields["geographic"] = is_on_earth if has_times else has_points
        if not has_times:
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
            given = self.values.checked(path, matrices[path[1]], "matrices")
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
