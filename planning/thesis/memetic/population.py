"""The population, or pool of scenarios: many solutions, packed."""

from collections.abc import Iterable, Sequence
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planning.kernels.jit import kernel
from planning.thesis.memetic.instance import Floats, Instance, Integers, Nodes
from planning.thesis.memetic.solution import ABSENT, LEFT_OUT, WorkingSolution, empty_solution, fitness, schedule

Routes = list[list[int]]


class Population(NamedTuple):
    """Packed solutions: a row for each individual, whose routes stand one after another in `stops`."""

    route_of: NDArray[np.int32]  # (individual, node)
    starts: Integers  # (individual, route + 1)
    costs: Floats  # (individual, route)
    stops: Nodes  # (individual, node)
    fitness: Floats  # (individual,)


def empty_population(instance: Instance, size: int) -> Population:
    """Individuals without any customers."""
    nodes, vehicles = len(instance.ready), instance.vehicles
    return Population(
        route_of=np.full((size, nodes), ABSENT, dtype=np.int32),
        starts=np.zeros((size, vehicles + 1), dtype=np.int64),
        costs=np.zeros((size, vehicles)),
        stops=np.zeros((size, nodes), dtype=np.uint32),
        fitness=np.zeros(size),
    )


def make_population(instance: Instance, individuals: Sequence[tuple[Iterable[int], Routes]]) -> Population:
    """Pack each individual's customers and routes. Whoever is on none of the routes that get a vehicle is left out."""
    population, solution = empty_population(instance, len(individuals)), empty_solution(instance)
    vehicles = instance.vehicles
    for individual, (customers, routes) in enumerate(individuals):
        driven = [*routes, *[[]] * vehicles][:vehicles]
        stops, sizes = list(chain.from_iterable(driven)), [len(route) for route in driven]
        population.route_of[individual, list(customers)] = LEFT_OUT
        population.route_of[individual, stops] = np.repeat(np.arange(vehicles), sizes)
        population.stops[individual, : len(stops)] = stops
        population.starts[individual, 1:] = np.cumsum(sizes)
        _evaluate(instance, population, individual, solution)
    return population


def routes_of(population: Population, individual: int) -> Routes:
    stops = population.stops[individual].tolist()
    return [stops[start:end] for start, end in pairwise(population.starts[individual].tolist()) if start < end]


@kernel
def _evaluate(instance: Instance, population: Population, individual: int, solution: WorkingSolution) -> None:
    unpack_scheduled(instance, population, individual, solution)
    pack(instance, population, individual, solution)


@kernel
def unpack(population: Population, individual: int, solution: WorkingSolution) -> None:
    """Copy an individual into `solution`, with its routes' costs but not their timing."""
    for node in range(len(solution.route_of)):
        solution.route_of[node] = population.route_of[individual, node]
    for route in range(len(solution.sizes)):
        stops = population.stops[individual, population.starts[individual, route] :]
        solution.sizes[route] = population.starts[individual, route + 1] - population.starts[individual, route]
        solution.costs[route] = population.costs[individual, route]
        for position in range(solution.sizes[route]):
            solution.stops[route, position + 1] = stops[position]


@kernel
def unpack_scheduled(instance: Instance, population: Population, individual: int, solution: WorkingSolution) -> None:
    unpack(population, individual, solution)
    for route in range(len(solution.sizes)):
        schedule(instance, solution, route)


@kernel
def pack(instance: Instance, population: Population, individual: int, solution: WorkingSolution) -> None:
    """Replace an individual with `solution`."""
    for node in range(len(solution.route_of)):
        population.route_of[individual, node] = solution.route_of[node]
    for route in range(len(solution.sizes)):
        stops = population.stops[individual, population.starts[individual, route] :]
        population.starts[individual, route + 1] = population.starts[individual, route] + solution.sizes[route]
        population.costs[individual, route] = solution.costs[route]
        for position in range(solution.sizes[route]):
            stops[position] = solution.stops[route, position + 1]
    population.fitness[individual] = fitness(instance, solution)
