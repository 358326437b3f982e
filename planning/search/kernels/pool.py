"""The routes that a search has seen: for each set of orders, the shortest way found to serve it."""

from typing import NamedTuple

import numpy as np

from planning.search.kernels.state import Nodes, Records, State, record, step

SLOT = record(
    key=np.uint64,  # a hash of the set of orders; 0 in a free slot
    travel=np.float64,
    plan_cost=np.float64,  # of the best plan that the route was part of
    start=np.int32,  # in Pool.nodes
    size=np.int32,
)


class Pool(NamedTuple):
    """A hash table that takes no new routes once it is half full."""

    slots: Records  # SLOT
    nodes: Nodes
    used: Nodes  # how many slots, and how many nodes


def empty_pool(routes: int) -> Pool:
    return Pool(np.zeros(2 * routes, SLOT), np.empty(16 * routes, np.uint32), np.zeros(2, np.uint32))


@step
def _key(state: State, vehicle: int) -> np.uint64:
    key, node = np.uint64(0), state.accepted.stops[len(state.orders) + vehicle].next
    while node < len(state.orders):
        bits = np.uint64(node + 1) * np.uint64(0x9E3779B97F4A7C15)
        bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
        key += bits ^ (bits >> np.uint64(27))
        node = state.accepted.stops[node].next
    return key


@step
def remember(pool: Pool, state: State, vehicle: int) -> None:
    """Add a route of the accepted plan."""
    route, key = state.accepted.routes[vehicle], _key(state, vehicle)
    if key == 0:
        return
    index = int(np.int64(key % np.uint64(len(pool.slots))))
    while pool.slots[index].key != 0 and pool.slots[index].key != key:
        index = (index + 1) % len(pool.slots)
    slot = pool.slots[index]
    if slot.key == 0:
        if 2 * pool.used[0] >= len(pool.slots) or pool.used[1] + route.size > len(pool.nodes):
            return
        slot.key, slot.start, slot.size, slot.travel, slot.plan_cost = key, pool.used[1], route.size, np.inf, np.inf
        pool.used[0] += 1
        pool.used[1] += route.size
    slot.plan_cost = min(slot.plan_cost, state.tally[0].cost)
    if route.travel < slot.travel and route.size == slot.size:
        slot.travel, node = route.travel, len(state.orders) + vehicle
        for position in range(slot.start, slot.start + slot.size):
            node = pool.nodes[position] = state.accepted.stops[node].next
