"""Parts of a large draft, so that the work for one event does not grow with the day."""

from collections.abc import Sequence

import numpy as np

from planning.model.fleet import VehicleState
from planning.model.matrix import travel_matrix
from planning.model.problem import Problem
from planning.model.travel import Place
from planning.replanning.draft import Draft


def neighbourhood(draft: Draft, places: Sequence[Place], stops: int) -> Draft:
    """The vehicles that pass nearest to any of `places`, with about `stops` orders between them, and the idle ones."""
    if draft.size <= stops:
        return draft
    busy, skipped = [vehicle for vehicle in draft.vehicles.values() if not vehicle.is_idle], draft.skipped
    groups = [*map(_way, busy), *((option.order,) for option in skipped)]
    if not groups:
        return draft
    nearest = _nearest_first(draft.problem, groups, places)
    chosen = nearest[: np.searchsorted(np.cumsum([len(groups[index]) for index in nearest]), stops) + 1]
    vehicles = [busy[index] for index in chosen if index < len(busy)]
    vehicles += [vehicle for vehicle in draft.vehicles.values() if vehicle.is_idle]
    return draft.part(vehicles, [skipped[index - len(busy)] for index in chosen if index >= len(busy)])


def nearest_vehicles(
    problem: Problem, busy: Sequence[VehicleState], place: Place, count: int
) -> Sequence[VehicleState]:
    """So many of the vehicles at work that pass nearest to the place, in their own order."""
    if len(busy) <= count:
        return busy
    return [busy[index] for index in sorted(_nearest_first(problem, [*map(_way, busy)], [place])[:count])]


def _way(vehicle: VehicleState) -> Sequence[Place]:
    return (*vehicle.route, vehicle.place) if vehicle.has_left else vehicle.route


def _nearest_first(problem: Problem, groups: Sequence[Sequence[Place]], places: Sequence[Place]) -> list[int]:
    times = travel_matrix(problem.travel, [place for group in groups for place in group], places).min(axis=1)
    starts = np.cumsum([0, *map(len, groups)])[:-1]
    return np.argsort(np.minimum.reduceat(times, starts), kind="stable").tolist()
