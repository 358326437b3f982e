"""A road network as NumPy arrays."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planning.roads.constants import EARTH_RADIUS

Floats = NDArray[np.float64]


class RoadArrays(NamedTuple):
    """A row for each node, with its x and y; a row for each arc, with its two nodes; and each arc's time."""

    points: Floats
    ends: NDArray[np.int32]
    times: Floats

    @classmethod
    def from_bytes(cls, points: bytes, ends: bytes, times: bytes) -> "RoadArrays":
        pairs = np.frombuffer(points).reshape(-1, 2), np.frombuffer(ends, np.int32).reshape(-1, 2)
        return cls(*pairs, np.frombuffer(times))

    def main_part(self) -> NDArray[np.bool_]:
        """Whether each node is in the largest part within which a vehicle can come and go."""
        from scipy.sparse import csgraph, csr_array  # a vehicle's process does without

        links = csr_array((np.ones(len(self.ends), bool), tuple(self.ends.T)), shape=[len(self.points)] * 2)
        _, parts = csgraph.connected_components(links, connection="strong")
        return parts == parts[np.bincount(parts)[parts].argmax()]  # among equals, the one with the lowest node


def in_space(points: Floats, geographic: bool) -> Floats:
    """Coordinates in which nearby points are their distance apart: metres from the Earth's centre, or the plane's."""
    if not geographic:
        return points
    longitude, latitude = np.radians(points).T
    axes = np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude), np.sin(latitude)
    return 1000 * EARTH_RADIUS * np.stack(axes, axis=-1)


def lengths(points: Floats, ends: NDArray[np.integer], geographic: bool) -> Floats:
    """The straight distance between each pair of nodes."""
    return np.sqrt(sum(np.square(axis[ends[:, 0]] - axis[ends[:, 1]]) for axis in in_space(points, geographic).T))
