"""Proving that no order of a route's customers costs less, in which case annealing it cannot change it.

Most routes of an evolved population are like that, and a proof takes a fraction of the time of an annealing.
"""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from planning.kernels.jit import kernel
from planning.memetic.compiling import inlined_kernel
from planning.memetic.instance import DEPOT, Floats, Instance, Nodes
from planning.memetic.solution import improves, visit

Verdicts = NDArray[np.uint64]  # routes met before: a hash of each, with the verdict in its lowest bit

LONGEST_ROUTE = 40
STEP_LIMIT = 10_000


def no_verdicts() -> Verdicts:
    return np.zeros(1 << 14, dtype=np.uint64)


@kernel
def is_proven_optimal(instance: Instance, route: Nodes, verdicts: Verdicts) -> bool:
    """Whether `route`, which has the depot at both ends, is the best order for certain. False may mean unknown."""
    if len(route) - 2 > LONGEST_ROUTE:
        return False
    one, key = np.uint64(1), np.uint64(len(route))
    for node in route:
        key = (key ^ np.uint64(node)) * np.uint64(0x9E3779B97F4A7C15)
        key ^= key >> np.uint64(29)
    slot = (key >> one) % np.uint64(len(verdicts))
    if verdicts[slot] | one != key | one:
        verdicts[slot] = key & ~one | np.uint64(_branch_and_bound(instance, route))
    return verdicts[slot] & one == one


@kernel
def _branch_and_bound(instance: Instance, route: Nodes) -> bool:
    """Whether a depth-first search through all orders ends within its steps without meeting a better one."""
    size, weight = len(route) - 2, instance.lateness_penalty
    incumbent, time = 0.0, instance.ready[DEPOT]
    for position in range(size + 1):
        time, late = visit(instance, time, route[position], route[position + 1])
        incumbent += instance.travel[route[position], route[position + 1]] + weight * late
    nodes = _most_urgent_first(instance, route)
    # By depth: the index into `nodes` that stands there, when it is left, and the least that the whole route can cost.
    path, leave, bounds = np.empty(size + 2, np.int64), np.empty(size + 1), np.empty(size + 1)
    extra = np.empty((size + 1, size + 1))
    path[0], leave[0], bounds[0] = size, instance.ready[DEPOT], _reduce(instance, nodes, extra)
    unvisited, depth, untried = (1 << size) - 1, 0, (1 << size) - 1
    for _ in range(STEP_LIMIT):
        if untried == 0:
            if depth == 0:
                return True
            unvisited |= 1 << path[depth]
            untried, depth = unvisited & -(2 << path[depth]), depth - 1
            continue
        index = trailing_zeros(untried)
        untried &= untried - 1
        time, late = visit(instance, leave[depth], nodes[path[depth]], nodes[index])
        bound, others = bounds[depth] + extra[path[depth], index] + weight * late, unvisited ^ (1 << index)
        if others == 0:
            bound += extra[index, size] + weight * visit(instance, time, nodes[index], nodes[size])[1]
            if improves(bound, incumbent):
                return False
        elif improves(bound + weight * max(time - instance.due[nodes[trailing_zeros(others)]], 0.0), incumbent):
            depth, unvisited, untried = depth + 1, others, others
            path[depth], leave[depth], bounds[depth] = index, time, bound
    return False


@kernel
def _most_urgent_first(instance: Instance, route: Nodes) -> Nodes:
    """The route's customers by the end of their windows, then the depot."""
    nodes = route[1:].copy()
    for last in range(1, len(nodes) - 1):
        for index in range(last, 0, -1):
            if instance.due[nodes[index]] < instance.due[nodes[index - 1]]:
                nodes[index], nodes[index - 1] = nodes[index - 1], nodes[index]
    return nodes


@kernel
def _reduce(instance: Instance, nodes: Nodes, extra: Floats) -> float:
    """Little's reduction: what every order pays to leave and to enter each node. `extra` gets the rest of each arc."""
    count = len(nodes)
    least = np.empty((count, count))  # what an arc costs with the lateness that it cannot avoid
    for a, origin in enumerate(nodes):
        for b, target in enumerate(nodes):
            extra[a, b] = np.inf if a == b else instance.travel[origin, target]
            late = visit(instance, instance.ready[origin] + instance.service[origin], origin, target)[1]
            least[a, b] = extra[a, b] + instance.lateness_penalty * late
    return _reduce_rows(least, extra) + _reduce_rows(least.T, extra.T)


@inlined_kernel
def _reduce_rows(least: Floats, extra: Floats) -> float:
    total = 0.0
    for row in range(len(least)):
        paid = np.inf
        for cost in least[row]:
            paid = min(paid, cost)
        for column in range(len(least)):
            least[row, column] -= paid
            extra[row, column] -= paid
        total += paid
    return total
