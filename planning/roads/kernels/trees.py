"""The fastest paths from one node to all others."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planning.kernels.jit import allocating_kernel

Nodes = NDArray[np.int32]
Times = NDArray[np.float64]


class Adjacency(NamedTuple):
    """The arcs by the node that they leave: those of node n lie from `first[n]` up to `first[n + 1]`."""

    first: Nodes
    heads: Nodes
    times: Times


@allocating_kernel
def grow_tree(arcs: Adjacency, band: float, root: int, target: int) -> tuple[Times, Nodes]:
    """Each node's time from the root, and the node before it. With a `target` other than -1, only its path is final.

    Each round scans all pending nodes within a `band` of the nearest, in any order, and a node that is then reached
    sooner is scanned again. The times are Dijkstra's, without the cost of a heap.
    """
    first, heads, lengths = arcs
    count = len(first) - 1
    times, before, is_pending = np.full(count, np.inf), np.empty(count, np.int32), np.zeros(count, np.bool_)
    pending, following = np.empty(count, np.uint32), np.empty(count, np.uint32)
    times[root], pending[0], size, nearest = 0.0, root, 1, 0.0
    while size and (target < 0 or nearest < times[target]):
        limit, nearest, kept = nearest + band, np.inf, 0
        for index in range(size):
            node = pending[index]
            time = times[node]
            if time > limit:
                following[kept], nearest = node, min(nearest, time)
                kept += 1
                continue
            is_pending[node] = False
            for arc in range(first[node], first[node + 1]):
                head, reached = heads[arc], time + lengths[arc]
                if reached < times[head]:
                    times[head], before[head], nearest = reached, node, min(nearest, reached)
                    if not is_pending[head]:
                        following[kept], is_pending[head] = head, True
                        kept += 1
        pending, following, size = following, pending, kept
    return times, before


def warm_up() -> None:
    grow_tree(Adjacency(np.zeros(2, np.int32), np.zeros(0, np.int32), np.zeros(0)), 1.0, 0, -1)
