"""What an experiment applies to a day: a strategy, a solver that knows every request, or the search in hindsight."""

from collections.abc import Mapping
from typing import Any, Literal

import msgspec
from msgspec import Struct

from agents.casting import STRATEGY_NAMES
from agents.plugins import is_plugin
from launch.experiment.sources import Source, read_source
from launch.records.setup import PluginRegister
from planning.settings.run import Settings

Kind = Literal["strategy", "static", "hindsight"]

MORNINGS = {"sc-arnr": "scenarios", "sc-allv": "scenarios", "kw-arnr": "known", "kw-allv": "known"}
PARAMETER_GROUPS = dict.fromkeys(MORNINGS, "memetic") | {"reoptimize": "replanning", "lookahead": "replanning"}


class Method(Struct, frozen=True):
    """`changes` are the settings that the user asked for, and `decisive` the values of all that can change a result.

    `plugins` holds users' code by its role, such as `strategy`.
    """

    kind: Kind
    name: str
    changes: dict[str, Any]
    decisive: dict[str, Any]
    plugins: dict[str, Source] = {}


HINDSIGHT = Method("hindsight", "hindsight", {}, {"iterations_per_order": 6000})


def strategy_method(choice: str, changes: Mapping[str, Any]) -> Method:
    """A built-in strategy, or a plug-in named as `file.py:Name` or `module:Name`."""
    if is_plugin(choice):
        source = read_source(choice)
        return Method("strategy", source.entry, dict(changes), _decisive(changes), {"strategy": source})
    name = PluginRegister().name(choice, STRATEGY_NAMES, "strategy")
    return Method("strategy", name, dict(changes), _decisive(changes, PARAMETER_GROUPS.get(name)))


def static_method(name: str, changes: Mapping[str, Any]) -> Method:
    """`ma`, `ga` or `ga-bcrc`, with everyone who ever requests known in advance."""
    return Method("static", name, dict(changes), _decisive(changes, "memetic"))


def _decisive(changes: Mapping[str, Any], group: str | None = None) -> dict[str, Any]:
    """The effort and one group of parameters, or all groups if it is not known which the method reads."""
    values = msgspec.to_builtins(Settings().changed(changes))
    groups = [group] if group else [name for name, value in values.items() if isinstance(value, dict)]
    return {name: values[name] for name in ("effort", *groups)}
