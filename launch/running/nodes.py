"""Making the clock and the hosts of a run, and an event loop for them."""

import asyncio
import contextvars
import math
from collections.abc import Coroutine, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from agents.briefing import Briefer
from agents.factory import AgentFactory
from agents.plugins import Plugins
from agents.turn import Phase
from clock.host import Host
from clock.log import Log, LogError, LogWriter
from clock.pacing import Pace
from clock.packets import STARTING, Manifest
from clock.server import ClockServer
from clock.timeline import OpeningHours, Timeline
from clock.turns import Alarm, BrokenRuleError
from launch.records.rules import make_referee, make_scheduler
from launch.records.setup import Setup
from launch.running.deployment import Deployment
from planning.errors import InputError
from planning.garbage import with_rare_collections

Value = TypeVar("Value")


def make_clock(setup: Setup, deployment: Deployment, log: Path | None, past: Log, *, restarted: bool) -> ClockServer:
    """The clock, carrying on from the `past` that the file `log` holds."""
    depot, briefer = setup.day.depot, Briefer(setup.day, setup.settings)
    hours = OpeningHours(Alarm(float(depot.ready), Phase.HAPPEN), float(depot.due))
    rules = make_scheduler(setup), make_referee(setup)
    try:
        timeline = Timeline(*rules, hours, Pace(deployment.speed), LogWriter(log, past.size), past.entries)
    except (LogError, BrokenRuleError) as error:
        raise InputError(f"The log {log} is damaged: {error}.") from None
    join_timeout = STARTING if deployment.hosted is None else math.inf
    if restarted and past.entries:  # everyone had joined
        join_timeout = deployment.timeout
    return ClockServer(setup.manifest, timeline, briefer.brief, briefer.admit, deployment.timeout, join_timeout)


def make_host(
    manifest: Manifest, name: str, agents: Sequence[str], plugins: Plugins, *, takes_new_agents: bool = False
) -> Host:
    """A host of the agents. With `takes_new_agents` it also hosts the customers of live orders."""
    return Host(manifest, name, agents, partial(AgentFactory, plugins), takes_new_agents=takes_new_agents)


def wait_for(work: Coroutine[Any, Any, Value]) -> Value:
    """Run a coroutine to its end, also where an event loop is running already, as in a notebook.

    Unlike `asyncio.run`, it lets Ctrl-C interrupt an agent in the middle of a turn.
    """
    loop = asyncio.SelectorEventLoop()
    task = loop.create_task(work)
    try:
        if asyncio._get_running_loop() is None:
            return _complete(loop, task)
        with ThreadPoolExecutor(1) as thread:
            try:
                return thread.submit(contextvars.copy_context().run, _complete, loop, task).result()
            finally:
                loop.call_soon_threadsafe(task.cancel)
    finally:
        loop.close()


def _complete(loop: asyncio.AbstractEventLoop, task: asyncio.Task[Value]) -> Value:
    try:
        with with_rare_collections():
            return loop.run_until_complete(task)
    finally:
        while not task.done():  # interrupted: let it close its sockets and end its processes
            task.cancel()
            with suppress(asyncio.CancelledError, KeyboardInterrupt):
                loop.run_until_complete(task)
