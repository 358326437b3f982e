"""What an experiment applies to a day: a strategy, a solver that knows every request, or the search in hindsight."""

from collections.abc import Iterable, Mapping
from typing import Any, Literal

import msgspec
from msgspec import Struct
from msgspec.structs import replace

from agents.factory import STRATEGY_NAMES
from agents.market.mechanism import MECHANISMS
from agents.market.rules import AWARD_RULES, BIDDERS, REMOTE, TRADING_RULES
from agents.market.topics import AUCTION
from agents.plugins import is_plugin
from launch.experiment.sources import PluginSource, read_source
from launch.records.market_setup import MARKET_SETTINGS, bidder_name
from launch.records.plugins import PluginRegister
from planning.errors import InputError
from planning.settings.auction import split_parameters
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
    `plugins` holds users' code by the name that `changes` has for it, or `futures` for a source of futures.
    """

    kind: MethodKind
    name: str
    changes: dict[str, Any]
    decisive: dict[str, Any]
    plugins: dict[str, PluginSource] = {}
    futures: str | None = None


HINDSIGHT = Method("hindsight", "hindsight", {}, {"iterations_per_order": 6000})


def strategy_method(choice: str, changes: Mapping[str, Any]) -> Method:
    """A built-in strategy, or a plug-in named as `file.py:Name` or `module:Name`."""
    plugins: dict[str, PluginSource] = {}
    name = _named(choice, STRATEGY_NAMES, "strategy", plugins)
    rules = (Settings().changed(changes) if name == AUCTION else Settings()).auction  # the others would refuse them
    changes = {
        **changes,
        "strategy": name,
        **{f"auction.{setting}": getattr(rules, setting) for setting in MARKET_SETTINGS},
        "auction.mechanism": rules.mechanism and _named(rules.mechanism, MECHANISMS, "mechanism", plugins),
        "auction.bidders": [_named(bidder, BIDDERS, "bidder", plugins) for bidder in rules.bidders],
        "auction.award_rule": _named(rules.award_rule, AWARD_RULES, "award rule", plugins),
        "auction.trading_rule": _named(rules.trading_rule, TRADING_RULES, "trading rule", plugins),
    }
    group = None if plugins else PARAMETER_GROUPS.get(name)
    return Method("strategy", name, changes, _decisive(changes, group), plugins)


def with_futures(method: Method, choice: str) -> Method:
    """The method, drawing from a user's source of futures."""
    plugins = dict(method.plugins)
    futures = _add_source(choice, plugins)
    return replace(method, name=f"{method.name} drawing from {futures}", plugins=plugins, futures=futures)


def static_method(name: str, changes: Mapping[str, Any]) -> Method:
    """`ma`, `ga` or `ga-bcrc`, with everyone who ever requests known in advance."""
    return Method("static", name, dict(changes), _decisive(changes, "memetic"))


def _named(choice: str, built_in: Iterable[str], role: str, plugins: dict[str, PluginSource]) -> str:
    """A name that is the same on every machine. A plug-in's source is added to `plugins` under it."""
    plain, register = split_parameters(choice)[0], PluginRegister()
    name = (
        bidder_name(register, choice) if role == "bidder" else register.name_with_parameters(choice, (*built_in,), role)
    )
    if role == "bidder" and plain.lower() == REMOTE:
        raise InputError(
            "An experiment's runs have no sockets, so no remote bidder can join them. Use `serve` for that."
        )
    return _add_source(plain, plugins) + choice.removeprefix(plain) if is_plugin(plain) else name


def _add_source(spec: str, plugins: dict[str, PluginSource]) -> str:
    source = read_source(spec)
    if plugins.setdefault(source.entry, source) != source:
        raise InputError(f"Two different plug-ins are called {source.entry}. Rename a file or class.")
    return source.entry


def _decisive(changes: Mapping[str, Any], group: str | None) -> dict[str, Any]:
    """The effort, any traffic, and one group of parameters, or all if it is not known which the method reads."""
    values = msgspec.to_builtins(Settings().changed(changes))
    groups = [group] if group else [name for name, value in values.items() if isinstance(value, dict)]
    traffic = ["delays", "margin"] if values["delays"] or values["margin"] else []
    return {name: values[name] for name in ("effort", *traffic, *groups)}
