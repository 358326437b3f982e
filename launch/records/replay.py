"""Playing a logged run to an audience, and verifying it by running the agents again."""

import time
from bisect import bisect_right
from collections.abc import Sequence
from itertools import zip_longest

import msgspec

from agents.briefing import Briefer
from agents.factory import AgentFactory
from clock.journal import Input, Log, Round
from clock.packets import Status
from clock.schedule import Schedule
from clock.turns import Letter, Outcome, Player
from launch.records.run import Run
from launch.records.setup import Setup
from launch.running.audience import Audience
from planning.errors import RunError
from planning.progress import report

FRAME = 0.05  # seconds between updates


def play(run: Run, speed: float | None, audiences: Sequence[Audience]) -> None:
    """Show the events as they happened, at `speed` units of time a second or all at once."""
    depot, started, shown = run.day.depot, time.monotonic(), 0
    end = depot.due if run.result.complete or not run.events else min(depot.due, run.events[-1].time)
    while True:
        now = end if speed is None else min(end, depot.ready + (time.monotonic() - started) * speed)
        due = len(run.events) if now >= end else bisect_right(run.events, now, key=lambda event: event.time)
        for audience in audiences:
            audience.show(run.events[shown:due], Status(time=now, opened=True, speed=speed, ended=now >= end))
        if now >= end:
            return
        shown = due
        time.sleep(FRAME)


def verify(setup: Setup, log: Log) -> None:
    """Give the agents the logged inputs. Raises `RunError` naming the first event that differs from the log."""
    cast = AgentFactory(setup.plugins, Briefer(setup.day, setup.settings).brief(setup.agents))
    schedule = Schedule(setup.agents, float(setup.day.depot.ready))
    players: dict[str, Player] = {}
    for done, entry in enumerate(log.entries):
        if isinstance(entry, Input):
            schedule.admit(entry.agent, entry.letter)
        elif isinstance(entry, Round):
            report("Running the agents again", done / len(log.entries))
            grants = schedule.begin_round()
            players |= {agent: cast(agent) for agent in grants if agent not in players}
            outcomes = {agent: players[agent].take(grant) for agent, grant in grants.items()}
            _compare(len(schedule.letters), entry, outcomes)
            schedule.end_round(grants, outcomes)


def _compare(events_before: int, logged: Round, outcomes: dict[str, Outcome]) -> None:
    then, now = ([letter for turn in turns.values() for letter in turn.letters] for turns in (logged.turns, outcomes))
    for number, (old, new) in enumerate(zip_longest(then, now), start=events_before + 1):
        if old != new:
            raise RunError(
                f"Event {number}, at time {logged.time:g}, differs.\n"
                f"  In the log: {_spelled(old)}\n  Run again:  {_spelled(new)}"
            )
    for agent in logged.turns | outcomes:
        if agent not in logged.turns or agent not in outcomes or logged.turns[agent].alarm != outcomes[agent].alarm:
            raise RunError(f"After event {events_before}, at time {logged.time:g}, the turns of {agent} differ.")


def _spelled(letter: Letter | None) -> str:
    if letter is None:
        return "nothing"
    return f"{letter.sender} {letter.event} at {letter.time:g} {msgspec.json.encode(letter.data).decode():.400}"
