"""A market as the page gets it: the story of each auction, who is paid what, and which messages are lost."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from agents.events import OURS, Event
from agents.market.messages import Award, Bid, Call, NoBid, Traded
from agents.market.topics import AUCTION
from agents.mechanisms.bundles.messages import BundleBid, Cleared
from agents.messages import Accepted, Cancelled, Rejected
from launch.records.market import carriers_of
from launch.viewer.scene import Json
from planning.model.day import Day
from planning.model.stops import CustomerId
from planning.settings.run import Settings

BUNDLES_SHOWN = 12  # for each request


@dataclass
class _Auction:
    """A customer's latest attempt to find a vehicle: its own auction, or a `lot` of so many requests."""

    attempt: int
    regions: list[int | None] = field(default_factory=list)
    offers: list[Json] = field(default_factory=list)
    payment: float | None = None
    lot: int | None = None

    def explanation(self) -> Json:
        facts = {"attempt": self.attempt, "wholeFleet": None in self.regions, "payment": self.payment, "lot": self.lot}
        return {"regions": [r for r in self.regions if r is not None], "offers": self.offers, "auction": facts}


class MarketFollower:
    """Follows a market's events in order."""

    def __init__(self) -> None:
        self._auctions: dict[CustomerId, _Auction] = {}
        self._paid: dict[CustomerId, tuple[int, float]] = {}

    def entries(self, event: Event) -> Iterator[Json]:
        """The entries for money that moves and for a message that is missed. They name no `vehicle`."""
        self._follow(event)
        for vehicle, amount in self._money(event):
            yield {"type": "paid", "time": event.time, "account": vehicle, "amount": round(amount, 6)}
        if event.reception and (event.reception.lost or event.reception.out_of_range):
            what = event.message.event.removeprefix(OURS)
            fates = {"lost": event.reception.lost, "outOfRange": event.reception.out_of_range}
            entry = {"type": "missed", "time": event.time, "what": what, "sender": event.sender, **fates}
            parties = (event.sender, *event.reception.lost, *event.reception.out_of_range)
            customer = next((name for name in parties if name.startswith("customer:")), None)
            yield entry | ({"customer": customer.removeprefix("customer:")} if customer else {})

    def explanation(self, customer: CustomerId) -> Json | None:
        """The auction behind the decision that has just been made."""
        auction = self._auctions.pop(customer, None)
        return auction.explanation() if auction else None

    def _follow(self, event: Event) -> None:
        auctions, missed = self._auctions, event.reception and not event.reception.heard
        match event.message:
            case Call(order, attempt, region):
                known = auctions.get(order.id)
                if known is None or known.attempt != attempt or known.lot is not None:
                    auctions[order.id] = _Auction(attempt)
                auctions[order.id].regions.append(region)
            case Bid(customer, vehicle, price) if customer in auctions:
                lost = offer(vehicle, None) | {"reason": f"{price:.2f}, not heard"}
                auctions[customer].offers.append(lost if missed else offer(vehicle, price))
            case NoBid(customer, vehicle, reason) if customer in auctions:
                auctions[customer].offers.append(offer(vehicle, None) | {"reason": reason.partition(":")[0]})
            case Cleared(_, requests, bids):
                auctions.update((customer, _Auction(1, lot=len(requests))) for customer in requests)
                for bid in sorted(bids, key=lambda bid: (bid.payment is None, bid.price)):
                    for customer in set(bid.gained).intersection(requests):
                        if len(auctions[customer].offers) < BUNDLES_SHOWN:
                            auctions[customer].offers.append(_bundle(bid))
            case Award(customer, _, payment) if customer in auctions:
                auctions[customer].payment = payment
            case Accepted(customer, payment=float(payment)):
                auctions.setdefault(customer, _Auction(0)).payment = payment

    def _money(self, event: Event) -> Iterator[tuple[int, float]]:
        message = event.message
        if isinstance(message, Traded):
            yield from ((p.vehicle, paid) for p, paid in zip(message.portfolios, message.payments, strict=True) if paid)
        elif isinstance(message, Accepted | Rejected | Cancelled):
            if void := self._paid.pop(message.customer, None):
                yield void[0], -void[1]
            auction = self._auctions.get(message.customer)
            if isinstance(message, Accepted) and auction and auction.payment:
                self._paid[message.customer] = message.vehicle, auction.payment
                yield self._paid[message.customer]


def market_of(day: Day, settings: Settings) -> Json | None:
    """Each vehicle's carrier, fixed cost and cost of travel, unless the run has a dispatcher."""
    if settings.strategy != AUCTION:
        return None
    fleet, owners = day.without_orders().problem(), carriers_of(day, settings)
    terms = ((owner, fleet.vehicle(number)) for number, owner in enumerate(owners, start=1))
    vehicles = [[str(owner), own.fixed_cost, own.travel_cost] for owner, own in terms]
    return {"mechanism": settings.auction.mechanism, "hasRadio": settings.auction.has_radio, "vehicles": vehicles}


def offer(vehicle: int, cost: float | None) -> Json:
    return {"vehicle": vehicle, "cost": None if cost is None else round(cost, 6)}


def _bundle(bid: BundleBid) -> Json:
    orders = {"gained": list(map(str, bid.gained)), "released": list(map(str, bid.released))}
    return offer(bid.vehicle, bid.price) | orders | {"won": bid.payment is not None, "paid": bid.payment}
