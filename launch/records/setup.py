"""What a run is made of, apart from where and how fast it runs."""

import inspect
import secrets
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import msgspec

from agents.auction.market import AUCTION
from agents.auction.rules import AWARD_RULES, BIDDERS, TRADING_RULES
from agents.briefing import roster
from agents.factory import STRATEGY_NAMES, USERS_AGENT
from agents.plugins import Plugins, is_plugin
from clock.packets import Manifest
from launch.version import VERSION
from planning.errors import InputError, did_you_mean
from planning.model.day import Day
from planning.model.validation import refuse_features
from planning.settings.run import Settings
from planning.strategies import FOR_FLEETS, THESIS_STRATEGIES


@dataclass(frozen=True)
class Setup:
    """A day, its settings and users' code: by the name that the settings use, and own agents as `agent:NAME`."""

    day: Day
    settings: Settings
    plugins: Plugins = field(default_factory=dict)
    run: str = field(default_factory=lambda: secrets.token_hex(8))

    @property
    def agents(self) -> list[str]:
        return [*roster(self.day, self.settings), *(name for name in self.plugins if name.startswith(USERS_AGENT))]

    @property
    def manifest(self) -> Manifest:
        """What anyone who may connect is told about the run."""
        about = {"day": self.day.name, "settings": msgspec.to_builtins(self.settings)}
        return Manifest(self.run, VERSION, self.agents, about)


class PluginRegister:
    """Gives users' code, which may be an object or `file.py:Name`, the name by which settings and logs know it."""

    def __init__(self) -> None:
        self.plugins: dict[str, Any] = {}

    def name(self, choice: Any, built_in: tuple[str, ...], role: str) -> str:
        if not isinstance(choice, str):
            kind = choice if inspect.isclass(choice) or inspect.isroutine(choice) else type(choice)
            name = f"{kind.__module__}:{kind.__name__}"
            while self.plugins.setdefault(name, choice) is not choice:
                name += "'"
            return name
        if is_plugin(choice):
            self.plugins[choice] = located(choice)
            return choice
        if choice.lower() not in built_in:
            others = f"Choose from {', '.join(built_in)}, or name your own as file.py:Name."
            raise InputError(f"There is no {role} {choice!r}.{did_you_mean(choice, built_in)} {others}")
        return choice.lower()


def set_up(
    day: Day,
    strategy: Any,
    changes: Mapping[str, Any],
    agents: Mapping[str, Any],
    *,
    bidder: Any = None,
    award: Any = None,
    trading: Any = None,
) -> Setup:
    """A setup from choices as `launch.run` takes them. None leaves one as the settings have it."""
    register, settings, given = PluginRegister(), Settings().changed(changes), (bidder, award, trading)
    has_rules = any(rule is not None for rule in given)
    rules = (old if new is None else new for old, new in zip(settings.auction.rules, given, strict=True))
    settings = settings.changed(_name_rules(register, *rules))
    has_rules |= settings.auction.rules != Settings().auction.rules
    if (strategy := changes.get("strategy", strategy)) is None:
        strategy = AUCTION if has_rules else FOR_FLEETS if day.features else settings.strategy
    name = register.name(strategy, STRATEGY_NAMES, "strategy")
    refuse_unfit(day, name)
    if has_rules and name != AUCTION:
        raise InputError(f"A bidder, an award rule or a trading rule needs the strategy auction, not {name}.")
    if len(settings.auction.bidders) > day.vehicles:
        raise InputError(f"There are {len(settings.auction.bidders)} bidders for a fleet of {day.vehicles}.")
    if trading is not None and not settings.auction.trading:
        raise InputError("A trading rule is given, but the setting trading is off.")
    if not isinstance(agents, Mapping):
        raise InputError("Your own agents are given by name, as in agents={'observer': Observer()}.")
    own = {USERS_AGENT + label: located(agent) if isinstance(agent, str) else agent for label, agent in agents.items()}
    return Setup(day, settings.changed({"strategy": name}), register.plugins | own)


def refuse_unfit(day: Day, strategy: str) -> None:
    """Raise an `InputError` if the strategy is one of the thesis's, and the day has what those cannot model."""
    if strategy in THESIS_STRATEGIES:
        refuse_features(day, f"Strategy {strategy}", f"{FOR_FLEETS}, reoptimize or {AUCTION}")


def _name_rules(register: PluginRegister, bidder: Any, award: Any, trading: Any) -> dict[str, Any]:
    """The settings that name the auction's rules."""
    bidders = bidder if isinstance(bidder, list | tuple) else [bidder]
    return {
        "auction.bidders": [register.name(choice, (*BIDDERS,), "bidder") for choice in bidders],
        "auction.award_rule": register.name(award, (*AWARD_RULES,), "award rule"),
        "auction.trading_rule": register.name(trading, TRADING_RULES, "trading rule"),
    }


def located(spec: str) -> str:
    """A plug-in's `file.py:Name` with the file's full path, so that it holds in any working folder."""
    source, colon, name = spec.rpartition(":")
    if not (source and colon and name):
        raise InputError(f"A plug-in is named as file.py:Name or module:Name, not {spec!r}.")
    return f"{Path(source).resolve()}:{name}" if source.endswith(".py") else spec
