import csv
import os
import signal

import psutil
import pytest

from launch import run
from launch.cli.main import exit_status
from planning.files.native.dayfile import write_day
from tests.support.commands import Command, survivors, until
from tests.support.days import ROOT, random_day
from tests.support.experiments import EXAMPLE, digests, plugin, stored, waiters, waiting


def experiment(out, days, *flags):
    return exit_status(["experiment", "--out", str(out), "--days", str(days), "--workers", "1", *map(str, flags)])


def rows(folder):
    with (folder / "results.csv").open(newline="") as file:
        return list(csv.DictReader(file))


def test_results_are_those_of_single_runs_and_only_what_is_missing_is_added(tmp_path, days, capsys):
    out, flags = tmp_path / "out", ("--effort", 0.01, "--seed", 4)
    assert experiment(out, days, "--strategies", "sc-arnr,sc-allv", "--runs", 1, *flags) == 0
    first = stored(out)
    assert len(first) == 2 * 3
    for strategy in ("sc-arnr", "sc-allv"):
        assert (
            digests(out)["random-2", strategy, 4] == run(days / "2.json", strategy, seed=4, effort=0.01).result.digest
        )

    assert experiment(out, days, "--strategies", "sc-arnr", "sc-allv", EXAMPLE, "--runs", 1, *flags) == 0
    printed = capsys.readouterr()
    assert "8 runs: 6 done already, 2 to do" in printed.err
    assert "strategy.py:CheapestInsertion" in printed.out
    assert first.items() <= stored(out).items()
    assert {row["digest"] for row in rows(out)} == set(digests(out).values())
    assert all(float(row["cpu_seconds"]) > 0 and row["hardware"] and row["hindsight"] for row in rows(out))


def test_other_settings_are_kept_apart_and_a_damaged_result_is_redone(tmp_path, days, capsys):
    out, flags = tmp_path / "out", ("--strategies", EXAMPLE, "--runs", 1)
    assert experiment(out, days, *flags) == 0
    first = stored(out)
    assert experiment(out, days, *flags, "--effort", 0.5, "--report-only") == 0
    assert [row["method"] for row in rows(out)] == ["hindsight"] * 2
    assert "0 failed and 2 are not done" in (out / "report.md").read_text()
    assert "also holds 2 runs" in capsys.readouterr().err

    damaged = next(path for path, record in first.items() if record["kind"] == "strategy")
    damaged.write_text(damaged.read_text()[:50])
    assert experiment(out, days, *flags) == 0
    assert "3 done already, 1 to do" in capsys.readouterr().err
    assert stored(out)[damaged]["measures"]["digest"] == first[damaged]["measures"]["digest"]


def test_failed_runs_are_recorded_while_the_rest_go_on_and_are_tried_again(tmp_path, days):
    out, mended = tmp_path / "out", tmp_path / "mended"
    faulty = plugin(
        tmp_path / "faulty.py",
        f"if not Path({str(mended)!r}).exists():\n"
        "    if seed == 1: raise ValueError('<b>no</b>')\n"
        "    if seed == 2: os._exit(7)\n"
        "print('chatter')",
    )
    flags = "--strategies", faulty, "--runs", 3
    assert experiment(out, days / "1.json", *flags) == 1
    raised, died, fine = (row["error"] for row in rows(out)[1:])
    assert "ValueError: <b>no</b>" in raised and "faulty.py, line" in raised
    assert (died, fine) == ("its worker process exited with status 7", "")
    page = (out / "report.html").read_text()
    assert "&lt;b&gt;no" in page and "<b>no" not in page and "2 failed" in page

    mended.touch()
    assert experiment(out, days / "1.json", *flags) == 0
    assert [row["error"] for row in rows(out)] == [""] * 4


@pytest.mark.parametrize(("ending", "status"), [(signal.SIGINT, 130), (signal.SIGKILL, -signal.SIGKILL)])
def test_an_interrupted_experiment_leaves_no_process_and_resumes(tmp_path, days, ending, status):
    out, gate = tmp_path / "out", tmp_path / "gate"
    flags = "--strategies", plugin(tmp_path / "slow.py", waiting(gate, seed=2)), "--runs", 2
    with Command("experiment", "--out", out, "--days", days, "--workers", 2, *flags, start_new_session=True) as command:
        until(lambda: len(waiters(gate)) == 2 and len(stored(out)) == 4, "both workers' waiting")
        workers = [psutil.Process(pid) for pid, _ in waiters(gate)]
        os.killpg(command.process.pid, ending)
        assert command.status == status
        until(lambda: not survivors(workers), "the workers' end")
        assert "Traceback" not in command.stderr
    before = stored(out)
    assert [(record["seed"], record["error"]) for record in before.values()] == [(1, None)] * 4

    gate.touch()
    assert experiment(out, days, *flags) == 0
    assert before.items() < stored(out).items()
    assert digests(out)["random-1", "slow.py:Mine", 2] == run(days / "1.json", EXAMPLE, seed=2).result.digest


def test_bidders_are_compared_as_auctions(tmp_path, days):
    out, mine = tmp_path / "out", tmp_path / "mine.py"
    mine.write_text((ROOT / "examples" / "bidder.py").read_text())
    assert experiment(out, days / "1.json", "--bidders", "detour", f"{mine}:Busy", "--runs", 1, "--effort", 0.05) == 0
    for bidder, name in (("detour", "detour"), (f"{mine}:Busy", "mine.py:Busy")):
        alone = run(days / "1.json", "auction", effort=0.05, parameters={"bidders": [bidder]}).result
        record = next(r for r in stored(out).values() if r["method"] == f"auction with {name}")
        assert record["measures"]["digest"] == alone.digest
        assert [p.amount for p in alone.market.payments] == [
            p["amount"] for p in record["result"]["market"]["payments"]
        ]


def test_the_thesis_on_stand_ins_shows_no_published_figure(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("planning.days.store.solomon_cache", lambda: tmp_path / "empty")
    out = tmp_path / "out"
    assert experiment(out, "C101", "--thesis", "--runs", 1, "--set", "generations=1", "--set", "population=4") == 0
    assert {row["source"] for row in rows(out)} == {"stand-in"}
    report = (out / "report.md").read_text()
    assert "Table 6" in report and "Stand-in data" in report
    assert "828.94" not in report and "Verdict" not in report
    assert capsys.readouterr().err.count("is a stand-in") == 1


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--runs", "0"], "--runs must be"),
        (["--quick"], "subset of --thesis"),
        (["--thesis", "--vehicles", "3"], "as published"),
        (["--strategies", "sc-arn"], "Did you mean 'sc-arnr'"),
        (["--strategies", "absent.py:Mine"], "Cannot load the plug-in"),
        (["--strategies", "sc-arnr", "SC-ARNR"], "Two of the strategies"),
        (["--bidders", "detor"], "Did you mean 'detour'"),
        (["--set", "strategy=kw-arnr"], "--strategies"),
        (["--days", "RC9*"], "matches neither"),
        (["--scheduler", "tcp://127.0.0.1:1"], "--workers is for this machine"),
        (["--report-only"], "nothing to report"),
    ],
)
def test_bad_usage_is_refused_before_anything_is_written(tmp_path, days, capsys, flags, message):
    assert experiment(tmp_path / "out", days, *flags) == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_other_files_and_days_of_one_name_are_refused(tmp_path, days, capsys):
    (tmp_path / "results.csv").write_text("mine")
    assert experiment(tmp_path, days) == 2
    assert (tmp_path / "results.csv").read_text() == "mine"
    write_day(random_day(1, customers=3), days / "again.json")
    assert experiment(tmp_path / "out", days) == 2
    assert "different days with the same name" in capsys.readouterr().err


RUSH = """
from planning import Order, Request

class Rush:
    def draw(self, day, count, seed):
        print("drawn for", type(self).__name__)
        return [[Request(Order(id="rush", x=40, y=40, demand=1, ready=0, due=1000, service=0), day.now)]] * count
"""


def test_sources_of_futures_are_compared_under_lookahead(tmp_path, days, capfd):
    out, source, flags = tmp_path / "out", tmp_path / "rush.py", ("--runs", 1, "--effort", 0.02)
    source.write_text(RUSH)
    assert experiment(out, days / "1.json", "--strategies", "lookahead", "--futures", f"{source}:Rush", *flags) == 0
    assert "drawn for Rush" in capfd.readouterr().err
    for name, futures in (("lookahead", None), ("lookahead drawing from rush.py:Rush", f"{source}:Rush")):
        alone = run(days / "1.json", "lookahead", futures=futures, effort=0.02)
        assert digests(out)["random-1", name, 1] == alone.result.digest
    source.write_text(RUSH.replace("x=40", "x=41"))
    assert experiment(out, days / "1.json", "--futures", f"{source}:Rush", *flags) == 0
    assert "2 runs: 1 done already, 1 to do" in capfd.readouterr().err
    assert experiment(out, days / "1.json", "--mechanisms", "single", "--futures", f"{source}:Rush", *flags) == 0
    assert [row["method"] for row in rows(out)] == ["hindsight", "single drawing from rush.py:Rush"]


def test_a_flag_that_does_not_fit_one_of_the_days_names_it(tmp_path, days, capsys):
    assert experiment(tmp_path / "out", days / "1.json", "--vehicle-speed", 25) == 2
    assert "1.json: --vehicle-speed applies only" in capsys.readouterr().err
