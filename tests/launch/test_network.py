"""`serve`, `join` and `order` on loopback."""

import json
import os
import shlex
import signal
from contextlib import ExitStack, closing

import pytest

from bus.address import Address
from bus.envelope import MAX_FRAME, Envelope
from bus.keys import Key, make_keys
from bus.sockets import SocketEndpoint
from launch import load_run, place_order
from launch.records.folder import RunFolder
from launch.records.setup import set_up
from launch.running.joining import plugins_here
from planning import InputError
from planning.checker import faults
from tests.support.commands import Command, finish, pids, reserved_address
from tests.support.days import ROOT
from tests.support.sample import sample_arguments, sample_day, undisturbed

STRATEGY = f"{ROOT}/examples/strategy.py:CheapestInsertion"


@pytest.fixture
def address():
    with reserved_address() as reserved:
        yield reserved


def test_the_printed_lines_join_the_run_with_nothing_but_a_key(tmp_path, address):
    assert finish("keys", tmp_path / "keys")[0] == 0
    elsewhere, logs = tmp_path / "elsewhere", tmp_path / "run"
    elsewhere.mkdir()
    (elsewhere / "client.key").write_bytes((tmp_path / "keys/client.key").read_bytes())
    with ExitStack() as stack:
        early = ("join", address, "--agents", "customers", "--key", "client.key", "--processes", 2)
        joined = [stack.enter_context(Command(*early, cwd=elsewhere))]
        joined[0].says("Looking for a run")
        flags = "--bind", address, "--keys", tmp_path / "keys", "--logs", logs
        server = stack.enter_context(Command("serve", *sample_arguments(tmp_path), *flags))
        server.says("Waiting for dispatcher, vehicle:1")
        lines = [shlex.split(line)[1:] for line in server.stderr.splitlines() if line.startswith("  cartofleet join")]
        assert lines[2] == list(early[:-2])
        joined += [stack.enter_context(Command(*line, cwd=elsewhere)) for line in lines[:2]]
        assert server.result["digest"] == undisturbed()
        assert [command.status for command in joined] == [0, 0, 0]
    assert load_run(logs).result.digest == undisturbed()
    assert [path.name for path in elsewhere.iterdir()] == ["client.key"]
    secrets = [Key.read(path).secret for path in (tmp_path / "keys").glob("*.key")]
    assert not any(secret in path.read_text() for path in logs.iterdir() for secret in secrets)


def test_what_cannot_join_is_told_why_and_the_run_goes_on(tmp_path, address):
    key, unlisted = make_keys(tmp_path / "keys", ["listed", "unlisted"])
    (tmp_path / "keys/allowed.txt").write_text(Key.read(key).public)
    (tmp_path / "old").mkdir()
    (tmp_path / "old/sitecustomize.py").write_text("import launch.version\nlaunch.version.VERSION = '0.0.1'\n")
    flags = "--bind", address, "--keys", tmp_path / "keys", "--agents", "customers", "vehicle:1-2", "--processes", 2
    with Command("serve", *sample_arguments(tmp_path, STRATEGY), *flags, cwd=tmp_path) as server:
        server.says("Waiting for dispatcher, vehicle:3, vehicle:4\n")
        for arguments, folder, reason in [
            (("vehicles",), tmp_path, "it needs a key"),
            (("vehicles", "--key", unlisted), tmp_path, "its allow-list lacks this key"),
            (("vehicles", "--key", key), tmp_path / "old", "this machine has 0.0.1"),
            (("vehicle:2-4", "--key", key), tmp_path, "vehicle:2 cannot join twice"),
            (("vehicels", "--key", key), tmp_path, "Did you mean 'vehicles'?"),
            (("dispatcher", "--key", key), tmp_path, "--plugin FILE.py:CheapestInsertion"),
        ]:
            status, _, err = finish("join", address, "--agents", *arguments, env={"PYTHONPATH": f"{folder}:{ROOT}"})
            assert (status, reason in err) == (2, True), err
        rest = "--agents", "dispatcher", "vehicle:3-4", "--key", key, "--plugin", STRATEGY
        assert finish("join", address, *rest)[0] == 0
        assert server.result["digest"] == undisturbed(STRATEGY)


def test_beyond_loopback_nothing_is_served_without_keys(tmp_path):
    arguments = "serve", *sample_arguments(tmp_path), "--bind", "tcp://*:0", "--logs", tmp_path / "run"
    status, _, err = finish(*arguments, env={"XDG_CONFIG_HOME": str(tmp_path), "HOME": str(tmp_path)})
    assert (status, "needs keys" in err, (tmp_path / "run").exists()) == (2, True, False)


def test_bad_frames_are_counted_and_a_deaf_subscriber_is_not_waited_for(tmp_path):
    logs = tmp_path / "run"
    with Command(*sample_arguments(tmp_path, STRATEGY), "--logs", logs, "--speed", 100, "--processes", 2) as command:
        command.reach(logs, 1)
        bus = json.loads((logs / "bus.json").read_text())
        with closing(SocketEndpoint(Address.parse(bus["address"]))) as stranger:
            stranger.subscribe("")
            stranger.send(b"clock/\0\xc1")
            stranger.send(b"clock/\0" + bytes(MAX_FRAME))
            stranger.send(Envelope("clock/", bus["run"], {"packet": "import", "module": "os"}).pack())
            stranger.send(Envelope("clock/", "other", {"packet": "failure", "peer": "x", "error": "stop"}).pack())
            assert command.result["digest"] == undisturbed(STRATEGY)
        assert "1 another run, 1 malformed, 1 oversized, 1 unknown" in command.stderr


@pytest.mark.parametrize("strategy", ["sc-arnr", "auction"])
def test_live_orders_are_answered_served_and_replayed(tmp_path, strategy):
    logs, silent = tmp_path / "run", next(c for c in sample_day().customers if not c.requests)
    with Command(*sample_arguments(tmp_path, strategy), "--logs", logs, "--speed", 2, "--processes", 3) as command:
        command.reach(logs, 0)
        answer = place_order(logs, "new", x=5, y=5, demand=1, ready=200)
        assert (answer.accepted, answer.expected >= 200) == (True, True)
        assert place_order(logs, silent.id).accepted
        status, out, _ = finish("order", logs, "--id", "=heavy", "--x", 1, "--y", -1, "--demand", 99, "--json")
        assert (status, json.loads(out)["reason"].partition(":")[0]) == (0, "too heavy")
        for fields, reason in [({"id": "new", "demand": 1}, "in use"), ({"id": "minus", "demand": -1}, "demand")]:
            with pytest.raises(InputError, match=reason):
                place_order(logs, x=1, y=1, **fields)
        stale = RunFolder.create(tmp_path / "stale", set_up(sample_day(), None, {}, {}), None)
        with stale.advertising(str(RunFolder(logs).address)), pytest.raises(InputError, match="another run"):
            place_order(stale.path, "astray", x=1, y=1, demand=1)
        assert "still going" in finish("resume", logs)[2]
        command.process.send_signal(2)
        assert command.status == 130
    with Command("resume", logs, "--speed", "max", "--json", "--processes", 2) as resumed:
        digest = resumed.result["digest"]
    run = load_run(logs)
    assert {"new", silent.id} <= {stop.customer for route in run.result.routes for stop in route.stops}
    assert (run.result.digest, faults(run.day, run.result)) == (digest, [])
    assert finish("replay", logs, "--verify")[0] == finish("check", logs / "day.json", logs / "result.json")[0] == 0


def test_a_restarted_clock_does_not_wait_for_ever_for_a_machine_that_is_gone(tmp_path, address):
    logs, flags = tmp_path / "run", ("--bind", address, "--speed", 10, "--timeout", 3, "--processes", 2)
    with Command("serve", *sample_arguments(tmp_path, STRATEGY), *flags, "--logs", logs) as server:
        with Command("join", address, "--agents", "all", "--plugin", STRATEGY, "--processes", 1):
            server.reach(logs, 1)
        os.kill(pids(logs)["clock"], signal.SIGKILL)
        assert (server.status, "dispatcher, vehicle:1" in server.stderr.partition("Error")[2]) == (1, True)


def test_plug_ins_of_one_name_are_told_apart_by_their_files(tmp_path):
    specs = [f"{tmp_path}/{name}.py:Mine" for name in "ab"]
    for name in "ab":
        (tmp_path / f"{name}.py").write_text("def Mine(view): return 1")
    setup = set_up(sample_day(), None, {}, {}, bidder=["a.py:Mine", "b.py:Mine"])
    assert plugins_here(setup.manifest, setup.agents, specs[::-1]) == {"a.py:Mine": specs[0], "b.py:Mine": specs[1]}
    with pytest.raises(InputError, match=r"need the plug-in b\.py:Mine"):
        plugins_here(setup.manifest, setup.agents, specs[:1])
