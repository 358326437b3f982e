from itertools import combinations_with_replacement, product

import pytest

from planning.kernels.randomness import stream
from planning.thesis.memetic.inter_route import (
    CROSS_EXCHANGE,
    TWO_OPT_STAR,
    Segment,
    cb_inter_route_search,
    exchange,
    exchange_improves,
    inter_route_scratch,
)
from tests.support import memetic as plain
from tests.support.days import customer, day_of
from tests.support.memetic import instance_of, random_instance, random_routes, routes_in, solution_of


@pytest.mark.parametrize("seed", range(6))
def test_every_exchange_is_judged_by_function_3_5(seed):
    instance = random_instance(seed, customers=7, lateness_penalty=[0.5, 1000][seed % 2], overload_penalty=3)
    a, b = random_routes(instance, seed, 2)
    arcs = (combinations_with_replacement(range(len(route) + 1), 2) for route in (a, b))
    for (i, j), (k, m) in product(*arcs):
        solution, one, other = solution_of(instance, [a, b]), Segment(0, i, j), Segment(1, k, m)
        expected = [a[:i] + b[k:m] + a[j:], b[:k] + a[i:j] + b[m:]]
        gain = plain.cost(instance, a, b) - plain.cost(instance, *expected)
        assert exchange_improves(instance, solution, one, other) == (gain > 1e-6)
        exchange(instance, solution, one, other, inter_route_scratch(instance).spliced)
        assert routes_in(solution)[:2] == expected
        assert [solution.route_of[route].tolist() for route in expected] == [
            [0] * len(expected[0]),
            [1] * len(expected[1]),
        ]


@pytest.mark.parametrize("neighbourhood", [TWO_OPT_STAR, CROSS_EXCHANGE])
def test_only_routes_through_a_common_cluster_meet(neighbourhood):
    instance = instance_of(day_of(customer(1, 20, 0), customer(2, 20, 1), customer(3, 20, 5), customer(4, 20, 7)))

    def sizes_after_search(clusters):
        solution, random = solution_of(instance, [[1, 2], [3, 4]]), stream(1)
        for _ in range(200):
            cb_inter_route_search(instance, solution, clusters, neighbourhood, inter_route_scratch(instance), random)
        return sorted(solution.sizes)

    assert sizes_after_search(2) == [2, 2]
    assert sizes_after_search(1) == [0, 4]
