"""Reaching a running day from outside, to hand in an input and wait for what follows from it."""

import asyncio
import math
from collections.abc import Callable, Sequence
from typing import Any

import msgspec

from agents.events import Event
from bus.address import Address
from bus.keys import Key
from bus.node import drive
from bus.sockets import SocketEndpoint
from clock.packets import Status
from clock.turns import Letter
from clock.watcher import Watcher
from launch.records.folder import RunFolder
from launch.running.joining import ask_manifest
from launch.running.nodes import wait_for
from planning.errors import InputError, RunError
from planning.files.terms import DayTerms
from planning.files.text import FilePath, as_path


class RunningDay:
    """The day that runs at an address or in a folder. Each exchange with it may take `timeout` seconds."""

    def __init__(self, run: FilePath, key: FilePath | None, timeout: float) -> None:
        try:
            self.folder = None if "://" in str(run) else RunFolder(as_path(run, "The run", "an address or a folder"))
            self._address = self.folder.address if self.folder else Address.parse(str(run)).for_connecting()
            self._key = Key.read(as_path(key, "The key")) if key else None
        except ValueError as error:
            raise InputError(str(error)) from None
        if not (isinstance(timeout, int | float) and 0 < timeout < math.inf):
            raise InputError(f"The timeout must be a positive number of seconds, not {timeout!r}.")
        manifest = ask_manifest(self._address, self._key, timeout)
        if self.folder and self.folder.header().run != manifest.run:
            raise InputError(f"No day is running in {self.folder.path}: another run has its address now.")
        self.terms = msgspec.convert(manifest.about["terms"], DayTerms)
        self._run, self._timeout = manifest.run, timeout

    def submit(self, data: dict[str, Any], action: str, is_answered: Callable[[Event], bool]) -> None:
        """Hand in an input, and show `is_answered` the day's events from the first on, until it says yes.

        `action` completes "The day cannot ...". A refusal raises `InputError`, and silence `RunError`.
        """
        answered = False

        def read(letters: Sequence[Letter], _: Status) -> None:
            nonlocal answered
            answered = answered or any(map(is_answered, map(Event.from_letter, letters)))
            watcher.finished |= ticket in watcher.refusals and bool(answered or watcher.refusals[ticket])

        watcher = Watcher(self._run, read)
        ticket = watcher.submit(data)
        self._watch(watcher, f"The day was asked to {action}, and may still do so")
        if refusal := watcher.refusals.get(ticket):
            raise InputError(f"The day cannot {action}: {refusal}")
        if not answered or ticket not in watcher.refusals:
            raise RunError(f"The day ended before it could {action}.")

    def now(self) -> float:
        """The day's present time, once its morning plan is made."""
        times: list[float] = []

        def read(_: Sequence[Letter], status: Status) -> None:
            if status.opened and not status.ended:
                times.append(status.time)
                watcher.finished = True

        watcher = Watcher(self._run, read)
        self._watch(watcher, "The day has not opened yet")
        if not times:
            raise RunError("The day has ended.")
        return times[-1]

    def _watch(self, watcher: Watcher, if_silent: str) -> None:
        async def watch() -> None:
            await asyncio.wait_for(drive(watcher, SocketEndpoint(self._address, self._key)), self._timeout)

        try:
            wait_for(watch())
        except TimeoutError:
            raise RunError(f"No answer within {self._timeout:g} s. {if_silent}.") from None
