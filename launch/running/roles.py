"""What one process of a run does: any of the broker, the clock and a share of the agents, each in a thread."""

import queue
import socket
import threading
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Literal

from msgspec import Struct

from agents.plugins import describe
from bus.address import Address
from bus.broker import run_broker
from bus.keys import Key
from bus.node import drive, drive_together
from bus.sockets import SocketEndpoint
from clock.attendance import listed
from clock.host import Host
from clock.journal import Journal
from clock.packets import Manifest
from launch.records.folder import RunFolder
from launch.running.nodes import make_host, make_keeper, wait_for
from launch.running.staging import BROKER, CLOCK, Staging
from planning.errors import InputError, RunError
from planning.progress import reporting_to


class Job(Struct, frozen=True, kw_only=True):
    """The processes of one machine. `groups` lists what each runs; `key` and `keys` are paths, never the secrets."""

    manifest: Manifest
    address: str
    token: str
    groups: list[list[str]]
    plugins: dict[str, str]
    key: str | None = None
    folder: str | None = None
    # On the serving machine:
    listener: int | None = None
    keys: str | None = None
    speed: float | None = None
    timeout: float = Staging.timeout
    awaits_others: bool = False
    clock_takes_guests: bool = True

    def connect(self) -> SocketEndpoint:
        return SocketEndpoint(Address.parse(self.address), Key.read(Path(self.key)) if self.key else None)


class Word(Struct, frozen=True):
    """From a process or the supervisor to the launcher."""

    kind: Literal["done", "failed", "refused", "restarted"]
    text: str = ""


def perform(job: Job, index: int, *, restarted: bool) -> Word:
    """Run a group's roles until its part in the day is over."""
    names = job.groups[index]
    agents = [name for name in names if name not in (BROKER, CLOCK)]
    words: queue.SimpleQueue[Word] = queue.SimpleQueue()

    def start(role: Callable[[], object]) -> None:
        threading.Thread(target=lambda: words.put(_word_on(role, names)), daemon=True).start()

    if BROKER in names:
        assert job.listener is not None
        start(partial(run_broker, socket.socket(fileno=job.listener), Path(job.keys) if job.keys else None))
    if CLOCK in names:
        start(partial(_keep_time, job, restarted))
    if agents:
        start(partial(run_host, job, make_host(job.manifest, f"{job.token}-{index}", agents, job.plugins)))
    word = words.get()
    return words.get() if word.kind == "done" and CLOCK in names and agents else word


def run_host(job: Job, host: Host) -> None:
    threading.Thread(target=host.keep_pulse, args=(job.connect,), daemon=True).start()
    with reporting_to(lambda task, share: setattr(host, "task", (task, share))):
        wait_for(drive(host, job.connect()))
    if host.refusal:
        raise InputError(f"The run at {job.address} refuses this machine: {host.refusal}.")
    if host.error:
        raise RunError(host.error)
    if host.is_alone:
        raise RunError(f"The clock at {job.address}, or its broker, stayed away for too long.")


def _keep_time(job: Job, restarted: bool) -> None:
    assert job.folder is not None
    folder = RunFolder(Path(job.folder))
    past = folder.log()
    staging = Staging(speed=job.speed, processes=None, timeout=job.timeout, hosted=() if job.awaits_others else None)
    keeper = make_keeper(folder.setup(), staging, Journal(folder.events, past.size), past, restarted=restarted)
    guests = [make_host(job.manifest, "guests", [], job.plugins, guests=True)] if job.clock_takes_guests else []
    wait_for(drive_together(job.connect, keeper, *guests))
    if keeper.error:
        raise RunError(keeper.error)


def _word_on(role: Callable[[], object], names: Sequence[str]) -> Word:
    try:
        role()
    except InputError as error:
        return Word("refused", str(error))
    except RunError as error:
        return Word("failed", str(error))
    except BaseException as error:
        return Word("failed", f"{listed(names)} failed: {describe(error, ours=True)}")
    return Word("done")
