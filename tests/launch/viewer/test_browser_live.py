"""A running day in real Chromium."""

import re
import signal

import pytest
from playwright.sync_api import expect

from tests.support.commands import Command, latest_time, until
from tests.support.pages import assert_shows_result, sample
from tests.support.sample import sample_arguments, undisturbed


@pytest.mark.parametrize("processes", [0, 2])
def test_a_live_day_is_paused_reloaded_and_hurried_without_changing(visit, tmp_path, processes):
    opened, logs = tmp_path / "opened", tmp_path / "run"
    flags = "--view", "--speed", 1, "--processes", processes, "--logs", logs
    stand_in_browser = f"sh -c 'echo noise; echo $0 > {opened}' %s"
    with Command(*sample_arguments(tmp_path), *flags, env={"BROWSER": stand_in_browser}) as command:
        command.says("Watch at")
        url = re.search(r"http://127\.0\.0\.1:\d+/[\w-]{32}/", command.stderr).group()
        assert until(lambda: opened.exists() and opened.read_text().strip()) == url
        viewer = visit(url)
        expect(viewer["#status"]).to_have_text("Live")
        viewer["#speed"].select_option("20")
        command.reach(logs, 20)
        viewer["#play"].click()
        expect(viewer["#status"]).to_have_text("Live, paused")
        before, logged = (viewer["#time"].inner_text(), viewer.figures()), latest_time(logs)

        viewer.page.reload()
        expect(viewer["#status"]).to_have_text("Live, paused")
        assert (viewer["#time"].inner_text(), viewer.figures()) == before
        viewer.press("Home")
        assert viewer["#time"].inner_text() == "0.00"
        viewer["#go-live"].click()
        expect(viewer["#time"]).to_have_text(before[0])
        assert latest_time(logs) == logged

        viewer["#speed"].select_option("max")
        viewer["#play"].click()
        expect(viewer[".outcome"]).to_contain_text("Result")
        assert_shows_result(viewer, sample())
        command.says("or on Ctrl-C")
        viewer.page.reload()
        expect(viewer[".outcome"]).to_contain_text("Result")
        command.process.send_signal(signal.SIGINT)
        assert command.result["digest"] == undisturbed()
        assert "noise" not in command.stderr
    viewer.scrub(100)
    assert 0 < viewer.figures()["travel"] < sample().result.travel_time
    viewer.press("End")
    assert_shows_result(viewer, sample())
