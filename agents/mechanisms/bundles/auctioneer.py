"""The auctioneer, which gathers requests into lots and clears one lot at a time."""

from collections import Counter
from collections.abc import Hashable, Sequence

from msgspec.structs import replace

from agents import ROUTES, MarketAgent, Message, Offer, Phase, Portfolio, Stage, Traded, Transfer
from agents.mechanisms.bundles.clearing import Holding, clear, shares
from agents.mechanisms.bundles.drafting import NEIGHBOURHOOD, Drafter
from agents.mechanisms.bundles.messages import (
    MOST_COMBINED,
    BundleBid,
    Cleared,
    Lot,
    Poll,
    Retired,
    Settlement,
    Submitted,
    Tender,
    Verdict,
)
from agents.mechanisms.costs import dearest_day
from planning import CustomerId, VehicleState, route_cost, without

ANNOUNCEMENTS = 3  # of a lot, over a radio


class Auctioneer(MarketAgent):
    """Gathers requests into lots, takes the vehicles' tenders for each, and settles it.

    While every message arrives at once, a lot also holds the neighbours' accepted orders, and all change together.
    Over a radio no such exchange can be made safe. A lot then has new requests alone, and their customers make the
    awards. `exchanges` are lots without requests, spread over the time in which requests are expected.
    """

    def start(self) -> None:
        self._drafter = Drafter(self)
        self._pool: dict[CustomerId, Submitted] = {}
        self._lot: dict[CustomerId, Submitted] | None = None
        self._number = self._announced = 0
        self._asked: list[int] = []
        self._offers: dict[int, Offer] = {}
        self._tenders: dict[int, Tender] = {}
        self._verdicts: dict[CustomerId, Verdict] = {}
        count = 0 if self.settings.auction.has_radio else self.settings.auction.exchanges
        span = min(self._drafter.last_deadline, self.depot.due) - self.now
        self._exchanges = [self.now + span * (n + 1) / count for n in reversed(range(count))] if span > 0 else []

    def hear(self, message: Message, sender: str) -> None:
        match message:
            case Submitted(order, attempt):
                self.learn([order])
                self._drafter.requested.add(order.id)
                if (verdict := self._verdicts.get(order.id)) and verdict.attempt == attempt:
                    self.send(verdict, sender)
                elif (self._lot or {}).get(order.id) != message:
                    self._pool[order.id] = message
            case Offer(portfolio):
                self._offers[portfolio.vehicle] = message
            case Tender(self._number):
                self._tenders[message.vehicle] = message
            case Retired(vehicle):
                self._drafter.retire(vehicle)

    def end_turn(self) -> None:
        if self._lot is None and self._pool:
            self.set_timer(self._open, self.now, Stage.TRADE)
        elif self._lot is None and self._exchanges:
            self.set_timer(self._open, self._exchanges[-1], Phase.DECIDE)

    def _open(self) -> None:
        self._exchanges = [time for time in self._exchanges if time > self.now]
        size = NEIGHBOURHOOD if self.is_heard_at_once else MOST_COMBINED
        first = sorted(self._pool, key=lambda id: self.regions.rank.get(id, 0)) if self.is_heard_at_once else self._pool
        self._lot = {customer: self._pool.pop(customer) for customer in list(first)[:size]}
        self._number, self._announced, self._offers, self._tenders = self._number + 1, 0, {}, {}
        requests = [submitted.order for submitted in self._lot.values()]
        is_opening = self.now <= self.depot.ready
        if is_opening and self.settings.auction.exchanges and not self._drafter.has_time_for(requests):
            self._exchanges.append(self.now)  # the long search follows the answers
        self._asked = self._drafter.vehicles_for(requests, NEIGHBOURHOOD if is_opening else len(requests) + 1)
        if self.is_heard_at_once:
            self.send(Poll(self._number), *(f"vehicle:{number}" for number in self._asked))
            self.after_replies(self._propose)
        else:
            self._announce()

    def _announce(self) -> None:
        assert self._lot is not None
        silent = [n for n in self._asked if n not in self._tenders and n not in self._drafter.retired]
        if silent and self._announced < ANNOUNCEMENTS:
            self._announced += 1
            requests = tuple(submitted.order for submitted in self._lot.values())
            self.send(Lot(self._number, requests), *(f"vehicle:{number}" for number in silent))
            self.after_replies(self._announce)
        else:
            self._clear()

    def _propose(self) -> None:
        """Send each vehicle the route drawn up for it. Those that stand by may bid for any route that is new."""
        assert self._lot is not None
        offers, requests = list(self._offers.values()), {s.order: s.limit for s in self._lot.values()}
        vehicles, _ = self._as_they_stand(offers)
        held = {stop for offer in offers for stop in offer.portfolio.promised}
        movable = [vehicle for vehicle in vehicles.values() if all(order.via is None for order in vehicle.orders)]
        planned = self._drafter.plan(movable, held & {o.id for v in movable for o in v.orders}, requests)
        drawn = {new.number: self.portfolio_of(new, held | self._lot.keys()) for new in planned}
        new = {n: drawn[n] for n in drawn if drawn[n] != self._offers[n].portfolio}
        anyones = [new[n] for n in new if new[n].stops and not vehicles[n].aboard]
        routes, spares = sum(vehicles[n].is_idle for n in new), Counter[int]()
        for number, vehicle in vehicles.items():
            spares[line := self.peers_of(number)[0]] += vehicle.is_idle
            if number in new or not vehicle.is_idle or spares[line] <= routes + 1:
                offered = anyones if vehicle.is_idle else [new[number]] if number in new else []
                proposals = [replace(proposal, vehicle=number) for proposal in offered]
                surprises = self.surprises(self.orders[stop] for proposal in proposals for stop in proposal.stops)
                self.send(Lot(self._number, (*requests,), (*proposals,), surprises), f"vehicle:{number}")
        self.after_replies(self._clear)

    def _as_they_stand(self, offers: Sequence[Offer]) -> tuple[dict[int, VehicleState], dict[int, set[CustomerId]]]:
        """The vehicles, and the tentative stops left out of them: a second vehicle's for one customer."""
        vehicles, doubles, seen = {}, {}, {stop for offer in offers for stop in offer.portfolio.promised}
        for offer in offers:
            vehicle = self.vehicle_of(offer)
            self._drafter.note(vehicle)
            tentative = {order.id for order in vehicle.orders if order.via is None} & {*offer.portfolio.tentative}
            doubles[vehicle.number] = double = tentative & seen
            vehicles[vehicle.number] = without(self.problem, vehicle, double) if double else vehicle
            seen |= tentative
        return vehicles, doubles

    def _clear(self) -> None:
        assert self._lot is not None
        lot, tenders = self._lot, list(self._tenders.values())
        self.random.shuffle(tenders)  # so that ties favour nobody
        vehicles, doubles = self._as_they_stand([tender.offer for tender in tenders])
        most = dearest_day(self.problem)  # that it pays for one request
        reserves: dict[Hashable, float] = {id: most if s.limit is None else s.limit for id, s in lot.items()}

        def holding(number: int, portfolio: Portfolio, price: float = 0.0) -> Holding:
            """Tentative stops count for the auctioneer alone: their detour against what each is worth."""
            vehicle = vehicles[number].with_route(self.route_of(portfolio.tokens))
            worths = {
                c: worth for c in portfolio.tentative if c not in doubles[number] and (worth := self._drafter.worth(c))
            }
            reserves.update(worths.items())
            costs = [
                route_cost(self.problem, without(self.problem, vehicle, gone) if gone else vehicle)
                for gone in ({*portfolio.tentative} - {*worths}, {*portfolio.tentative})
            ]
            return Holding(number, frozenset([*portfolio.promised, *worths]), price, costs[0] - costs[1])

        entries = [(tender, index) for tender in tenders for index in range(len(tender.bundles))]
        bids = [holding(t.vehicle, t.bundles[i].portfolio, t.bundles[i].price) for t, i in entries]
        standing = [holding(tender.vehicle, tender.offer.portfolio) for tender in tenders]
        is_vcg = self.settings.auction.award_rule in ("vcg", "second-price")
        payments = clear(standing, bids, reserves, vcg=is_vcg)
        records = [_record(tender, index, payments.get(n)) for n, (tender, index) in enumerate(entries)]
        if not (is_vcg or any(c in lot for n in payments for c in records[n].gained) or sum(payments.values()) <= 0):
            records = [_record(tender, index, None) for tender, index in entries]  # nobody is there to pay for it
        self.send(Cleared(self._number, (*lot,), tuple(r for r in records if r.gained or r.released)), ROUTES)
        winners = {
            r.vehicle: (index, r) for r, (_, index) in zip(records, entries, strict=True) if r.payment is not None
        }
        self._settle(lot, winners, shares_surplus=not is_vcg)
        self._lot = None

    def _settle(
        self, lot: dict[CustomerId, Submitted], winners: dict[int, tuple[int, BundleBid]], *, shares_surplus: bool
    ) -> None:
        """Customers pay for their bundle, or together for the whole lot if it moves accepted orders too."""
        bids = [bid for _, bid in winners.values()]
        holders = {customer: bid.vehicle for bid in bids for customer in bid.gained}
        transfers = tuple(Transfer(c, bid.vehicle, holders[c]) for bid in bids for c in bid.released)
        fees: dict[Hashable, float] = {}
        for group in [bids] if transfers or not all(bid.gained for bid in bids) else [[bid] for bid in bids]:
            limits: dict[Hashable, float | None] = {c: lot[c].limit for bid in group for c in bid.gained if c in lot}
            fees |= shares(sum(bid.payment or 0.0 for bid in group), limits)
        surplus = max(0.0, sum(fees.values()) - sum(bid.payment or 0.0 for bid in bids)) * shares_surplus
        paid = {bid.vehicle: (bid.payment or 0.0) + surplus / len(bids) for bid in bids}
        others = [paid[bid.vehicle] - sum(fees.get(customer, 0.0) for customer in bid.gained) for bid in bids]
        if self.is_heard_at_once and (transfers or any(abs(amount) > self.problem.moment for amount in others)):
            saving = None if fees else -sum(bid.price for bid in bids)
            self.send(Traded(tuple(Portfolio(bid.vehicle) for bid in bids), (*others,), saving, transfers), ROUTES)
        listed = tuple((customer, fees[customer]) for customer in lot if customer in fees)
        for number, tender in self._tenders.items():
            index = winners[number][0] if number in winners else None
            if index is not None:
                portfolio = tender.bundles[index].portfolio
                route = self.route_of(portfolio.tokens)
                self._drafter.note(self.vehicle_of(tender.offer).with_route(route))
            if tender.listens or (index is not None and self.is_heard_at_once):
                self.send(Settlement(self._number, index, paid.get(number, 0.0), listed), f"vehicle:{number}")
        for customer, submitted in lot.items():
            if customer not in holders or not self.is_heard_at_once:
                self._verdicts[customer] = Verdict(submitted.attempt, holders.get(customer), fees.get(customer, 0.0))
                self.send(self._verdicts[customer], f"customer:{customer}")


def _record(tender: Tender, index: int, payment: float | None) -> BundleBid:
    bundle = tender.bundles[index]
    old, new = tender.offer.portfolio.promised, bundle.portfolio.promised
    gained, released = (tuple(c for c in these if c not in those) for these, those in ((new, old), (old, new)))
    return BundleBid(tender.vehicle, bundle.price, gained, released, payment)
