"""Fastest times and paths on a road network, remembered for the places that have been asked about."""

import math
from collections.abc import Iterable, Sequence
from functools import lru_cache
from threading import RLock

import numpy as np

from planning.kernels.cache import compile_once
from planning.roads.arrays import Floats, RoadArrays
from planning.roads.constants import NO_ROAD
from planning.roads.kernels.trees import Adjacency, Nodes, Times, grow_tree, warm_up

MOST_TIMES = 64_000_000  # that are remembered, at 8 bytes each: all those among 8,000 places
FEW_COLUMNS = 4  # a matrix is found by its columns if it has so many times more rows
MOST_PATHS = 1024
EXACT_BITS = 44  # of a float's 53 for a trip across the network; the rest is room for longer ones


class Router:
    """Finds the fastest times and paths of one network. The same question gets the same bits, whenever it is asked.

    Each node that is asked about gets the next slot. A search from it gives its row: the times to all slots so far.
    A search against the arcs gives its column, and so the times from older slots, whose rows are too short.
    Arc times are rounded to a power of two so small that it never shows, which makes sums exact in either direction.
    """

    def __init__(self, roads: RoadArrays) -> None:
        compile_once(warm_up)
        points, ends, times = roads
        self._order = _by_neighbourhood(points)
        self._rank = np.argsort(self._order).astype(np.int32)
        tails, heads = self._rank[ends].T
        self._onward = _adjacency(tails, heads, times, len(points))
        self._backward = _adjacency(heads, tails, times, len(points))
        self._band = float(np.quantile(times, 0.9)) if len(times) else 0.0
        self._round_times()
        self._lock = RLock()
        self._slots: dict[int, int] = {}
        self._ranks = np.empty(0, np.int32)  # of the node in each slot
        self._rows: dict[int, Times] = {}
        self._columns: dict[int, Times] = {}
        self._remembered = 0
        self.path = lru_cache(MOST_PATHS)(self._path)

    def expect(self, nodes: Iterable[int]) -> None:
        """Give these nodes their slots. Those that get them before any search need one search each, and not two."""
        with self._lock:
            if new := [node for node in dict.fromkeys(nodes) if node not in self._slots]:
                self._slots.update((node, slot) for slot, node in enumerate(new, len(self._slots)))
                self._ranks = np.concatenate([self._ranks, self._rank[new]])

    def time(self, origin: int, destination: int) -> float:
        """The fastest time, or `NO_ROAD`."""
        if origin not in self._slots or destination not in self._slots:
            self.expect((origin, destination))
        start, end = self._slots[origin], self._slots[destination]
        if (column := self._columns.get(end)) is not None and start < len(column):
            return column.item(start)
        if (row := self._rows.get(start)) is None:
            row = self._search(start, self._onward, self._rows)
        return row.item(end) if end < len(row) else self._search(end, self._backward, self._columns).item(start)

    def matrix(self, origins: Sequence[int], destinations: Sequence[int]) -> Floats:
        """The time from each origin (rows) to each destination (columns)."""
        times = np.empty((len(origins), len(destinations)))
        if not times.size:
            return times
        with self._lock:
            self.expect([*origins, *destinations])
            starts, ends = (np.array([self._slots[node] for node in nodes]) for nodes in (origins, destinations))
            if FEW_COLUMNS * len(ends) < len(starts):
                return np.stack([self._column(end, starts.max())[starts] for end in ends.tolist()], axis=1)
            rows = self._rows_for(starts.tolist(), ends.tolist())
            for row, out in zip(rows, times, strict=True):
                row.take(ends, out=out, mode="clip")
            covered = np.array([len(row) for row in rows])
            for index in np.flatnonzero(ends >= covered.min()).tolist():
                end = int(ends[index])
                short = covered <= end
                times[short, index] = self._column(end, end)[starts[short]]
        return times

    def longest_trip(self, node: int) -> float:
        """A time that no fastest path exceeds, among the nodes from which a vehicle can come to this one and go."""
        trees = (grow_tree(arcs, self._band, int(self._rank[node]), -1)[0] for arcs in (self._onward, self._backward))
        return sum(float(times[np.isfinite(times)].max()) for times in trees)

    def _path(self, origin: int, destination: int) -> tuple[tuple[int, float], ...]:
        """Each node of the fastest path, with the time to it. It is empty if there is none."""
        root, way = int(self._rank[origin]), [int(self._rank[destination])]
        times, before = grow_tree(self._onward, self._band, root, way[0])
        if math.isinf(times[way[0]]):
            return ()
        while way[-1] != root:
            way.append(before.item(way[-1]))
        return tuple(zip(self._order[way[::-1]].tolist(), times[way[::-1]].tolist(), strict=True))

    def _column(self, end: int, last_start: int) -> Times:
        """The times to `end` from every slot up to `last_start`, at least."""
        if (column := self._columns.get(end)) is None or len(column) <= last_start:
            return self._search(end, self._backward, self._columns)
        return column

    def _rows_for(self, starts: list[int], ends: list[int]) -> list[Times]:
        """A row for each start. Short ones are searched again, if they are fewer than the columns that they lack."""
        rows = {start: self._rows[start] for start in starts if start in self._rows}
        shortest = min(map(len, rows.values()), default=math.inf)
        lacking = {end for end in ends if end >= shortest and end not in self._columns}
        last = max(lacking, default=-1)
        if sum(len(row) <= last for row in rows.values()) < len(lacking):
            rows = {start: row for start, row in rows.items() if len(row) > last}
        for start in starts:
            if start not in rows:
                rows[start] = self._search(start, self._onward, self._rows)
        return [rows[start] for start in starts]

    def _search(self, slot: int, arcs: Adjacency, store: dict[int, Times]) -> Times:
        with self._lock:
            times = grow_tree(arcs, self._band, int(self._ranks[slot]), -1)[0][self._ranks]
            self._remembered += len(times) - len(store.get(slot, ()))
            if self._remembered > MOST_TIMES:
                self._rows.clear()
                self._columns.clear()
                self._remembered = len(times)
            store[slot] = np.minimum(times, NO_ROAD, out=times)
            return times

    def _round_times(self) -> None:
        """Round to a share of the longest trip, which is measured from a few nodes in case one leads nowhere."""
        count = len(self._order)
        longest = max(self.longest_trip(node) for node in range(0, count, count // 3 + 1))
        step = 2.0 ** (math.frexp(max(longest, self._band))[1] - EXACT_BITS)
        for arcs in (self._onward, self._backward):
            arcs.times[:] = np.round(arcs.times / step) * step


def _adjacency(tails: Nodes, heads: Nodes, times: Times, count: int) -> Adjacency:
    order = np.argsort(tails, kind="stable")
    first = np.concatenate([[0], np.cumsum(np.bincount(tails, minlength=count))]).astype(np.int32)
    return Adjacency(first, heads[order], times[order])


def _by_neighbourhood(points: Floats) -> Nodes:
    """The nodes in Morton's order, so that those near each other on the map are so in memory too."""
    cells = ((points - points.min(axis=0)) / (np.ptp(points, axis=0).max() or 1.0) * 1023).astype(np.int32)
    spread = sum((np.arange(1024) >> bit & 1) << 2 * bit for bit in range(10))
    return np.argsort(np.take(spread, cells) @ [1, 2], kind="stable").astype(np.int32)
