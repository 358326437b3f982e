"""Travel times as arrays: `Travel.time` for many places at once."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from planning.model.travel import Place, Travel
from planning.roads.constants import EARTH_RADIUS


def travel_matrix(travel: Travel, origins: Sequence[Place], destinations: Sequence[Place]) -> NDArray[np.float64]:
    """The time from each origin (rows) to each destination (columns)."""
    if travel.matrix is not None:
        rows, columns = (np.array([place.row for place in places], dtype=int) for places in (origins, destinations))
        return _looked_up(travel, rows[:, None], columns[None, :])
    if travel.roads is not None:
        return travel.router.matrix(list(map(travel.node, origins)), list(map(travel.node, destinations)))
    start, end = _coordinates(travel, origins), _coordinates(travel, destinations)
    times = np.zeros((len(origins), len(destinations)))
    for axis in range(start.shape[1]):
        step = np.subtract.outer(start[:, axis], end[:, axis])
        times += np.square(step, out=step)
    np.sqrt(times, out=times)
    if travel.geographic:
        assert travel.speed is not None
        times = 2 * np.arcsin(np.minimum(1.0, times / 2)) * EARTH_RADIUS / travel.speed * 60
    if travel.rounding == "exact":
        return times
    if travel.rounding in ("down", "up"):
        return np.floor(times) if travel.rounding == "down" else np.ceil(times)
    return np.floor(times * 10) / 10 if travel.rounding == "one-decimal" else np.floor(times + 0.5)


def _looked_up(travel: Travel, rows: NDArray[np.int_], columns: NDArray[np.int_]) -> NDArray[np.float64]:
    size, last = travel.size, np.maximum(rows, columns)
    times = np.frombuffer(travel.matrix or b"")[np.minimum(rows, size - 1) * size + np.minimum(columns, size - 1)]
    if (is_later := last >= size).any():
        times[is_later] = np.frombuffer(travel.later)[(last * (last + 1) + rows - columns)[is_later] - size**2]
    return times


def _coordinates(travel: Travel, places: Sequence[Place]) -> NDArray[np.float64]:
    """Points on the plane, or on the unit sphere."""
    points = np.array([(place.x, place.y) for place in places], dtype=float).reshape(-1, 2)
    if not travel.geographic:
        return points
    longitude, latitude = np.radians(points).T
    return np.stack([np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude), np.sin(latitude)], 1)
