import json
import re
import signal
from http.client import HTTPConnection

import pytest
from msgspec.structs import replace

from launch import run
from launch.cli.main import exit_status
from tests.support.commands import Command
from tests.support.sample import EFFORT, sample_day


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    root, day = tmp_path_factory.mktemp("runs"), sample_day()
    days = {"run": day, "renamed": replace(day, name="copy"), "other": replace(day, breakdowns=())}
    for name, each in days.items():
        run(each, "kw-arnr", effort=EFFORT, logs=root / name)
    return root


@pytest.fixture
def cartofleet(folders, monkeypatch, capsys):
    monkeypatch.chdir(folders)
    return lambda line: (exit_status(line.split()), *capsys.readouterr())


def test_the_export_leaves_standard_output_to_the_result(cartofleet, folders):
    status, output, _ = cartofleet("replay run --compare renamed --html pages/both.html --json")
    assert status == 0
    assert json.loads(output)["digest"] == json.loads((folders / "run/result.json").read_text())["digest"]
    assert (folders / "pages/both.html").read_text(encoding="utf-8").startswith("<!doctype html>")


def test_a_replay_is_served_until_it_is_interrupted(folders):
    with Command("replay", folders / "run", "--view", env={"BROWSER": "true"}) as command:
        command.says("Ctrl-C")
        address, path = re.search(r"http://(127\.0\.0\.1:\d+)(\S+)", command.stderr).groups()
        (connection := HTTPConnection(address)).request("GET", path)
        assert b'"type":"served"' in connection.getresponse().read()
        command.process.send_signal(signal.SIGINT)
        assert command.status == 0


@pytest.mark.parametrize(
    ("flags", "files", "start"),
    [
        ("", "run/regions.png run/routes.png run/schedule.png", b"\x89PNG"),
        ("--format pdf --out paper", "paper/regions.pdf paper/routes.pdf paper/schedule.pdf", b"%PDF"),
        ("--out all.svg", "all.svg", b"<?xml"),
    ],
)
def test_plot_writes_its_figures(cartofleet, folders, flags, files, start):
    assert cartofleet(f"plot run {flags}")[0] == 0
    assert all((folders / file).read_bytes().startswith(start) for file in files.split())


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("replay run --compare other --html x.html", "differ in their breakdowns"),
        ("replay run --compare nowhere --html x.html", "nowhere is not a run's folder"),
        ("replay run --compare renamed", "add --view or --html"),
        ("replay run --html run/events.jsonl", "choose another name"),
        ("replay run --html run", "cannot be written"),
        ("plot nowhere", "nowhere is not a run's folder"),
        ("plot run --out x.jpg", ".png, .svg or .pdf"),
        ("plot run --out x.png --format pdf", "does not match"),
        ("plot run --regions 1", "at least 2"),
    ],
)
def test_bad_input_is_refused_and_nothing_is_written(cartofleet, folders, line, cause):
    def files():
        return {path: path.read_bytes() for path in folders.rglob("*") if path.is_file()}

    before = files()
    status, _, errors = cartofleet(line)
    assert status == 2 and cause in errors
    assert files() == before
