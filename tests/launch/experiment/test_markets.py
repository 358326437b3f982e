"""Sweeping mechanisms, carriers, radios and bidders' parameters."""

import csv

import pytest

from launch import run
from launch.cli.main import exit_status
from planning.files.native.dayfile import write_day
from tests.support.days import ROOT, random_day

NET = f"{ROOT}/examples/contract_net.py:ContractNet"


def test_every_combination_is_run_and_reported(tmp_path):
    write_day(day := random_day(1, customers=10, vehicles=4), tmp_path / "day.json")
    sweep = "--mechanisms", "single", NET, "--carriers", "2", "--radios", "delay=0.2,loss=0|0.6"
    flags = "--bidders", "detour,markup=0.1|0.5", "--runs", "1", "--effort", "0.05", "--workers", "1"
    assert (
        exit_status(["experiment", "--days", f"{tmp_path}/day.json", *sweep, *flags, "--out", f"{tmp_path}/out"]) == 0
    )
    with (tmp_path / "out/results.csv").open() as file:
        rows = {row["method"]: row for row in csv.DictReader(file) if row["kind"] == "strategy"}
    assert len(rows) == 8
    for mechanism, name in (("single", "single"), (NET, "contract_net.py:ContractNet")):
        row = rows[f"{name} with detour,markup=0.5 among 2 carriers at delay=0.2,loss=0.6"]
        options = {"carriers": 2, "radio": "delay=0.2,loss=0.6", "bidder": "detour,markup=0.5", "effort": 0.05}
        alone = run(day, mechanism=mechanism, **options).result
        one, other = (carrier.profit for carrier in alone.market.carriers)
        assert row["digest"] == alone.digest
        assert [float(row[column]) for column in ("profit", "profit_spread", "messages_per_request")] == pytest.approx(
            [one + other, abs(one - other), alone.messages_per_request]
        )
    report = (tmp_path / "out/report.html").read_text()
    assert all(words in report for words in ("Spread of profit", "Served (%)", "Service against message loss"))


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--mechanisms", "bundle"], "Did you mean 'bundles'"),
        (["--carriers", "two"], "whole numbers"),
        (["--radios", "loss=2"], "radio_loss cannot be"),
        (["--bidders", "detour,margin=1"], "takes only markup"),
        (["--bidders", "remote"], "no remote bidder can join"),
        (["--futures", "Rush"], "named as file.py:Name"),
    ],
)
def test_a_bad_sweep_is_refused_before_anything_is_written(tmp_path, capsys, flags, message):
    write_day(random_day(1), tmp_path / "day.json")
    assert exit_status(["experiment", "--days", f"{tmp_path}/day.json", *flags, "--out", f"{tmp_path}/out"]) == 2
    assert (message in capsys.readouterr().err, (tmp_path / "out").exists()) == (True, False)
