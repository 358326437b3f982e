"""Fastest times and paths, against SciPy's."""

import random
from itertools import pairwise

import numpy as np
import pytest
from scipy.sparse import csgraph, csr_array

from planning.files.osm.preparation import read_map
from planning.roads import router
from planning.roads.constants import NO_ROAD
from tests.support.days import ROOT
from tests.support.roads import grid, roads_of


def arc_times(count, arcs):
    times = np.full((count, count), np.inf)
    for origin, destination, time in arcs:
        times[origin, destination] = min(time, times[origin, destination])
    return times


def fastest(count, arcs):
    return np.minimum(csgraph.floyd_warshall(csgraph.csgraph_from_dense(arc_times(count, arcs), np.inf)), NO_ROAD)


@pytest.mark.parametrize("memory", [router.MOST_TIMES, 300])
@pytest.mark.parametrize("seed", range(5))
def test_times_are_the_fastest_and_the_same_to_the_bit_in_any_order_of_asking(seed, memory, monkeypatch):
    nodes, arcs = grid(seed)
    everyone, draw = range(len(nodes)), random.Random(seed)
    at_once = roads_of(nodes, arcs).router.matrix(everyone, everyone)
    assert at_once == pytest.approx(fastest(len(nodes), arcs), abs=1e-9)
    monkeypatch.setattr(router, "MOST_TIMES", memory)
    asked = roads_of(nodes, arcs).router
    for _ in range(40):
        origins, destinations = (draw.choices(everyone, k=draw.randint(0, 9)) for _ in range(2))
        assert np.array_equal(asked.matrix(origins, destinations), at_once[np.ix_(origins, destinations)])
        origin, destination = draw.choices(everyone, k=2)
        assert asked.time(origin, destination) == at_once[origin, destination]
        assert sum(map(len, [*asked._rows.values(), *asked._columns.values()])) <= memory


@pytest.mark.parametrize("seed", range(5))
def test_a_path_follows_arcs_and_takes_the_fastest_time(seed):
    nodes, arcs = grid(seed)
    roads, direct, best = roads_of(nodes, arcs), arc_times(len(nodes), arcs), fastest(len(nodes), arcs)
    for origin, destination in np.random.default_rng(seed).integers(len(nodes), size=(40, 2)).tolist():
        path = roads.router.path(origin, destination)
        if best[origin, destination] == NO_ROAD:
            assert path == ()
            continue
        assert (path[0], path[-1]) == ((origin, 0), (destination, pytest.approx(best[origin, destination])))
        assert all(later - time == pytest.approx(direct[a, b]) for (a, time), (b, later) in pairwise(path))


def test_there_is_no_road_against_a_one_way_street():
    roads = roads_of([(0, 0), (1, 0)], [(0, 1, 2.5)])
    assert roads.router.matrix([0, 1], [0, 1]).tolist() == [[0, 2.5], [NO_ROAD, 0]]


def test_places_that_are_expected_need_one_search_each(monkeypatch):
    asked, roots, grow_tree = roads_of(*grid(1)).router, [], router.grow_tree
    monkeypatch.setattr(router, "grow_tree", lambda *given: roots.append(given[2]) or grow_tree(*given))
    asked.expect(range(20))
    for _ in range(2):
        asked.time(0, 19)
        asked.matrix(range(20), range(20))
    assert len(roots) == 20
    asked.matrix(range(21), range(21))
    assert len(roots) == 22


def test_monaco():
    if not (file := ROOT.parent / "shared/public/osm/monaco.osm.pbf").exists():
        pytest.skip("../shared is absent, and third-party data is not part of the project")
    roads = read_map(file)
    _, ends, times = roads.arrays
    arcs = {tuple(pair): time for time, pair in sorted(zip(times.tolist(), ends.tolist(), strict=True), reverse=True)}
    graph = csr_array((list(arcs.values()), tuple(np.array(list(arcs), np.int32).T)))
    nodes = random.Random(1).sample(range(roads.size), 40)
    assert roads.router.matrix(nodes, nodes) == pytest.approx(csgraph.dijkstra(graph, indices=nodes)[:, nodes])
