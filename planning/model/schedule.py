"""A planned route as the visits that a result lists."""

from planning.model.fleet import VehicleState
from planning.model.goods import loadings
from planning.model.problem import Problem
from planning.model.result import Visit
from planning.model.route import TOLERANCE
from planning.model.stops import DepotVisit, Kind
from planning.model.timetable import just_in_time, steps, timetable


def planned_visits(problem: Problem, vehicle: VehicleState) -> list[Visit]:
    """The visits of a vehicle that is still at its start, each as early as it can be, breaks included."""
    own, ahead, loaded = problem.vehicle(vehicle.number), steps(problem, vehicle), loadings(vehicle)
    table = timetable(own, vehicle, ahead, TOLERANCE)
    began = min([just_in_time(table, ahead[0]), own.start.due, *(start for start, _ in table.rests_before(0))])
    visits = [Visit(kind=Kind.DEPOT, depot=own.start.id, start=began)]
    for position, (stop, start) in enumerate(zip((*vehicle.route, None), table.starts, strict=True)):
        if stop or own.end:
            visits += [Visit(kind=Kind.BREAK, start=pause) for pause, _ in table.rests_before(position)]
        if isinstance(stop, DepotVisit):
            if (position, len(visits), stop.depot, start) == (0, 1, own.start.id, began):
                visits.clear()  # the route's start is this visit
            visits.append(
                Visit(kind=stop.kind, depot=stop.depot, start=start, loads=tuple(o.id for o in loaded[position]))
            )
        elif stop:
            visits.append(Visit(kind=stop.kind, customer=stop.id, start=start))
        elif own.end:
            visits.append(Visit(kind=Kind.DEPOT, depot=own.end.id, start=start))
    return visits
