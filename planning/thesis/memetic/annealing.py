"""The intra-route neighbourhood search: simulated annealing with 2-opt, or-opt and swap (thesis, section 3.2.5.2)."""

from typing import NamedTuple

import numpy as np

from planning.kernels.randomness import Stream, below
from planning.thesis.memetic.compiling import inlined_kernel, lean_kernel
from planning.thesis.memetic.instance import DEPOT, Floats, Instance, Integers, Nodes
from planning.thesis.memetic.solution import improves, visit

TWO_OPT, OR_OPT, SWAP = 0, 1, 2
LONGEST_CHAIN = 3  # that or-opt moves
STEPS_AHEAD = 128  # drawing many steps in a loop without branches is quicker than drawing each when it is needed
EXPONENTIAL = -np.log((np.arange(2048) + 0.5) / 2048)  # equally likely values of -log(U(0, 1))


class Reordering(NamedTuple):
    """A new order for positions `first` to `last`: reversed, rotated to begin at `pivot`, or with the ends swapped."""

    kind: int
    first: int
    last: int
    pivot: int


class Tour(NamedTuple):
    """The route that the annealing has wandered to, by position, and the steps that it will try next."""

    stops: Nodes
    trial: Nodes  # the stops that the move being weighed would change
    leave: Floats
    lateness: Floats  # summed up to here
    travel: Floats  # summed up to here
    travel_backwards: Floats  # from here back to the start
    moves: Integers  # (step, field of Reordering)
    allowances: Floats  # (step,): the most by which the move may raise the cost


def empty_tour(instance: Instance) -> Tour:
    positions = len(instance.ready) + 1
    stops, trial = np.zeros((2, positions), np.uint32)
    leave, lateness, travel, backwards = np.zeros((4, positions))
    moves = np.zeros((STEPS_AHEAD, len(Reordering._fields)), np.int64)
    return Tour(stops, trial, leave, lateness, travel, backwards, moves, np.zeros(STEPS_AHEAD))


@lean_kernel
def anneal(instance: Instance, route: Nodes, temperature: float, cooling: float, tour: Tour, random: Stream) -> None:
    """Replace `route`, which has the depot at both ends, with the best one seen while cooling to below 1."""
    end, moves, lateness_per_cost = len(route) - 1, tour.moves, 1 / instance.lateness_penalty
    best = begin_tour(instance, route, tour)
    while temperature >= 1:
        steps = 0
        while temperature >= 1 and steps < STEPS_AHEAD:
            moves[steps, 0], moves[steps, 1], moves[steps, 2], moves[steps, 3] = random_move(end - 1, random)
            # Metropolis's rule with the chance drawn first, so that a move can be refused as soon as it costs too much.
            tour.allowances[steps] = instance.time_unit * temperature * EXPONENTIAL[below(random, len(EXPONENTIAL))]
            temperature, steps = temperature * (1 - cooling), steps + 1
        for step in range(steps):
            move = Reordering(moves[step, 0], moves[step, 1], moves[step, 2], moves[step, 3])
            left = tour.allowances[step] - added_travel(instance, tour, move)
            if is_within(instance, tour, end, move, tour.lateness[end] + left * lateness_per_cost):
                cost = make_move(instance, tour, end, move)
                if improves(cost, best):
                    best = cost
                    for position in range(end):
                        route[position] = tour.stops[position]


@inlined_kernel
def begin_tour(instance: Instance, route: Nodes, tour: Tour) -> float:
    """Set out from `route`. Returns its cost, without the overload that no reordering changes."""
    for position, node in enumerate(route):
        tour.stops[position] = node
    tour.leave[0] = instance.ready[DEPOT]
    return _retime(instance, tour, 1, len(route) - 1)


@inlined_kernel
def random_move(size: int, random: Stream) -> Reordering:
    """A move on a route of at least two customers."""
    bits = below(random, 2**52)
    kind, origin, target = _choice(bits, 0, 3), 1 + _choice(bits, 1, size), 1 + _choice(bits, 2, size - 1)
    target += target >= origin
    first, last = min(origin, target), max(origin, target)
    chain = min(1 + _choice(bits, 3, LONGEST_CHAIN), last - first)
    pivot = first + chain if origin < target else last + 1 - chain
    return Reordering(TWO_OPT if last == first + 1 else kind, first, last, pivot)


@inlined_kernel
def _choice(bits: int, quarter: int, limit: int) -> int:
    """A whole number in [0, limit) from a quarter of 52 random bits."""
    return (bits >> 13 * quarter & 2**13 - 1) * limit >> 13


@inlined_kernel
def added_travel(instance: Instance, tour: Tour, move: Reordering) -> float:
    travel, stops, driven = instance.travel, tour.stops, tour.travel
    kind, first, last, pivot = move
    before, head, tail, after = stops[first - 1], stops[first], stops[last], stops[last + 1]
    if kind == OR_OPT:
        new = travel[before, stops[pivot]] + travel[tail, head] + travel[stops[pivot - 1], after]
        new += driven[last] - driven[pivot] + driven[pivot - 1] - driven[first]
    elif kind == TWO_OPT:
        new = travel[before, tail] + tour.travel_backwards[last] - tour.travel_backwards[first] + travel[head, after]
    else:
        new = travel[before, tail] + travel[tail, stops[first + 1]] + travel[stops[last - 1], head]
        new += travel[head, after] + driven[last - 1] - driven[first + 1]
    return new - (driven[last + 1] - driven[first - 1])


@inlined_kernel
def _source(move: Reordering, position: int) -> int:
    """Where the stop that the move brings to `position` stands now."""
    kind, first, last, pivot = move
    if kind == OR_OPT:
        source = position + pivot - first
        return source if source <= last else source - (last + 1 - first)
    return position if kind == SWAP and first < position < last else first + last - position


@inlined_kernel
def is_within(instance: Instance, tour: Tour, end: int, move: Reordering, limit: float) -> bool:
    """Whether the route's lateness after the move is at most `limit`. If so, `tour.trial` holds the moved stops."""
    previous, time, lateness = tour.stops[move.first - 1], tour.leave[move.first - 1], tour.lateness[move.first - 1]
    if lateness > limit:
        return False
    for position in range(move.first, move.last + 1):
        node = tour.trial[position] = tour.stops[_source(move, position)]
        time, late = visit(instance, time, previous, node)
        previous, lateness = node, lateness + late
        if lateness > limit:
            return False
    for position in range(move.last + 1, end + 1):
        time, late = visit(instance, time, previous, tour.stops[position])
        previous, lateness = tour.stops[position], lateness + late
        # The stops ahead are unchanged: leaving later than before makes them no less late, and earlier no more.
        if lateness + tour.lateness[end] - tour.lateness[position] <= limit:
            if time <= tour.leave[position]:
                return True
        elif time >= tour.leave[position] or lateness > limit:
            return False
    return lateness <= limit


@inlined_kernel
def make_move(instance: Instance, tour: Tour, end: int, move: Reordering) -> float:
    """Make the move that `is_within` has just allowed, and return the tour's cost."""
    for position in range(move.first, move.last + 1):
        tour.stops[position] = tour.trial[position]
    return _retime(instance, tour, move.first, end)


@inlined_kernel
def _retime(instance: Instance, tour: Tour, first: int, end: int) -> float:
    """Bring the tour's sums up to date from position `first` on, and return its cost."""
    previous, time, lateness = tour.stops[first - 1], tour.leave[first - 1], tour.lateness[first - 1]
    travel, backwards = tour.travel[first - 1], tour.travel_backwards[first - 1]
    for position in range(first, end + 1):
        node = tour.stops[position]
        time, late = visit(instance, time, previous, node)
        travel, backwards = travel + instance.travel[previous, node], backwards + instance.travel_to[previous, node]
        previous, lateness = node, lateness + late
        tour.leave[position], tour.lateness[position] = time, lateness
        tour.travel[position], tour.travel_backwards[position] = travel, backwards
    return travel + instance.lateness_penalty * lateness
