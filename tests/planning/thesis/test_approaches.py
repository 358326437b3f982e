import pytest
from hypothesis import given
from hypothesis import strategies as st

from launch import run
from planning.checker import faults
from planning.model.day import Breakdown
from tests.support.days import awkward_days, customer, day_of, random_day

STRATEGIES = ["sc-arnr", "sc-allv", "kw-arnr", "kw-allv"]
QUICK = {"population": 10, "generations": 15, "local_search_rate": 0.1, "cooling_rate": 0.02}


def result_of(day, strategy):
    result = run(day, strategy, parameters=QUICK).result
    assert faults(day, result) == []
    return result


def visits(result):
    return [[stop.customer for stop in route.stops] for route in result.routes if route.stops]


@given(awkward_days(), st.sampled_from(STRATEGIES))
def test_on_awkward_days_nobody_who_could_be_served_is_rejected(day, strategy):
    assert not [rejection for rejection in result_of(day, strategy).rejected if "declined" in rejection.reason]


@pytest.mark.parametrize("plan", ["sc", "kw"])
def test_regions_spare_detour_evaluations(plan):
    day = random_day(1, customers=60, vehicles=25)
    nested, exhaustive = result_of(day, f"{plan}-arnr"), result_of(day, f"{plan}-allv")
    assert nested.rejected == exhaustive.rejected == []
    assert nested.vehicles_considered < exhaustive.vehicles_considered


def test_only_an_unanticipated_request_needs_a_search():
    day = day_of(customer(1, 10, 0, ready=50), customer(2, 10, 5, ready=40, probability=1.0, request_time=5))
    assert result_of(day, "sc-arnr").vehicles_considered is None
    assert result_of(day, "kw-arnr").vehicles_considered == 1


def test_a_real_request_takes_the_place_of_a_forecast_one():
    forecast, surprise = (
        customer(1, 5, 0, demand=9, ready=80, probability=1.0),
        customer(2, 0, 5, demand=9, request_time=3),
    )
    assert visits(result_of(day_of(forecast, surprise, vehicles=1), "sc-arnr")) == [[2]]


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_a_broken_vehicles_customers_go_to_another(strategy):
    result = result_of(day_of(customer(1, 20, 0), customer(2, 20, 5), breakdowns=[Breakdown(1, 5)]), strategy)
    assert (result.served, result.rejected) == (2, [])


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("due", [999, 20])
def test_a_one_way_ring_is_driven_forwards(strategy, due):
    """With the earlier closing time, the whole ring is the only feasible route."""
    matrix = [[0 if a == b else 1 if b == (a + 1) % 6 else 50 for b in range(6)] for a in range(6)]
    day = day_of(*(customer(n, n % 2, n, due=due) for n in range(1, 6)), due=due, matrix=matrix)
    assert visits(result_of(day, strategy)) == [[1, 2, 3, 4, 5]]


def test_a_request_can_be_the_short_cut_to_an_earlier_one():
    matrix = [[0, 100, 1], [1, 0, 1], [1, 1, 0]]
    day = day_of(customer(1, 2, 0, due=10, request_time=2), customer(2, 1, 0, request_time=2), matrix=matrix)
    assert visits(result_of(day, "sc-arnr")) == [[2, 1]]
