"""The cartographic processing (thesis, section 4.2.1 and Figure 15): a map divided into nested regions."""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from planning.model.matrix import travel_matrix
from planning.model.problem import Problem
from planning.model.stops import Order
from planning.model.travel import Place
from planning.thesis.upgma import Merge, upgma

MARGIN = 0.05  # between the outermost sites and the box, as a share of the map's longer side
FEW_SITES = 300  # among which the nearest are found without a tree
TIE = 1e-9  # the share by which the tree's distances may differ from ours

Merges = Sequence[Merge]


class NestedRegions:
    """Each customer's Voronoi cell, merged by UPGMA until two regions are left.

    Of n customers, region i < n is the cell of `problem.orders[i]`, and each merge takes the next number. Sites that
    coincide share one cell. The depot's cell belongs to no region, unless a customer stands there too.
    `orders` lists the customers so that those of every region are next to each other. `merges` are the pairs merged
    in turn. Finding them takes time and memory for every pair of customers, so those found elsewhere can be given.
    `sites` are the customers and then the depot on a plane, and `box` has two corners around them.
    """

    def __init__(self, problem: Problem, merges: Merges | None = None) -> None:
        orders = problem.orders
        self._depot, self._geographic = problem.depot, problem.travel.geographic
        latitude = sum(site.y for site in (*orders, problem.depot)) / (len(orders) + 1)
        self._x_scale = max(math.cos(math.radians(latitude)), 1e-3) if self._geographic else 1.0
        self.sites = np.array([self._project(site) for site in (*orders, problem.depot)])
        margin = MARGIN * (np.ptp(self.sites, axis=0).max() or 1.0)
        self.box = self.sites.min(axis=0) - margin, self.sites.max(axis=0) + margin
        self._cell_of = {order.id: cell for cell, order in enumerate(orders)}
        self._nearest_cells: dict[tuple[float, float], int] = {}
        self.merges = upgma(_distances(problem, self.sites[:-1])) if merges is None else merges
        self._spans = _spans(len(orders), self.merges)
        self._parents = {
            child: region for region, pair in enumerate(self.merges[:-1], start=len(orders)) for child in pair
        }
        self._ranks = np.array([span.start for span in self._spans[: len(orders)]], dtype=int)
        self.orders = tuple(orders[cell] for cell in self._ranks.argsort())

    def __len__(self) -> int:
        return len(self.orders) + len(self.merges[:-1])

    def parent(self, region: int) -> int | None:
        """The next larger region, or None for one of the largest."""
        return self._parents.get(region)

    def children(self, region: int) -> tuple[int, ...]:
        """The two regions that were merged into this one; none for a cell."""
        return self.merges[region - len(self.orders)] if region >= len(self.orders) else ()

    def customers(self, region: int) -> tuple[Order, ...]:
        span = self._spans[region]
        return self.orders[span.start : span.stop]

    def sequence(self, site: Place) -> tuple[int, ...]:
        """The site's regions from smallest to largest, the thesis's Θ. Empty only on a map without customers.

        A surprise, or any other place, takes those of the nearest customer: of the cell it lies in, if that has any.
        """
        return tuple(self._upwards(self.cell(site))) if self.orders else ()

    def cell(self, site: Place) -> int:
        """A known customer's own cell, or that of the nearest."""
        if isinstance(site, Order) and site.id in self._cell_of:
            return self._cell_of[site.id]
        if (key := (site.x, site.y)) not in self._nearest_cells:
            self._nearest_cells[key] = int(_squared_distances(self.sites[:-1], self._project(site)).argmin())
        return self._nearest_cells[key]

    def cells_of(self, orders: Iterable[Order]) -> list[int]:
        """The `cell` of each, which is quicker for many."""
        own = self._cell_of
        return [own[order.id] if order.id in own else self.cell(order) for order in orders]

    def cells_at(self, places: Sequence[Place]) -> list[list[int]]:
        """For each place the customers' cells that cover it: none outside the box or inside the depot's cell."""
        points = np.array([self._project(place) for place in places]).reshape(-1, 2)
        in_the_box = ((points >= self.box[0]) & (points <= self.box[1])).all(axis=1).tolist()
        nearest = self._near_sites(points)
        for index in (index for index, cells in enumerate(nearest) if len(cells) > 1):
            distances = _squared_distances(self.sites[nearest[index]], points[index])
            nearest[index] = np.compress(distances == distances.min(), nearest[index]).tolist()
        depot = len(self.orders)
        return [[c for c in cells if inside and c != depot] for cells, inside in zip(nearest, in_the_box, strict=True)]

    def levels(self, sequence: Sequence[int]) -> list[int]:
        """For each cell, how many regions of the sequence come before the first that holds it."""
        by_rank = np.full(len(self.orders), len(sequence))
        for level, region in reversed(list(enumerate(sequence))):
            by_rank[self._spans[region].start : self._spans[region].stop] = level
        return by_rank[self._ranks].tolist()

    def cut(self, count: int) -> list[int]:
        """The `count` regions that divide the customers: at least the two largest, at most every cell."""
        cells = len(self.orders)
        end = min(2 * cells - min(count, cells), len(self))
        return [region for region in range(end) if self._parents.get(region, end) >= end]

    def splits(self) -> list[int]:
        """For each of `orders`, the fewest clusters for which a cut of the dendrogram begins a cluster with it."""
        splits = [1] * len(self.orders)
        for done, (_, second) in enumerate(self.merges):
            splits[self._spans[second].start] = len(self.orders) - done
        return splits

    def unprojected(self, points: NDArray[np.float64]) -> NDArray[np.float64]:
        """Points of the plane that `sites` lie on, in the day's coordinates."""
        return points / (self._x_scale, 1) + (self._depot.x, self._depot.y)

    def _near_sites(self, points: NDArray[np.float64]) -> list[Any]:
        """For each point some sites, among which are all its nearest."""
        if len(self.sites) <= FEW_SITES:
            return [np.arange(len(self.sites))] * len(points)
        distances, sites = self._tree.query(points, k=2)
        near, reach = sites[:, :1].tolist(), distances[:, 0] * (1 + TIE)
        for index in np.flatnonzero(distances[:, 1] <= reach):
            near[index] = self._tree.query_ball_point(points[index], reach[index])
        return near

    @cached_property
    def _tree(self) -> Any:
        from scipy.spatial import KDTree  # takes longer to import than a small day's requests take to assign

        return KDTree(self.sites)

    def _project(self, place: Place) -> tuple[float, float]:
        """Onto a plane around the depot, on which both axes have the same scale."""
        across = float(place.x - self._depot.x)
        if self._geographic:
            across = math.remainder(across, 360) * self._x_scale
        return across, float(place.y - self._depot.y)

    def _upwards(self, region: int | None) -> Iterator[int]:
        while region is not None:
            yield region
            region = self.parent(region)


@lru_cache(maxsize=2)
def regions_of(problem: Problem) -> NestedRegions:
    """The problem's regions, built once for all who ask in this process."""
    return NestedRegions(problem)


def _squared_distances(sites: NDArray[np.float64], point: ArrayLike) -> NDArray[np.float64]:
    x, y = np.asarray(point)
    return (sites[:, 0] - x) ** 2 + (sites[:, 1] - y) ** 2


def _distances(problem: Problem, points: NDArray[np.float64]) -> NDArray[np.float64]:
    """Between the customers. Where all share one point, a matrix tells them apart."""
    if len(points) and not problem.travel.is_symmetric and not np.ptp(points, axis=0).any():
        times = travel_matrix(problem.travel, problem.orders, problem.orders)
        return times + times.T
    distances = np.empty((len(points), len(points)))
    for row, point in zip(distances, points, strict=True):
        np.sqrt(_squared_distances(points, point), out=row)
    return distances


def _spans(cells: int, merges: Merges) -> list[range]:
    """Where each cluster's customers stand among the dendrogram's leaves."""
    sizes = [1] * cells
    for first, second in merges:
        sizes.append(sizes[first] + sizes[second])
    starts = [0] * len(sizes)
    for cluster, (first, second) in reversed(list(enumerate(merges, start=cells))):
        starts[first], starts[second] = starts[cluster], starts[cluster] + sizes[first]
    return [range(start, start + size) for start, size in zip(starts, sizes, strict=True)]
