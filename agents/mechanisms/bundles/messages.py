"""What customers and vehicles tell the auctioneer, and what it tells them."""

from msgspec import Struct

from agents import Message, Offer, Portfolio
from planning import CustomerId, Order

AUCTIONEER = "auctioneer"
MOST_COMBINED = 4  # a vehicle bids on every set of a lot's requests, if it has no more than so many


class Submitted(Message, frozen=True):
    """A request for the next lot. Its customer pays at most `limit`."""

    order: Order
    attempt: int
    limit: float | None = None


class Poll(Message, frozen=True):
    """Asks a vehicle for its `Offer`, from which the auctioneer draws up bundles."""

    lot: int


class Retired(Message, frozen=True):
    """The vehicle has finished or broken down."""

    vehicle: int


class Lot(Message, frozen=True):
    """New `requests` to bid on. Each of the `proposals` is a bundle: all that this vehicle would hold."""

    number: int
    requests: tuple[Order, ...]
    proposals: tuple[Portfolio, ...] = ()
    surprises: tuple[Order, ...] = ()


class Bundle(Struct, frozen=True):
    """The `price` for which a vehicle would hold this portfolio in place of its present one. It may be negative."""

    portfolio: Portfolio
    price: float


class Tender(Message, frozen=True):
    """A vehicle's sealed bids, of which at most one wins."""

    lot: int
    offer: Offer
    bundles: tuple[Bundle, ...] = ()
    listens: bool = False

    @property
    def vehicle(self) -> int:
        return self.offer.portfolio.vehicle


class Settlement(Message, frozen=True):
    """Which of its bundles a vehicle has won, if any, its whole `payment`, and the `fees` of the lot's customers.

    Over a radio it is only news: each customer then makes the award itself.
    """

    lot: int
    bundle: int | None
    payment: float = 0.0
    fees: tuple[tuple[CustomerId, float], ...] = ()


class Verdict(Message, frozen=True):
    """The vehicle to which the customer is to make its award, or None if it must hold an auction of its own."""

    attempt: int
    vehicle: int | None = None
    fee: float = 0.0


class BundleBid(Struct, frozen=True, omit_defaults=True):
    """A bid as the record shows it. Only a winner has a `payment`."""

    vehicle: int
    price: float
    gained: tuple[CustomerId, ...] = ()
    released: tuple[CustomerId, ...] = ()
    payment: float | None = None


class Cleared(Message, frozen=True):
    """The record of a lot, for watchers."""

    lot: int
    requests: tuple[CustomerId, ...]
    bids: tuple[BundleBid, ...]
