"""A route by itself, laid out so that another order of its stops is priced with few steps.

Its nodes are numbered by their first positions. Each service is shared between the legs before and after it, so that
a leg is as symmetric as its travel. All times here are thus those at which a service is half done.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from planning.kernels.jit import allocating_kernel, inlined_kernel
from planning.thesis.memetic.instance import Floats, Instance, Nodes

STOP = np.dtype([("node", np.int64), ("time", float), ("lateness", float), ("legs", float)])


class Progress(NamedTuple):
    """How far a vehicle has come: the fields of a `STOP`. Lateness and legs are summed from the depot on."""

    node: int
    time: float
    lateness: float
    legs: float


class Tour(NamedTuple):
    stops: NDArray[Any]  # of STOP, with the depot at both ends
    proposed: NDArray[Any]  # the same, as far as another order has been tried
    nodes: Nodes  # the instance's, by the tour's own
    leg: Floats  # (from, to)
    window: Floats  # (node, 2): the earliest and the latest time
    is_symmetric: bool
    lateness_penalty: float


class Piece(NamedTuple):
    """The stops at positions `first` to `last`, which stay together."""

    first: int
    last: int
    is_reversed: bool


@allocating_kernel
def tour_of(instance: Instance, route: Nodes) -> Tour:
    """The route, which has the depot at both ends, in its present order."""
    size, is_symmetric = len(route), True
    leg, window = np.empty((size, size)), np.empty((size, 2))
    for a, origin in enumerate(route):
        half = instance.service[origin] / 2
        window[a, 0], window[a, 1] = instance.ready[origin] + half, instance.due[origin] + half
        for b, target in enumerate(route):
            leg[a, b] = instance.travel[origin, target] + (half + instance.service[target] / 2)
            is_symmetric &= instance.travel[origin, target] == instance.travel_to[origin, target]
    stops, proposed = np.empty(size, STOP), np.empty(size, STOP)
    tour = Tour(stops, proposed, route.copy(), leg, window, is_symmetric, instance.lateness_penalty)
    progress = Progress(0, window[0, 0], 0.0, 0.0)
    _write(stops[0], progress)
    for node in range(1, size):
        progress = _visit(tour, progress, node)
        _write(stops[node], progress)
    return tour


@inlined_kernel
def cost_of(tour: Tour) -> float:
    """The tour's cost, but for what no order changes: it includes the services, and leaves out any overload."""
    end = tour.stops[len(tour.stops) - 1]
    return end.legs + tour.lateness_penalty * end.lateness


@inlined_kernel
def rearrange(tour: Tour, first: int, last: int, pieces: tuple[Piece, ...], allowance: float) -> bool:
    """Put the pieces at positions `first` to `last`, unless that adds more than `allowance` to the cost.

    Says whether it did. The new order is followed only until its lateness has used up what the travel leaves.
    """
    stops, end = tour.stops, len(tour.stops) - 1
    left = allowance - _added_travel(tour, first, last, pieces)
    limit = stops[end].lateness + left * (1 / tour.lateness_penalty)
    progress, position = _read(stops[first - 1]), first
    if progress.lateness > limit:
        return False
    for piece in (*pieces, Piece(last + 1, end, False)):
        for offset in range(piece.last - piece.first + 1):
            stop = stops[piece.last - offset if piece.is_reversed else piece.first + offset]
            progress = _visit(tour, progress, stop.node)
            if progress.lateness > limit:
                return False
            _write(tour.proposed[position], progress)
            position += 1
    for position in range(first, end + 1):
        _write(stops[position], _read(tour.proposed[position]))
    return True


@inlined_kernel
def _added_travel(tour: Tour, first: int, last: int, pieces: tuple[Piece, ...]) -> float:
    stops = tour.stops
    previous, added = stops[first - 1].node, stops[first - 1].legs - stops[last + 1].legs
    for piece in pieces:
        head, tail = stops[piece.first], stops[piece.last]
        entry, leaving = (tail.node, head.node) if piece.is_reversed else (head.node, tail.node)
        added += tour.leg[previous, entry]
        if piece.is_reversed and not tour.is_symmetric:
            for position in range(piece.first, piece.last):
                added += tour.leg[stops[position + 1].node, stops[position].node]
        else:
            added += tail.legs - head.legs
        previous = leaving
    return added + tour.leg[previous, stops[last + 1].node]


@inlined_kernel
def _visit(tour: Tour, progress: Progress, node: int) -> Progress:
    leg = tour.leg[progress.node, node]
    time = max(progress.time + leg, tour.window[node, 0])
    return Progress(node, time, progress.lateness + max(time - tour.window[node, 1], 0.0), progress.legs + leg)


@inlined_kernel
def _read(stop: Any) -> Progress:
    return Progress(stop.node, stop.time, stop.lateness, stop.legs)


@inlined_kernel
def _write(stop: Any, progress: Progress) -> None:
    stop.node, stop.time, stop.lateness, stop.legs = progress
