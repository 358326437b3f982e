from statistics import fmean

import pytest

from planning.settings.run import Settings
from planning.thesis.memetic.population import routes_of
from planning.thesis.memetic.scenarios import create_scenarios, mean_similarities, optimise_scenarios
from planning.thesis.morning import scenario_plan, scenario_pool
from tests.support.days import customer, day_of, random_day
from tests.support.memetic import instance_of

QUICK = Settings().changed({"population": 15, "generations": 20, "cooling_rate": 0.02})


def test_similarity_is_the_dice_coefficient_of_directed_segments():
    scenarios = [[[1, 2, 3]], [[1, 2], [3]], [[3, 2, 1]]]
    first_second, first_third, second_third = 2 * 3 / 9, 0, 2 * 1 / 9
    expected = [first_second + first_third, first_second + second_third, first_third + second_third]
    assert mean_similarities(scenarios) == pytest.approx([total / 2 for total in expected])


def test_customers_are_sampled_with_their_probability():
    instance = instance_of(day_of(*(customer(n, n, 0) for n in range(1, 4))))
    pool = create_scenarios(instance, {1: 1.0, 2: 0.3, 3: 0.0}, QUICK.changed({"population": 400}))
    shares = [fmean(node in routes_of(pool, scenario)[0] for scenario in range(400)) for node in (1, 2, 3)]
    assert shares == [1, pytest.approx(0.3, abs=0.07), 0]


def test_the_typical_scenario_is_chosen():
    day = day_of(customer(1, 5, 0), customer("likely", 5, 5, probability=0.8), customer("rare", 0, 5, probability=0.2))
    (route,) = optimise_scenarios(day.problem(), QUICK.changed({"population": 60})).routes
    assert {order.id for order in route} == {1, "likely"}


def test_reoptimisation_shortens_every_scenario_at_any_thread_count():
    problem = random_day(1, customers=60, vehicles=20).problem()
    pool = optimise_scenarios(problem, QUICK.changed({"threads": 1}))
    assert pool == optimise_scenarios(problem, QUICK.changed({"threads": 3}))
    assert len(pool.travel_after) == 15
    assert all(after < before for before, after in zip(pool.travel_before, pool.travel_after, strict=True))
    assert set(problem.static) <= {order for route in pool.routes for order in route}


def test_strategies_share_one_run_for_each_seed():
    pool = scenario_pool(random_day(1).problem(), QUICK)
    assert scenario_plan(random_day(1).problem(), QUICK.changed({"strategy": "sc-allv"})) is pool.routes
    assert scenario_pool(random_day(1).problem(), QUICK.changed({"seed": 2})) != pool


@pytest.mark.parametrize("generations", [0, 20])
def test_forecasts_never_crowd_out_a_static_request(generations):
    forecasts = (customer(n, 1, n, demand=1, probability=1.0) for n in range(10))
    problem = day_of(customer("static", 30, 0, demand=10), *forecasts, vehicles=1).problem()
    assert list(map(tuple, scenario_plan(problem, QUICK.changed({"generations": generations})))) == [problem.static]
