"""Running the command line in real processes, and finding out what became of them."""

import json
import os
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from tempfile import TemporaryFile

import psutil

from tests.support.days import ROOT

PATIENCE = 180  # seconds after which something counts as hanging; long enough to compile on a busy machine


def until(condition, what="the condition"):
    """Wait for the condition's value to be true, and give it."""
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline, f"{what} never came about"
        time.sleep(0.01)
    return value


class Command:
    def __init__(self, *arguments, prefix=(), env=None, **options):
        self._out, self._err = TemporaryFile("a+"), TemporaryFile("a+")  # noqa: SIM115
        line = [*prefix, sys.executable, "-m", "launch", *map(str, arguments)]
        environment = os.environ | {"PYTHONPATH": str(ROOT)} | (env or {})
        self.process = subprocess.Popen(
            line, stdin=subprocess.DEVNULL, stdout=self._out, stderr=self._err, env=environment, **options
        )

    @property
    def stdout(self):
        return _read(self._out)

    @property
    def stderr(self):
        return _read(self._err)

    @property
    def status(self):
        return self.process.wait(PATIENCE)

    @property
    def result(self):
        assert self.status == 0, self.stderr
        return json.loads(self.stdout)

    def descendants(self):
        return psutil.Process(self.process.pid).children(recursive=True)

    def reach(self, folder, day_time):
        """Wait until the run's log has come to that time of the day."""
        until(lambda: self._is_alive() and latest_time(folder) >= day_time, f"time {day_time}")

    def says(self, text, after=0):
        until(lambda: text in self.stderr[after:] or not self._is_alive(), repr(text))

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        self._out.close()
        self._err.close()

    def _is_alive(self):
        assert self.process.poll() is None, f"it ended early:\n{self.stderr}"
        return True


def finish(*arguments, **options):
    """Run a command to its end: its status, standard output and standard error."""
    with Command(*arguments, **options) as command:
        return command.status, command.stdout, command.stderr


def pids(folder):
    until((folder / "pids.json").exists, "pids.json")
    return json.loads((folder / "pids.json").read_text())


def latest_time(folder):
    with suppress(OSError), (folder / "events.jsonl").open("rb") as log:
        log.seek(max(0, log.seek(0, os.SEEK_END) - 20_000))
        for line in reversed(log.read().splitlines()):
            with suppress(ValueError, KeyError, TypeError):
                return json.loads(line)["time"]
    return -1


def survivors(processes):
    alive = []
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            alive += [process] if process.is_running() and process.status() != psutil.STATUS_ZOMBIE else []
    return alive


@contextmanager
def reserved_address():
    """A loopback address that nothing else is given, though a server may still listen on it."""
    with socket.socket() as holder:
        holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        holder.bind(("127.0.0.1", 0))
        yield f"tcp://127.0.0.1:{holder.getsockname()[1]}"


def _read(file):
    return os.pread(file.fileno(), 10**8, 0).decode()
