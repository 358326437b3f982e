"""The checker's own view of a day's roads: SciPy's fastest times, and whether a track follows the arcs."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cache, cached_property

import numpy as np
from scipy.sparse import csgraph, csr_array

from planning.model.day import Day
from planning.model.roads import Roads
from planning.model.validation import sites_of

Point = tuple[float, float]
TrackPoint = tuple[float, float, float]

FIRST_SEARCH = 32  # typical arcs: how far a search goes before it is tried again, several times as far


class StreetMap:
    """The fastest times and the arcs of a day's roads. Only which node a place has is taken from the planners."""

    def __init__(self, day: Day, roads: Roads) -> None:
        self._day, self._roads = day, roads
        ends, times = np.frombuffer(roads.ends, np.int32).reshape(-1, 2), np.frombuffer(roads.times)
        by_time = np.argsort(times)
        pairs = ends[by_time, 0].astype(np.int64) * roads.size + ends[by_time, 1]
        fastest = by_time[np.unique(pairs, return_index=True)[1]]  # of parallel arcs, whose times SciPy would add
        self._graph = csr_array((times[fastest], tuple(ends[fastest].T)), shape=[roads.size] * 2)
        self._first_limit, self._all_arcs = FIRST_SEARCH * float(times.mean()), float(times.sum())
        self.time = cache(self._time)

    def _time(self, origin: int, destination: int) -> float:
        limit = self._first_limit
        while math.isinf(time := csgraph.dijkstra(self._graph, indices=origin, limit=limit)[destination]):
            if limit >= self._all_arcs:
                break
            limit *= 4
        return float(time)

    def track_faults(
        self, track: Sequence[TrackPoint], speed: float, reach: Callable[[float, float], float], slack: float
    ) -> Iterator[str]:
        """The first point that the vehicle cannot have reached by an arc from the one before, or not by then.

        A place counts as its node. Between two nodes, a vehicle may halt for a break or a breakdown. `reach` gives
        how much planned driving fits between two times.
        """
        here: set[int] = set()
        since = -math.inf
        for time, x, y in track:
            nodes = self._nodes_at.get((x, y), set())
            is_next = any(node in nodes or nodes.intersection(self._arcs(node)) for node in here)
            if not is_next and any(self._is_between(node, head, (x, y)) for node in here for head in self._arcs(node)):
                continue
            needed = [0.0 if node == head else self._arcs(node).get(head, math.inf) for node in here for head in nodes]
            least = min(needed, default=0.0 if nodes else math.inf)
            if math.isinf(least) or least > speed * (reach(since, time) + slack):
                yield f"{'leaves the roads' if math.isinf(least) else 'moves too fast'} at {self._day.show_time(time)}"
                return
            here, since = nodes, time

    def _arcs(self, node: int) -> dict[int, float]:
        own = slice(*self._graph.indptr[node : node + 2])
        return dict(zip(self._graph.indices[own].tolist(), self._graph.data[own].tolist(), strict=True))

    def _is_between(self, node: int, head: int, point: Point) -> bool:
        start, end = self._roads.point(node), self._roads.point(head)
        return math.dist(start, point) + math.dist(point, end) <= 1.001 * math.dist(start, end) + 1e-9

    @cached_property
    def _nodes_at(self) -> dict[Point, set[int]]:
        nodes, points = defaultdict(set), memoryview(self._roads.points).cast("d")
        for node, point in enumerate(zip(points[::2], points[1::2], strict=True)):
            nodes[point].add(node)
        for site in sites_of(self._day, with_history=True).values():
            nodes[site.x, site.y].add(self._roads.node_of(site))
        return nodes
