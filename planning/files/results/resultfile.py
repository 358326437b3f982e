"""Reading what a run or a solver wrote, ours or another tool's."""

from pathlib import Path
from typing import Any, TypeVar

import msgspec

from planning.errors import InputError
from planning.files.jsontext import read_json
from planning.files.results.solution import StatedSolution, StatedStops, read_solution, read_stops
from planning.files.text import FilePath, InputFile
from planning.model.day import Day
from planning.model.faults import number_fault
from planning.model.result import RESULT_FORMATS, Result, Schedule, ScheduledRoute
from planning.model.stops import CustomerId
from planning.model.travel import Rounding

T = TypeVar("T")
Outcome = Result | Schedule | StatedSolution | StatedStops

# What a check does not depend on, so that other tools need not write it.
OPTIONAL = {"day": "", "source": "file", "strategy": "", "seed": 0, "digest": "", "vehicles_considered": None}


class _SolveOutput(msgspec.Struct):
    routes: list[list[CustomerId]]
    travel_time: float


class _Unserved(msgspec.Struct):
    customer: CustomerId


class _ScheduleOutput(msgspec.Struct):
    schedule: list[ScheduledRoute]
    travel_time: float
    cost: float
    unserved: list[_Unserved] = []
    rounding: Rounding | None = None


def read_result(path: FilePath) -> Result:
    """The result in a file, or in a run's folder."""
    file = _open(path)
    return _result(file, _document(file))


def read_outcome(day: Day, path: FilePath) -> Outcome:
    """A run's result, the output of `solve --json`, or a `.sol` file."""
    file = _open(path)
    if not file.is_json:
        return read_solution(day, file) if day.format == 1 else read_stops(day, file)
    document = _document(file)
    if "summary" in document and "unassigned" in document:
        raise InputError(f"{file}: is a solution in VROOM's format, which is only written. Check that of --out instead")
    if document.get("schedule") is not None:
        planned = _converted(file, document, _ScheduleOutput)
        unserved = [entry.customer for entry in planned.unserved]
        return Schedule(planned.schedule, unserved, planned.travel_time, planned.cost, planned.rounding)
    if "rejected" in document or any(isinstance(route, dict) for route in document.get("routes", ())):
        return _result(file, document)
    if day.format > 1:
        raise InputError(f'{file}: has no "schedule", which a solution needs for {day.name}, a day of format 2')
    solved = _converted(file, document, _SolveOutput)
    if cause := number_fault(solved.travel_time):
        raise InputError(f"{file}: travel_time {cause}")
    return StatedSolution(solved.routes, solved.travel_time)


def _open(path: FilePath) -> InputFile:
    if not Path(path).is_dir():
        return InputFile(path)
    if not (result := Path(path, "result.json")).exists():
        raise InputError(f"{path}: has no result.json: it is not a run's folder, or the run did not finish")
    return InputFile(result)


def _document(file: InputFile) -> dict[str, Any]:
    document, _ = read_json(file)
    if not isinstance(document, dict) or not isinstance(document.get("routes", document.get("schedule")), list):
        raise InputError(f'{file}: is JSON, but not a result: that is an object with a list of "routes"')
    if document.get("format", 1) not in RESULT_FORMATS:
        raise InputError(f"{file}: format is {document['format']!r}, but this version reads 1 and 2")
    return document


def _result(file: InputFile, document: dict[str, Any]) -> Result:
    routes = [_with_stops(route) for route in document.get("routes", [])]
    usual = {"cancelled": [], "vehicles_used": len(routes)}
    return _converted(file, OPTIONAL | usual | document | {"routes": routes}, Result)


def _with_stops(route: Any) -> Any:
    """The route with the stops that follow from its visits, and without a track, if it lists only those."""
    if not isinstance(route, dict) or not isinstance(visits := route.get("visits"), list):
        return route
    return {"stops": [v for v in visits if isinstance(v, dict) and v.get("kind") == "service"], "track": []} | route


def _converted(file: InputFile, document: dict[str, Any], kind: type[T]) -> T:
    try:
        return msgspec.convert(document, kind)
    except (msgspec.ValidationError, UnicodeError) as error:
        raise InputError(f"{file}: {error}") from None
