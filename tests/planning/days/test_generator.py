import math
import warnings
from statistics import mean

import pytest
from hypothesis import given
from msgspec.structs import replace

import launch
from launch.cli.main import exit_status
from planning.days.catalogue import FAMILIES, INSTANCES, checksum
from planning.days.generator import generate
from planning.days.load import load_day
from planning.days.standin import stand_in
from planning.model.validation import day_faults
from tests.support.days import awkward_days, customer, day_of


@pytest.mark.parametrize(("level", "static"), [("L", 75), ("M", 50), ("h", 25)])
def test_days_follow_appendix_a(level, static):
    days = [generate(stand_in("RC102"), level, seed) for seed in range(30)]
    assert {sum(c.is_static for c in day.customers) for day in days} == {static}
    customers = [customer for day in days for customer in day.customers]
    assert sum(c.requests for c in customers) / len(days) == pytest.approx(90, abs=1.5)
    assert mean(c.ready for c in customers if c.is_static) < 0.8 * mean(c.ready for c in customers if not c.is_static)
    for c in (c for c in customers if c.request_time is not None):
        assert 0 <= c.request_time <= days[0].request_by(c) < c.ready
        assert c.request_time + math.dist((c.x, c.y), (40, 50)) <= c.due


@given(awkward_days())
def test_any_day_gives_a_valid_one(day):
    assert list(day_faults(generate(day, "H", 3))) == []


def test_a_name_means_the_same_day_on_every_machine():
    day = generate(stand_in("RC204"), "H")
    assert checksum(day) == "3d25f0193b775c9c8151f7428f0e92a5"
    assert [c.request_time for c in day.customers[:2]] == [72.49, 1.14]
    assert generate(stand_in("RC204"), "H", seed=2) != day


def test_stand_ins_have_their_instances_character_and_can_be_served():
    for name, instance in INSTANCES.items():
        day, family = stand_in(name), FAMILIES[name[:-2]]
        widths = [c.due - c.ready for c in day.customers if c.ready > 0]
        assert (len(widths), day.depot.due, day.source) == (instance.windows, family.horizon, "stand-in")
        assert mean(widths) == pytest.approx(instance.width, rel=0.15), name
        for c in day.customers:
            way = math.dist((c.x, c.y), family.depot)
            assert way <= c.due <= family.horizon - c.service - way


def test_the_bias_sets_how_much_early_windows_are_favoured():
    """Of one early and one late customer, the early one is drawn as static with the chance 1 / (1 + exp(-bias / 2))."""
    day = day_of(customer(1, 1, 1), customer(2, 1, 1))
    day = replace(day, customers=(day.customers[0], replace(day.customers[1], ready=day.depot.due / 2)))
    for bias, chance in [(0, 0.5), (0.5, 0.562), (3, 0.818)]:
        early = sum(generate(day, "M", seed, bias=bias).customers[0].is_static for seed in range(2000))
        assert early / 2000 == pytest.approx(chance, abs=0.03)


def test_the_command_takes_the_bias_and_3_gives_the_named_day(tmp_path):
    for bias, status in [("3", 0), ("0.5", 0), ("nan", 2), ("-1", 2)]:
        assert exit_status(["generate", "RC204-H", f"--bias={bias}", "--out", str(tmp_path / f"{bias}.json")]) == status
    with warnings.catch_warnings(action="ignore"):  # that it is a stand-in
        assert load_day(tmp_path / "3.json") == load_day("RC204-H") != load_day(tmp_path / "0.5.json")
        assert launch.generate("RC204-H", bias=0.5) == load_day(tmp_path / "0.5.json")
