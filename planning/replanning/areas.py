"""Parts of a large draft, so that the work for one event does not grow with the day."""

from collections.abc import Sequence

import numpy as np

from planning.kernels.matrix import travel_matrix
from planning.model.travel import Place
from planning.replanning.draft import Draft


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
