"""Instances for the memetic kernels, and the thesis's rules in plain Python to hold them against."""

import random
from itertools import pairwise

from planning.settings.memetic import MemeticParameters
from planning.thesis.memetic.instance import make_instance
from planning.thesis.memetic.loading import load_kernels
from planning.thesis.memetic.population import make_population, unpack_scheduled
from planning.thesis.memetic.solution import empty_solution
from planning.thesis.regions import NestedRegions
from tests.support.days import customer, day_of


def instance_of(day, **parameters):
    load_kernels()
    problem = day.problem()
    return make_instance(problem, NestedRegions(problem), MemeticParameters(**parameters))


def random_instance(seed, customers=9, vehicles=4, is_symmetric=False, **parameters):
    """Travel times without the triangle inequality, and windows from narrow to wide."""
    draw = random.Random(seed)
    orders = [
        customer(
            id,
            draw.random(),
            draw.random(),
            demand=draw.randint(1, 4),
            ready=(ready := draw.uniform(0, 60)),
            due=ready + draw.choice([15, 60, 200]),
            service=draw.randint(0, 5),
        )
        for id in range(1, customers + 1)
    ]
    places = range(customers + 1)
    matrix = [[0 if a == b else draw.uniform(1, 20) for b in places] for a in places]
    if is_symmetric:
        matrix = [[matrix[min(a, b)][max(a, b)] for b in places] for a in places]
    return instance_of(day_of(*orders, vehicles=vehicles, capacity=12, due=150, matrix=matrix), **parameters)


def random_routes(instance, seed, count=3):
    nodes = random.Random(seed).sample(range(1, len(instance.ready)), len(instance.ready) - 1)
    return [nodes[first::count] for first in range(count)]


def solution_of(instance, routes, left_out=()):
    population = make_population(instance, [([*left_out, *(node for route in routes for node in route)], routes)])
    solution = empty_solution(instance)
    unpack_scheduled(instance, population, 0, solution)
    return solution


def routes_in(solution):
    return [stops[1 : size + 1].tolist() for stops, size in zip(solution.stops, solution.sizes, strict=True)]


def travel(instance, route):
    """Equation 3.1."""
    return sum(instance.travel[arc] for arc in pairwise([0, *route, 0]))


def lateness(instance, route):
    """Equations 3.2 and 3.3."""
    start, total = instance.ready[0], 0
    for a, b in pairwise([0, *route, 0]):
        start = max(instance.ready[b], start + instance.service[a] + instance.travel[a, b])
        total += max(start - instance.due[b], 0)
    return total


def overload(instance, route):
    """Equation 3.4."""
    return max(sum(instance.demand[node] for node in route) - instance.capacity, 0)


def is_feasible(instance, route):
    return lateness(instance, route) == overload(instance, route) == 0


def cost(instance, *routes):
    """Function 3.5."""
    return sum(
        travel(instance, route)
        + instance.lateness_penalty * lateness(instance, route)
        + instance.overload_penalty * overload(instance, route)
        for route in routes
    )
