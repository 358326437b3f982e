"""A market's settings from the choices of a command line or a script."""

import json
from collections.abc import Mapping
from typing import Any

from msgspec import Struct

from agents.market.mechanism import BUNDLES, MECHANISMS, TRADING, make_mechanism
from agents.market.rules import AWARD_RULES, BIDDERS, REMOTE, TRADING_RULES
from agents.plugins import is_plugin
from launch.records.plugins import PluginRegister
from planning.errors import InputError, did_you_mean
from planning.model.day import Day
from planning.settings.auction import AuctionParameters, split_parameters
from planning.settings.run import Settings

RADIO_KEYS = ("delay", "loss", "range")
MARKET_SETTINGS = (
    *("mechanism", "carriers", "memory", "bidders", "award_rule", "trading_rule"),
    *(f"radio_{key}" for key in RADIO_KEYS),
)


class MarketChoices(Struct, frozen=True, kw_only=True):
    """As `launch.run` takes them. None leaves one as the settings have it."""

    bidder: Any = None
    award: Any = None
    trading: Any = None
    mechanism: Any = None
    carriers: Any = None
    radio: Any = None
    memory: Any = None

    def imply_a_market(self, settings: Settings) -> bool:
        is_set = any(getattr(settings.auction, name) != getattr(AuctionParameters(), name) for name in MARKET_SETTINGS)
        return is_set or any(getattr(self, name) is not None for name in self.__struct_fields__)

    def applied(self, day: Day, settings: Settings, register: PluginRegister) -> Settings:
        """The settings with these choices, and with the mechanism that follows from them if none is named."""
        given = self.bidder, self.award, self.trading
        bidder, award, trading = (o if n is None else n for o, n in zip(settings.auction.rules, given, strict=True))
        bidders = bidder if isinstance(bidder, list | tuple) else [bidder]
        changes: dict[str, Any] = {
            "bidders": [bidder_name(register, choice) for choice in bidders],
            "award_rule": register.name_with_parameters(award, (*AWARD_RULES,), "award rule"),
            "trading_rule": register.name_with_parameters(trading, TRADING_RULES, "trading rule"),
            **({} if self.carriers is None else {"carriers": self.carriers}),
            **({} if self.memory is None else {"memory": _memory(self.memory)}),
            **({} if self.radio is None else radio_settings(self.radio)),
        }
        settings = _changed(settings, changes)
        parameters = settings.auction
        is_hard = (
            self.radio is not None or parameters.has_radio or parameters.has_rivals(day.without_orders().problem())
        )
        choice = self.mechanism or parameters.mechanism or (BUNDLES if is_hard else TRADING)
        name = register.name_with_parameters(choice, (*MECHANISMS,), "mechanism")
        agents = getattr(make_mechanism(name, register.plugins), "agents", {})
        settings = _changed(settings, {"mechanism": name, "agents": list(agents)})
        self._check(day, settings.auction)
        return settings

    def _check(self, day: Day, parameters: AuctionParameters) -> None:
        mechanism = split_parameters(parameters.mechanism or TRADING)[0]
        for count, what in ((len(parameters.bidders), "bidders"), (parameters.carriers or 0, "carriers")):
            if count > day.vehicles:
                raise InputError(f"There are {count} {what} for a fleet of {day.vehicles}.")
        if self.trading is not None and not parameters.trading:
            raise InputError("A trading rule is given, but the setting trading is off.")
        has_trading_rule = self.trading is not None or is_plugin(parameters.trading_rule)
        if has_trading_rule and mechanism in MECHANISMS and mechanism != TRADING:
            raise InputError(f"A trading rule needs --mechanism {TRADING}, not {mechanism}.")
        if is_plugin(parameters.award_rule) and mechanism == BUNDLES:
            raise InputError(
                f"{BUNDLES} determines its winners itself, and pays by --award pay-as-bid or vcg. "
                "An award rule of your own needs another --mechanism, such as single."
            )
        try:
            is_memory = isinstance(json.loads(parameters.memory), dict)
        except ValueError:
            is_memory = False
        if not is_memory:
            raise InputError("The setting memory must be a JSON object, with an entry for each vehicle's number.")


def radio_settings(radio: Any) -> dict[str, Any]:
    """The settings for a radio that is given as `delay=T,loss=P,range=D`, or as a mapping with those keys."""
    if isinstance(radio, str) and all("=" in part for part in radio.split(",")):
        pairs = [(key.strip().lower(), value.strip()) for key, _, value in (p.partition("=") for p in radio.split(","))]
    elif isinstance(radio, Mapping):
        pairs = [(str(key), value) for key, value in radio.items()]
    else:
        raise InputError(f"A radio is given as delay=T,loss=P,range=D, or any of the three, not as {radio!r}.")
    keys = [key for key, _ in pairs]
    for key in keys:
        if key not in RADIO_KEYS:
            raise InputError(f"A radio has no {key!r}.{did_you_mean(key, RADIO_KEYS)} It has delay, loss and range.")
        if keys.count(key) > 1:
            raise InputError(f"The radio's {key} is given twice.")
    return {f"radio_{key}": value for key, value in pairs}


def bidder_name(register: PluginRegister, choice: Any) -> str:
    name, parameters = split_parameters(choice.lower()) if isinstance(choice, str) else (":", {})
    if name == REMOTE and parameters.keys() <= {"name"} and str(parameters.get("name", name)).isalnum():
        return choice.lower()
    if name in BIDDERS and parameters.keys() <= {"markup", "bid_samples"}:
        _changed(Settings(), parameters)
        return choice.lower()
    if name in (REMOTE, *BIDDERS):
        takes = "a name of letters and digits" if name == REMOTE else "markup and bid_samples"
        raise InputError(f"The bidder {name} takes only {takes}, so it cannot be {choice!r}.")
    return register.name_with_parameters(choice, (*BIDDERS, REMOTE), "bidder")


def _memory(memory: Any) -> str:
    try:
        return json.dumps({str(int(vehicle)): kept for vehicle, kept in memory.items()}, allow_nan=False)
    except (AttributeError, TypeError, ValueError):
        raise InputError("The bidders' memory is what JSON can hold, by vehicle number, as in Run.memory.") from None


def _changed(settings: Settings, changes: Mapping[str, Any]) -> Settings:
    return settings.changed({f"auction.{name}": value for name, value in changes.items()})
