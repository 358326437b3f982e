"""Putting places on the roads."""

from typing import NamedTuple

import numpy as np

from planning.roads.arrays import Floats, RoadArrays, in_space, lengths

REACH = 500  # metres
SAMPLE = 256  # nodes on either side of a place, the nearest of which bounds the search


class Snap(NamedTuple):
    """A place's node, and how far away that is: in metres, or in the units of a plane."""

    node: int
    distance: float


class Snapper:
    """Finds the nearest node among the first `stops` from which a vehicle can come and go.

    A place counts as on the roads within their `reach`, which is at least their longest arc. Roads that are known
    to be one part, `is_connected`, need no SciPy, which takes longer to load than a town's orders take to snap.
    """

    def __init__(self, arrays: RoadArrays, stops: int, *, geographic: bool, is_connected: bool = False) -> None:
        self._geographic = geographic
        self.main_part = np.ones(len(arrays.points), bool) if is_connected else arrays.main_part()
        nodes = np.flatnonzero(self.main_part)
        nodes = nodes[nodes < stops] if nodes[0] < stops else nodes
        points = in_space(arrays.points[nodes], geographic)
        self._axis = int(np.ptp(points, axis=0).argmax())  # the widest, along which the nodes are sorted
        order = np.argsort(points[:, self._axis], kind="stable")
        self._nodes, self._axes = nodes[order], points[order].T.copy()
        self._corners = arrays.points.min(axis=0), arrays.points.max(axis=0)
        self.reach = float(lengths(arrays.points, arrays.ends, geographic).max(initial=REACH * geographic))
        self._found: dict[tuple[float, float], Snap] = {}

    def snap(self, x: float, y: float) -> Snap:
        if (x, y) not in self._found:
            point, along = in_space(np.array([x, y], float), self._geographic), self._axes[self._axis]
            middle = int(along.searchsorted(point[self._axis]))
            bound = 1.001 * self._nearest(point, slice(max(0, middle - SAMPLE), middle + SAMPLE)).distance
            first = along.searchsorted(point[self._axis] - bound)
            end = along.searchsorted(point[self._axis] + bound, "right")
            self._found[x, y] = self._nearest(point, slice(max(0, first - 1), end + 1))
        return self._found[x, y]

    def fault(self, x: float, y: float) -> str | None:
        """Why the point is not on the roads, as the rest of a sentence."""
        if (distance := self.snap(x, y).distance) <= self.reach:
            return None
        (west, south), (east, north) = self._corners
        if west <= x <= east and south <= y <= north:
            return f"is {self.shown(distance)} from the nearest road on which a vehicle can come and go"
        across, up = ("longitude", "latitude") if self._geographic else ("x", "y")
        return f"is outside the map, which covers {up} {south:g} to {north:g} and {across} {west:g} to {east:g}"

    def _nearest(self, point: Floats, strip: slice) -> Snap:
        """Of equally near nodes, the lowest."""
        squares = np.square(self._axes[:, strip] - point[:, None]).sum(axis=0)
        least = squares.min()
        return Snap(int(self._nodes[strip][squares == least].min()), float(np.sqrt(least)))

    def shown(self, distance: float) -> str:
        return f"{distance:,.0f} m" if self._geographic else f"{distance:g}"
