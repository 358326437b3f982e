"""The process that forks a machine's share of a run, restarts what dies, and leaves nothing behind.

It has no threads and no sockets of ZeroMQ, so it is safe to fork. It reads its spec from standard input, and ends
everything when that closes, which it does however the launcher ends. A child ends when the supervisor is gone.
It is started with the collector of cycles off, and each child turns that on.
"""

import gc
import os
import resource
import select
import signal
import socket
import sys
import threading
import time
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NoReturn

import msgspec

from agents.briefing import Briefing
from agents.events import Message
from agents.factory import plans, preload
from agents.messages import Report
from clock.host import Host
from clock.registry import listed
from launch.records.folder import RunFolder
from launch.running.deployment import CLOCK
from launch.running.group import MachineSpec, ProcessStatus, StatusKind, run_group
from planning.errors import RunError
from planning.settings.run import Settings

MOST_RESTARTS = 5

_DONE, _REPORTED = 80, 81  # exit statuses that no crash has, nor a stray sys.exit()
_POLL = 0.02
_GOODBYE = 0.5  # seconds for a host's goodbye to leave while all end at once; the clock waits for a lost one
_LONGEST_TEXT = 600  # characters, so that a report fits into one atomic write to the pipe


class Supervisor:
    def __init__(self, spec: MachineSpec, to_launcher: int) -> None:
        self._spec, self._to_launcher = spec, to_launcher
        self._running: dict[int, int] = {}  # process id to group
        self._pids: dict[str, int] = {}
        self._restarts: Counter[int] = Counter()
        self._parent_pipe, self._own_end = os.pipe()  # never written to: a child's read ends when the supervisor does

    def run(self) -> None:
        try:
            self._start_all()
            while not select.select([sys.stdin], [], [], _POLL)[0]:
                self._reap()
        except (OSError, RunError) as error:
            self._tell("failed", f"Cannot run the agents' processes: {error} Try fewer with --processes.")
        finally:
            for pid in self._running:
                os.kill(pid, signal.SIGKILL)
            for pid in self._running:
                os.waitpid(pid, 0)

    def _start_all(self) -> None:
        """Fork every group, so that only those that plan have the numerical libraries.

        One planner goes first, and loads them while the others start. Several go last, and share them.
        """
        settings = msgspec.convert(self._spec.manifest.about["settings"], Settings)
        groups = dict(enumerate(self._spec.groups))
        planners = [index for index, names in groups.items() if any(plans(name, settings) for name in names)]
        others = sorted(groups.keys() - set(planners))
        if len(planners) == 1:
            self._start(planners.pop(), partial(preload, settings))
        for index in others:
            self._start(index)
        if planners:
            preload(settings)
        for index in planners:
            self._start(index)
        self._write_pids()

    def _start(self, index: int, prepare: Callable[[], None] = lambda: None) -> None:
        if not (pid := os.fork()):
            self._run_child(index, prepare)
        self._running[pid] = index
        self._pids.update(dict.fromkeys(self._spec.groups[index], pid))

    def _run_child(self, index: int, prepare: Callable[[], None]) -> NoReturn:
        status = 1
        try:
            os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
            os.close(self._own_end)
            threading.Thread(target=_end_with, args=(self._parent_pipe,), daemon=True).start()
            with suppress(Exception):  # the agent meets the same error, and reports it
                prepare()
            gc.freeze()  # or its first collection would copy every page
            gc.enable()
            report = run_group(self._spec, index, restarted=self._restarts[index] > 0)
            if report.kind != "done":
                self._tell(report.kind, report.text)
            status = _DONE if report.kind == "done" else _REPORTED
            sys.stdout.flush()
            time.sleep(_POLL if CLOCK in self._spec.groups[index] else _GOODBYE)
        finally:
            os._exit(status)

    def _reap(self) -> None:
        while self._running and (ended := os.waitpid(-1, os.WNOHANG))[0]:
            index, status = self._running.pop(ended[0]), os.waitstatus_to_exitcode(ended[1])
            if status not in (_DONE, _REPORTED):
                self._restart(index, status)
            elif status == _DONE and (CLOCK in self._spec.groups[index] or not self._running):
                self._tell("done")

    def _restart(self, index: int, status: int) -> None:
        names = listed(self._spec.groups[index])
        how = f"was ended by signal {-status}" if status < 0 else f"exited with status {status}"
        self._restarts[index] += 1
        if self._restarts[index] > MOST_RESTARTS:
            self._tell("failed", f"{names} keeps crashing: it {how} again after {MOST_RESTARTS} restarts.")
            return
        self._start(index)
        self._write_pids()
        self._tell("restarted", f"{names} {how}, and has been restarted.")

    def _write_pids(self) -> None:
        if self._spec.folder:
            RunFolder(self._spec.folder).write_pids(self._pids)

    def _tell(self, kind: StatusKind, text: str = "") -> None:
        with suppress(BrokenPipeError):
            os.write(self._to_launcher, msgspec.json.encode(ProcessStatus(kind, text[:_LONGEST_TEXT])) + b"\n")


def _end_with(parent_pipe: int) -> None:
    os.read(parent_pipe, 1)
    os._exit(1)


def _analyse_types() -> None:
    """Have msgspec analyse the packets and messages before forking, so that it is done once."""
    for kind in (Host.understands, Briefing, *Message.__subclasses__(), *Report.__subclasses__()):
        msgspec.msgpack.Decoder(kind)


def _allow_many_descriptors() -> None:
    """Raise the limit on descriptors: the broker has one for each process, and macOS starts with 256."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    with suppress(ValueError, OSError):
        resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, 10_240 if hard < 0 else min(hard, 65_536)), hard))


def _receive_spec() -> MachineSpec | None:
    """What `SupervisorProcess.begin` sends, unless the launcher ends first."""
    with socket.socket(fileno=os.dup(0)) as connection:
        _, listeners, _, _ = socket.recv_fds(connection, 1, 1)
    if not (line := sys.stdin.buffer.readline()).endswith(b"\n"):
        return None
    spec = msgspec.json.decode(line, type=MachineSpec, dec_hook=lambda _, path: Path(path))
    return msgspec.structs.replace(spec, listener=listeners[0] if listeners else None)


if __name__ == "__main__":
    _allow_many_descriptors()
    _analyse_types()
    if spec := _receive_spec():
        Supervisor(spec, to_launcher=int(sys.argv[1])).run()
    os.killpg(os.getpid(), signal.SIGKILL)  # the group is its own, and holds whatever plug-ins have started
