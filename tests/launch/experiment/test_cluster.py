import json
import os
import shutil
import subprocess
import sys
from contextlib import ExitStack, contextmanager

import psutil
import pytest

from launch.cli.main import exit_status
from tests.support.commands import Command, reserved_address, survivors, until
from tests.support.days import ROOT
from tests.support.experiments import digests, plugin, waiters, waiting

pytest.importorskip("distributed", reason="the cluster extra is not installed")

SCHEDULER = """
import asyncio, distributed
async def main():
    async with distributed.Scheduler(
        host="127.0.0.1", port=0, dashboard=False, dashboard_address="127.0.0.1:0", scheduler_file="scheduler.json"
    ) as scheduler:
        await scheduler.finished()
asyncio.run(main())
"""
WORKER = """
import asyncio, distributed
async def main():
    async with distributed.Worker(
        scheduler_file="scheduler.json", host="127.0.0.1", nthreads=1, dashboard_address="127.0.0.1:0"
    ) as worker:
        await worker.finished()
asyncio.run(main())
"""


@contextmanager
def python(code, folder):
    environment = os.environ | {"PYTHONPATH": str(ROOT), "DASK_TEMPORARY_DIRECTORY": str(folder), "TMPDIR": str(folder)}
    process = subprocess.Popen([sys.executable, "-c", code], cwd=folder, env=environment)
    try:
        yield process
    finally:
        process.kill()
        process.wait()


def test_a_cluster_that_loses_a_worker_gives_the_digests_of_a_local_run(tmp_path, days):
    gate, cluster, code = tmp_path / "gate", tmp_path / "cluster", tmp_path / "code"
    mine = plugin(code / "mine.py", waiting(gate, seed=1), imports="import helper")
    (code / "helper.py").write_text("")
    cluster.mkdir()
    flags = ["experiment", "--days", str(days), "--strategies", mine, "kw-arnr", "--runs", "2", "--effort", "0.01"]
    gate.touch()
    assert exit_status([*flags, "--out", str(tmp_path / "local"), "--workers", "1"]) == 0
    gate.unlink()

    with ExitStack() as stack:
        stack.enter_context(python(SCHEDULER, cluster))
        file = cluster / "scheduler.json"
        address = json.loads(
            until(lambda: file.exists() and file.read_text().strip().endswith("}") and file.read_text())
        )
        command = stack.enter_context(Command(*flags, "--out", tmp_path / "remote", "--scheduler", address["address"]))
        command.says("no workers yet")
        shutil.rmtree(days)  # as on a machine that does not have them
        shutil.rmtree(code)
        workers = {worker.pid: worker for worker in (stack.enter_context(python(WORKER, cluster)) for _ in range(2))}
        until(lambda: waiters(gate), "a run's waiting")
        child, parent = waiters(gate)[0]
        orphan = psutil.Process(child)
        workers.pop(parent).kill()
        until(lambda: not survivors([orphan]), "the end of the killed worker's child")
        gate.touch()
        assert command.status == 0, command.stderr
        (survivor,) = workers
        assert not survivors(psutil.Process(survivor).children())
    assert digests(tmp_path / "remote") == digests(tmp_path / "local")
    assert len(digests(tmp_path / "remote")) == 2 + 2 * 2 * 2


def test_a_scheduler_that_does_not_answer_is_named(tmp_path, days, monkeypatch, capsys):
    monkeypatch.setattr("launch.experiment.workers.cluster.CONNECT_SECONDS", 0.2)
    with reserved_address() as address:
        assert exit_status(["experiment", "--days", str(days), "--out", str(tmp_path), "--scheduler", address]) == 2
    assert f"Cannot reach a Dask scheduler at {address}" in capsys.readouterr().err
