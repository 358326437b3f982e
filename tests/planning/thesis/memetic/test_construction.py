from itertools import pairwise
from random import Random

import pytest

from planning.settings.memetic import MemeticParameters
from planning.thesis.memetic.construction import clustered_routes, nearest_neighbour_routes, random_routes
from planning.thesis.memetic.instance import make_instance
from planning.thesis.regions import NestedRegions
from tests.support import memetic as plain
from tests.support.days import random_day
from tests.support.memetic import random_instance


@pytest.mark.parametrize("clusters", [2, 5, 20])
def test_kind_1_has_a_route_for_each_cluster(clusters):
    problem = random_day(1, customers=40).hindsight()
    regions = NestedRegions(problem)
    instance = make_instance(problem, regions, MemeticParameters())
    routes = clustered_routes(instance, list(range(1, len(instance.ready))), clusters, Random(1))
    found = {frozenset(regions.orders[node - 1] for node in route) for route in routes}
    assert found == {frozenset(regions.customers(region)) for region in regions.cut(clusters)}


def test_kind_2_fills_each_vehicle_in_turn():
    instance = random_instance(1, customers=30)
    routes = random_routes(instance, list(range(1, 31)), Random(1))
    assert sorted(node for route in routes for node in route) == list(range(1, 31))
    assert not any(plain.overload(instance, route) for route in routes)
    assert all(plain.overload(instance, [*route, then[0]]) for route, then in pairwise(routes))


def plain_nearest_neighbour(instance, unrouted, weights):
    routes, route, last, free = [], [], 0, 0
    while route or any(plain.is_feasible(instance, [node]) for node in unrouted):
        options = []
        for node in (node for node in unrouted if plain.is_feasible(instance, [*route, node])):
            travel = instance.travel[last, node]
            start = max(instance.ready[node], free + travel)
            terms = travel, start - free, instance.due[node] - (free + travel)
            options.append((sum(w * term for w, term in zip(weights, terms, strict=True)), node, start))
        if options:
            _, last, start = min(options)
            route, free, unrouted = [*route, last], start + instance.service[last], unrouted - {last}
        else:
            routes, route, last, free = [*routes, route], [], 0, 0
    return routes


@pytest.mark.parametrize("seed", range(10))
def test_nearest_neighbour_follows_equation_4_12(seed):
    instance, parameters = random_instance(seed, 20), MemeticParameters(travel_weight=0.5, urgency_weight=0.1)
    expected = plain_nearest_neighbour(instance, set(range(1, 21)), (0.5, 0.333, 0.1))
    assert nearest_neighbour_routes(instance, list(range(1, 21)), parameters) == expected
