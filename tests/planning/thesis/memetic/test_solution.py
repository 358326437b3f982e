import numpy as np
import pytest

from planning.thesis.memetic.instance import servable_nodes
from planning.thesis.memetic.population import make_population, routes_of
from planning.thesis.memetic.repair import repair
from planning.thesis.memetic.solution import NOWHERE, cheapest_position, fitness
from tests.support import memetic as plain
from tests.support.days import customer, day_of
from tests.support.memetic import instance_of, random_instance, random_routes, solution_of


def test_fitness_is_function_3_5_plus_the_price_of_those_left_out():
    for seed in range(30):
        instance = random_instance(seed, lateness_penalty=7, overload_penalty=11)
        (left_out, *first), second = random_routes(instance, seed, 2)
        expected = plain.cost(instance, first, second) + instance.price[left_out]
        assert fitness(instance, solution_of(instance, [first, second], [left_out])) == pytest.approx(expected)


def test_the_cheapest_position_is_the_best_of_all_feasible_ones():
    found = []
    for seed in range(200):
        instance = random_instance(seed)
        routes = random_routes(instance, seed)
        node = routes[0].pop()
        detours = [
            (plain.travel(instance, longer) - plain.travel(instance, route), (index, after))
            for index, route in enumerate(routes)
            for after in range(len(route) + 1)
            if plain.is_feasible(instance, longer := [*route[:after], node, *route[after:]])
        ]
        found.append(cheapest_position(instance, solution_of(instance, routes), np.arange(3), 3, node))
        assert found[-1] == (min(detours)[1] if detours else (NOWHERE, 0))
    assert (NOWHERE, 0) in found and len(set(found)) > 5


def test_repair_leaves_feasible_routes_with_no_room_for_anyone_else():
    for seed in range(40):
        instance = random_instance(seed, vehicles=2)
        population = make_population(instance, [(range(1, 10), random_routes(instance, seed))])
        repair(instance, population)
        routes = routes_of(population, 0)
        assert len(routes) <= 2 and all(plain.is_feasible(instance, route) for route in routes)
        for node in set(range(1, 10)).difference(*routes):
            longer = ([*route[:at], node, *route[at:]] for route in routes for at in range(len(route) + 1))
            assert not any(plain.is_feasible(instance, route) for route in longer)


@pytest.mark.parametrize("fields", [{"demand": 11}, {"due": 9}, {"ready": 85, "service": 6}])
def test_a_hopeless_customer_is_not_servable(fields):
    assert servable_nodes(instance_of(day_of(customer(1, 10, 0, **fields)))) == []
    assert servable_nodes(instance_of(day_of(customer(1, 10, 0, demand=10, due=10, service=80)))) == [1]


def test_a_short_cut_makes_a_customer_servable():
    matrix = [[0, 1, 500], [1, 0, 1], [500, 1, 0]]
    assert servable_nodes(instance_of(day_of(customer(1, 1, 0), customer(2, 2, 0, due=10), matrix=matrix))) == [1, 2]
