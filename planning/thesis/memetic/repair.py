"""Removing the lateness and overload that penalties only discourage, before a solution is handed out."""

import numpy as np

from planning.kernels.jit import inlined_kernel, kernel
from planning.thesis.memetic.instance import DEPOT, Instance, Integers, Nodes
from planning.thesis.memetic.population import Population, pack, unpack
from planning.thesis.memetic.solution import (
    LEFT_OUT,
    NOWHERE,
    WorkingSolution,
    cheapest_position,
    empty_solution,
    insert,
    schedule,
    visit,
)


def repair(instance: Instance, population: Population) -> None:
    """Make every individual feasible, and serve whoever then fits anywhere, static customers first."""
    solution, routes = empty_solution(instance), np.arange(instance.vehicles, dtype=np.int64)
    by_price = np.argsort(-instance.price, kind="stable").astype(np.uint32)
    for individual in range(len(population.fitness)):
        _repair(instance, population, individual, solution, routes, by_price)


@kernel
def _repair(
    instance: Instance,
    population: Population,
    individual: int,
    solution: WorkingSolution,
    routes: Integers,
    by_price: Nodes,
) -> None:
    unpack(population, individual, solution)
    for route in routes:
        _keep_what_fits(instance, solution, route)
    _insert_what_fits(instance, solution, routes, by_price)
    for route in routes:
        if solution.sizes[route] == 0:
            _chain_the_left_out(instance, solution, route)
            _keep_what_fits(instance, solution, route)
            if solution.sizes[route] == 0:
                break
            _insert_what_fits(instance, solution, routes, by_price)
    pack(instance, population, individual, solution)


@kernel
def _insert_what_fits(instance: Instance, solution: WorkingSolution, routes: Integers, by_price: Nodes) -> None:
    inserted = True
    while inserted:  # with a matrix, one customer can be the short cut to another
        inserted = False
        for node in by_price:
            if solution.route_of[node] == LEFT_OUT:
                route, after = cheapest_position(instance, solution, routes, len(routes), node)
                if route != NOWHERE:
                    insert(instance, solution, route, after, node)
                    inserted = True


@inlined_kernel
def _chain_the_left_out(instance: Instance, solution: WorkingSolution, route: int) -> None:
    """Always drive on to whoever is served soonest. On a one-way ring, customers can be in time only together."""
    stops, time = solution.stops[route], instance.ready[DEPOT]
    while True:
        soonest, following = np.inf, DEPOT
        for node in range(len(solution.route_of)):
            if solution.route_of[node] == LEFT_OUT:
                leave, late = visit(instance, time, stops[solution.sizes[route]], node)
                if late == 0 and leave < soonest:
                    soonest, following = leave, node
        if following == DEPOT:
            return
        solution.sizes[route] += 1
        stops[solution.sizes[route]], solution.route_of[following], time = following, route, soonest


@kernel
def _keep_what_fits(instance: Instance, solution: WorkingSolution, route: int) -> None:
    """Skip each stop that would be late or too heavy, and turn home at the last one from which that is in time."""
    stops, time, load, kept, size = solution.stops[route], instance.ready[DEPOT], 0.0, 0, 0
    for node in stops[1 : solution.sizes[route] + 1]:
        solution.route_of[node] = LEFT_OUT
        leave, late = visit(instance, time, stops[kept], node)
        if late == 0 and load + instance.demand[node] <= instance.capacity:
            time, load, kept = leave, load + instance.demand[node], kept + 1
            stops[kept] = node
            if time + instance.travel[node, DEPOT] <= instance.due[DEPOT]:
                size = kept
    for node in stops[1 : size + 1]:
        solution.route_of[node] = route
    solution.sizes[route] = size
    schedule(instance, solution, route)
