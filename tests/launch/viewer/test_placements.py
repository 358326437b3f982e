from itertools import pairwise

import pytest

from launch import run
from launch.viewer.entries import EntryBuilder
from tests.support.days import ROOT, customer, day_of
from tests.support.fleets import fleet_day
from tests.support.sample import EFFORT, STRATEGIES, sample_day

INSERTION = f"{ROOT}/examples/strategy.py:CheapestInsertion"


def assert_explained(shown):
    entries = EntryBuilder(shown.day).entries(shown.events)
    placed = {(entry["customer"], entry["time"]) for entry in entries if entry["type"] == "placed"}
    for entry in (entry for entry in entries if entry["type"] == "accepted"):
        has_offers = entry["explanation"] and entry["explanation"]["offers"]
        assert has_offers or (entry["customer"], entry["time"]) in placed, entry
    return placed


@pytest.mark.parametrize("strategy", [*STRATEGIES, INSERTION], ids=[*STRATEGIES, "plug-in"])
def test_every_accepted_order_is_explained(strategy):
    assert bool(assert_explained(run(sample_day(), strategy, effort=EFFORT))) == (strategy != "auction")


@pytest.mark.parametrize("mechanism", ["single", "reauction", "bundles"])
def test_so_it_is_in_every_market(mechanism):
    assert_explained(run(sample_day(), mechanism=mechanism, effort=EFFORT))


def test_so_it_is_with_any_fleet():
    assert sum(len(assert_explained(run(fleet_day(seed), INSERTION))) for seed in range(12)) > 20


def test_a_placement_has_the_neighbours_and_the_costs_here_and_elsewhere():
    """`far` lies 5 beyond `near`, and `west` has to be served at the same time as `near`."""
    windows = {"ready": 10, "due": 10}
    shown = run(
        day_of(
            customer("near", 10, 0, **windows), customer("west", -10, 0, **windows), customer("far", 15, 0), vehicles=3
        ),
        INSERTION,
    )
    entries = EntryBuilder(shown.day).entries(shown.events)
    placed = {entry["customer"]: entry for entry in entries if entry["type"] == "placed"}
    far, west = placed["far"], placed["west"]
    assert (far["after"], far["before"]) == ({"kind": "service", "id": "near"}, None)
    assert ([offer["cost"] for offer in far["offers"]], far["newRoute"]) == ([10, 30], 30)
    assert ([offer["cost"] for offer in west["offers"]], west["newRoute"]) == ([20, None], 20)


def test_a_live_page_gets_the_same_placements():
    shown = run(sample_day(), "reoptimize", effort=EFFORT)
    cuts = [0, *(n for n, (a, b) in enumerate(pairwise(shown.events), 1) if a.sender != b.sender), None]
    builder = EntryBuilder(shown.day)
    piecemeal = [entry for start, end in pairwise(cuts) for entry in builder.entries(shown.events[start:end])]
    assert piecemeal == EntryBuilder(shown.day).entries(shown.events)
