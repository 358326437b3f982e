"""The ways of an OpenStreetMap extract that a vehicle may drive, read by osmium."""

from array import array
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from planning.errors import InputError
from planning.files.osm import rules
from planning.model.roads import MAX_NODES
from planning.roads.arrays import Floats

NOT_A_MAP = "is not an OpenStreetMap extract: that is an .osm.pbf file, or .osm XML"
PACKED = {b"\x1f\x8b": "osm.gz", b"BZh": "osm.bz2"}


class Segments(NamedTuple):
    """The stretches between neighbouring nodes of the ways. Each has its km/h in both directions, 0 where closed."""

    points: Floats
    is_blocked: NDArray[np.bool_]  # by node
    ends: NDArray[np.intp]
    speeds: Floats
    allows_stops: NDArray[np.bool_]


def read_segments(path: Path) -> Segments:
    """The extract's roads, without the stretches that lead to nodes which it lacks."""
    format = _format(path)
    try:
        import osmium
    except ImportError:
        raise InputError(f"{path}: reading a map needs osmium: pip install 'cartofleet[roads]'") from None
    try:
        return _ExtractReader(osmium, path, format).segments()
    except InputError:
        raise
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        raise InputError(f"{path}: is cut off or damaged, so fetch it again ({error})") from None


def too_large(path: Path, what: str) -> InputError:
    return InputError(f"{path}: has more than the limit of {what} on its roads: cut out the area that the day needs")


def _format(path: Path) -> str:
    """Osmium's name for the format, which is told by the content."""
    with path.open("rb") as file:
        start = file.read(4096)
    if b"OSMHeader" in start[:32]:
        return "pbf"
    if packed := next((format for mark, format in PACKED.items() if start.startswith(mark)), None):
        return packed
    if b"<osm" not in start or b"<osmChange" in start:
        raise InputError(f"{path}: {NOT_A_MAP if start else 'is empty'}")
    return "osm"


class _ExtractReader:
    """Reads the nodes and the ways in passes of their own, since a file may hold them in any order."""

    def __init__(self, osmium: Any, path: Path, format: str) -> None:
        self._osmium, self._path = osmium, path
        self._file = osmium.io.File(str(path.absolute()), format)  # osmium would fetch a name that looks like a URL
        self._index = osmium.index.create_map("flex_mem")
        self._locations = osmium.NodeLocationsForWays(self._index)
        self._locations.ignore_errors()

    def segments(self) -> Segments:
        barriers = self._read(self._osmium.osm.NODE, "barrier")
        blocked = [node.id for node in barriers if rules.blocks(dict(node.tags))]
        references, counts, terms = array("q"), array("q"), array("d")
        for way in self._read(self._osmium.osm.WAY, "highway"):
            if any(speeds := rules.speeds(tags := dict(way.tags))):
                references.extend(nodes := [node.ref for node in way.nodes])
                counts.append(len(nodes))
                terms.extend((*speeds, rules.allows_stops(tags)))
                if len(references) > 4 * MAX_NODES:
                    raise too_large(self._path, f"{MAX_NODES:,} nodes")
        ids, nodes_of_ways = np.unique(np.array(references, np.int64), return_inverse=True)
        points, ways = self._points(ids.tolist()), np.repeat(np.arange(len(counts)), np.array(counts, np.int64))
        ends = np.stack([nodes_of_ways[:-1], nodes_of_ways[1:]], axis=1)
        kept = (ways[:-1] == ways[1:]) & (ends[:, 0] != ends[:, 1]) & np.isfinite(points[ends, 0]).all(axis=1)
        of_segments = np.array(terms).reshape(-1, 3)[ways[:-1][kept]]
        return Segments(points, np.isin(ids, blocked), ends[kept], of_segments[:, :2], of_segments[:, 2] > 0)

    def _read(self, kind: Any, key: str) -> Any:
        """The objects that have the key. All pass through the index of locations, which so is filled and sorted."""
        objects = self._osmium.FileProcessor(self._file, kind).with_filter(self._locations)
        return objects.with_filter(self._osmium.filter.KeyFilter(key))

    def _points(self, ids: list[int]) -> Floats:
        """Each node's longitude and latitude, or NaN. The index lacks the negative ids that editors give new nodes."""
        drawn = self._osmium.FileProcessor(self._file, self._osmium.osm.NODE) if ids and ids[0] < 0 else ()
        new = {node.id: (node.lon, node.lat) for node in drawn if node.id < 0}
        points = array("d")
        for id in ids:
            try:
                points.extend(new[id] if id < 0 else ((found := self._index.get(id)).lon, found.lat))
            except KeyError:
                points.extend((np.nan, np.nan))
        return np.array(points).reshape(-1, 2)
