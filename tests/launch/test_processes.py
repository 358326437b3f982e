"""Runs in real processes: how they are laid out, and that none is left however the run ends."""

import json
import os
import resource
import signal

import psutil
import pytest
from msgspec.structs import replace

from launch import run
from planning.files.native.dayfile import write_day
from tests.support.commands import Command, finish, pids, survivors, until
from tests.support.days import ROOT
from tests.support.roads import road_day
from tests.support.sample import EFFORT, STRATEGIES, sample_arguments, sample_day, undisturbed

STRATEGY = f"{ROOT}/examples/strategy.py:CheapestInsertion"


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_one_digest_across_layouts_speeds_and_hash_seeds_in_runs_at_once(tmp_path, strategy):
    day = sample_day()  # with ids that are strings, for the hash of an integer is the same under every seed
    day = replace(day, customers=tuple(replace(customer, id=f"shop {customer.id}") for customer in day.customers))
    write_day(day, tmp_path / "sample.json")
    arguments, expected = sample_arguments(tmp_path, strategy), run(day, strategy, effort=EFFORT).result.digest
    with (
        Command(*arguments, cwd=tmp_path, env={"PYTHONHASHSEED": "1"}) as spread,
        Command(*arguments, "--processes", 2, "--speed", 900, cwd=tmp_path, env={"PYTHONHASHSEED": "2"}) as packed,
    ):
        assert spread.result["digest"] == packed.result["digest"] == expected
        assert len(set(pids(tmp_path / packed.result["logs"]).values())) == 2


def test_each_agent_has_a_small_process_on_loopback_and_none_outlives_the_run(tmp_path):
    logs, day = tmp_path / "run", sample_day()
    with Command(*sample_arguments(tmp_path), "--logs", logs, "--speed", 150) as command:
        command.reach(logs, 1)
        started, named = command.descendants(), pids(logs)
        vehicles = {f"vehicle:{n}" for n in range(1, day.vehicles + 1)}
        assert named.keys() == {
            "broker",
            "clock",
            "dispatcher",
            *vehicles,
            *(f"customer:{c.id}" for c in day.customers),
        }
        assert len(set(named.values())) == len(named)
        assert {c.laddr.ip for c in psutil.Process(named["broker"]).net_connections()} == {"127.0.0.1"}
        if psutil.LINUX:
            maps = {name: str(psutil.Process(pid).memory_maps()) for name, pid in named.items()}
            assert [name for name in named if "numpy" in maps[name]] == ["dispatcher"]
        assert command.result["digest"] == undisturbed()
    assert survivors(started) == []


@pytest.mark.parametrize(("processes", "ending"), [(0, "SIGINT"), (3, "SIGINT"), (3, "SIGKILL"), (3, "SIGKILL to all")])
def test_an_ended_run_leaves_nothing_behind_and_resumes_to_the_same_digest(tmp_path, processes, ending):
    logs = tmp_path / "run"
    with Command(*sample_arguments(tmp_path), "--logs", logs, "--speed", 100, "--processes", processes) as command:
        command.reach(logs, 40)
        started = command.descendants()
        for process in started if ending.endswith("all") else ():
            process.suspend()
        command.process.send_signal(signal.Signals[ending.split()[0]])
        for process in started if ending.endswith("all") else ():
            process.kill()
        if ending == "SIGINT":
            assert (command.status, survivors(started)) == (130, [])
            assert f"resume {logs}" in command.stderr
            assert "Traceback" not in command.stderr
    until(lambda: not survivors(started), "the end of every process")
    with Command("resume", logs, "--json", "--speed", "max", "--processes", 3 - processes) as resumed:
        assert resumed.result["digest"] == undisturbed()


@pytest.mark.parametrize("strategy", ["sc-arnr", "auction"])
def test_killing_each_kind_of_process_changes_nothing(tmp_path, strategy):
    logs, expected = tmp_path / "run", undisturbed(strategy)
    with Command(*sample_arguments(tmp_path, strategy), "--logs", logs, "--speed", 60) as command:
        victims = ["customer:1", "vehicle:2", "broker", "dispatcher", "vehicle:1", "clock"]
        victims = [name for name in victims if name in pids(logs)]
        for index, name in enumerate(victims):
            command.reach(logs, 10 + 20 * index)
            os.kill(pids(logs)[name], signal.SIGKILL)
        assert command.result["digest"] == expected
        assert command.stderr.count("has been restarted") == len(victims)


@pytest.mark.parametrize(
    "choice", [{"strategy": "reoptimize"}, {"mechanism": "reauction", "radio": "loss=0.2"}], ids=str
)
def test_killing_changes_nothing_for_a_fleet_on_streets_in_late_traffic(tmp_path, choice):
    day, logs, choice = (
        road_day(3, orders=10, mishaps=True),
        tmp_path / "run",
        choice | {"delays": 0.3, "effort": EFFORT},
    )
    write_day(day, tmp_path / "day.json")
    flags = [f"--{name}={value}" for name, value in choice.items()]
    with Command(tmp_path / "day.json", *flags, "--json", "--logs", logs, "--speed", 100, "--processes", 2) as command:
        for time, name in ((20, "vehicle:1"), (60, "clock")):  # between them, these two processes hold every agent
            command.reach(logs, time)
            os.kill(pids(logs)[name], signal.SIGKILL)
        assert command.result["digest"] == run(day, **choice).result.digest
        assert command.stderr.count("has been restarted") == 2


def test_an_agent_that_stays_away_ends_the_run_with_its_name_and_a_usable_log(tmp_path):
    logs = tmp_path / "run"
    with Command(*sample_arguments(tmp_path), "--logs", logs, "--speed", 20, "--timeout", 3) as command:
        command.reach(logs, 1)
        started = command.descendants()
        os.kill(pids(logs)["vehicle:2"], signal.SIGSTOP)
        assert command.status == 1
        assert "vehicle:2 stayed away for more than 3 s" in command.stderr
    assert survivors(started) == []
    status, out, err = finish("replay", logs, "--json")
    assert (status, json.loads(out)["complete"]) == (0, False)
    assert "vehicle:2 stayed away" in err


def test_the_supervisors_death_ends_the_run_and_its_processes(tmp_path):
    logs = tmp_path / "run"
    with Command(*sample_arguments(tmp_path, STRATEGY), "--logs", logs, "--speed", 20, "--processes", 2) as command:
        command.reach(logs, 1)
        started = command.descendants()
        psutil.Process(pids(logs)["clock"]).parent().kill()
        assert command.status == 1
        assert "supervisor" in command.stderr
    until(lambda: not survivors(started), "the end of every process")


@pytest.mark.parametrize(
    ("body", "status", "message"),
    [
        ("raise KeyError('oops')", 1, "dispatcher failed at time 0: the plug-in mine.py:decide raised KeyError"),
        ("os._exit(0)", 1, "dispatcher keeps crashing"),
        ("print('thinking'); time.sleep(5 if situation.requests and not situation.now else 0)", 0, "thinking"),
    ],
    ids=["raises", "keeps crashing", "thinks for longer than the timeout"],
)
def test_an_agent_that(tmp_path, body, status, message):
    source = f"import os, time\nfrom planning import Plan\ndef decide(situation):\n    {body}\n    return Plan()\n"
    (tmp_path / "mine.py").write_text(source)
    ended, out, err = finish(*sample_arguments(tmp_path, "mine.py:decide"), "--timeout", 3, cwd=tmp_path)
    assert (ended, message in err, "Traceback" in err) == (status, True, False), err
    assert json.loads(out)["complete"] if status == 0 else out == ""


@pytest.mark.parametrize("processes", [0, 2])
def test_a_full_disk_is_a_clear_error_and_the_run_can_be_resumed(tmp_path, processes):
    def fill_up():
        resource.setrlimit(resource.RLIMIT_FSIZE, (12_000, 12_000))

    arguments = *sample_arguments(tmp_path, STRATEGY), "--logs", tmp_path / "run", "--processes", processes
    status, _, err = finish(*arguments, preexec_fn=fill_up, env={"PYTHONDONTWRITEBYTECODE": "1"})
    assert (status, "Traceback" in err) == (1, False)
    assert f"Cannot write the log {tmp_path}/run/events.jsonl" in err
    with Command("resume", tmp_path / "run", "--json", "--processes", 0) as resumed:
        assert resumed.result["digest"] == undisturbed(STRATEGY)
