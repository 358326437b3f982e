"""What one process of a run does: any of the broker, the clock and a share of the agents, each in a thread."""

import queue
import secrets
import socket
import threading
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Literal

from msgspec import Struct, field

from agents.plugins import describe
from bus.address import Address
from bus.broker import run_broker
from bus.keys import Key
from bus.node import drive, drive_together
from bus.sockets import SocketEndpoint
from clock.host import Host
from clock.packets import Manifest
from clock.registry import listed
from launch.records.folder import RunFolder
from launch.running.deployment import BROKER, CLOCK, Deployment
from launch.running.nodes import make_clock, make_host, wait_for
from planning.errors import InputError, RunError
from planning.progress import reporting_to

StatusKind = Literal["done", "failed", "refused", "restarted"]


class MachineSpec(Struct, frozen=True, kw_only=True):
    """The processes of one machine. `groups` lists what each runs, and `key` is a path, never the secret."""

    manifest: Manifest
    address: Address
    groups: list[list[str]]
    plugins: dict[str, str]
    key: Path | None
    folder: Path | None
    token: str = field(default_factory=lambda: secrets.token_hex(8))
    # On the serving machine:
    listener: int | None = None
    deployment: Deployment = Deployment()
    clock_takes_new_agents: bool = True

    def connect(self) -> SocketEndpoint:
        return SocketEndpoint(self.address, Key.read(self.key) if self.key else None)


class ProcessStatus(Struct, frozen=True):
    """What a process or the supervisor tells the launcher."""

    kind: StatusKind
    text: str = ""


def run_group(spec: MachineSpec, index: int, *, restarted: bool) -> ProcessStatus:
    """Run a group's broker, clock and agents until the day is over for them."""
    names = spec.groups[index]
    agents = [name for name in names if name not in (BROKER, CLOCK)]
    statuses: queue.SimpleQueue[ProcessStatus] = queue.SimpleQueue()

    def start(task: Callable[[], object]) -> None:
        threading.Thread(target=lambda: statuses.put(_status_of(task, names)), daemon=True).start()

    if BROKER in names:
        assert spec.listener is not None
        start(partial(run_broker, socket.socket(fileno=spec.listener), spec.deployment.keys))
    if CLOCK in names:
        start(partial(_run_clock, spec, restarted))
    if agents:
        start(partial(run_host, spec, make_host(spec.manifest, f"{spec.token}-{index}", agents, spec.plugins)))
    status = statuses.get()
    return statuses.get() if status.kind == "done" and CLOCK in names and agents else status


def run_host(spec: MachineSpec, host: Host) -> None:
    threading.Thread(target=host.report_while_busy, args=(spec.connect,), daemon=True).start()
    with reporting_to(lambda task, share: setattr(host, "task", (task, share))):
        wait_for(drive(host, spec.connect()))
    if host.refusal:
        raise InputError(f"The run at {spec.address} refuses this machine: {host.refusal}.")
    if host.error:
        raise RunError(host.error)
    if host.is_alone:
        raise RunError(f"The clock at {spec.address}, or its broker, stayed away for too long.")


def _run_clock(spec: MachineSpec, restarted: bool) -> None:
    assert spec.folder is not None
    folder = RunFolder(spec.folder)
    clock = make_clock(folder.setup(), spec.deployment, folder.events, folder.log(), restarted=restarted)
    host = make_host(spec.manifest, "guests", [], spec.plugins, takes_new_agents=True)
    wait_for(drive_together(spec.connect, clock, *([host] if spec.clock_takes_new_agents else [])))
    if clock.error:
        raise RunError(clock.error)


def _status_of(task: Callable[[], object], names: Sequence[str]) -> ProcessStatus:
    try:
        task()
    except InputError as error:
        return ProcessStatus("refused", str(error))
    except RunError as error:
        return ProcessStatus("failed", str(error))
    except BaseException as error:
        return ProcessStatus("failed", f"{listed(names)} failed: {describe(error, ours=True)}")
    return ProcessStatus("done")
