"""What an experiment applies to a day: a strategy, a solver that knows every request, or the search in hindsight."""

from collections.abc import Iterable, Mapping
from typing import Any, Literal

import msgspec
from msgspec import Struct
from msgspec.structs import replace

from agents.auction.market import AUCTION
from agents.auction.rules import AWARD_RULES, BIDDERS, TRADING_RULES
from agents.factory import STRATEGY_NAMES
from agents.plugins import is_plugin
from launch.experiment.sources import PluginSource, read_source
from launch.records.setup import PluginRegister
from planning.errors import InputError
from planning.settings.run import Settings

MethodKind = Literal["strategy", "static", "hindsight"]

MORNINGS = {"sc-arnr": "scenarios", "sc-allv": "scenarios", "kw-arnr": "known", "kw-allv": "known"}
PARAMETER_GROUPS = dict.fromkeys(MORNINGS, "memetic") | {
    "reoptimize": "replanning",
    "lookahead": "replanning",
    AUCTION: "auction",
}


class Method(Struct, frozen=True):
    """A strategy or solver with its settings.

    `changes` are the settings that the user asked for, and `decisive` the values of all that can change a result.
    `plugins` holds users' code by the name that `changes` has for it.
    """

    kind: MethodKind
    name: str
    changes: dict[str, Any]
    decisive: dict[str, Any]
    plugins: dict[str, PluginSource] = {}


HINDSIGHT = Method("hindsight", "hindsight", {}, {"iterations_per_order": 6000})


def strategy_method(choice: str, changes: Mapping[str, Any]) -> Method:
    """A built-in strategy, or a plug-in named as `file.py:Name` or `module:Name`."""
    plugins: dict[str, PluginSource] = {}
    name = _named(choice, STRATEGY_NAMES, "strategy", plugins)
    rules = (Settings().changed(changes) if name == AUCTION else Settings()).auction  # the others would refuse them
    changes = {
        **changes,
        "strategy": name,
        "auction.bidders": [_named(bidder, BIDDERS, "bidder", plugins) for bidder in rules.bidders],
        "auction.award_rule": _named(rules.award_rule, AWARD_RULES, "award rule", plugins),
        "auction.trading_rule": _named(rules.trading_rule, TRADING_RULES, "trading rule", plugins),
    }
    group = None if plugins else PARAMETER_GROUPS.get(name)
    return Method("strategy", name, changes, _decisive(changes, group), plugins)


def bidder_method(choice: str, changes: Mapping[str, Any]) -> Method:
    """The auction, with every vehicle following this bidder."""
    method = strategy_method(AUCTION, {**changes, "auction.bidders": [choice]})
    return replace(method, name=f"{AUCTION} with {method.changes['auction.bidders'][0]}")


def static_method(name: str, changes: Mapping[str, Any]) -> Method:
    """`ma`, `ga` or `ga-bcrc`, with everyone who ever requests known in advance."""
    return Method("static", name, dict(changes), _decisive(changes, "memetic"))


def _named(choice: str, built_in: Iterable[str], role: str, plugins: dict[str, PluginSource]) -> str:
    """A name that is the same on every machine. A plug-in's source is added to `plugins` under it."""
    if not is_plugin(choice):
        return PluginRegister().name(choice, tuple(built_in), role)
    source = read_source(choice)
    if plugins.setdefault(source.entry, source) != source:
        raise InputError(f"Two different plug-ins are called {source.entry}. Rename a file or class.")
    return source.entry


def _decisive(changes: Mapping[str, Any], group: str | None) -> dict[str, Any]:
    """The effort and one group of parameters, or all groups if it is not known which the method reads."""
    values = msgspec.to_builtins(Settings().changed(changes))
    groups = [group] if group else [name for name, value in values.items() if isinstance(value, dict)]
    return {name: values[name] for name in ("effort", *groups)}
