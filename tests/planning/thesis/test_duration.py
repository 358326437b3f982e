import pytest

from planning.files.native.dayfile import write_day
from planning.settings.run import Settings
from planning.thesis.duration import slow_morning_notice
from tests.support.commands import Command
from tests.support.days import customer, day_of


def day_with(count, **fields):
    return day_of(*(customer(n, n % 50, n // 50, **fields) for n in range(count)))


@pytest.mark.parametrize("strategy", ["sc-arnr", "kw-allv"])
def test_only_a_morning_of_minutes_is_announced(strategy):
    settings = Settings(strategy=strategy, threads=2)
    assert slow_morning_notice(day_with(400), settings) is None
    assert "minutes for 3,000 customers" in slow_morning_notice(day_with(3000), settings)
    assert slow_morning_notice(day_with(3000), settings.changed({"effort": 0.002})) is None


def test_forecast_customers_count_only_in_scenarios():
    day = day_with(3000, probability=0.9)
    assert [bool(slow_morning_notice(day, Settings(strategy=name))) for name in ("sc-arnr", "kw-arnr")] == [True, False]


def test_a_run_says_so_before_it_plans(tmp_path):
    write_day(day_with(3000), tmp_path / "large.json")
    with Command(tmp_path / "large.json", "--processes", 0, cwd=tmp_path) as command:
        command.says("--strategy lookahead")
        assert "will take roughly" in command.stderr and "Planning" not in command.stderr
