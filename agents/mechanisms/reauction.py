"""Auctions with resale: a holder offers its orders again, and sells when that pays it.

The buyer takes an order on before the seller lets it go, so a lost message leaves it with two holders, never with none.
"""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from agents import BidView, Mechanism, Message, Quote, Stage, Stranded, Withdrawn
from agents.mechanisms.bidding import BiddingVehicle, Commitment
from agents.mechanisms.calling import CallingCustomer
from planning import CustomerId, Order

PARCELS = 3  # in one offer
LONGEST_PARCEL = 3  # consecutive orders, unless it is a whole route
SHORT_ROUTE = 6
MORNING_ROUNDS = 8  # times the day's
OFFERING_CHANCE = 1 / 3  # in a round of the morning: a vehicle that is selling does not buy
MOST_REPEATS = 12
REGION_LEVEL = 2

Parcel = tuple[Order, ...]


class ForSale(Message, frozen=True):
    """The seller's `number`-th offer. It will sell at most one of the parcels."""

    number: int
    parcels: tuple[Parcel, ...]


class ParcelPrices(Message, frozen=True):
    """What the vehicle wants to be paid for taking each parcel."""

    number: int
    vehicle: int
    prices: tuple[float | None, ...]


class Sale(Message, frozen=True):
    """The seller's choice. It is repeated until it is answered."""

    number: int
    seller: int
    parcel: int
    payment: float


class SaleAnswer(Message, frozen=True):
    """Whether the buyer has taken the parcel on."""

    number: int
    is_taken: bool


class _Choice(NamedTuple):
    """The sale that a seller has chosen, and what it gains by it."""

    gain: float
    buyer: int
    sale: Sale


class ResellingVehicle(BiddingVehicle):
    """Offers parcels of its orders after each change of route and each service, and bids for its neighbours'."""

    def start(self) -> None:
        super().start()
        self._rounds = self._number = self._repeats = self._promises = 0
        self._parcels: Sequence[Parcel] = ()  # on offer
        self._prices: list[ParcelPrices] = []
        self._choice: _Choice | None = None
        self._in_doubt: set[CustomerId] = set()  # sold or not: the buyer was never heard again
        self._wanted: dict[str, tuple[int, dict[int, tuple[Parcel, Commitment]]]] = {}  # by seller, its latest offer
        self._answers: dict[tuple[int, int], bool] = {}

    def note_change(self) -> None:
        rounds = self.settings.auction.resale_rounds
        self._rounds = max(self._rounds, rounds * MORNING_ROUNDS if self.now <= self.depot.ready else rounds)

    def moved(self) -> None:
        if len(self.promised) < self._promises:  # a service has begun
            self._rounds = max(self._rounds, min(1, self.settings.auction.resale_rounds))

    def hear(self, message: Message, sender: str) -> None:
        super().hear(message, sender)
        match message:
            case ForSale():
                self._appraise(message, sender)
            case ParcelPrices(self._number):
                self._prices.append(message)
            case Sale():
                self._buy(message, sender)
            case SaleAnswer(self._number, is_taken) if self._choice:
                self._close_sale(is_taken)
            case Withdrawn(customer) | Stranded(customer):
                self._in_doubt.discard(customer)
                for _, bids in self._wanted.values():
                    for index in [i for i, (parcel, _) in bids.items() if self.orders[customer] in parcel]:
                        del bids[index]
                if self._choice and self.orders[customer] in self._parcels[self._choice.sale.parcel]:
                    self._close_sale(None)

    def end_turn(self) -> None:
        super().end_turn()
        self._promises = len(self.promised)
        if self._rounds and not self._parcels:
            self.set_timer(self._offer, self.now, Stage.TRADE)

    def _offer(self) -> None:
        self._rounds = self._rounds - 1 if self.route else 0
        if self.now <= self.depot.ready and self.random.random() >= OFFERING_CHANCE:
            return
        savings = ((self._saving(parcel) * self.random.random(), parcel) for parcel in self._possible_parcels())
        best = sorted((pair for pair in savings if pair[0] > 0), key=lambda pair: -pair[0] / len(pair[1]) ** 0.5)
        if best:
            self._number, self._parcels, self._prices = self._number + 1, [p for _, p in best[:PARCELS]], []
            topics = (self.regions.topics(parcel[0])[: REGION_LEVEL + 1][-1] for parcel in self._parcels)
            self.send(ForSale(self._number, tuple(self._parcels)), *dict.fromkeys(topics))
            self.after_replies(self._choose)

    def _possible_parcels(self) -> list[Parcel]:
        free = self.promised - self._in_doubt
        orders = [o for o in self.state.orders if o.id in free and (self.is_heard_at_once or o.goods is None)]
        spans = ((first, first + size) for size in range(1, LONGEST_PARCEL + 1) for first in range(len(orders)))
        parcels = [tuple(orders[first:end]) for first, end in spans if end <= len(orders)]
        return parcels + [tuple(orders)] * (LONGEST_PARCEL < len(orders) <= SHORT_ROUTE)

    def _saving(self, parcel: Parcel) -> float:
        is_held = self.promised.issuperset(order.id for order in parcel)
        quote = self.quote(drop=[order.id for order in parcel], search=False) if is_held else None
        return -quote.price if quote else -float("inf")

    def _appraise(self, offer: ForSale, seller: str) -> None:
        views = {}
        for index, parcel in enumerate(offer.parcels):
            if self.promised.isdisjoint(order.id for order in parcel) and (quote := self.quote(parcel, search=False)):
                views[index] = self.firm_view(quote.route, parcel)
        if views:
            self.ask_bidder([*views.values()], partial(self._name_prices, offer, seller, views, self.route))

    def _name_prices(
        self, offer: ForSale, seller: str, views: dict[int, BidView], before: tuple, quotes: list[Quote | None]
    ) -> None:
        """No price is below the cost, whatever the bidder says: a trade must not lower the profit."""
        bids = {}
        for (index, view), quote in zip(views.items(), quotes, strict=True):
            if quote:
                detour = view.cost(quote.route) - view.cost(before)
                bids[index] = view.gained, Commitment(before, tuple(quote.route), max(quote.price, detour), detour)
        self._wanted[seller] = offer.number, bids
        prices = tuple(bids[index][1].price if index in bids else None for index in range(len(offer.parcels)))
        self.send(ParcelPrices(offer.number, self.number, prices), seller)

    def _choose(self) -> None:
        savings = [self._saving(parcel) for parcel in self._parcels] if self._prices else []
        choices = (
            _Choice(savings[index] - price, bid.vehicle, Sale(self._number, self.number, index, price))
            for bid in self._prices
            for index, price in enumerate(bid.prices)
            if price is not None
        )
        best = max(choices, key=lambda choice: choice.gain, default=None)
        if best and best.gain > self.problem.moment:
            self._choice, self._repeats = best, 0
            self.share(order.id for order in self._parcels[best.sale.parcel])
            self._sell()
        else:
            self._parcels = ()

    def _sell(self) -> None:
        assert self._choice is not None
        self._repeats += 1
        if self._repeats > MOST_REPEATS:
            self._close_sale(None)
            return
        self.send(self._choice.sale, f"vehicle:{self._choice.buyer}")
        self.set_timer(self._sell, self.now + self.pause(), Stage.RETRY)

    def _close_sale(self, is_taken: bool | None) -> None:
        """With no answer the seller keeps the orders, and whichever holder comes first serves them."""
        assert self._choice is not None
        sold = [order.id for order in self._parcels[self._choice.sale.parcel]]
        if is_taken:
            self.release(sold, self._choice.sale.payment)
            self.note_change()
        elif is_taken is None:
            self._in_doubt.update(sold)
        self._choice, self._parcels = None, ()
        self.set_timer(self._sell, None)

    def _buy(self, sale: Sale, seller: str) -> None:
        if (key := (sale.seller, sale.number)) not in self._answers:
            number, bids = self._wanted.pop(seller, (0, {}))
            parcel, bid = bids[sale.parcel] if number == sale.number and sale.parcel in bids else ((), None)
            route = self.remaining(bid) if bid and not self._choice else None
            self._answers[key] = False
            if route and self.cost(route) - self.cost(self.route) <= sale.payment + self.problem.moment / 100:
                self.take_over(parcel, sale.seller, sale.payment, route)
                self._answers[key] = True
                self.note_change()
        self.send(SaleAnswer(sale.number, self._answers[key]), seller)


class Reauction(Mechanism):
    """The mechanism `reauction`."""

    vehicle = ResellingVehicle
    customer = CallingCustomer
