"""What is learned from past days, and what the user is warned of."""

import random
import runpy
from statistics import mean

import pytest
from msgspec import convert
from msgspec.structs import replace

from launch import write_day
from launch.cli.main import exit_status
from planning import Day, InputError
from planning.days.history import history_doubts
from planning.model.validation import validate
from tests.support.days import customer, day_of, random_day, shared, with_history


def learned(day):
    return [forecast for forecast in day.problem().forecasts if forecast.is_learned]


def ten_days(*today):
    """One place requests on six days and orders in advance on two. Each day also has a request from a new place."""
    window = {"ready": 80, "due": 90}
    regular = [customer(n, 5, 5, request_time=30 + 2 * n, demand=n + 1, **window) for n in range(5)]
    regular += [customer(5, 5, 5, request_time=40, demand=9), customer(6, 5, 5), customer(7, 5, 5)]
    return day_of(*today, history=[[*regular[n : n + 1], customer("x", n, -3, request_time=9)] for n in range(10)])


def test_a_returning_customer_becomes_a_forecast_and_leaves_the_history():
    problem = ten_days().problem()
    (forecast,) = problem.forecasts
    assert (forecast.probability, forecast.request_from, forecast.request_by) == (6 / 8, 24, 46)
    assert (forecast.order.x, forecast.order.demand, forecast.order.ready, forecast.order.due) == (5, 3, 80, 90)
    assert [[request.order.y for request in day] for day in problem.history] == [[-3]] * 10


@pytest.mark.parametrize("fields", [{}, {"probability": 0.1}])
def test_who_is_known_today_is_neither_learned_nor_drawn_again(fields):
    day = ten_days(customer("a", 5, 5, **fields))
    assert not learned(day) and all(len(requests) == 1 for requests in day.problem().history)


def test_a_surprise_changes_nothing_that_is_learned():
    assert ten_days(customer("a", 5, 5, request_time=50)).problem() == ten_days().problem()


def test_the_probabilities_are_recovered():
    day = random_day(1, customers=40)
    truth = {(c.x, c.y): c for c in day.customers if c.probability}
    forecasts = learned(with_history(day, 300))
    assert {(f.order.x, f.order.y) for f in forecasts} == truth.keys()
    for forecast in forecasts:
        assert forecast.probability == pytest.approx(0.7, abs=0.09)
        assert forecast.request_by == pytest.approx(truth[forecast.order.x, forecast.order.y].ready, rel=0.04)


@pytest.mark.parametrize(("chances", "error"), [([0.7] * 60, 0.04), ([0.5, 0.95] * 30, 0.08)])
def test_customers_learn_from_each_other_only_as_far_as_they_are_alike(chances, error):
    """Their own shares of 30 days would be off by 0.067 and 0.052 in the mean, and one common figure by 0 and 0.225."""
    day = day_of(*(customer(n, n, 0, ready=50, probability=chance) for n, chance in enumerate(chances)))
    assert mean(abs(f.probability - chances[int(f.order.x)]) for f in learned(with_history(day, 30))) < error


@pytest.mark.parametrize(("places", "days"), [(30, 4), (100, 10), (300, 40), (800, 40), (10**6, 40)])
def test_nobody_returns_where_places_repeat_by_chance(places, days):
    draw = random.Random(1)
    history = [[customer(n, draw.randrange(places), 0, request_time=5) for n in range(100)] for _ in range(days)]
    problem = day_of(history=history).problem()
    assert not problem.forecasts and all(len(day) == 100 for day in problem.history)


def test_nobody_returns_in_the_competition():
    file = shared("public/euro-neurips/ORTEC-VRPTW-ASYM-c7de4e2f-d1-n471-k34.txt")
    assert not learned(convert(runpy.run_path(shared("outside.py"))["euro"](file, 1), Day))


def changed(day, change):
    return replace(day, history=[[change(request) for request in requests] for requests in day.history])


DAY = with_history(random_day(2, customers=50))


@pytest.mark.parametrize(
    ("day", "doubt", "is_used"),
    [
        (DAY, None, True),
        (replace(DAY, history=DAY.history[:4]), "only 4 past days", True),
        (replace(DAY, history=[[]] * 10), "no order with a request time", False),
        (changed(DAY, lambda c: replace(c, x=c.x + 200)), "different areas", False),
        (changed(DAY, lambda c: replace(c, x=c.x + 0.5)), "hardly any of the day's is among them", False),
        (changed(DAY, lambda c: replace(c, ready=c.ready + 500, due=c.due + 500)), "100% of its orders", True),
        (changed(DAY, lambda c: replace(c, request_time=c.request_time and 300)), "at the times of", True),
        (replace(DAY, history=[*DAY.history, DAY.customers]), "the day itself, as past day 13", True),
    ],
    ids=range(8),
)
def test_a_doubtful_history_is_warned_of(day, doubt, is_used):
    assert [doubt in sentence for sentence in history_doubts(day)] == [True] * bool(doubt)
    assert bool(learned(day)) == is_used


def test_the_ids_of_learned_forecasts_are_reserved():
    with pytest.raises(InputError, match="kept for those learned"):
        validate(ten_days(customer("returning:1", 1, 1)))


def test_inspect_shows_what_was_learned(tmp_path, capsys):
    write_day(ten_days(), tmp_path / "day.json")
    assert exit_status(["inspect", str(tmp_path / "day.json")]) == 0
    shown = " ".join(capsys.readouterr().out.split())
    assert "History: 10 past days Orders a day 1.8, of which 1.6 came during the day" in shown
    assert "returning:1 5 5 3 80.00 90.00 0 0.75 46.00 24.00" in shown
