"""Running a day, or reading one that was run, from a script or a notebook."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal, NamedTuple

from agents.auction.market import AUCTION
from agents.auction.rules import AWARD_RULES, BIDDERS, TRADING_RULES
from launch.records.folder import RunFolder
from launch.records.run import Run, run_from_log
from launch.records.setup import PluginRegister, Setup
from launch.running.conductor import check_plugins, conduct
from launch.running.staging import Staging
from planning.days.load import load_day
from planning.errors import InputError
from planning.model.day import Day
from planning.model.validation import validate
from planning.settings.auction import AuctionParameters
from planning.settings.run import Settings

FilePath = str | os.PathLike[str]


class AuctionRules(NamedTuple):
    """The auction's replaceable parts as a user gives them. None leaves one as the settings have it."""

    bidder: Any = None
    award: Any = None
    trading: Any = None

    def named(self, register: PluginRegister, parameters: AuctionParameters) -> dict[str, Any]:
        """The settings that name them."""
        bidder, award, trading = (old if new is None else new for old, new in zip(parameters.rules, self, strict=True))
        bidders = bidder if isinstance(bidder, list | tuple) else [bidder]
        return {
            "auction.bidders": [register.name(choice, (*BIDDERS,), "bidder") for choice in bidders],
            "auction.award_rule": register.name(award, (*AWARD_RULES,), "award rule"),
            "auction.trading_rule": register.name(trading, TRADING_RULES, "trading rule"),
        }


def run(
    day: Day | FilePath,
    strategy: Any = None,
    *,
    bidder: Any = None,
    award: Any = None,
    trading: Any = None,
    seed: int = 1,
    effort: float = 1.0,
    threads: int | None = None,
    parameters: Mapping[str, Any] | None = None,
    agents: Mapping[str, Any] | None = None,
    speed: float | Literal["max"] | None = None,
    processes: int | None = 0,
    logs: FilePath | None = None,
) -> Run:
    """Run a day, given as a `Day`, a benchmark name or a file.

    `strategy` is sc-arnr unless given, or the auction if that is given a `bidder` (or a list, which is dealt round the
    fleet), an `award` rule or a `trading` rule. These, and the values of `agents`, your own agents by name, may each be
    a class, an instance or `"file.py:Name"`.
    `parameters` are settings by name, as for `--set`. `processes` is 0 for this process alone and
    None for one per agent. Nothing is written unless `logs` names a folder.
    Raises `InputError` for bad input, and `RunError` if an agent or a plug-in fails.
    """
    if isinstance(day, Day):
        validate(day)
    changes = {"seed": seed, "effort": effort, "threads": threads, **(parameters or {})}
    rules = AuctionRules(bidder, award, trading)
    setup = set_up(day if isinstance(day, Day) else load_day(day), strategy, changes, agents or {}, rules)
    staging = Staging(speed=None if speed == "max" else speed, processes=processes)
    check_plugins(setup, setup.agents)
    return conduct(setup, staging, None if logs is None else RunFolder.create(Path(logs), setup, staging.speed))


def load_run(folder: FilePath) -> Run:
    """The run in a log folder, rebuilt from its events without any planning."""
    stored = RunFolder(Path(folder))
    return run_from_log(stored.setup(), stored.log(), stored)


def set_up(
    day: Day, strategy: Any, changes: Mapping[str, Any], agents: Mapping[str, Any], rules: AuctionRules = AuctionRules()
) -> Setup:
    register = PluginRegister()
    settings = Settings().changed(changes)
    settings = settings.changed(rules.named(register, settings.auction))
    strategy = changes.get("strategy", strategy)
    has_rules = rules != AuctionRules() or settings.auction.rules != Settings().auction.rules
    name = register.strategy((AUCTION if has_rules else settings.strategy) if strategy is None else strategy)
    if has_rules and name != AUCTION:
        raise InputError(f"A bidder, an award rule or a trading rule needs the strategy auction, not {name}.")
    if len(settings.auction.bidders) > day.vehicles:
        raise InputError(f"There are {len(settings.auction.bidders)} bidders for a fleet of {day.vehicles}.")
    if rules.trading is not None and not settings.auction.trading:
        raise InputError("A trading rule is given, but the setting trading is off.")
    settings = settings.changed({"strategy": name})
    register.add_agents(agents)
    return Setup(day, settings, register.plugins)
