"""Results belong to the source that made them."""

import shutil

from launch.cli.main import exit_status
from launch.experiment import design
from launch.experiment.design import Design
from launch.experiment.workers.measuring import measure
from tests.support.commands import Command
from tests.support.days import ROOT, random_day
from tests.support.experiments import stored


def test_an_edited_strategy_has_no_results_yet_but_an_edited_report_has(tmp_path, days):
    copy, out = tmp_path / "copy", tmp_path / "out"
    for package in ("agents", "bus", "clock", "launch", "planning"):
        shutil.copytree(ROOT / package, copy / package)
    flags = "experiment", "--days", days / "1.json", "--strategies", "kw-arnr", "--runs", 1, "--effort", 0.01
    assert exit_status([*map(str, flags), "--workers", "1", "--out", str(out)]) == 0

    def after_editing(file):
        (copy / file).write_text((copy / file).read_text() + "EDITED = True\n")
        return Command(*flags, "--out", out, cwd=copy, env={"PYTHONPATH": str(copy)})

    with after_editing("launch/experiment/report/webpage.py") as command:
        assert command.status == 0 and "2 done already, 0 to do" in command.stderr
    with after_editing("planning/thesis/arnr.py") as command:
        command.says("0 done already, 2 to do")
    with Command(*flags, "--out", out, "--report-only", cwd=copy, env={"PYTHONPATH": str(copy)}) as command:
        assert command.status == 0 and "Other code: these runs were done by" in command.stdout


def test_a_folder_of_the_first_release_is_continued_and_loses_nothing(tmp_path, capsys):
    released = ROOT / "tests/stored/format-1"
    out = shutil.copytree(released / "experiment", tmp_path / "experiment")
    before = stored(out)
    flags = "--days", released / "solved/day.json", "--strategies", "kw-allv", "--runs", 1, "--effort", 0.02
    assert exit_status(["experiment", "--out", str(out), "--workers", "1", *map(str, flags)]) == 0
    assert f"also holds {len(before)} runs" in capsys.readouterr().err
    assert before.items() < stored(out).items()
    assert "Other code" not in (out / "report.md").read_text()


def test_a_worker_with_other_source_refuses_the_run(monkeypatch):
    monkeypatch.setattr(design, "own_fingerprint", lambda: "other")
    (record,) = measure(Design([random_day(1, customers=3)], [], [1]).jobs())
    assert "other source code" in record.error
