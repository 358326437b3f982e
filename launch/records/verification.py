"""Verifying a logged run: by running its agents again, and by checks that need no planner."""

import json
from collections.abc import Iterator
from functools import cache
from itertools import zip_longest
from typing import Any

import msgspec
from msgspec.structs import replace

from agents.briefing import Briefer
from agents.factory import AgentFactory
from agents.market.topics import REMOTE_BIDDER
from agents.messages import Requested, Served
from clock.log import Input, Log, Round
from clock.turns import Grant, Letter, TurnOutcome
from launch.records.folder import RunFolder
from launch.records.rules import make_scheduler
from launch.records.run import Run
from launch.records.setup import Setup
from planning.checker import faults
from planning.errors import RunError
from planning.files.results.resultfile import read_result
from planning.model.result import Result
from planning.progress import report


def run_again(setup: Setup, log: Log) -> None:
    """Give the agents the logged inputs. Raises `RunError` naming the first event that differs from the log.

    A remote bidder's answers are among those inputs.
    """
    make_agent = cache(AgentFactory(setup.plugins, Briefer(setup.day, setup.settings).brief(setup.agents)))
    for done, (events_before, logged, grants) in enumerate(_rounds(setup, log)):
        report("Running the agents again", done / len(log.entries))
        outcomes = {
            agent: logged.turns.get(agent, TurnOutcome())
            if agent.startswith(REMOTE_BIDDER)
            else make_agent(agent).take(grant)
            for agent, grant in grants.items()
        }
        _compare(events_before, logged, outcomes)


def check_log(setup: Setup, log: Log, run: Run) -> None:
    """Raises `RunError` unless each round follows from those before it, and the events agree with the day."""
    for events_before, logged, grants in _rounds(setup, log):
        times = {grant.time for grant in grants.values()} | {sent.time for sent in _letters(logged.turns)}
        if grants.keys() != logged.turns.keys() or times != {logged.time}:
            raise RunError(f"After event {events_before}, the round at time {logged.time:g} does not follow.")
    orders = {order.id: replace(order, row=None) for order in run.day.orders()}
    for number, event in enumerate(run.events, start=1):
        match event.message:
            case Requested(order) if replace(order, row=None) != orders.get(order.id):  # releases number rows apart
                raise RunError(f"Event {number}: the request of customer {order.id} is not the day's.")
            case Served(_, id, until) if id not in orders or abs(until - event.time - orders[id].service) > 1e-6:
                raise RunError(f"Event {number}: the service of customer {id} does not last as the day says.")


def check_result(run: Run, folder: RunFolder) -> Iterator[str]:
    """Hold a finished run against its stored result and the checker. Yields what has passed, or raises `RunError`."""
    if not run.result.complete:
        return
    if (path := folder.path / "result.json").exists():
        stored, rebuilt = _figures(read_result(path)), _figures(run.result)
        if differing := [name for name in stored if stored[name] != rebuilt[name]]:
            raise RunError(f"{path} and the log differ in {', '.join(differing)}.")
        yield "they give the stored result"
    if found := faults(run.day, run.result):
        raise RunError("\n  ".join(["What the log tells cannot have happened on its day:", *found]))
    yield "the checker finds no fault"


def _figures(result: Result) -> dict[str, Any]:
    """The fields that follow from the events. They are rounded, since versions of Python add floats differently."""
    fields = json.loads(result.to_json(), parse_float=lambda text: round(float(text), 6))
    return fields | {"logs": None, "seconds": None}


def _rounds(setup: Setup, log: Log) -> Iterator[tuple[int, Round, dict[str, Grant]]]:
    """For each logged round: the number of events before it, the round, and the grants that were due then."""
    scheduler = make_scheduler(setup)
    for entry in log.entries:
        if isinstance(entry, Input):
            scheduler.admit(entry.agent, entry.letter)
        elif isinstance(entry, Round):
            grants = scheduler.begin_round()
            yield len(scheduler.letters), entry, grants
            scheduler.end_round(grants, entry.turns)


def _letters(turns: dict[str, TurnOutcome]) -> list[Letter]:
    return [letter for turn in turns.values() for letter in turn.letters]


def _compare(events_before: int, logged: Round, outcomes: dict[str, TurnOutcome]) -> None:
    for number, (old, new) in enumerate(zip_longest(_letters(logged.turns), _letters(outcomes)), events_before + 1):
        if old != new:
            raise RunError(
                f"Event {number}, at time {logged.time:g}, differs.\n"
                f"  In the log: {_spelled(old)}\n  Run again:  {_spelled(new)}"
            )
    for agent in logged.turns | outcomes:
        then, now = logged.turns.get(agent), outcomes.get(agent)
        if then is None or now is None or (then.alarm, then.topics) != (now.alarm, now.topics):
            raise RunError(f"After event {events_before}, at time {logged.time:g}, the turns of {agent} differ.")


def _spelled(letter: Letter | None) -> str:
    if letter is None:
        return "nothing"
    return f"{letter.sender} {letter.event} at {letter.time:g} {msgspec.json.encode(letter.data).decode():.400}"
