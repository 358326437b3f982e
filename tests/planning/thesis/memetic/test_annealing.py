from itertools import permutations

import numpy as np
import pytest

from planning.kernels.randomness import below, stream
from planning.thesis.memetic.annealing import EXPONENTIAL, OR_OPT, SWAP, TWO_OPT, anneal, move_of
from planning.thesis.memetic.optimality import (
    IMPROVABLE,
    OPTIMAL,
    UNKNOWN,
    branch_and_bound,
    empty_proof_cache,
    is_proven_optimal,
)
from tests.support import memetic as plain
from tests.support.memetic import random_instance


def closed(route):
    return np.array([0, *route, 0], np.uint32)


def random_move(size, random):
    return move_of(below(random, 2**52), size)


def moved(route, move):
    part, cut = route[move.first - 1 : move.last], move.pivot - move.first
    new = {TWO_OPT: part[::-1], OR_OPT: part[cut:] + part[:cut], SWAP: [part[-1], *part[1:-1], part[0]]}
    return route[: move.first - 1] + new[move.kind] + route[move.last :]


def plain_annealing(instance, route, temperature, cooling, random):
    best = route
    while temperature >= 1:
        neighbour = moved(route, random_move(len(route), random))
        chance = np.exp(-EXPONENTIAL[below(random, len(EXPONENTIAL))])
        rise = plain.cost(instance, neighbour) - plain.cost(instance, route)
        if rise <= 0 or chance <= np.exp(-rise / (temperature * instance.time_unit)):
            route = neighbour
            best = min(best, route, key=lambda route: plain.cost(instance, route))
        temperature *= 1 - cooling
    return best, route


@pytest.mark.parametrize("is_symmetric", [False, True])
@pytest.mark.parametrize("seed, size", list(enumerate([2, 3, 5, 8, 8, 12, 12, 12])))
def test_annealing_takes_the_steps_of_the_plain_rule(seed, size, is_symmetric):
    instance = random_instance(seed, size, is_symmetric=is_symmetric, lateness_penalty=[2, 1000][seed % 2])
    start = list(range(1, size + 1))
    route = closed(start)
    last = anneal(instance, route, 1e5, 0.02, stream(seed)).stops["node"]
    assert (route[1:-1].tolist(), last[1:-1].tolist()) == plain_annealing(instance, start, 1e5, 0.02, stream(seed))


def test_the_moves_are_all_reversals_swaps_and_shifts_of_up_to_three_stops():
    route, random = list(range(8)), stream(1)
    expected = set()
    for i in range(8):
        for j in range(i + 1, 8):
            expected.add((*route[:i], *route[i : j + 1][::-1], *route[j + 1 :]))
            expected.add((*route[:i], j, *route[i + 1 : j], i, *route[j + 1 :]))
        for length in (1, 2, 3):
            chain, rest = route[i : i + length], route[:i] + route[i + length :]
            expected |= {(*rest[:at], *chain, *rest[at:]) for at in range(len(rest) + 1) if at != i}
    assert {tuple(moved(route, random_move(8, random))) for _ in range(8000)} == expected


@pytest.mark.parametrize("seed", range(60))
def test_only_the_best_order_is_proven_optimal(seed):
    instance, proofs = (
        random_instance(seed, customers=6, lateness_penalty=[0.3, 3, 1000][seed % 3]),
        empty_proof_cache(),
    )
    best, *others = sorted(permutations(range(1, 7)), key=lambda route: plain.cost(instance, route))
    assert branch_and_bound(instance, closed(best), 10**6) == OPTIMAL
    assert branch_and_bound(instance, closed(best), 1) == UNKNOWN
    assert branch_and_bound(instance, closed(others[0]), 10**6) == IMPROVABLE
    for _ in range(2):
        assert is_proven_optimal(instance, closed(best), proofs)
        assert not any(is_proven_optimal(instance, closed(route), proofs) for route in others[:50])
