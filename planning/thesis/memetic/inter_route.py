"""The clustering-based inter-route neighbourhood search (thesis, section 3.2.5.1, Figures 7 and 8)."""

from typing import NamedTuple

import numpy as np

from planning.kernels.jit import inlined_kernel, kernel
from planning.kernels.randomness import Stream, below
from planning.thesis.memetic.instance import Instance, Integers, Nodes
from planning.thesis.memetic.solution import WorkingSolution, improves, overload_cost, penalty, schedule, visit

TWO_OPT_STAR, CROSS_EXCHANGE = 0, 1
NEIGHBOURHOODS = 2


class Segment(NamedTuple):
    """The stops of a route that come after position `before`, up to position `last`. It may be empty."""

    route: int
    before: int
    last: int


class InterRouteScratch(NamedTuple):
    found_in: Integers  # (route,): the last cluster in which it was found
    found: Integers  # the routes through a cluster
    spliced: Nodes  # (2, position): two routes in the making


def inter_route_scratch(instance: Instance) -> InterRouteScratch:
    nodes, routes = len(instance.ready), instance.vehicles
    return InterRouteScratch(
        np.zeros(routes, np.int64), np.zeros(routes + 1, np.int64), np.zeros((2, nodes), np.uint32)
    )


@kernel
def cb_inter_route_search(
    instance: Instance,
    solution: WorkingSolution,
    clusters: int,
    neighbourhood: int,
    scratch: InterRouteScratch,
    random: Stream,
) -> None:
    """In each cluster of an arrangement, try one random move between two of the routes through it (Figure 8)."""
    found_in, found, count, cluster = scratch.found_in, scratch.found, 0, 1
    found_in[:] = 0
    for node in range(1, len(solution.route_of)):
        route = solution.route_of[node]
        if route >= 0:
            found[count] = route
            count += found_in[route] != cluster
            found_in[route] = cluster
        if instance.splits[node + 1] > clusters:
            continue
        if count >= 2:
            first, second = below(random, count), below(random, count - 1)
            one = _random_segment(solution, found[first], neighbourhood, random)
            other = _random_segment(solution, found[second + (second >= first)], neighbourhood, random)
            if exchange_improves(instance, solution, one, other):
                exchange(instance, solution, one, other, scratch.spliced)
        count, cluster = 0, cluster + 1


@inlined_kernel
def _random_segment(solution: WorkingSolution, route: int, neighbourhood: int, random: Stream) -> Segment:
    """What lies between two random arcs. 2-opt* is the cross exchange whose segments run to their routes' ends."""
    size = solution.sizes[route]
    arc = below(random, size + 1)
    other_arc = size if neighbourhood == TWO_OPT_STAR else below(random, size + 1)
    return Segment(route, min(arc, other_arc), max(arc, other_arc))


@inlined_kernel
def exchange_improves(instance: Instance, solution: WorkingSolution, one: Segment, other: Segment) -> bool:
    """Whether the segments are better off on each other's routes. Windows are looked at last, and rarely."""
    gain = penalty(instance, solution, one.route) + penalty(instance, solution, other.route)
    gain += _links(instance, solution, one, one) + _links(instance, solution, other, other)
    gain -= _links(instance, solution, one, other) + _links(instance, solution, other, one)
    if gain <= 0:
        return False
    shifted = _load(solution, other) - _load(solution, one)
    gain -= overload_cost(instance, solution.load[one.route, solution.sizes[one.route]] + shifted)
    gain -= overload_cost(instance, solution.load[other.route, solution.sizes[other.route]] - shifted)
    weight = instance.lateness_penalty
    gain -= weight * _lateness(instance, solution, one, other, gain / weight)
    gain -= weight * _lateness(instance, solution, other, one, gain / weight)
    cost = solution.costs[one.route] + solution.costs[other.route]
    return improves(cost - gain, cost)


@inlined_kernel
def _links(instance: Instance, solution: WorkingSolution, gap: Segment, filling: Segment) -> float:
    """The travel time of the arcs that tie `filling` into the place of `gap`."""
    before, after = solution.stops[gap.route, gap.before], solution.stops[gap.route, gap.last + 1]
    if filling.before == filling.last:
        return instance.travel[before, after]
    first, last = solution.stops[filling.route, filling.before + 1], solution.stops[filling.route, filling.last]
    return instance.travel[before, first] + instance.travel[last, after]


@inlined_kernel
def _load(solution: WorkingSolution, segment: Segment) -> float:
    return solution.load[segment.route, segment.last] - solution.load[segment.route, segment.before]


@inlined_kernel
def _lateness(instance: Instance, solution: WorkingSolution, gap: Segment, filling: Segment, limit: float) -> float:
    """The lateness of the route with `filling` in the place of `gap`, or infinity as soon as it passes `limit`."""
    previous = solution.stops[gap.route, gap.before]
    time, lateness = solution.leave[gap.route, gap.before], solution.lateness[gap.route, gap.before]
    for part in (filling, Segment(gap.route, gap.last, solution.sizes[gap.route] + 1)):
        for node in solution.stops[part.route, part.before + 1 : part.last + 1]:
            time, late = visit(instance, time, previous, node)
            previous, lateness = node, lateness + late
            if lateness > limit:
                return np.inf
    return lateness


@kernel
def exchange(instance: Instance, solution: WorkingSolution, one: Segment, other: Segment, spliced: Nodes) -> None:
    """Put each segment in the other's place."""
    sizes = _splice(solution, one, other, spliced[0]), _splice(solution, other, one, spliced[1])
    for side, gap in enumerate((one, other)):
        for offset, node in enumerate(spliced[side, : sizes[side]]):
            solution.stops[gap.route, gap.before + 1 + offset] = node
            solution.route_of[node] = gap.route
        solution.sizes[gap.route] = gap.before + sizes[side]
        schedule(instance, solution, gap.route)


@inlined_kernel
def _splice(solution: WorkingSolution, gap: Segment, filling: Segment, into: Nodes) -> int:
    """Write out `filling` and the stops that follow `gap`, and count them."""
    count = 0
    for part in (filling, Segment(gap.route, gap.last, solution.sizes[gap.route])):
        for node in solution.stops[part.route, part.before + 1 : part.last + 1]:
            into[count] = node
            count += 1
    return count
