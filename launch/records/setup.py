"""What a run is made of, apart from where and how fast it runs."""

import secrets
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import msgspec

from agents.briefing import roster
from agents.factory import STRATEGY_NAMES, USERS_AGENT
from agents.market.topics import AUCTION
from agents.messages import DISPATCHER
from agents.plugins import Plugins
from clock.packets import Manifest
from launch.records.market_setup import MarketChoices
from launch.records.plugins import PluginRegister, located
from launch.version import VERSION
from planning.errors import InputError, did_you_mean
from planning.files.terms import DayTerms
from planning.model.day import Day
from planning.model.validation import refuse_features
from planning.settings.run import Settings
from planning.strategies import DRAWS_FUTURES, FOR_FLEETS, THESIS_STRATEGIES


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
        about = {"day": self.day.name, "settings": self.settings, "terms": DayTerms.of(self.day)}
        return Manifest(self.run, VERSION, self.agents, msgspec.to_builtins(about))


def set_up(
    day: Day, strategy: Any, changes: Mapping[str, Any], agents: Mapping[str, Any], futures: Any = None, **market: Any
) -> Setup:
    """A setup from choices as `launch.run` takes them. None leaves one as the settings have it."""
    register, settings, choices = PluginRegister(), Settings().changed(changes), MarketChoices(**market)
    is_market = choices.imply_a_market(settings)
    if (strategy := changes.get("strategy", strategy)) is None:
        strategy = AUCTION if is_market else _default_strategy(day, settings, futures)
    name = register.name(strategy, STRATEGY_NAMES, "strategy")
    refuse_unfit(day, name)
    if is_market and name != AUCTION:
        raise InputError(f"A mechanism, a bidder, a rule, carriers or a radio needs the strategy auction, not {name}.")
    settings = settings.changed({"strategy": name, "future_source": _future_source(register, settings, name, futures)})
    if name == AUCTION:
        settings = choices.applied(day, settings, register)
    if not isinstance(agents, Mapping):
        raise InputError("Your own agents are given by name, as in agents={'observer': Observer()}.")
    built_in = set(roster(day, settings)) if agents else set()
    for label in agents.keys() - built_in:
        if label == DISPATCHER or str(label).startswith(("vehicle:", "customer:")):
            raise InputError(f"This run has no {label} to be replaced.{did_you_mean(label, built_in)}")
    replacements = [(label, _plugin_name(register, agents[label])) for label in agents if label in built_in]
    own = {
        USERS_AGENT + label: located(agent) if isinstance(agent, str) else agent
        for label, agent in agents.items()
        if label not in built_in
    }
    return Setup(day, settings.changed({"replacements": replacements}), register.plugins | own)


def refuse_unfit(day: Day, strategy: str) -> None:
    """Raise an `InputError` if the strategy is one of the thesis's, and the day has what those cannot model."""
    if strategy in THESIS_STRATEGIES:
        refuse_features(day, f"Strategy {strategy}", f"{FOR_FLEETS}, reoptimize or {AUCTION}")


def _default_strategy(day: Day, settings: Settings, futures: Any) -> str:
    return DRAWS_FUTURES if futures is not None else FOR_FLEETS if day.features else settings.strategy


def _future_source(register: PluginRegister, settings: Settings, strategy: str, futures: Any) -> str | None:
    if settings.future_source is not None:
        raise InputError("A source of futures is given to a run with --futures, and not with --set.")
    if futures is None:
        return None
    if strategy not in (DRAWS_FUTURES, AUCTION):
        raise InputError(f"A source of futures needs the strategy {DRAWS_FUTURES} or {AUCTION}, not {strategy}.")
    return _plugin_name(register, futures)


def _plugin_name(register: PluginRegister, plugin: Any) -> str:
    if isinstance(plugin, str):
        located(plugin)
    return register.name(plugin, (), "plug-in")
