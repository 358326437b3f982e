"""The process that forks a machine's share of a run, restarts what dies, and leaves nothing behind.

It has no threads and no sockets of ZeroMQ, so it is safe to fork. It reads its job from standard input, and ends
everything when that closes, which it does however the launcher ends. A child ends when the supervisor is gone.
"""

import gc
import os
import resource
import select
import signal
import sys
import threading
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

import msgspec

from agents.briefing import Briefing
from agents.factory import plans, preload
from agents.messages import Message, Report
from clock.attendance import listed
from clock.host import Host
from launch.records.folder import RunFolder
from launch.running.roles import Job, Word, perform
from launch.running.staging import CLOCK
from planning.errors import RunError
from planning.settings.run import Settings

MOST_RESTARTS = 5

_DONE, _REPORTED = 80, 81  # exit statuses that no crash has, nor a stray sys.exit()
_POLL = 0.02
_LAST_WORDS = 0.5  # seconds for a host's goodbye to leave while all end at once; the clock waits for a lost one
_LONGEST_TEXT = 600  # characters, so that a word fits into one atomic write to the pipe


class Supervisor:
    def __init__(self, job: Job, to_launcher: int) -> None:
        self._job, self._to_launcher = job, to_launcher
        self._running: dict[int, int] = {}  # process id to group
        self._pids: dict[str, int] = {}
        self._restarts: Counter[int] = Counter()
        self._lifeline, self._own_end = os.pipe()  # never written to: a child's read ends when the supervisor does

    def run(self) -> None:
        try:
            self._start_all()
            while not select.select([sys.stdin], [], [], _POLL)[0]:
                self._reap()
        except (OSError, RunError) as error:
            self._tell(Word("failed", f"Cannot run the agents' processes: {error} Try fewer with --processes."))
        finally:
            for pid in self._running:
                os.kill(pid, signal.SIGKILL)
            for pid in self._running:
                os.waitpid(pid, 0)

    def _start_all(self) -> None:
        """Those that plan are forked last, after the numerical libraries are loaded, so that the others stay small."""
        settings = msgspec.convert(self._job.manifest.about["settings"], Settings)
        groups = dict(enumerate(self._job.groups))
        planners = [index for index, names in groups.items() if any(plans(name, settings) for name in names)]
        _study_types()
        gc.freeze()  # or each child's first collection would copy every page
        for index in sorted(groups.keys() - set(planners)):
            self._start(index)
        if planners:
            preload(settings)
            gc.freeze()
        for index in planners:
            self._start(index)
        self._write_pids()

    def _start(self, index: int) -> None:
        if not (pid := os.fork()):
            self._be_child(index)
        self._running[pid] = index
        self._pids.update(dict.fromkeys(self._job.groups[index], pid))

    def _be_child(self, index: int) -> NoReturn:
        status = 1
        try:
            os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
            os.close(self._own_end)
            threading.Thread(target=_end_with, args=(self._lifeline,), daemon=True).start()
            word = perform(self._job, index, restarted=self._restarts[index] > 0)
            if word.kind != "done":
                self._tell(word)
            status = _DONE if word.kind == "done" else _REPORTED
            sys.stdout.flush()
            time.sleep(_POLL if CLOCK in self._job.groups[index] else _LAST_WORDS)
        finally:
            os._exit(status)

    def _reap(self) -> None:
        while self._running and (ended := os.waitpid(-1, os.WNOHANG))[0]:
            index, status = self._running.pop(ended[0]), os.waitstatus_to_exitcode(ended[1])
            if status not in (_DONE, _REPORTED):
                self._restart(index, status)
            elif status == _DONE and (CLOCK in self._job.groups[index] or not self._running):
                self._tell(Word("done"))

    def _restart(self, index: int, status: int) -> None:
        names = listed(self._job.groups[index])
        how = f"was ended by signal {-status}" if status < 0 else f"exited with status {status}"
        self._restarts[index] += 1
        if self._restarts[index] > MOST_RESTARTS:
            self._tell(Word("failed", f"{names} keeps crashing: it {how} again after {MOST_RESTARTS} restarts."))
            return
        self._start(index)
        self._write_pids()
        self._tell(Word("restarted", f"{names} {how}, and has been restarted."))

    def _write_pids(self) -> None:
        if self._job.folder:
            RunFolder(Path(self._job.folder)).write_pids(self._pids)

    def _tell(self, word: Word) -> None:
        with suppress(BrokenPipeError):
            os.write(self._to_launcher, msgspec.json.encode(Word(word.kind, word.text[:_LONGEST_TEXT])) + b"\n")


def _end_with(lifeline: int) -> None:
    os.read(lifeline, 1)
    os._exit(1)


def _study_types() -> None:
    """msgspec analyses a type when it first meets it. Done before forking, that is done once."""
    for kind in (Host.understands, Briefing, *Message.__subclasses__(), *Report.__subclasses__()):
        msgspec.msgpack.Decoder(kind)


def _allow_many_descriptors() -> None:
    """The broker has one for each process, and macOS starts with 256."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    with suppress(ValueError, OSError):
        resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, 10_240 if hard < 0 else min(hard, 65_536)), hard))


if __name__ == "__main__":
    _allow_many_descriptors()
    if job := sys.stdin.buffer.readline():
        Supervisor(msgspec.json.decode(job, type=Job), to_launcher=int(sys.argv[1])).run()
    os.killpg(os.getpid(), signal.SIGKILL)  # the group is its own, and holds whatever plug-ins have started
