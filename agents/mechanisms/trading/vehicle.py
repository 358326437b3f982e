"""A vehicle that finds its own work: it bids, plans its route, and trades with its neighbours."""

import math
from collections.abc import Collection, Sequence
from itertools import islice
from typing import TypeVar

from agents import Call, Event, Message, Offer, Phase, Stage, Traded, TradeView
from agents.mechanisms.trading.messages import Chosen, Interest, Invitation, Plea, Postponed
from agents.mechanisms.trading.portfolio import PortfolioVehicle, priced
from agents.mechanisms.trading.trader import Trader
from planning import CustomerId, RouteStop

FIRST_CLAIMS = 10  # for each vehicle that starts with any, unless the fleet is too small
PLEA_ROUNDS = 6
MANY_CALLS = 8  # at once, which it answers quickly: it plans its route again after the awards
OWN_ITERATIONS = 5  # for each order, when a vehicle plans alone
OWN_TEMPERATURE = 0.2

SomeMessage = TypeVar("SomeMessage", bound=Message)


class TradingVehicle(PortfolioVehicle):
    """Bids for requests, and trades its stops and claims with its neighbours.

    No two vehicles hold the same claim. One that is not worth its detour is kept off the route, and traded too.
    It trades only within its own carrier, and only while every message arrives at once, since a trade binds several
    vehicles.
    """

    def start(self) -> None:
        super().start()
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
    def topics(self) -> Collection[str]:
        topics = super().topics
        return [*topics, *map(self.own_topic, topics)] if self.has_rivals else topics

    def settle(self, traded: Traded) -> None:
        self.learn(traded.surprises)
        own = [portfolio.vehicle for portfolio in traded.portfolios].index(self.number)
        portfolio, payment = traded.portfolios[own], traded.payments[own]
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
        messages = [event.message for event in events]
        self.is_hurried = not self.is_morning and len(_of(Call, messages)) >= MANY_CALLS
        super().read(events)
        if invitations := _of(Invitation, messages):
            self._trader.consider(invitations)
        if interests := _of(Interest, messages):
            self._trader.choose(interests)
        if (offers := _of(Offer, messages)) and (traded := self._trader.deal(offers)):
            self.settle(traded)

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

    @property
    def _claims_each(self) -> int:
        return max(FIRST_CLAIMS, math.ceil(len(self.regions.forecasts) / self.problem.vehicles))

    def _first_claims(self, vehicle: int) -> list[CustomerId]:
        """The forecast is dealt out to the first vehicles, neighbours together."""
        span = (vehicle - 1) * self._claims_each, vehicle * self._claims_each
        return list(islice(self.regions.forecasts, *span)) if self.starts_busy(vehicle) else []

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
        found = self.search([self.state], (), priced(claims), iterations=count, temperature=OWN_TEMPERATURE, seed=seed)
        return self.route if found.unserved else found.vehicles[0].route

    def _reconsider(self) -> None:
        """The last chance to change the next stop for free."""
        self.note_change()
        self.review()


def _of(kind: type[SomeMessage], messages: Sequence[Message]) -> list[SomeMessage]:
    return [message for message in messages if isinstance(message, kind)]
