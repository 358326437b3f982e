"""A vehicle that bids on bundles."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import combinations
from typing import NamedTuple

from agents import Award, BidView, Message, Outcome, Portfolio, Quote
from agents.mechanisms.bidding import Commitment
from agents.mechanisms.bundles.messages import (
    AUCTIONEER,
    MOST_COMBINED,
    Bundle,
    Lot,
    Poll,
    Retired,
    Settlement,
    Tender,
)
from agents.mechanisms.claims import AnticipatingVehicle
from planning import CustomerId, Order, RouteStop, without


class _Candidate(NamedTuple):
    """A route with its tentative stops, its promises, and what the bidder is shown if any order comes or goes."""

    route: tuple[RouteStop, ...]
    promised: frozenset[CustomerId]
    detour: float
    view: BidView | None


class BundleVehicle(AnticipatingVehicle):
    """Prices each bundle by its promised stops alone. It waits for a tentative stop, but never drives to one.

    So it drives what it was paid for, and no price is below the cost if the bundle moves an accepted order.
    """

    def start(self) -> None:
        super().start()
        self._tender: Tender | None = None
        self._views: list[BidView | None] = []  # of the tender's bundles

    def hear(self, message: Message, sender: str) -> None:
        match message:
            case Poll() | Lot() if self.is_over:
                self.send(Retired(self.number), sender)
            case Poll():
                self.send(self.offer(), sender)
            case Lot(number) if self._tender and number == self._tender.lot:
                self.send(self._tender, sender)
            case Lot():
                self._consider(message)
            case Settlement(lot) if self._tender and lot == self._tender.lot:
                self._settle(message, self._tender)
            case _:
                super().hear(message, sender)

    def view(self, order: Order) -> tuple[BidView, Sequence[RouteStop]] | None:
        quote = self.quote([order], values={claim.order.id: claim.value for claim in self.appraised()})
        view = self._candidate(quote.route, self.promised | {order.id}).view if quote else None
        return (view, quote.route) if view and quote else None

    def route_for(self, award: Award, commitment: Commitment) -> Sequence[RouteStop] | None:
        """Over a radio a bundle's awards come one by one, so a later one finds another route."""
        if (route := super().route_for(award, commitment)) or self.is_heard_at_once:
            return route
        order = self.orders[award.customer]
        seen = self.view(order)
        return seen[1] if seen and seen[0].detour <= award.payment else None

    def departure(self) -> float | None:
        while self.route and (stop := self.route[0].id) is not None and stop in self.claims:
            until = min(self.deadline(stop) or self.now, self.latest_departure)
            if until > self.state.free_at:
                return until
            self.release([stop])
            self.forget(stop)
        return super().departure()

    def end_turn(self) -> None:
        stops = {stop.id for stop in self.route}
        for claim in [claim for claim in self.claims if claim not in stops]:
            self.forget(claim)
        super().end_turn()

    def _consider(self, lot: Lot) -> None:
        self.learn([*lot.requests, *lot.surprises])
        for order in lot.requests:
            self.note_call(order.id)
        candidates = [*{(c.route, c.promised): c for c in (*self._proposed(lot), *self._combined(lot))}.values()]
        views = [candidate.view for candidate in candidates if candidate.view]
        self.ask_bidder(views, partial(self._submit, lot, candidates))

    def _proposed(self, lot: Lot) -> Iterator[_Candidate]:
        for proposal in lot.proposals:
            route = self.route_of(proposal.tokens)
            if self.can_drive(route):
                yield self._candidate(route, frozenset(proposal.promised))

    def _combined(self, lot: Lot) -> Iterator[_Candidate]:
        """Its own bundles: what it has, and each set of the requests."""
        requests = [order for order in lot.requests if order.id not in self.promised]
        if not 0 < len(requests) <= MOST_COMBINED:
            return
        values = {claim.order.id: claim.value for claim in self.appraised()}
        for orders in (orders for size in range(len(requests)) for orders in combinations(requests, size + 1)):
            unwanted = [order.id for order in requests if order not in orders and order.id in self.claims]
            if quote := self.quote(orders, unwanted, values, search=not self.is_heard_at_once):
                yield self._candidate(quote.route, self.promised | {order.id for order in orders})

    def _candidate(self, route: Sequence[RouteStop], promised: frozenset[CustomerId]) -> _Candidate:
        vehicle, present = self.state.with_route(route), self.firm_state
        tentative = {order.id for order in vehicle.orders if order.id not in promised and order.via is None}
        firm = without(self.problem, vehicle, tentative) if tentative else vehicle
        gained = [order for order in firm.orders if order.id in promised - self.promised]
        released = [order for order in present.orders if order.id not in promised]
        view = self.firm_view(firm.route, gained, released) if gained or released else None
        return _Candidate(tuple(route), promised, self.cost(firm.route) - self.cost(present.route), view)

    def _submit(self, lot: Lot, candidates: Sequence[_Candidate], quotes: list[Quote | None]) -> None:
        bundles, self._views, answers = [], [], iter(quotes)
        for route, promised, detour, view in candidates:
            if (quote := next(answers) if view else Quote(detour, route)) is None:
                continue
            if view and quote.route != view.route:
                route, detour = tuple(quote.route), view.cost(quote.route) - view.cost(view.vehicle.route)
            is_trade = view and (view.released or not {*view.gained} <= {*lot.requests})
            price = max(quote.price, detour) if is_trade else quote.price
            bundles.append(Bundle(self.portfolio_of(self.state.with_route(route), promised), price))
            self._views.append(view)
            for order in (gained := view.gained if view and not self.is_heard_at_once else ()):
                if len(gained) == 1 or order.id not in self.commitments:
                    self.commit(order, Commitment(self.route, route, price, detour))
        self._tender = Tender(lot.number, self.offer(), tuple(bundles), self.bidder_listens)
        self.send(self._tender, AUCTIONEER)

    def _settle(self, settlement: Settlement, tender: Tender) -> None:
        fees = dict(settlement.fees)
        if settlement.bundle is not None and self.is_heard_at_once:
            self._hold(tender.bundles[settlement.bundle].portfolio, settlement.payment, fees)
        for index, (bundle, view) in enumerate(zip(tender.bundles, self._views, strict=True)):
            won = index == settlement.bundle
            if view and self.bidder_listens and (self.is_heard_at_once or not won):
                price = settlement.payment if won else fees.get(view.order.id)
                self.tell_bidder(Outcome(self.number, view.order, bundle.price, view.detour, won, price))

    def _hold(self, portfolio: Portfolio, payment: float, fees: dict[CustomerId, float]) -> None:
        won = [customer for customer in portfolio.promised if customer in fees]
        self.adopt(portfolio, payment - sum(fees[customer] for customer in won))
        self.claims = [customer for customer in portfolio.tentative if customer in self.regions.forecasts]
        self.called = {}
        for customer in won:
            self.accept(self.orders[customer], fees[customer])
