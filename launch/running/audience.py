"""Whoever is shown a run while it goes."""

from collections.abc import Sequence

from agents.messages import Event
from clock.packets import Status
from clock.turns import Letter
from clock.watcher import Watcher
from planning.progress import report


class Audience:
    """Its methods are called in the launcher's event loop, so they must return quickly."""

    def attach(self, watcher: Watcher) -> None:
        """A live run is starting. The watcher, which subscribes to its bus, can also set the clock's pace."""

    def show(self, events: Sequence[Event], status: Status) -> None:
        """The events since the last call, each once and in order, and how the run stands."""

    def notice(self, text: str) -> None:
        """Something about the processes, such as a restart."""


def watcher_for(run: str, audiences: Sequence[Audience]) -> Watcher:
    """A subscriber to the run's bus that passes everything on to the audiences."""

    def on_news(letters: Sequence[Letter], status: Status) -> None:
        if status.task:
            report(status.task, status.share)
        events = [Event.from_letter(letter) for letter in letters] if audiences else []
        for audience in audiences:
            audience.show(events, status)

    watcher = Watcher(run, on_news)
    for audience in audiences:
        audience.attach(watcher)
    return watcher
