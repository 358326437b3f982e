"""What a mechanism is, and finding one by name."""

import inspect
import re
import sys
from collections.abc import Mapping
from pkgutil import resolve_name
from types import MappingProxyType
from typing import Any

from agents.events import prefer_messages
from agents.market.agent import MarketAgent
from agents.market.customer import CustomerPolicy
from agents.market.vehicle import VehiclePolicy
from agents.plugins import Plugins, check_parameters, describe, is_plugin, look_up
from planning.errors import InputError
from planning.settings.auction import split_parameters

TRADING, BUNDLES = "trading", "bundles"
MECHANISMS = {
    TRADING: "agents.mechanisms.trading:Trading",
    "single": "agents.mechanisms.single:Single",
    "reauction": "agents.mechanisms.reauction:Reauction",
    BUNDLES: "agents.mechanisms.bundles:Bundles",
}
_TAKEN = ("broker", "clock", "dispatcher", "outside", "vehicles", "customers", "agents", "all", "guests")
_TOPICS = ("market", "regions", "routes", "orders", "requests", "fleet", "carriers")


class Mechanism:
    """A market's rules: the policy of every `vehicle` and every `customer`, and further `agents` by name.

    Each is a class, of which the run makes one for each part. A subclass's constructor gets the parameters in
    `--mechanism file.py:Name,KEY=VALUE`, and the participants have it as their `mechanism`.
    """

    vehicle: type[VehiclePolicy]
    customer: type[CustomerPolicy]
    agents: Mapping[str, type[MarketAgent]] = MappingProxyType({})


def make_mechanism(choice: str | None, plugins: Plugins) -> Mechanism:
    """The mechanism that the settings name. Raises `InputError` for a plug-in that is none."""
    name, parameters = split_parameters(choice or TRADING)
    found = look_up(name, plugins) if is_plugin(name) else resolve_name(MECHANISMS[name])
    check_parameters(name, found, parameters)
    try:
        mechanism: Any = found(**parameters) if inspect.isclass(found) else found
    except Exception as error:
        raise InputError(f"Cannot make the mechanism {name}: {describe(error)}") from None
    agents = getattr(mechanism, "agents", {})
    if not isinstance(agents, Mapping):
        raise InputError(f"The mechanism {name} must give its agents by name, as in {{'auctioneer': Auctioneer}}.")
    for label in agents:
        if not re.fullmatch(r"[A-Za-z][\w-]{0,99}", str(label)) or label in _TAKEN + _TOPICS:
            raise InputError(f"The mechanism {name} cannot call an agent {label!r}. Choose another word.")
    _check_part(name, "vehicle", getattr(mechanism, "vehicle", None), VehiclePolicy)
    _check_part(name, "customer", getattr(mechanism, "customer", None), CustomerPolicy)
    for label, agent in agents.items():
        _check_part(name, f"agent {label!r}", agent, MarketAgent)
    return mechanism


def _check_part(mechanism: str, role: str, part: Any, base: type) -> None:
    if not (inspect.isclass(part) and issubclass(part, base)):
        raise InputError(f"The mechanism {mechanism} needs as its {role} a subclass of {base.__name__}, not {part!r}.")
    if module := sys.modules.get(part.__module__):
        prefer_messages(vars(module))
