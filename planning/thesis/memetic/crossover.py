"""The clustering-based best cost route crossover, CB-BCRC (thesis, section 3.2.4, Figures 4 and 5)."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planning.kernels.jit import inlined_kernel, kernel
from planning.kernels.randomness import Stream, shuffle
from planning.thesis.memetic.instance import Instance, Integers, Nodes
from planning.thesis.memetic.solution import (
    ABSENT,
    LEFT_OUT,
    NOWHERE,
    REMOVED,
    WorkingSolution,
    cheapest_position,
    in_time_alone,
    insert,
    schedule,
)


class CrossoverScratch(NamedTuple):
    unrouted: Nodes  # the customers to put back
    is_donated: NDArray[np.bool_]  # (node,)
    is_near: NDArray[np.bool_]  # (route,)
    near: Integers  # the routes on which they may go


def crossover_scratch(instance: Instance) -> CrossoverScratch:
    nodes, routes = len(instance.ready), instance.vehicles
    return CrossoverScratch(
        np.zeros(nodes, np.uint32), np.zeros(nodes, np.bool_), np.zeros(routes, np.bool_), np.zeros(routes, np.int64)
    )


@kernel
def cb_bcrc(
    instance: Instance,
    donated: Nodes,
    solution: WorkingSolution,
    clusters: int,
    scratch: CrossoverScratch,
    random: Stream,
) -> None:
    """Take the customers of another solution's route out of `solution`, and put each back on a route nearby.

    `clusters` chooses the arrangement. With a single cluster every route is near, which is the plain BCRC.
    Customers that are not in this scenario are passed over (Figure 16). Some that were left out nearby get another try.
    """
    unrouted, near = scratch.unrouted, scratch.near
    left_out = _find_routes(instance, donated, solution, clusters, scratch)
    shuffle(random, unrouted, left_out)
    count = min(left_out, len(donated))
    for node in donated:
        if solution.route_of[node] >= 0:
            solution.route_of[node] = REMOVED
            unrouted[count] = node
            count += 1
    routes = 0
    for route in range(len(near)):
        if scratch.is_near[route]:
            _close_gaps(instance, solution, route)
            near[routes] = route
            routes += 1
    shuffle(random, unrouted, count)
    for node in unrouted[:count]:
        route, after = cheapest_position(instance, solution, near, routes, node)
        if route == NOWHERE and (solution.route_of[node] == REMOVED or in_time_alone(instance, node)):
            route = _unused_route(solution)
            if route != NOWHERE and not scratch.is_near[route]:
                scratch.is_near[route], near[routes] = True, route
                routes += 1
        if route == NOWHERE:
            solution.route_of[node] = LEFT_OUT
        else:
            insert(instance, solution, route, after, node)


@inlined_kernel
def _find_routes(
    instance: Instance, donated: Nodes, solution: WorkingSolution, clusters: int, scratch: CrossoverScratch
) -> int:
    """Mark the routes through the donated route's clusters (lines 2 and 3). Lists and counts who is left out there."""
    is_donated = scratch.is_donated
    is_donated[:], scratch.is_near[:] = False, False
    for node in donated:
        is_donated[node] = solution.route_of[node] != ABSENT
    first, passes, left_out = 1, False, 0
    for last in range(1, len(is_donated)):
        passes |= is_donated[last]
        if instance.splits[last + 1] > clusters:
            continue
        for node in range(first, last + 1 if passes else first):
            if solution.route_of[node] >= 0:
                scratch.is_near[solution.route_of[node]] = True
            elif solution.route_of[node] == LEFT_OUT:
                scratch.unrouted[left_out] = node
                left_out += 1
        first, passes = last + 1, False
    return left_out


@inlined_kernel
def _close_gaps(instance: Instance, solution: WorkingSolution, route: int) -> None:
    """Shorten the route by its removed customers (line 4)."""
    stops, kept = solution.stops[route], 0
    for position in range(solution.sizes[route]):
        node = stops[kept + 1] = stops[position + 1]
        kept += solution.route_of[node] != REMOVED
    solution.sizes[route] = kept
    schedule(instance, solution, route)


@inlined_kernel
def _unused_route(solution: WorkingSolution) -> int:
    for route in range(len(solution.sizes)):
        if solution.sizes[route] == 0:
            return route
    return NOWHERE
