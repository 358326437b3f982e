"""A day's roads as lines to draw under its routes."""

import numpy as np
import shapely

from launch.viewer.scene import Json, Point, Projection
from planning.model.day import Day
from planning.roads.arrays import lengths

MOST_STRETCHES = 120_000
MARGIN = 0.25  # of the span of the known places
DETAIL = 2e-5  # of the roads' span: what a line may be straightened by


def streets_of(day: Day) -> Json | None:
    """The streets as the page gets them."""
    return {"lines": street_lines(day), "credit": day.roads.credit} if day.roads else None


def street_lines(day: Day) -> list[list[Point]]:
    """Each street once. Of a large map, those around the places known in the morning, and of too many the fastest."""
    assert day.roads is not None
    projection, (points, ends, times) = Projection(day), day.roads.arrays
    _, arcs = np.unique(np.sort(ends, axis=1).astype(np.int64) @ [day.roads.size, 1], return_index=True)
    if len(arcs) > MOST_STRETCHES:
        known = np.array([(site.x, site.y) for site in (day.depot, *day.depots, *day.problem().orders)])
        margin = MARGIN * np.ptp(known, axis=0).max() or np.inf
        is_near = ((known.min(axis=0) - margin <= points) & (points <= known.max(axis=0) + margin)).all(axis=1)
        arcs = arcs[is_near[ends[arcs]].any(axis=1)]
        paces = times[arcs] / np.maximum(lengths(points, ends[arcs], day.geographic), 1e-12)
        arcs = arcs[np.argsort(paces, kind="stable")[:MOST_STRETCHES]]
    joined = shapely.line_merge(shapely.multilinestrings(points[ends[arcs]])) if len(arcs) else None
    lines = shapely.simplify(shapely.get_parts(joined), DETAIL * np.ptp(points, axis=0).max())
    return [[projection.point(x, y) for x, y in shapely.get_coordinates(line).tolist()] for line in lines]
