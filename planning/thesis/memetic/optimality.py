"""Proving that no order of a route's customers costs less, in which case annealing it cannot change it.

Most routes of an evolved population are like that, and a proof takes a fraction of the time of an annealing.
"""

import numpy as np
from numba.cpython.unsafe import numbers
from numpy.typing import NDArray

from planning.kernels.jit import allocating_kernel, inlined_kernel
from planning.thesis.memetic.instance import DEPOT, Floats, Instance, Nodes
from planning.thesis.memetic.solution import improves, visit

ProofCache = NDArray[np.int64]  # (slot, 2): a hash of a route met before, and its verdict or else how often it was met

UNKNOWN, OPTIMAL, IMPROVABLE = 0, -1, -2
SHORT_ROUTE, LONGEST_ROUTE = 15, 40
STEPS_IF_SHORT, STEPS_IF_LONG = 20_000, 2000  # for each meeting; an annealing takes as long as 100,000 steps
ATTEMPTS = (1, 4, 16, 64, 256)  # the meetings at which a proof is tried, so a route that keeps coming back gets longer
SLOT_BITS = 13


def empty_proof_cache() -> ProofCache:
    return np.zeros((1 << SLOT_BITS, 2), dtype=np.int64)


@allocating_kernel
def is_proven_optimal(instance: Instance, route: Nodes, proofs: ProofCache) -> bool:
    """Whether `route`, which has the depot at both ends, is the best order for certain. False may mean unknown."""
    if len(route) - 2 > LONGEST_ROUTE:
        return False
    key = len(route)
    for node in route:
        key = _mix(key + node)
    slot = key & (len(proofs) - 1)
    verdict = proofs[slot, 1] if proofs[slot, 0] == key else UNKNOWN
    if verdict >= UNKNOWN:
        verdict += 1
        if verdict in ATTEMPTS:
            steps = STEPS_IF_SHORT if len(route) - 2 <= SHORT_ROUTE else STEPS_IF_LONG
            verdict = branch_and_bound(instance, route, verdict * steps) or verdict
    proofs[slot, 0], proofs[slot, 1] = key, verdict
    return verdict == OPTIMAL


@allocating_kernel
def branch_and_bound(instance: Instance, route: Nodes, steps: int) -> int:
    """The verdict of a depth-first search through all orders. Sets of customers are bits, by index into `nodes`."""
    size, weight = len(route) - 2, instance.lateness_penalty
    incumbent, nodes = _cost(instance, route), _most_urgent_first(instance, route)
    # By depth: the index that stands there, when it is left, and the least that the whole route can then cost.
    path, leave, bounds = np.empty(size + 1, np.int64), np.empty(size + 1), np.empty(size + 1)
    extra, explored = np.empty((size + 1, size + 1)), np.empty((1 << min(size + 2, SLOT_BITS), 3))
    explored[:, 0] = 0
    path[0], leave[0], bounds[0] = size, instance.ready[DEPOT], _reduce(instance, nodes, incumbent, extra)
    depth, unvisited, untried = 0, (1 << size) - 1, (1 << size) - 1
    for _ in range(steps):
        if untried == 0:
            if depth == 0:
                return OPTIMAL
            unvisited |= 1 << path[depth]
            untried, depth = unvisited & -(2 << path[depth]), depth - 1
            continue
        index = _lowest(untried)
        untried &= untried - 1
        time, late = visit(instance, leave[depth], nodes[path[depth]], nodes[index])
        bound, others = bounds[depth] + extra[path[depth], index] + weight * late, unvisited ^ (1 << index)
        if others == 0:
            bound += extra[index, size] + weight * visit(instance, time, nodes[index], nodes[size])[1]
            if improves(bound, incumbent):
                return IMPROVABLE
            continue
        overdue = max(time - instance.due[nodes[_lowest(others)]], 0.0)
        if improves(bound + weight * overdue, incumbent) and _is_new(explored, others << 6 | index, time, bound):
            depth, unvisited, untried = depth + 1, others, others
            path[depth], leave[depth], bounds[depth] = index, time, bound
    return UNKNOWN


@inlined_kernel
def _is_new(explored: Floats, state: int, time: float, bound: float) -> bool:
    """False if the search has been in this state as early and as cheaply before. Otherwise notes this visit."""
    slot = _mix(state) & (len(explored) - 1)
    if explored[slot, 0] == state and explored[slot, 1] <= time and explored[slot, 2] <= bound:
        return False
    explored[slot, 0], explored[slot, 1], explored[slot, 2] = state, time, bound
    return True


@inlined_kernel
def _lowest(members: int) -> int:
    return numbers.trailing_zeros(members)  # type: ignore[call-arg]


@inlined_kernel
def _mix(key: int) -> int:
    bits = np.uint64(key) * np.uint64(0x9E3779B97F4A7C15)
    return np.int64(bits ^ bits >> np.uint64(32))  # type: ignore[return-value]


@inlined_kernel
def _cost(instance: Instance, route: Nodes) -> float:
    cost, time = 0.0, instance.ready[DEPOT]
    for position in range(len(route) - 1):
        time, late = visit(instance, time, route[position], route[position + 1])
        cost += instance.travel[route[position], route[position + 1]] + instance.lateness_penalty * late
    return cost


@allocating_kernel
def _most_urgent_first(instance: Instance, route: Nodes) -> Nodes:
    """The route's customers by the end of their windows, then the depot."""
    nodes = route[1:].copy()
    for last in range(1, len(nodes) - 1):
        for index in range(last, 0, -1):
            if instance.due[nodes[index]] < instance.due[nodes[index - 1]]:
                nodes[index], nodes[index - 1] = nodes[index - 1], nodes[index]
    return nodes


@allocating_kernel
def _reduce(instance: Instance, nodes: Nodes, incumbent: float, extra: Floats) -> float:
    """Little's reduction: what every order pays to leave and to enter each node. `extra` gets the rest of each arc.

    An arc is ruled out if the lateness that it cannot avoid costs more than the `incumbent`.
    """
    for a, origin in enumerate(nodes):
        for b, target in enumerate(nodes):
            late = visit(instance, instance.ready[origin] + instance.service[origin], origin, target)[1]
            ruled_out = a == b or instance.lateness_penalty * late > incumbent
            extra[a, b] = np.inf if ruled_out else instance.travel[origin, target]
    return _reduce_rows(extra) + _reduce_rows(extra.T)


@inlined_kernel
def _reduce_rows(extra: Floats) -> float:
    total = 0.0
    for row in range(len(extra)):
        paid = np.inf
        for cost in extra[row]:
            paid = min(paid, cost)
        for column in range(len(extra)):
            extra[row, column] -= paid
        total += paid
    return total
