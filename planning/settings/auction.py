"""The parameters of the auction."""

import json
import re
from contextlib import suppress
from typing import Annotated, Any

from msgspec import Meta, Struct

from planning.model.problem import Problem

PARAMETERS = re.compile(r"(,\s*[A-Za-z_]\w*=[^,]*)*$")  # after a name, as in `detour,markup=0.1`

Repeats = Annotated[int, Meta(ge=0, le=1_000_000)]


class AuctionParameters(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """The auction's parameters, which `docs/market.md` explains.

    The run's `effort` scales every search and, below 1, the morning's rounds. Setting up a run chooses its `mechanism`
    if none is given, and lists that one's further `agents`. `memory` is JSON: what each bidder kept from earlier days.
    """

    mechanism: str | None = None
    agents: tuple[str, ...] = ()
    carriers: Annotated[int, Meta(ge=1, le=1_000_000)] | None = None
    radio_delay: Annotated[float, Meta(ge=0)] = 0.0
    radio_loss: Annotated[float, Meta(ge=0, le=1)] = 0.0
    radio_range: Annotated[float, Meta(ge=0)] | None = None
    memory: str = "{}"
    markup: Annotated[float, Meta(ge=0, le=1000)] = 0.0

    bidders: Annotated[tuple[str, ...], Meta(min_length=1)] = ("expected-detour",)
    award_rule: str = "first-price"
    trading_rule: str = "joint-search"
    regions: bool = True
    anticipation: bool = True
    trading: bool = True
    enough_bids: Annotated[int, Meta(ge=1, le=1_000_000)] = 2
    bid_samples: Annotated[int, Meta(ge=1, le=10_000)] = 8
    claim_value: Annotated[float, Meta(ge=0, le=1000)] = 1.0
    trade_partners: Annotated[int, Meta(ge=1, le=10)] = 4
    trade_iterations: Repeats = 30
    morning_rounds: Repeats = 60
    event_rounds: Repeats = 1
    resale_rounds: Repeats = 2
    lot_iterations: Repeats = 60
    exchanges: Repeats = 16

    @property
    def rules(self) -> tuple[tuple[str, ...], str, str]:
        return self.bidders, self.award_rule, self.trading_rule

    @property
    def has_radio(self) -> bool:
        """Whether any message may be late or lost."""
        return bool(self.radio_delay or self.radio_loss) or self.radio_range is not None

    def carrier_of(self, problem: Problem, vehicle: int) -> str | None:
        """Who owns the vehicle: the day's carrier, unless the fleet is dealt round so many `carriers`."""
        return str((vehicle - 1) % self.carriers + 1) if self.carriers else problem.vehicle(vehicle).carrier

    def has_rivals(self, problem: Problem) -> bool:
        return self.carriers > 1 if self.carriers else len({vehicle.carrier for vehicle in problem.fleet}) > 1

    def bidder_of(self, vehicle: int) -> str:
        """The bidders are dealt round the fleet."""
        return self.bidders[(vehicle - 1) % len(self.bidders)]


def split_parameters(choice: str) -> tuple[str, dict[str, Any]]:
    """The name and the parameters in `NAME,KEY=VALUE,...`. A value is JSON, a number, or else text."""
    found = PARAMETERS.search(choice)
    assert found is not None
    pairs = (pair.partition("=") for pair in found[0].split(",")[1:])
    return choice[: found.start()], {key.strip(): _value(text) for key, _, text in pairs}


def _value(text: str) -> Any:
    for read in (json.loads, float):
        with suppress(ValueError):
            return read(text)
    return text
