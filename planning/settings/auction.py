"""The parameters of the auction."""

from typing import Annotated

from msgspec import Meta, Struct

Repeats = Annotated[int, Meta(ge=0, le=1_000_000)]


class AuctionParameters(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """The auction's parameters, which `docs/auction.md` explains.

    The run's `effort` scales every search and, below 1, the morning's rounds.
    """

    bidders: Annotated[tuple[str, ...], Meta(min_length=1)] = ("expected-detour",)
    award_rule: str = "first-price"
    trading_rule: str = "joint-search"
    regions: bool = True
    anticipation: bool = True
    trading: bool = True
    enough_bids: Annotated[int, Meta(ge=1, le=1_000_000)] = 2
    bid_samples: Annotated[int, Meta(ge=1, le=10_000)] = 8
    claim_value: Annotated[float, Meta(ge=0, le=1000)] = 1.0
    trade_partners: Annotated[int, Meta(ge=1, le=10)] = 2
    trade_iterations: Repeats = 30
    morning_rounds: Repeats = 60
    event_rounds: Repeats = 1

    @property
    def rules(self) -> tuple[tuple[str, ...], str, str]:
        return self.bidders, self.award_rule, self.trading_rule

    def bidder_of(self, vehicle: int) -> str:
        """The bidders are dealt round the fleet."""
        return self.bidders[(vehicle - 1) % len(self.bidders)]
