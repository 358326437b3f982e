"""A vehicle that finds its own work: it bids, plans its route, and trades with its neighbours."""

import math
from collections.abc import Collection, Iterable, Sequence
from itertools import islice
from typing import TypeVar

from msgspec.structs import replace

from agents import Claim, Event, Message, Offer, Phase, Portfolio, Stage, Traded, TradeView
from agents.mechanisms.claims import AnticipatingVehicle
from agents.mechanisms.trading.messages import Chosen, Interest, Invitation, Plea, Postponed
from agents.mechanisms.trading.trader import Trader
from planning import CustomerId, Order, RouteStop, Token

FIRST_CLAIMS = 10  # for each vehicle that starts with any, unless the fleet is too small
PLEA_VALUE = 100  # times the cost of a vehicle's whole day: more than any trade can cost
PLEA_ROUNDS = 6
PLEA_ITERATIONS = 200  # at least
OWN_ITERATIONS = 5  # for each order, when a vehicle plans alone
OWN_TEMPERATURE = 0.2

SomeMessage = TypeVar("SomeMessage", bound=Message)


class TradingVehicle(AnticipatingVehicle):
    """No two vehicles hold the same claim. One that is not worth its detour is kept off the route, and traded too.

    `pleas` are claims on requests that nobody had room for. It trades only within its own carrier, and only while
    every message arrives at once, since a trade binds several vehicles.
    """

    def start(self) -> None:
        super().start()
        self.pleas: set[CustomerId] = set()
        self._trader = Trader(self)
        self.claims = self._first_claims(self.number)
        for customer in self.surplus() if self.number == 1 else ():
            self.send(Postponed(customer), f"customer:{customer}")
        if self.claims:
            self.note_change()
            self.review()

    def starts_busy(self, vehicle: int) -> bool:
        return (vehicle - 1) * self._claims_each < len(self.regions.forecasts)

    @property
    def interests(self) -> list[Order]:
        """The stops, then the claims that are not among them."""
        stops = {stop.id for stop in self.route}
        return [*self.state.orders, *(self.orders[claim] for claim in self.claims if claim not in stops)]

    @property
    def topics(self) -> Collection[str]:
        topics = super().topics
        return [*topics, *map(self.own_topic, topics)] if self.has_rivals else topics

    def portfolio(self) -> Portfolio:
        pleas = tuple(claim for claim in self.claims if claim in self.pleas)
        return replace(self.portfolio_of(self.state, self.promised), claims=tuple(self.claims), pleas=pleas)

    def claims_of(self, portfolio: Portfolio) -> list[Claim]:
        """The claims of this vehicle's portfolio or a partner's, and its other tentative stops as worthless ones."""
        others = [claim for claim in portfolio.claims if claim not in portfolio.pleas]
        tentative = [stop for stop in portfolio.tentative if stop not in portfolio.pleas]
        return [*map(self._plea, portfolio.pleas), *self.appraise(others, tentative)]

    def appraised(self) -> list[Claim]:
        return self.claims_of(self.portfolio()) if self.pleas else super().appraised()

    def deadline(self, customer: CustomerId | None) -> float | None:
        return None if customer in self.pleas else super().deadline(customer)

    def forget(self, customer: CustomerId) -> None:
        super().forget(customer)
        self.pleas.discard(customer)

    def settle(self, traded: Traded) -> None:
        self.learn(traded.surprises)
        portfolio, payment = next(p for p in zip(traded.portfolios, traded.payments, strict=True) if self._is_own(p[0]))
        self.claims, self.pleas = list(portfolio.claims), set(portfolio.pleas)
        self.adopt(portfolio, payment)
        self._trader.rounds = max(self._trader.rounds, traded.rounds_left)

    def note_change(self, changes: int = 1) -> None:
        parameters = self.settings.auction
        self.set_timer(self.review, self.now, Stage.REVIEW)
        if self.is_morning:
            self._trader.rounds = round(parameters.morning_rounds * min(self.settings.effort, 1))
        else:
            self._trader.rounds += changes * parameters.event_rounds

    def review(self) -> None:
        """Improve the route, with those of its claims that are now worth their detours."""
        if dropped := self.drop_lapsed_claims():
            self.note_change(dropped)
        self.set_timer(self.review, None)
        if not self.is_over:
            self.follow(self._replanned())

    def read(self, events: Sequence[Event]) -> None:
        super().read(events)
        messages = [event.message for event in events]
        if invitations := _of(Invitation, messages):
            self._trader.consider(invitations)
        if interests := _of(Interest, messages):
            self._trader.choose(interests)
        if offers := _of(Offer, messages):
            self._trader.deal(offers)

    def hear(self, message: Message, sender: str) -> None:
        match message:
            case Plea(customer):
                self.forget(customer)
                self.claims.append(customer)
                self.pleas.add(customer)
                self._trader.rounds += PLEA_ROUNDS
                self.set_timer(self.review, self.now, Stage.REVIEW)
            case Chosen():
                self.drop_lapsed_claims()
                self.send(self.offer(self.portfolio()), sender)
            case Traded():
                self.settle(message)
            case _:
                super().hear(message, sender)

    def moved(self) -> None:
        super().moved()
        self.set_timer(self._reconsider, self.next_departure, Phase.DECIDE)

    def end_turn(self) -> None:
        super().end_turn()
        if self.is_over or not (self.settings.auction.trading and self.is_heard_at_once):
            self._trader.rounds = 0
        self.set_timer(self._trader.lead, self.now if self._trader.rounds else None, Stage.TRADE)

    def joint_search(self, view: TradeView) -> dict[int, Sequence[RouteStop]]:
        """The built-in trading rule. Transfers and swaps are among the moves of its search."""

        def search() -> list[tuple[int, tuple[Token, ...]]]:
            pleas = [claim.order for claim in view.claims if claim.is_plea]
            each = self.settings.auction.trade_iterations * self.settings.effort
            iterations = max(each * (len(view.promised) + len(view.claims)), PLEA_ITERATIONS if pleas else 0)
            others = _priced(claim for claim in view.claims if not claim.is_plea)
            found = self.search(view.vehicles, pleas, others, iterations=iterations, seed=view.seed, exhaustive=True)
            if any(order not in pleas for order in found.unserved):
                return []
            pairs = zip(view.vehicles, found.vehicles, strict=True)
            return [(new.number, self.tokens(new.route)) for old, new in pairs if new.route != old.route]

        return {n: self.route_of(route) for n, route in self.remember(list[tuple[int, tuple[Token, ...]]], search)}

    @property
    def _claims_each(self) -> int:
        return max(FIRST_CLAIMS, math.ceil(len(self.regions.forecasts) / self.problem.vehicles))

    def _first_claims(self, vehicle: int) -> list[CustomerId]:
        """The forecast is dealt out to the first vehicles, neighbours together."""
        span = (vehicle - 1) * self._claims_each, vehicle * self._claims_each
        return list(islice(self.regions.forecasts, *span)) if self.starts_busy(vehicle) else []

    def _is_own(self, portfolio: Portfolio) -> bool:
        return portfolio.vehicle == self.number

    def _plea(self, customer: CustomerId) -> Claim:
        fleet = map(self.problem.vehicle, self.problem.one_of_each_kind)
        day = max(own.fixed_cost + own.travel_cost * (self.depot.due - self.depot.ready) for own in fleet)
        return Claim(self.orders[customer], 1.0, PLEA_VALUE * day or 1.0, is_plea=True)

    def _replanned(self) -> Sequence[RouteStop]:
        claims, seed = self.appraised(), self.new_seed()
        if self.pleas:
            alone = TradeView(
                problem=self.problem,
                now=self.now,
                vehicles=(self.state,),
                promised=self.promised,
                claims=tuple(claims),
                seed=seed,
            )
            return self.joint_search(alone).get(self.number, self.route)
        count = OWN_ITERATIONS * self.settings.effort * (len(self.promised) + len(claims))
        found = self.search([self.state], (), _priced(claims), iterations=count, temperature=OWN_TEMPERATURE, seed=seed)
        return self.route if found.unserved else found.vehicles[0].route

    def _reconsider(self) -> None:
        """The last chance to change the next stop for free."""
        self.note_change()
        self.review()


def _of(kind: type[SomeMessage], messages: Sequence[Message]) -> list[SomeMessage]:
    return [message for message in messages if isinstance(message, kind)]


def _priced(claims: Iterable[Claim]) -> list[tuple[Order, float]]:
    return [(claim.order, claim.value) for claim in claims]
