from itertools import combinations

import numpy as np
import pytest

from planning.kernels.randomness import stream
from planning.thesis.memetic.crossover import cb_bcrc, crossover_scratch
from planning.thesis.memetic.solution import ABSENT, LEFT_OUT
from tests.support import memetic as plain
from tests.support.days import customer, day_of
from tests.support.memetic import instance_of, random_instance, random_routes, routes_in, solution_of


def crossed(instance, donated, solution, clusters, seed=1):
    cb_bcrc(instance, np.array(donated, np.uint32), solution, clusters, crossover_scratch(instance), stream(seed))
    return [route for route in routes_in(solution) if route]


def in_a_row(count, **fields):
    return instance_of(day_of(*(customer(id, id, 0, due=999) for id in range(1, count + 1)), due=999, **fields))


@pytest.mark.parametrize("seed", range(3))
def test_figure_4(seed):
    """The text gives the routes. The clusters and times are made to match, with a bargain on a distant route."""
    clusters = [[5, 16, 17, 14], [18, 8, 7, 6], [19, 11, 10], [1, 20, 9, 3], [12, 24, 25], [13, 2, 15, 22, 23, 4, 21]]
    far = [[19, 11, 10], [1, 20, 9, 3, 12, 24, 25]]
    before = [[6, 18, 8, 7], [5, 17, 16, 14, 13], [2, 15, 22, 23, 4, 21], *far]
    after = [[6, 8, 7], [18, 5, 17, 16, 14], [2, 15, 22, 23, 4, 21, 13], *far]
    labels = [0, *(label for cluster in clusters for label in cluster)]
    times = 50 * (1 - np.eye(26))
    for a, b in (pair for route in after for pair in combinations([0, *route, 0], 2) if pair != (0, 0)):
        times[labels.index(a), labels.index(b)] = 1
    times[labels.index(19), labels.index(13)] = times[labels.index(13), labels.index(11)] = 0
    splits = np.array([1, *(6 if label == cluster[0] else 25 for cluster in clusters for label in cluster), 1])
    instance = in_a_row(25, vehicles=6)._replace(travel=times, travel_to=times.T.copy(), splits=splits)

    def child(arrangement):
        solution = solution_of(instance, [list(map(labels.index, route)) for route in before])
        routes = crossed(instance, list(map(labels.index, [18, 8, 17, 16, 13])), solution, arrangement, seed)
        return [[labels[node] for node in route] for route in routes]

    assert child(6) == after
    assert [19, 13, 11, 10] in child(1)  # the plain BCRC looks everywhere


def test_figure_16_a_customer_of_another_scenario_is_passed_over():
    instance = in_a_row(15, vehicles=3)
    routes = [[1, 7, 13, 3, 11], [2, 8, 5, 9, 12, 14]]
    solution = solution_of(instance, routes)
    assert crossed(instance, [6], solution, 1) == routes
    child = crossed(instance, [2, 1, 13, 6, 5, 11], solution, 1)
    assert solution.route_of[6] == ABSENT
    assert sorted(child[0] + child[1]) == sorted(routes[0] + routes[1]) and child != routes
    assert [[node for node in route if node not in (1, 2, 5, 11, 13)] for route in child] == [[7, 3], [8, 9, 12, 14]]


def test_a_customer_that_fits_nowhere_gets_a_new_route_or_is_left_out():
    roomy, full = in_a_row(3, vehicles=2, capacity=2), in_a_row(3, vehicles=1, capacity=2)
    assert crossed(roomy, [3], solution_of(roomy, [[1, 2, 3]]), 1) == [[1, 2], [3]]
    assert crossed(roomy, [3], solution_of(roomy, [[1, 2]], left_out=[3]), 1) == [[1, 2], [3]]
    solution = solution_of(full, [[1, 2, 3]])
    assert crossed(full, [3], solution, 1) == [[1, 2]] and solution.route_of[3] == LEFT_OUT


def test_a_child_has_every_customer_once_and_knows_its_cost():
    for seed in range(60):
        instance = random_instance(seed)
        solution = solution_of(instance, random_routes(instance, seed))
        child = crossed(instance, random_routes(instance, seed + 1)[0], solution, 1 + seed % 9)
        left_out = np.flatnonzero(solution.route_of == LEFT_OUT).tolist()
        assert sorted([*left_out, *(node for route in child for node in route)]) == list(range(1, 10))
        assert solution.costs.sum() == pytest.approx(plain.cost(instance, *child))
