"""A run as its log tells it."""

import json
from dataclasses import dataclass, field
from typing import Any

import msgspec
from msgspec.structs import replace

from agents.events import Event
from agents.live import with_live_inputs
from agents.market.messages import Remembered
from clock.log import Closed, Failed, Log, Opened
from launch.records.folder import RunFolder
from launch.records.result import ResultBuilder
from launch.records.setup import Setup
from planning.errors import InputError
from planning.files.text import FilePath, as_path
from planning.model.day import Day
from planning.model.result import Result, Seconds
from planning.settings.run import Settings


@dataclass(frozen=True)
class Run:
    """A day that was run. `day` includes what came in live, and `events` are all messages in the order of sending.

    If the log stops before the day does, `result.complete` is false, and `error` says why if the log knows.
    """

    day: Day = field(repr=False)
    settings: Settings = field(repr=False)
    result: Result
    events: list[Event] = field(repr=False)
    dropped: dict[str, int] = field(default_factory=dict, repr=False)
    error: str | None = field(default=None, repr=False)

    @property
    def memory(self) -> dict[int, Any]:
        """What each vehicle's bidder keeps for another day, which `run` takes as its `memory`."""
        kept = {int(vehicle): memory for vehicle, memory in json.loads(self.settings.auction.memory).items()}
        messages = (event.message for event in self.events)
        return kept | {message.vehicle: message.memory for message in messages if isinstance(message, Remembered)}

    def __repr__(self) -> str:
        result = self.result
        figures = f"travel time {result.travel_time:.2f}, {result.served} served, {len(result.rejected)} rejected"
        return f"<Run of {result.day} with {result.strategy}: {figures}>"


def load_run(folder: FilePath) -> Run:
    """The run in a log folder, rebuilt from its events without any planning."""
    stored = RunFolder(as_path(folder, "The run's folder"))
    return run_from_log(stored.setup(), stored.log(), stored)


def run_from_log(setup: Setup, log: Log, folder: RunFolder | None) -> Run:
    letters = list(log.letters())
    try:
        events = [Event.from_letter(letter) for letter in letters]
    except msgspec.ValidationError as error:
        raise InputError(f"The log {folder.events if folder else ''} has a damaged event: {error}.") from None
    day = with_live_inputs(setup.day, letters)
    builder = ResultBuilder(Setup(day, setup.settings, setup.plugins, setup.run))
    builder.record(events)
    last = log.entries[-1] if log.entries else None
    total = last.seconds if last else 0.0
    planning = next((entry.seconds for entry in log.entries if isinstance(entry, Opened)), total)
    result = replace(
        builder.result(),
        complete=isinstance(last, Closed),
        logs=str(folder.path) if folder else None,
        seconds=Seconds(planning, round(total - planning, 4), total),
    )
    dropped = last.dropped if isinstance(last, Closed) else {}
    error_text = last.error if isinstance(last, Failed) else None
    return Run(day, setup.settings, result, events, dropped, error_text)
