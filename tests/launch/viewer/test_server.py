import json
import math
import threading
from contextlib import closing
from http.client import HTTPConnection

import pytest

from clock.packets import Status
from launch.records.setup import set_up
from launch.running.deployment import Deployment
from launch.running.launcher import run_day
from launch.viewer import session
from launch.viewer.live import BrowserDisplay
from launch.viewer.page import live_page
from launch.viewer.server import serving
from tests.support.commands import until
from tests.support.days import customer, day_of
from tests.support.sample import EFFORT, sample_day, undisturbed

PAUSE = '{"speed": 5, "paused": true}'


class Clock:
    def __init__(self):
        self.paces = []

    def control(self, speed, *, paused):
        self.paces.append((speed, paused))


@pytest.fixture(scope="module")
def server():
    setup = set_up(sample_day(), "sc-arnr", {}, {})
    with serving(live_page(setup), BrowserDisplay(setup.day, None)) as server:
        yield server


@pytest.fixture
def clock(server):
    server.display.attach(clock := Clock())
    return clock


def ask(server, path, body=None, headers=()):
    connection = HTTPConnection(*server.server_address)
    connection.request("GET" if body is None else "POST", path.format(token=server.token), body, dict(headers))
    return connection.getresponse()


def status(*request):
    with closing(ask(*request)) as response:
        return response.status


def test_the_page_is_served_on_loopback_and_may_load_nothing(server):
    assert server.server_address[0] == "127.0.0.1"
    with ask(server, "/{token}/") as response:
        assert response.read().decode() == server.page.html
        policy = response.headers["Content-Security-Policy"]
    assert "default-src 'none'" in policy and "frame-ancestors 'none'" in policy and "unsafe" not in policy
    assert status(server, "/{token}/page.html") == 404


@pytest.mark.parametrize(
    ("prefix", "headers"),
    [
        ("/", {}),
        ("/wrong/", {}),
        ("/{token}x/", {}),
        ("/{token}/", {"Host": "example.test"}),
        ("/{token}/", {"Host": "localhost.example.test", "Origin": "http://localhost.example.test"}),
        ("/{token}/", {"Origin": "http://example.test"}),
        ("/{token}/", {"Origin": "http://127.0.0.1:1"}),
        ("/{token}/", {"Origin": "null"}),
    ],
)
def test_other_sites_can_neither_read_nor_control(server, clock, prefix, headers):
    for resource, body in (("", None), ("news", None), ("control", PAUSE)):
        assert status(server, prefix + resource, body, headers) == 403
    assert clock.paces == []


def test_only_a_valid_pace_reaches_the_clock(server, clock):
    for body in ("", "[", '{"speed": 0, "paused": true}', '{"speed": "1", "paused": true}', '{"speed": 1}'):
        assert status(server, "/{token}/control", body) == 400
    tunnel = {"Host": "localhost:8000", "Origin": "http://localhost:8000"}
    assert status(server, "/{token}/control", PAUSE, tunnel) == 200
    assert clock.paces == [(5, True)]


def test_a_pause_ends_when_its_page_is_gone(server, clock, monkeypatch):
    paused = Status(time=1, speed=5, paused=True)
    assert status(server, "/{token}/control", PAUSE) == 200
    for grace, paces in ((math.inf, [(5, True)]), (-1, [(5, True), (5, False)])):
        monkeypatch.setattr("launch.viewer.live.GRACE", grace)
        server.display.show([], paused)
        assert clock.paces == paces


def test_a_live_page_is_the_same_whatever_the_future_holds():
    known = customer("static", 1, 2), customer("forecast", 5, 1, ready=50, probability=0.5)
    future = (
        customer("static", 1, 2, cancel_time=3),
        customer("forecast", 5, 1, ready=50, probability=0.5, request_time=9),
        customer("surprise", 30, 30, request_time=7),
    )
    calm, eventful = (live_page(set_up(day_of(*customers), "sc-arnr", {}, {})) for customers in (known, future))
    assert calm == eventful


def test_a_page_that_does_not_read_holds_nothing_up_and_can_catch_up():
    setup = set_up(sample_day(), "sc-arnr", {"effort": EFFORT}, {})
    display = BrowserDisplay(setup.day, None)
    with serving(live_page(setup), display) as server, ask(server, "/{token}/news") as stalled:
        finished = run_day(setup, Deployment(), None, [display])
        display.conclude(finished.result)
        entries = []
        for report in (json.loads(line.removeprefix(b"data:")) for line in stalled if line.strip()):
            entries += report["entries"]
            if report["outcome"]:
                break
    assert finished.result.digest == undisturbed()
    assert sum(entry["type"] == "served" for entry in entries) == finished.result.served


def test_a_script_ends_once_its_page_is_closed(monkeypatch):
    servers = []
    monkeypatch.setattr("launch.viewer.live.GRACE", 1)
    monkeypatch.setattr(session, "_announce", servers.append)
    monkeypatch.setattr("sys.stdin", None)
    has_page = threading.Event()

    def watch():
        with session.watching(set_up(day_of(), "sc-arnr", {}, {}), 1):
            has_page.wait()

    (script := threading.Thread(target=watch, daemon=True)).start()
    with ask(until(lambda: servers)[0], "/{token}/news") as page:
        page.readline()
        has_page.set()
        script.join(1.3)
        assert script.is_alive()
    until(lambda: not script.is_alive(), "the script's end")
