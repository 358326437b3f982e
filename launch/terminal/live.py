"""A running day in the terminal: the clock, the fleet and the latest decisions, or plain lines in a pipe."""

import time
from bisect import bisect_right
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from rich.console import Group, RenderableType
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.spinner import Spinner
from rich.table import Table
from rich.text import Text

from agents import messages
from agents.events import Event
from clock.packets import Status
from clock.registry import listed
from launch.records.result import ResultBuilder
from launch.records.run import Run
from launch.records.setup import Setup
from launch.records.vehicle import VehicleHistory
from launch.running.display import Display
from launch.terminal.output import errors, notice, plain, showing_progress
from launch.terminal.text import describe_event
from planning.model.loads import shown, total
from planning.progress import reporting_to

LATEST = 6  # decisions kept on the screen
_FRAME = 0.05  # seconds between updates of a replay
_AWAITED_INTERVAL = 3.0  # seconds before a pipe is told who is awaited


@contextmanager
def terminal(setup: Setup) -> Iterator[Display]:
    """Show a run on standard error, together with the progress that planners report."""
    if not errors.is_terminal:
        with showing_progress():
            yield PlainDisplay(setup)
        return
    screen = LiveDisplay(setup)
    live = Live(screen, console=errors, transient=True, refresh_per_second=8, redirect_stdout=False)
    with live, reporting_to(screen.show_task):
        yield screen


def play(setup: Setup, run: Run, speed: float) -> None:
    """Show a logged run's events as they happened, at `speed` units of time a second."""
    depot, started, shown = run.day.depot, time.monotonic(), 0
    end = depot.due if run.result.complete or not run.events else min(depot.due, run.events[-1].time)
    with terminal(setup) as display:
        while (now := depot.ready + (time.monotonic() - started) * speed) < end:
            due = bisect_right(run.events, now, key=lambda event: event.time)
            display.show(run.events[shown:due], Status(time=now, opened=True, speed=speed))
            shown = due
            time.sleep(_FRAME)
        display.show(run.events[shown:], Status(time=end, opened=True, speed=speed, ended=True))


class PlainDisplay(Display):
    """Prints a line for each decision. Without a setup, it tells only what concerns the processes."""

    def __init__(self, setup: Setup | None = None) -> None:
        self._day = setup.day if setup else None
        self._awaited: list[str] = []
        self._told_at = time.monotonic()

    def show(self, events: Sequence[Event], status: Status) -> None:
        if lines := [line for event in events if self._day and (line := describe_event(self._day, event))]:
            notice("\n".join(lines))
        if status.awaited != self._awaited and time.monotonic() > self._told_at + _AWAITED_INTERVAL:
            self._awaited, self._told_at = status.awaited, time.monotonic()
            notice(f"Waiting for {listed(status.awaited)}" if status.awaited else "Every agent is here.")

    def notice(self, text: str) -> None:
        notice(text, style="yellow")


class LiveDisplay(PlainDisplay):
    """Shows the clock, the fleet and the latest decisions. Rich draws it in another thread, so drawing only reads."""

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self._setup, self._builder = setup, ResultBuilder(setup)
        self._status = Status(time=setup.day.depot.ready)
        self._task: tuple[str, float | None] = ("Starting the agents", None)
        self._latest: deque[str] = deque(maxlen=LATEST)
        self._spinner = Spinner("dots")

    def show(self, events: Sequence[Event], status: Status) -> None:
        self._builder.record(events)
        self._latest.extend(filter(None, (describe_event(self._setup.day, event) for event in events)))
        self._status = status

    def show_task(self, task: str, share: float | None) -> None:
        self._task = task, share

    def __rich__(self) -> RenderableType:
        status, day = self._status, self._setup.day
        waiting = f"Waiting for {listed(status.awaited)}" if status.awaited else ""
        if not status.opened:
            task, share = (waiting, None) if waiting and not status.task else self._task
            return _row(self._spinner, _text(task), ProgressBar(1 if share is not None else None, share or 0, width=30))
        pace = "paused" if status.paused else "full speed" if status.speed is None else f"speed {status.speed:g}"
        clock = _row(
            _text(f"{day.name}  {day.show_time(status.time)}", "bold"),
            ProgressBar(day.depot.due - day.depot.ready, status.time - day.depot.ready, width=24),
            _text(f"{day.show_time(day.depot.due)}  {self._setup.settings.strategy}, {pace}"),
        )
        builder = self._builder
        totals = f"{len(builder.orders)} requests, {builder.served} served, {len(builder.rejected)} rejected"
        return Group(clock, _text(totals), _text(waiting, "yellow"), self._fleet(), "", *map(_text, list(self._latest)))

    def _fleet(self) -> Table:
        histories = sorted(dict(self._builder.vehicles).items())
        room = max(1, errors.height - LATEST - 8)
        table = Table("Vehicle", "Now", "Served", "Load", "Travel", box=None, pad_edge=False, header_style="dim")
        table.columns[1].min_width = 28
        for column in table.columns[2:]:
            column.justify = "right"
        for number, history in histories[:room]:
            served = (self._builder.orders[stop.customer] for stop in history.stops)
            load = shown(total(order.goods or order.demand for order in served))
            table.add_row(
                str(number), self._activity(history), str(len(history.stops)), load, f"{history.travel_time:.1f}"
            )
        if len(histories) > room:
            table.add_row("", f"and {len(histories) - room} more")
        return table

    def _activity(self, history: VehicleHistory) -> Text:
        match history.latest:
            case messages.Departed(rests=rests) if any(start <= self._status.time < end for start, end in rests):
                return _text("on a break", "magenta")
            case messages.Departed(to=target, kind=kind) if kind:
                return _text("driving to a depot" if target is None else f"fetching for {target}", "cyan")
            case messages.PickedUp(customer=customer, until=until) if until > self._status.time:
                return _text(f"picking up for {customer}", "green")
            case messages.Loaded(until=until) if until > self._status.time:
                return _text("loading", "green")
            case messages.Departed(to=target):
                return _text("driving home" if target is None else f"driving to {target}", "cyan")
            case messages.Served(customer=customer, until=until) if until > self._status.time:
                return _text(f"serving {customer}", "green")
            case messages.Finished():
                return _text("finished", "dim")
            case messages.BrokeDown():
                return _text("broken down", "red")
        return _text("waiting", "yellow")


def _text(text: str, style: str = "") -> Text:
    return Text(plain(text), style, no_wrap=True, overflow="ellipsis")


def _row(*cells: RenderableType) -> Table:
    row = Table.grid(padding=(0, 2))
    row.add_row(*cells)
    return row
