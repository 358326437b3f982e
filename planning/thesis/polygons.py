"""The outlines of the nested regions, which only drawing needs (thesis, Figure 15)."""

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.spatial import Voronoi

from planning.thesis.regions import NestedRegions


class RegionPolygons:
    """Each region's area in the day's coordinates. `depot` is the depot's cell."""

    def __init__(self, regions: NestedRegions) -> None:
        self._regions = regions
        cells = _voronoi_cells(regions.sites, *regions.box)
        *self._cells, self.depot = shapely.transform(cells, regions.unprojected)
        self._merged: dict[int, shapely.Geometry] = {}

    def __getitem__(self, region: int) -> shapely.Geometry:
        """A Polygon, or a MultiPolygon if the region's cells do not all touch.

        It is merged when first asked for, and quickest from small regions to large ones.
        """
        if region not in self._merged:
            children = self._regions.children(region)
            if children and all(child in self._merged for child in children):
                parts = [self._merged[child] for child in children]
            else:
                parts = [self._cells[self._regions.cell(order)] for order in self._regions.customers(region)]
            self._merged[region] = shapely.union_all(parts)
        return self._merged[region]


def _voronoi_cells(
    sites: NDArray[np.float64], low: NDArray[np.float64], high: NDArray[np.float64]
) -> NDArray[np.object_]:
    """Each site's cell within the box. Four distant sites close every cell, however few or collinear the real ones."""
    distinct, index = np.unique(sites, axis=0, return_inverse=True)
    distant = (low + high) / 2 + 3 * (high - low).max() * np.array([(-1, -1), (-1, 1), (1, -1), (1, 1)])
    diagram = Voronoi(np.vstack([distinct, distant]))
    corners = [shapely.multipoints(diagram.vertices[diagram.regions[cell]]) for cell in diagram.point_region[:-4]]
    return shapely.intersection(shapely.convex_hull(corners), shapely.box(*low, *high))[index.ravel()]
