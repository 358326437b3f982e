"""The intra-route neighbourhood search: simulated annealing with 2-opt, or-opt and swap (thesis, section 3.2.5.2)."""

from typing import NamedTuple

import numpy as np

from planning.kernels.jit import allocating_kernel, inlined_kernel, kernel
from planning.kernels.randomness import BITS, Stream, fill
from planning.thesis.memetic.instance import Instance, Integers, Nodes
from planning.thesis.memetic.solution import improves
from planning.thesis.memetic.tour import Piece, Tour, cost_of, rearrange, tour_of

TWO_OPT, OR_OPT, SWAP = 0, 1, 2
LONGEST_CHAIN = 3  # that or-opt moves
STEPS_AHEAD = 128  # drawing many steps in loops without branches is quicker than drawing each when it is needed
MOVE_BITS, CHANCE_BITS = 52, 11
EXPONENTIAL = -np.log((np.arange(2**CHANCE_BITS) + 0.5) / 2**CHANCE_BITS)  # equally likely values of -log(U(0, 1))


class Reordering(NamedTuple):
    """A new order for positions `first` to `last`: reversed, rotated to begin at `pivot`, or with the ends swapped."""

    kind: int
    first: int
    last: int
    pivot: int


class Steps(NamedTuple):
    """The steps that the annealing will try next."""

    drawn: Integers  # two numbers for each step: its move and its chance
    moves: Integers  # (field of Reordering, step)


@allocating_kernel
def anneal(instance: Instance, route: Nodes, temperature: float, cooling: float, random: Stream) -> Tour:
    """Replace `route`, which has the depot at both ends, with the best one seen while cooling to below 1.

    Gives the tour on which it ended.
    """
    tour = tour_of(instance, route)
    steps = Steps(np.empty(2 * STEPS_AHEAD, np.int64), np.empty((4, STEPS_AHEAD), np.int64))
    _cool(tour, route, temperature, cooling, instance.time_unit, steps, random)
    return tour


@kernel
def _cool(
    tour: Tour, route: Nodes, temperature: float, cooling: float, time_unit: float, steps: Steps, random: Stream
) -> None:
    best, (drawn, moves) = cost_of(tour), steps
    while temperature >= 1:
        fill(random, drawn)
        for step in range(STEPS_AHEAD):
            move = move_of(drawn[2 * step] >> BITS - MOVE_BITS, len(route) - 2)
            moves[0, step], moves[1, step], moves[2, step], moves[3, step] = move
        for step in range(STEPS_AHEAD):
            if temperature < 1:
                return
            # Metropolis's rule with the chance drawn first, so that a move can be refused as soon as it costs too much.
            allowance = time_unit * temperature * EXPONENTIAL[drawn[2 * step + 1] >> BITS - CHANCE_BITS]
            temperature *= 1 - cooling
            move = Reordering(moves[0, step], moves[1, step], moves[2, step], moves[3, step])
            if _try_move(tour, move, allowance) and improves(cost_of(tour), best):
                best = cost_of(tour)
                for position in range(len(route)):
                    route[position] = tour.nodes[tour.stops[position].node]


@inlined_kernel
def move_of(bits: int, size: int) -> Reordering:
    """The move that `MOVE_BITS` random bits stand for, on a route of at least two customers."""
    kind, origin, target = _choice(bits, 0, 3), 1 + _choice(bits, 1, size), 1 + _choice(bits, 2, size - 1)
    target += target >= origin
    first, last = min(origin, target), max(origin, target)
    chain = min(1 + _choice(bits, 3, LONGEST_CHAIN), last - first)
    pivot = first + chain if origin < target else last + 1 - chain
    return Reordering(TWO_OPT if last == first + 1 else kind, first, last, pivot)


@inlined_kernel
def _choice(bits: int, quarter: int, limit: int) -> int:
    """A whole number in [0, limit) from a quarter of the bits."""
    width = MOVE_BITS // 4
    return (bits >> width * quarter & (1 << width) - 1) * limit >> width


@inlined_kernel
def _try_move(tour: Tour, move: Reordering, allowance: float) -> bool:
    """Make the move, unless it raises the cost by more than `allowance`."""
    kind, first, last, pivot = move
    if kind == TWO_OPT:
        return rearrange(tour, first, last, (Piece(first, last, True),), allowance)
    if kind == OR_OPT:
        rotated = Piece(pivot, last, False), Piece(first, pivot - 1, False)
        return rearrange(tour, first, last, rotated, allowance)
    swapped = Piece(last, last, False), Piece(first + 1, last - 1, False), Piece(first, first, False)
    return rearrange(tour, first, last, swapped, allowance)
