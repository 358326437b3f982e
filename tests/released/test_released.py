"""What a release made public keeps working: it may be added to, but not taken away or changed.

`0.1.0.jsonl` is what `interface.py` printed for that release, and `scripts` are from its manual. Never edit either.
"""

import json
import runpy
from pathlib import Path

import pytest

from launch import faults, run
from planning.settings.run import Settings
from tests.released.interface import command_line, python_interface
from tests.support.sample import sample_day

HERE = Path(__file__).parent
RELEASES = sorted(HERE.glob("*.jsonl"))


def pinned(release, wanted):
    return {name: value for part, name, value in map(json.loads, release.read_text().splitlines()) if part == wanted}


def keeps(old, new):
    """Whether every call that fitted the old parameters fits the new ones, and means the same."""
    if not (isinstance(old, list) and isinstance(new, list)):
        return old == new
    now = {name: (position, kind, default) for position, (name, kind, default) in enumerate(new)}
    for position, (name, kind, default) in enumerate(old):
        if name not in now:
            return False
        new_position, new_kind, new_default = now.pop(name)
        is_in_place = kind == "KEYWORD_ONLY" or position == new_position
        if not (is_in_place and new_kind in (kind, "POSITIONAL_OR_KEYWORD") and default in ("required", new_default)):
            return False
    return all(default != "required" or kind.startswith("VAR_") for _, kind, default in now.values())


def broken(old, new):
    now = {name: new.get(name, "gone") for name in old}
    return {name: (old[name], now[name]) for name in old if not keeps(old[name], now[name])}


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
class TestARelease:
    def test_its_functions_classes_and_attributes_stay(self, release):
        assert broken(pinned(release, "python"), python_interface(pinned(release, "names"))) == {}

    def test_its_commands_and_flags_stay(self, release):
        assert broken(pinned(release, "commands"), command_line()) == {}

    def test_its_settings_are_accepted(self, release):
        assert isinstance(Settings().changed(pinned(release, "settings")), Settings)


DAY, SEED = ["day", "POSITIONAL_OR_KEYWORD", "required"], ["seed", "KEYWORD_ONLY", "1"]


@pytest.mark.parametrize(
    ("parameters", "is_kept"),
    [
        ([DAY, ["new", "KEYWORD_ONLY", "None"], SEED], True),
        ([["day", "POSITIONAL_OR_KEYWORD", "None"], SEED], True),
        ([DAY], False),
        ([DAY, SEED, ["new", "KEYWORD_ONLY", "required"]], False),
        ([["new", "POSITIONAL_OR_KEYWORD", "None"], DAY, SEED], False),
        ([["day", "KEYWORD_ONLY", "required"], SEED], False),
        ([DAY, ["seed", "KEYWORD_ONLY", "2"]], False),
    ],
)
def test_only_additions_keep_a_signature(parameters, is_kept):
    assert keeps([DAY, SEED], parameters) == is_kept


def test_the_script_that_runs_a_benchmark_day(capsys):
    finished = runpy.run_path(HERE / "scripts/benchmark_day.py")["finished"]
    assert capsys.readouterr().out.startswith(f"{finished.result.travel_time} Event(")
    assert faults(finished.day, finished.result) == []


def test_the_script_that_builds_a_day(capsys):
    runpy.run_path(HERE / "scripts/day_in_code.py")
    printed = capsys.readouterr().out
    assert (printed.count("vehicle="), "customer=1," in printed, "customer='b'," in printed) == (1, True, True)


def test_the_strategy_and_the_observer():
    observer = runpy.run_path(HERE / "scripts/observer.py")["Punctuality"]()
    finished = run(sample_day(), f"{HERE}/scripts/strategy.py:CheapestInsertion", agents={"observer": observer})
    assert faults(finished.day, finished.result) == []
    assert len(observer.delays) == finished.result.served > 0
