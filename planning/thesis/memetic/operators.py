"""What a generation does to an individual: crossover (thesis, Figure 6) and local search (Figure 9)."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planning.kernels.jit import allocating_kernel, inlined_kernel, kernel
from planning.kernels.randomness import Stream, below, uniform
from planning.settings.memetic import MemeticParameters
from planning.thesis.memetic.annealing import anneal
from planning.thesis.memetic.crossover import CrossoverScratch, cb_bcrc
from planning.thesis.memetic.instance import Instance, Integers, Nodes
from planning.thesis.memetic.inter_route import (
    NEIGHBOURHOODS,
    InterRouteScratch,
    cb_inter_route_search,
    inter_route_scratch,
)
from planning.thesis.memetic.optimality import ProofCache, empty_proof_cache, is_proven_optimal
from planning.thesis.memetic.population import Population, pack, unpack, unpack_scheduled
from planning.thesis.memetic.solution import NOWHERE, WorkingSolution, fitness, improves, schedule

ROUNDS_PER_CALL = 8  # Ctrl-C waits for a kernel


class Operators(NamedTuple):
    """The parameters of NEW-POP (Figure 11)."""

    crossover_rate: float
    local_search_rate: float
    min_clusters: int
    max_clusters: int
    iterations: int
    temperature: float
    cooling: float


class Draws(NamedTuple):
    """What each individual has drawn for this generation."""

    donated: Nodes  # (individual, position): a route of its mate
    donated_sizes: Integers  # 0: no crossover
    is_searched: NDArray[np.bool_]


class SearchScratch(NamedTuple):
    inter_route: InterRouteScratch
    proofs: ProofCache
    annealing_stream: Stream


def make_operators(instance: Instance, parameters: MemeticParameters) -> Operators:
    most = min(parameters.max_clusters or max(instance.vehicles, parameters.min_clusters), len(instance.ready) - 1)
    return Operators(
        crossover_rate=float(parameters.crossover_rate),
        local_search_rate=float(parameters.local_search_rate),
        min_clusters=min(parameters.min_clusters, most),
        max_clusters=most,
        iterations=parameters.inter_route_iterations,
        temperature=float(parameters.initial_temperature),
        cooling=float(parameters.cooling_rate),
    )


def empty_draws(population: Population) -> Draws:
    size = len(population.fitness)
    return Draws(np.zeros_like(population.stops), np.zeros(size, np.int64), np.zeros(size, np.bool_))


def search_scratch(instance: Instance) -> SearchScratch:
    return SearchScratch(inter_route_scratch(instance), empty_proof_cache(), np.zeros(1, np.uint64))


@kernel
def draw_generation(population: Population, operators: Operators, draws: Draws, random: Stream) -> None:
    """Draw mates and local searches (Figure 11, lines 4, 6 and 11), so that individuals can be renewed in any order."""
    size = len(population.fitness)
    for individual in range(size):
        mate = below(random, size)
        starts = population.starts[mate]
        draws.donated_sizes[individual] = 0
        route = _random_route(starts, random)
        if uniform(random) < operators.crossover_rate and route != NOWHERE:
            draws.donated_sizes[individual] = starts[route + 1] - starts[route]
            for position, node in enumerate(population.stops[mate, starts[route] : starts[route + 1]]):
                draws.donated[individual, position] = node
        draws.is_searched[individual] = uniform(random) < operators.local_search_rate


@kernel
def cross(
    instance: Instance,
    operators: Operators,
    population: Population,
    individuals: Integers,
    draws: Draws,
    solution: WorkingSolution,
    scratch: CrossoverScratch,
    streams: Stream,
) -> None:
    """Replace each of `individuals` with its child, unless that is worse (Figure 11, lines 7 to 9)."""
    for individual in individuals:
        donated, random = draws.donated[individual, : draws.donated_sizes[individual]], streams[individual]
        if len(donated):
            unpack(population, individual, solution)
            cb_bcrc(instance, donated, solution, _random_arrangement(operators, random), scratch, random)
            if fitness(instance, solution) <= population.fitness[individual]:
                pack(instance, population, individual, solution)


@allocating_kernel
def variable_neighbourhood_search(
    instance: Instance,
    operators: Operators,
    population: Population,
    individual: int,
    neighbourhood: int,
    solution: WorkingSolution,
    scratch: SearchScratch,
    random: Stream,
) -> int:
    """A few rounds of Figure 9's loop. Returns the neighbourhood to go on with, or NEIGHBOURHOODS once it has ended."""
    unpack_scheduled(instance, population, individual, solution)
    for _ in range(ROUNDS_PER_CALL):
        incumbent = population.fitness[individual]
        _search_between_routes(instance, operators, solution, neighbourhood, scratch.inter_route, random)
        pack(instance, population, individual, solution)
        route = _random_route(population.starts[individual], random)
        # The annealing has a stream of its own, so that skipping it changes nothing that follows.
        scratch.annealing_stream[0] = below(random, 2**53)
        if route != NOWHERE and solution.sizes[route] >= 2:
            stops = solution.stops[route, : solution.sizes[route] + 2]
            if not is_proven_optimal(instance, stops, scratch.proofs):
                anneal(instance, stops, operators.temperature, operators.cooling, scratch.annealing_stream)
                schedule(instance, solution, route)
                pack(instance, population, individual, solution)
        neighbourhood = 0 if improves(population.fitness[individual], incumbent) else neighbourhood + 1
        if neighbourhood == NEIGHBOURHOODS:
            break
    return neighbourhood


@inlined_kernel
def _search_between_routes(
    instance: Instance,
    operators: Operators,
    solution: WorkingSolution,
    neighbourhood: int,
    scratch: InterRouteScratch,
    random: Stream,
) -> None:
    """Try moves between routes in random arrangements: INTER-ROUTE-NS."""
    for _ in range(operators.iterations):
        cb_inter_route_search(
            instance, solution, _random_arrangement(operators, random), neighbourhood, scratch, random
        )


@inlined_kernel
def _random_arrangement(operators: Operators, random: Stream) -> int:
    return operators.min_clusters + below(random, operators.max_clusters - operators.min_clusters + 1)


@inlined_kernel
def _random_route(starts: Integers, random: Stream) -> int:
    """One of an individual's routes that has customers, if there is any."""
    while starts[-1] > 0:
        route = below(random, len(starts) - 1)
        if starts[route] < starts[route + 1]:
            return route
    return NOWHERE
