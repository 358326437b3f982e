"""A strategy sees no trace of a surprise before it requests."""

import pickle
import random
from array import array

import pytest
from msgspec.structs import replace

from examples.strategy import CheapestInsertion
from launch import faults, run
from planning.model.matrix import travel_matrix
from tests.support.days import customer, day_of


def matrix_day(*customers):
    """The time between two places depends on their ids alone."""
    ids = [None, *(c.id for c in customers)]
    matrix = [[random.Random(f"{a}{b}").randint(1, 20) * (a != b) for b in ids] for a in ids]
    return day_of(*customers, matrix=matrix, vehicles=3)


KNOWN = customer("a", 1, 0), customer("b", 2, 0, probability=0.5, ready=70)
EARLY, LATE = customer("early", 3, 0, request_time=20), customer("late", 4, 0, request_time=50)


def seen_until(day, time):
    seen = []

    def spy(situation):
        if situation.now < time:
            seen.append(pickle.dumps((situation.problem, situation.vehicles, situation.requests)))
        return CheapestInsertion().decide(situation)

    assert run(day, spy).result.served == sum(c.requests for c in day.customers)
    return seen


def test_days_that_differ_in_a_later_surprise_look_the_same_until_then():
    with_late, without = matrix_day(LATE, KNOWN[0], EARLY, KNOWN[1]), matrix_day(*KNOWN, EARLY)
    assert seen_until(with_late, 50) == seen_until(without, 50)
    assert seen_until(with_late, 51) != seen_until(without, 51)


def test_the_mornings_matrix_holds_the_known_places_alone():
    day = day_of(KNOWN[0], LATE, matrix=[[0, 10, 37], [11, 0, 29], [37, 29, 0]])
    assert list(array("d", day.problem().travel.matrix)) == [0, 10, 11, 0]


def test_every_travel_time_is_the_files():
    day = matrix_day(LATE, KNOWN[0], EARLY, KNOWN[1])
    problem = pickle.loads(pickle.dumps(day.problem()))
    places = [problem.depot, *day.orders()]
    assert [[problem.travel.time(a, b) for b in places] for a in places] == day.matrix
    assert travel_matrix(problem.travel, places, places).tolist() == day.matrix


@pytest.mark.parametrize("strategy", ["sc-arnr", "lookahead", "auction"])
def test_each_process_learns_the_times_that_it_needs(strategy):
    day = replace(matrix_day(LATE, KNOWN[0], EARLY, KNOWN[1], customer("too", 5, 0, request_time=20)), capacity=2)
    here, apart = (run(day, strategy, effort=0.05, processes=processes).result for processes in (0, None))
    assert (here.digest, here.served, faults(day, here)) == (apart.digest, 4, [])
