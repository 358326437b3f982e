"""Putting places on the roads."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from planning.model.roads import Roads
from planning.roads.arrays import RoadArrays, in_space, lengths

REACH = 500  # metres


class Snap(NamedTuple):
    """A place's node, and how far away that is: in metres, or in the units of a plane."""

    node: int
    distance: float


class Snapper:
    """Finds the nearest node at which a vehicle may stop, and from which it can come and go.

    A place counts as on the roads within their `reach`, which is at least their longest arc.
    """

    def __init__(self, roads: Roads) -> None:
        arrays, self._geographic = RoadArrays.of(roads), roads.geographic
        self.main_part = arrays.main_part()
        nodes = np.flatnonzero(self.main_part)
        self._nodes = nodes[nodes < roads.stops] if nodes[0] < roads.stops else nodes
        self._tree = KDTree(in_space(arrays.points[self._nodes], roads.geographic), balanced_tree=False)
        self._corners = arrays.points.min(axis=0), arrays.points.max(axis=0)
        self.reach = float(lengths(arrays.points, arrays.ends, roads.geographic).max(initial=REACH * roads.geographic))
        self._found: dict[tuple[float, float], Snap] = {}

    def snap(self, x: float, y: float) -> Snap:
        if (x, y) not in self._found:
            distance, index = self._tree.query(in_space(np.array([x, y], float), self._geographic))
            self._found[x, y] = Snap(int(self._nodes[index]), float(distance))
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

    def shown(self, distance: float) -> str:
        return f"{distance:,.0f} m" if self._geographic else f"{distance:g}"
