"""Parts of a large draft, so that the work for one event does not grow with the day."""

import math
from bisect import bisect_right
from collections.abc import Sequence

import numpy as np

from planning.kernels.matrix import travel_matrix
from planning.model.travel import Place
from planning.replanning.draft import Draft, Option


def neighbourhood(draft: Draft, places: Sequence[Place], stops: int) -> Draft:
    """The vehicles that pass nearest to any of `places`, with about `stops` orders between them, and the idle ones."""
    if draft.size <= stops:
        return draft
    busy, skipped = [vehicle for vehicle in draft.vehicles.values() if not vehicle.is_idle], draft.skipped
    groups = [*((*v.route, v.place) if v.has_left else v.route for v in busy), *((o.order,) for o in skipped)]
    if not groups:
        return draft
    times = travel_matrix(draft.problem.travel, [place for group in groups for place in group], places).min(axis=1)
    ends = np.cumsum([0, *map(len, groups)])
    nearest = np.argsort(np.minimum.reduceat(times, ends[:-1]), kind="stable")
    chosen = nearest[: np.searchsorted(np.cumsum(np.diff(ends)[nearest]), stops) + 1].tolist()
    vehicles = [busy[index] for index in chosen if index < len(busy)]
    vehicles += [vehicle for vehicle in draft.vehicles.values() if vehicle.is_idle]
    return draft.part(vehicles, [skipped[index - len(busy)] for index in chosen if index >= len(busy)])


def sectors(draft: Draft, stops: int, turn: float) -> list[Draft]:
    """The draft cut around the depot into parts of about `stops` orders. The first cut is at the angle `turn`."""
    depot = draft.problem.depot

    def bearing(places: Sequence[Place]) -> float:
        up, across = sum(place.y - depot.y for place in places), sum(place.x - depot.x for place in places)
        return (math.atan2(up, across) - turn) % math.tau

    busy = [vehicle for vehicle in draft.vehicles.values() if not vehicle.is_idle]
    count = min(len(busy), math.ceil(draft.size / stops))
    if count <= 1:
        return [draft]
    busy.sort(key=lambda vehicle: bearing((vehicle.place, *vehicle.route)))
    fleets = [busy[len(busy) * index // count : len(busy) * (index + 1) // count] for index in range(count)]
    cuts = [bearing((fleet[0].place, *fleet[0].route)) for fleet in fleets[1:]]
    skipped: list[list[Option]] = [[] for _ in fleets]
    for option in draft.skipped:
        skipped[bisect_right(cuts, bearing([option.order]))].append(option)
    idle = [vehicle for vehicle in draft.vehicles.values() if vehicle.is_idle]
    return [draft.part(fleet + idle[index::count], skipped[index]) for index, fleet in enumerate(fleets)]
