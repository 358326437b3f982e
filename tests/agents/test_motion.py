"""Days small enough to work out by hand."""

import pytest

from launch import run
from planning import Breakdown, Plan
from planning.checker import faults
from tests.support.days import customer, day_of
from tests.support.sample import EFFORT, STRATEGIES


def result_of(day, strategy="sc-arnr"):
    result = run(day, strategy, effort=EFFORT).result
    assert faults(day, result) == []
    return result


def visits(result):
    return [[stop.customer for stop in route.stops] for route in result.routes]


def test_a_vehicle_waits_where_it_is_and_leaves_just_in_time():
    first = customer(1, 3, 4, ready=10, due=30, service=2)
    second = customer("b", 6, 8, ready=20, due=60, service=2, probability=0.8, request_time=11)
    result = result_of(day_of(first, second), "kw-arnr")
    assert result.routes[0].track == [(5, 0, 0), (10, 3, 4), (15, 3, 4), (20, 6, 8), (22, 6, 8), (32, 0, 0)]
    assert (result.travel_time, result.vehicles_used, result.served, result.vehicles_considered) == (20, 1, 2, 1)


def test_a_vehicle_diverts_mid_leg():  # Figure 14.1
    result = result_of(day_of(customer(1, 20, 0), customer(2, 10, 5, due=16, request_time=10), vehicles=1))
    assert result.routes[0].track[:3] == [(0, 0, 0), (10, 10, 0), (15, 10, 5)]


def test_a_no_show_is_dropped_just_short_of_its_door():  # Figures 14.2 and 19
    result = result_of(day_of(customer(1, 10, 0, ready=30, probability=1.0)))
    assert (result.served, result.travel_time) == (0, pytest.approx(2 * 9.99))


def test_a_request_at_the_last_moment_comes_before_the_check_that_would_drop_it():
    result = result_of(day_of(customer(1, 10, 0, ready=30.1, probability=1.0, request_time=30.09)))
    assert (result.routes[0].stops[0].start, result.travel_time, result.vehicles_considered) == (30.1, 20, None)


def test_a_vehicle_passes_a_forecast_customer_who_may_still_request():
    result = result_of(day_of(customer(1, 10, 0, probability=1.0, request_by=90, request_time=50)))
    assert ([stop.start for route in result.routes for stop in route.stops], result.travel_time) == ([60], 40)


@pytest.mark.parametrize(("request_time", "expected"), [(15, [[1, 2]]), (21, [[1], [2]])])
def test_a_vehicle_can_be_called_back_until_it_is_home(request_time, expected):
    assert visits(result_of(day_of(customer(1, 10, 0), customer(2, 8, 0, request_time=request_time)))) == expected


def test_a_hold_stops_a_vehicle_mid_leg():
    def hesitate(situation):
        return (
            Plan({1: situation.requests}, wake=4)
            if situation.now == 0
            else Plan(holds={1: 9} if situation.now == 4 else {})
        )

    track = result_of(day_of(customer(1, 10, 0)), hesitate).routes[0].track
    assert track == [(0, 0, 0), (4, 4, 0), (9, 4, 0), (15, 10, 0), (25, 0, 0)]


@pytest.mark.parametrize("strategy", STRATEGIES)
class TestEveryStrategy:
    def test_each_hopeless_customer_has_its_own_reason(self, strategy):
        hopeless = customer("heavy", 1, 0, demand=11), customer("far", 30, 0, due=20), customer("late", 40, 0, ready=70)
        result = result_of(day_of(*hopeless, customer("fine", 5, 5)), strategy)
        reasons = {rejection.customer: rejection.reason.partition(":")[0] for rejection in result.rejected}
        assert reasons == {"heavy": "too heavy", "far": "unreachable in time", "late": "no time to return"}
        assert visits(result) == [["fine"]]

    def test_a_request_after_closing_is_rejected(self, strategy):
        result = result_of(day_of(customer(1, 1, 0, due=10**6, request_time=10**5)), strategy)
        assert [(r.customer, r.time, r.reason) for r in result.rejected] == [(1, 10**5, "the depot had closed")]

    def test_a_promise_survives_the_cancellation_of_its_short_cut(self, strategy):
        stops = customer("A", 1, 0, due=1, service=2), customer("B", 2, 0, cancel_time=2), customer("C", 3, 0, due=10)
        matrix = [[0, 1, 100, 100], [1, 0, 1, 100], [1, 100, 0, 1], [1, 100, 100, 0]]
        result = result_of(day_of(*stops, matrix=matrix, due=500), strategy)
        assert (visits(result), result.cancelled, result.rejected) == ([["A", "C"]], ["B"], [])
        assert [leg.to for leg in result.routes[0].legs] == ["A", "B", "C", None]

    def test_a_one_way_ring_is_driven_forwards(self, strategy):
        matrix = [[0 if a == b else 1 if b == (a + 1) % 6 else 50 for b in range(6)] for a in range(6)]
        day = day_of(*(customer(n, n, 0, due=1000) for n in range(1, 6)), matrix=matrix, due=1000)
        result = run(day, strategy, effort=0.2).result
        assert (visits(result), result.travel_time) == ([[1, 2, 3, 4, 5]], 6)

    def test_with_a_matrix_a_leg_is_finished_before_turning(self, strategy):
        day = day_of(customer(1, 10, 0, due=10, cancel_time=3), matrix=[[0, 10], [7, 0]])
        assert result_of(day, strategy).travel_time == 17

    def test_a_cancellation_comes_too_late_once_service_has_begun(self, strategy):
        result = result_of(day_of(customer(1, 10, 0, due=10, service=5, cancel_time=12)), strategy)
        assert (result.served, result.cancelled) == (1, [])

    def test_a_broken_vehicle_stops_and_another_takes_over(self, strategy):
        day = day_of(customer(1, 10, 0, due=10, service=5), customer(2, 20, 0), breakdowns=[Breakdown(1, 12)])
        result = result_of(day, strategy)
        assert (visits(result), result.routes[0].track[-1][1:]) == ([[1], [2]], (10, 0))

    def test_a_broken_vehicles_customer_is_told_if_nobody_can_come(self, strategy):
        result = result_of(day_of(customer(1, 10, 0, due=10), breakdowns=[Breakdown(1, 4)]), strategy)
        assert result.routes[0].track == [(0, 0, 0), (4, 4, 0)]
        assert [(r.time, r.reason.partition(":")[0]) for r in result.rejected] == [
            (4, "vehicle 1 broke down; unreachable in time")
        ]
