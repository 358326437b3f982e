"""Showing a run while it goes."""

from collections.abc import Sequence

from agents.events import Event
from clock.packets import Status
from clock.turns import Letter
from clock.watcher import Watcher
from planning.files.text import warn
from planning.progress import report


class Display:
    """Shows a run. Its methods are called in the launcher's event loop, so they must return quickly."""

    def attach(self, watcher: Watcher) -> None:
        """A live run is starting. The watcher, which subscribes to its bus, can also set the clock's pace."""

    def show(self, events: Sequence[Event], status: Status) -> None:
        """The events since the last call, each once and in order, and how the run stands."""

    def notice(self, text: str) -> None:
        """Something about the processes, such as a restart."""


class DisplayWatcher(Watcher):
    """A subscriber to the run's bus that passes everything on to the displays."""

    def __init__(self, run: str, displays: Sequence[Display]) -> None:
        super().__init__(run, self._show)
        self.displays = displays
        for display in displays:
            display.attach(self)

    def notice(self, text: str) -> None:
        """Tell the displays something about the run or, if there are none, warn of it."""
        for display in self.displays:
            display.notice(text)
        if not self.displays:
            warn(text)

    def _show(self, letters: Sequence[Letter], status: Status) -> None:
        if status.task:
            report(status.task, status.share)
        events = [Event.from_letter(letter) for letter in letters] if self.displays else []
        for display in self.displays:
            display.show(events, status)
