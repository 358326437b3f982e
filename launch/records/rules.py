"""The world in which a setup's agents take their turns: its radio, and its referee."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from agents.events import Event
from agents.factory import USERS_AGENT
from agents.live import with_live_inputs
from agents.market.topics import AUCTION
from agents.plugins import describe, is_plugin
from agents.radio import Radio
from agents.referee import Referee
from clock.scheduler import Scheduler
from clock.turns import Letter
from launch.records.result import ResultBuilder
from launch.records.setup import Setup
from planning.checker import faults


def make_scheduler(setup: Setup) -> Scheduler:
    day, settings = setup.day, setup.settings
    radio = Radio(day.problem(learning=False), settings) if settings.strategy == AUCTION else None
    return Scheduler(setup.agents, float(day.depot.ready), radio)


def make_referee(setup: Setup) -> Referee:
    return Referee(setup.day, setup.settings, partial(_physical_faults, setup))


def _physical_faults(setup: Setup, letters: Sequence[Letter]) -> list[str]:
    """What the checker finds, if users' code could send messages. A strategy or a bidder only proposes."""
    settings = setup.settings
    suspects = [agent for agent, _ in settings.replacements] + [a for a in setup.agents if a.startswith(USERS_AGENT)]
    if is_plugin(mechanism := settings.auction.mechanism or ""):
        suspects.append(mechanism)
    if not suspects:
        return []
    try:
        day = with_live_inputs(setup.day, letters)
        builder = ResultBuilder(replace(setup, day=day))
        builder.record(map(Event.from_letter, letters))
        found = faults(day, builder.result())
    except (LookupError, ValueError) as error:
        found = [f"the reports do not follow from each other: {describe(error, ours=True)}"]
    return [*found[:5], f"The code that is not built in: {', '.join(suspects)}."] if found else []
