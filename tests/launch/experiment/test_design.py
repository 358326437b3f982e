import pytest
from msgspec.structs import replace

from launch.experiment.days import load_days
from launch.experiment.design import Design, batches_of
from launch.experiment.methods import strategy_method
from launch.experiment.runner import TimeEstimate
from launch.experiment.thesis.design import APPROACHES, thesis_design
from launch.experiment.workers import measuring
from planning.thesis import morning
from tests.support.days import customer, day_of, random_day
from tests.support.experiments import plugin

DAY = random_day(1, customers=6)


def key(strategy="sc-arnr", day=DAY, seed=1, **changes):
    return Design([day], [strategy_method(strategy, changes)], [seed]).jobs()[-1].key


def test_a_key_changes_with_whatever_decides_the_result():
    moved = replace(DAY, customers=[replace(DAY.customers[0], x=99), *DAY.customers[1:]])
    keys = [key(), key("sc-allv"), key(day=moved), key(seed=2), key(effort=0.5), key(generations=9)]
    keys += [key("lookahead"), key("lookahead", futures=1), key("auction"), key("auction", trading=False)]
    assert len(set(keys)) == len(keys)


def test_a_key_changes_with_nothing_else():
    assert key() == key(threads=3) == key(futures=1) == key(generations="1000") == key(day=replace(DAY, capacity=40.0))
    assert key("lookahead") == key("lookahead", generations=9)


def test_a_plugin_is_known_by_its_source_and_its_helpers_but_not_its_place(tmp_path):
    def keyed(folder, lines, helper):
        spec = plugin(tmp_path / folder / "mine.py", lines, imports="from helper import LIMIT")
        (tmp_path / folder / "helper.py").write_text(helper)
        return key(spec)

    assert keyed("a", "pass", "LIMIT = 1") == keyed("b", "pass", "LIMIT = 1")
    assert len({keyed("a", "pass", "LIMIT = 1"), keyed("c", "seed", "LIMIT = 1"), keyed("d", "pass", "LIMIT = 2")}) == 3


def test_plugins_in_one_process_keep_their_own_helpers_and_the_source_that_was_read(tmp_path):
    methods = []
    for name in ("a", "b"):
        spec = plugin(tmp_path / name / f"{name}.py", "raise ValueError(helper.WORD)", imports="import helper")
        (tmp_path / name / "helper.py").write_text(f"WORD = 'from {name}'")
        methods.append(strategy_method(spec, {}))
    (tmp_path / "b" / "helper.py").write_text("WORD = 'edited'")
    first, second = measuring.measure(Design([DAY], methods, [1]).jobs()[1:])
    assert "from a" in first.error and "from b" in second.error


def test_tasks_go_seed_by_seed_and_share_morning_plans():
    static = day_of(customer(1, 3, 4))
    batches = batches_of(thesis_design([static, DAY], [strategy_method("lookahead", {})], [1, 2], {}).jobs())
    each_seed = [["sc-arnr", "sc-allv"], ["kw-arnr", "kw-allv"], ["lookahead"], ["ma"], ["ma"], ["ga"], ["ga-bcrc"]]
    assert [[job.method.name for job in batch] for batch in batches] == [["hindsight"], *each_seed, *each_seed]
    assert [batch[0].seed for batch in batches] == [1] * 8 + [2] * 7


def test_a_shared_plan_is_made_once():
    memos = morning._solve, morning._optimise_scenarios
    for memo in memos:
        memo.cache_clear()
    methods = [strategy_method(name, {"effort": 0.01, "threads": 1}) for name in APPROACHES]
    records = [r for batch in batches_of(Design([DAY], methods, [1]).jobs()[1:]) for r in measuring.measure(batch)]
    assert [memo.cache_info().misses for memo in memos] == [1, 1]
    assert [record.scenarios and len(record.scenarios[1]) for record in records] == [100, 100, None, None]


def test_an_auction_rule_leaves_the_other_strategies_alone():
    methods = [strategy_method(name, {"award_rule": "second-price", "effort": 0.01}) for name in ("kw-arnr", "auction")]
    records = [next(measuring.measure([job])) for job in Design([DAY], methods, [1]).jobs()[1:]]
    assert [record.error for record in records] == [None, None]
    assert records[1].settings["auction"]["award_rule"] == "second-price"


def test_a_result_that_fails_the_checker_is_a_failed_run(monkeypatch):
    monkeypatch.setattr(measuring, "_search", lambda job, problem, stopwatch: [list(problem.static)])
    overloading = day_of(customer(1, 3, 4, demand=6), customer(2, 6, 8, demand=6))
    (record,) = measuring.measure(Design([overloading], [], [1]).jobs())
    assert (record.measures, record.faults) == (None, 1) and "overloaded" in record.error


def test_hindsight_counts_what_does_not_fit_as_rejected():
    (record,) = measuring.measure(Design([day_of(customer(1, 3, 4), customer(2, 6, 8, demand=11))], [], [1]).jobs())
    assert (record.measures.travel_time, record.measures.served, record.measures.rejected) == (10, 1, 1)


@pytest.mark.parametrize(
    ("words", "count", "last"),
    [
        (["thesis"], 48, "RC208-H"),
        (["solomon"], 56, "RC208"),
        (["rc2*-h", "RC201-H"], 8, "RC208-H"),
        (["C101,R10?"], 10, "R109"),
    ],
)
def test_sets_and_patterns_name_days(words, count, last):
    days = load_days(words, lambda name: day_of(name=name))
    assert (len(days), days[-1].name) == (count, last)


def test_the_time_left_follows_each_method_and_the_workers():
    methods, now = [strategy_method(name, {}) for name in ("kw-arnr", "lookahead")], [50]
    batches = batches_of(Design([DAY], methods, [1, 2, 3]).jobs()[1:])
    estimate = TimeEstimate(batches, clock=lambda: now[0])
    estimate.note(batches[0], 2)
    assert estimate.seconds_left() is None
    now[0] += 5
    estimate.note(batches[1], 10)
    assert estimate.seconds_left() == (2 * 2 + 2 * 10) / 2
