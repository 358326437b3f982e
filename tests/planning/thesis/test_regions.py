import random
from itertools import combinations, product
from math import dist
from statistics import fmean

import pytest
import shapely
from hypothesis import given

from planning.model.travel import Place
from planning.thesis.polygons import RegionPolygons
from planning.thesis.regions import NestedRegions
from tests.support.days import awkward_days, customer, day_of


def regions_at(points, **fields):
    problem = day_of(*(customer(id, x, y) for id, (x, y) in enumerate(points, start=1)), **fields).problem()
    return NestedRegions(problem), problem.orders


def members(regions, region):
    return frozenset(order.id for order in regions.customers(region))


def containing(regions, place):
    (cells,) = regions.cells_at([place])
    return {region for region in range(len(regions)) if any(regions.levels([region])[cell] == 0 for cell in cells)}


def scattered(count):
    draw = random.Random(count)
    return [(draw.uniform(-50, 50), draw.uniform(-50, 50)) for _ in range(count)]


def test_figure_15():
    """The text gives the regions but no coordinates, so these are laid out to merge in its order."""
    points = [(50, 0), (-50, 0), (-51, 0), (-50, 20), (53, 0), (-52, 20), (50, 12), (54, 12), (-50, 26), (80, 0)]
    regions, orders = regions_at(points)
    assert len(regions) == 18
    assert [region + 1 for region in regions.sequence(orders[0])] == [1, 13, 16, 18]
    assert [members(regions, region) for region in regions.cut(2)] == [{2, 3, 4, 6, 9}, {1, 5, 7, 8, 10}]


def test_every_cut_is_that_of_average_linkage():
    points = scattered(14)
    regions, _ = regions_at(points)
    clusters = {frozenset([id]) for id in range(1, 15)}
    while len(clusters) >= 2:
        cut = regions.cut(len(clusters))
        assert {members(regions, region) for region in cut} == clusters
        firsts = {o.id for o, split in zip(regions.orders, regions.splits(), strict=True) if split <= len(cut)}
        assert firsts == {regions.customers(region)[0].id for region in cut}
        a, b = min(
            combinations(clusters, 2),
            key=lambda pair: fmean(dist(points[i - 1], points[j - 1]) for i, j in product(*pair)),
        )
        clusters = clusters - {a, b} | {a | b}


@pytest.mark.parametrize("few_sites", [0, 1000])
def test_containing_agrees_with_the_polygons(monkeypatch, few_sites):
    monkeypatch.setattr("planning.thesis.regions.FEW_SITES", few_sites)
    regions, _ = regions_at(scattered(30))
    polygons = RegionPolygons(regions)
    for x, y in scattered(200):
        point = shapely.Point(1.2 * x, 1.2 * y)
        covering = {region for region in range(len(regions)) if polygons[region].covers(point)}
        assert containing(regions, Place(x=point.x, y=point.y)) == covering


@given(awkward_days())
def test_the_regions_and_the_depots_cell_tile_a_box(day):
    problem = day.problem()
    regions = NestedRegions(problem)
    polygons = RegionPolygons(regions)
    cells = {cell.wkb: cell for cell in (polygons.depot, *(polygons[r] for r in regions.cut(99)))}.values()
    assert sum(cell.area for cell in cells) == pytest.approx(shapely.box(*shapely.total_bounds(list(cells))).area)
    for order in problem.orders:
        sequence = regions.sequence(order)
        assert regions.customers(sequence[0]) == (order,)
        assert sequence[-1] in regions.cut(1)
        assert set(sequence) == {r for r in range(len(regions)) if regions.levels([r])[regions.cell(order)] == 0}
        assert set(sequence) <= containing(regions, order)
        assert all(polygons[region].contains(shapely.Point(order.x, order.y)) for region in sequence)


@pytest.mark.parametrize("x, inside", [(11, True), (1, False), (-500, False)])
def test_a_surprise_takes_the_nearest_customers_regions(x, inside):
    regions, orders = regions_at([(10, 0), (20, 0), (50, 0)])
    (surprise,) = day_of(customer("new", x, 0)).orders()
    assert regions.sequence(surprise) == regions.sequence(orders[0]) == (0, 3)
    assert bool(containing(regions, surprise)) == inside


def test_a_degree_of_longitude_is_shorter_in_the_north():
    regions, _ = regions_at([(10, 80), (11.5, 80), (10, 81)], geographic=True, vehicle_speed=50)
    assert members(regions, 3) == {1, 2}
    assert RegionPolygons(regions)[1].contains(shapely.Point(11.5, 80))


def test_a_matrix_clusters_customers_without_coordinates():
    matrix = [[0 if a == b else 1 if a % 2 == b % 2 else 9 for b in range(5)] for a in range(5)]
    regions, _ = regions_at([(0, 0)] * 4, matrix=matrix)
    assert {members(regions, region) for region in regions.cut(2)} == {frozenset({1, 3}), frozenset({2, 4})}
