"""A request is refused only when nothing fits, and its reason is true."""

from pathlib import Path

import pytest

from launch import faults, load_day, run
from launch.terminal.text import print_run
from planning.model.reasons import Reason, why_never
from tests.support.days import customer, day_of
from tests.support.oracle import tiny_day, wrong_refusals

FILES = Path(__file__).parent / "faults"
THESIS = ["sc-arnr", "sc-allv", "kw-arnr", "kw-allv"]


@pytest.mark.parametrize("method", ["solve", "reoptimize", "lookahead", "auction", "sc-arnr", "kw-allv"])
def test_nothing_is_refused_that_brute_force_can_serve(method):
    wrong = {seed: found for seed in range(80) if (found := wrong_refusals(tiny_day(seed), method, effort=0.02))}
    assert wrong == {}


def test_the_oracle_notices_a_strategy_that_only_inserts():
    from examples.strategy import CheapestInsertion

    day = load_day(FILES / "exact-packing.csv", vehicles=4, capacity=100)
    assert "static orders" in wrong_refusals(day, CheapestInsertion)[0]


@pytest.mark.parametrize("strategy", [*THESIS, "reoptimize", "lookahead", "auction"])
@pytest.mark.parametrize(
    ("file", "options", "served", "travel"),
    [
        ("cancelled-short-cut.json", {}, 2, 60),
        ("one-way-ring.json", {}, 2, 30),
        ("forbidden-arcs.json", {}, 3, 40),
        ("tight-capacity.csv", {"vehicles": 1, "capacity": 10}, 4, 80),
        ("exact-packing.csv", {"vehicles": 4, "capacity": 100}, 10, 668.46),
    ],
)
def test_awkward_days_are_served_in_full(strategy, file, options, served, travel):
    day = load_day(FILES / file, **options)
    result = run(day, strategy, effort=0.1).result
    assert (result.served, round(result.travel_time, 2)) == (served, travel)
    assert faults(day, result) == []


def test_an_order_is_hopeless_only_if_no_short_cut_helps():
    matrix = [[0, 1, 50, 50, 1], [1, 0, 1, 50, 50], [1, 50, 0, 50, 50], [1, 50, 50, 0, 50], [200, 200, 200, 200, 0]]
    customers = (
        customer("a", 1, 0),
        customer("via a", 2, 0, due=5),
        customer("far", 3, 0, due=5),
        customer("trap", 4, 0),
    )
    never = why_never(day_of(*customers, matrix=matrix).problem())
    assert {id: refusal.reason for id, refusal in never.items()} == {
        "far": Reason.UNREACHABLE,
        "trap": Reason.NO_RETURN,
    }


def test_the_summary_points_to_replanning_when_the_thesis_refuses_during_the_day(capsys):
    late = {"ready": 60, "demand": 6}
    pair = customer(1, 10, 0, demand=4, ready=60), customer(2, 10, 1, demand=4, ready=60)
    day = day_of(*pair, customer(3, -10, 0, **late), customer(4, 10, 2, request_time=5, **late))
    for strategy, served, is_pointed in (("sc-arnr", 3, True), ("lookahead", 4, False)):
        finished = run(day, strategy, effort=0.05)
        print_run(finished, as_json=False)
        assert (finished.result.served, "--strategy lookahead" in capsys.readouterr().out) == (served, is_pointed)
