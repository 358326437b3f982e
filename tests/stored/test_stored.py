"""What a release stored must open whole in every later one. Never regenerate a folder; add one for a new format."""

import json
from pathlib import Path

import pytest

from launch import faults, load_day, load_run
from planning.files.resultfile import read_result

FOLDERS = sorted(Path(__file__).parent.glob("format-*/*"))


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: f"{folder.parent.name}/{folder.name}")
def test_a_stored_run_replays_to_its_stored_result(folder):
    stored, run = json.loads((folder / "result.json").read_text()), load_run(folder)
    replayed = json.loads(run.result.to_json())
    assert [key for key in stored if replayed[key] != stored[key]] == ["logs", "seconds"]
    assert len(run.events) == (folder / "events.jsonl").read_text().count('"sender"')
    assert faults(load_day(folder / "day.json"), read_result(folder / "result.json")) == []
