"""Seeing a day through on the machine that has its clock."""

import inspect
import os
import secrets
import socket
import threading
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from time import monotonic

from msgspec import structs

from agents.factory import plugins_of
from agents.plugins import load
from bus.address import Address, local_address
from bus.keys import SERVER_KEY
from bus.memory import MemoryBus
from bus.node import drive_together
from clock.journal import Journal, Log
from clock.packets import Status
from clock.watcher import Watcher
from launch.records.folder import RunFolder
from launch.records.run import Run, run_from_log
from launch.records.setup import Setup
from launch.running.audience import Audience, watcher_for
from launch.running.nodes import make_host, make_keeper, wait_for
from launch.running.roles import Job, run_host
from launch.running.staging import BROKER, CLOCK, Staging, pack
from launch.running.supervision import supervise
from planning.errors import InputError, RunError
from planning.settings.run import Settings


def conduct(setup: Setup, staging: Staging, folder: RunFolder | None, audiences: Sequence[Audience] = ()) -> Run:
    """Run the day, or what the folder's log has left of it."""
    started, watcher = monotonic(), watcher_for(setup.run, audiences)
    earlier = 0.0
    with ExitStack() as stack:
        if folder is None and staging.processes != 0:  # a restarted clock needs a log
            scratch = RunFolder.create(Path(stack.enter_context(TemporaryDirectory())), setup, staging.speed)
            log = _in_processes(setup, staging, scratch, watcher, audiences)
        elif folder is None:
            log = _in_this_process(setup, staging, None, watcher, audiences)
        else:
            stack.enter_context(folder.held())
            earlier = max((entry.seconds for entry in folder.log().entries), default=0.0)  # also refuses a damaged log
            stage = _in_this_process if staging.processes == 0 else _in_processes
            log = stage(setup, staging, folder, watcher, audiences)
        run = run_from_log(setup, log, folder)
        seconds = structs.replace(run.result.seconds, total=round(earlier + monotonic() - started, 4))
        run = replace(run, result=structs.replace(run.result, seconds=seconds))
        if folder is not None:
            has_live_orders = tuple(run.day.customers) != tuple(setup.day.customers)
            folder.finish(run.result, run.day if has_live_orders else None)
    for audience in audiences:
        audience.show(run.events[watcher.seen :], Status(time=run.day.depot.due, opened=True, ended=True))
    return run


def needed_plugins(agents: Sequence[str], settings: Settings) -> list[str]:
    """The names of the plug-ins that these agents need, each once."""
    return list(dict.fromkeys(name for agent in agents for name, _ in plugins_of(agent, settings)))


def check_plugins(setup: Setup, agents: Sequence[str]) -> None:
    """Refuse, before anything is started, a plug-in that these agents need and that does not load."""
    for name, method in dict.fromkeys(use for agent in agents for use in plugins_of(agent, setup.settings)):
        if (plugin := setup.plugins.get(name)) is None:
            raise InputError(f"The run was given {name} as an object, so there is no file to load it from.")
        found = load(plugin) if isinstance(plugin, str) else plugin
        if not (inspect.isroutine(found) or hasattr(found, method)):
            raise InputError(f"The plug-in {name} has no method {method}().")


def _in_this_process(
    setup: Setup, staging: Staging, folder: RunFolder | None, watcher: Watcher, audiences: Sequence[Audience]
) -> Log:
    past = folder.log() if folder else Log([], 0, is_cut=False)
    journal = Journal(folder.events, past.size) if folder else Journal()
    if folder:
        folder.write_pids(dict.fromkeys([CLOCK, *setup.agents], os.getpid()))
    keeper = make_keeper(setup, staging, journal, past)
    host = make_host(setup.manifest, "host", setup.agents, setup.plugins, guests=True)
    wait_for(drive_together(MemoryBus().connect, keeper, host, *([watcher] if audiences else [])))
    if keeper.error:
        raise RunError(keeper.error)
    return past._replace(entries=past.entries + journal.entries)


def _in_processes(
    setup: Setup, staging: Staging, folder: RunFolder, watcher: Watcher, audiences: Sequence[Audience]
) -> Log:
    files = {name: plugin for name, plugin in setup.plugins.items() if isinstance(plugin, str)}
    agents = setup.agents if staging.hosted is None else staging.hosted
    # An object cannot travel to another process, so the agents that use one run in this one.
    here = [agent for agent in agents if not files.keys() >= set(needed_plugins([agent], setup.settings))]
    with _listen(staging.bind) as listener, ExitStack() as stack:
        job = Job(
            manifest=setup.manifest,
            address=str(local_address(listener)),
            token=secrets.token_hex(8),
            groups=pack([BROKER, CLOCK, *(agent for agent in agents if agent not in here)], staging.processes),
            plugins=files,
            key=str(staging.keys / SERVER_KEY) if staging.keys else None,
            folder=str(folder.path),
            listener=listener.fileno(),
            keys=str(staging.keys) if staging.keys else None,
            speed=staging.speed,
            timeout=staging.timeout,
            awaits_others=staging.hosted is not None,
            clock_takes_guests=not here,
        )
        stack.enter_context(folder.advertising(job.address))
        if here:
            _host_in_thread(job, setup, here, stack)
        wait_for(supervise(job, watcher, audiences))
    return folder.log()


def _host_in_thread(job: Job, setup: Setup, agents: Sequence[str], stack: ExitStack) -> None:
    host = make_host(job.manifest, f"{job.token}-launcher", agents, setup.plugins, guests=True)

    def run() -> None:
        with suppress(RunError):  # the clock has been told, and ends the run with it
            run_host(job, host)

    threading.Thread(target=run, daemon=True).start()
    stack.callback(setattr, host, "finished", True)


def _listen(address: Address) -> socket.socket:
    try:
        return address.listen()
    except OSError as error:
        raise InputError(f"Cannot listen on {address}: {error.strerror}.") from None
