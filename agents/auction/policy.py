"""The policy of a vehicle that finds its own work: it bids, trades and plans its route."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar

from agents.auction import planner
from agents.auction.holdings import Holdings
from agents.auction.market import EVERYONE, SPARES, WORKING, Stage
from agents.auction.messages import (
    Award,
    Call,
    Chosen,
    Interest,
    Invitation,
    Offer,
    Plea,
    Postponed,
    Standby,
    Stranded,
    Traded,
)
from agents.auction.seller import Seller
from agents.auction.trader import Trader
from agents.auction.views import BidView, Quote, Routes, TradeView
from agents.messages import Cancelled, Message, Withdrawn, to_customer, to_vehicle
from agents.turn import Phase, Turn
from agents.vehicle import Action, Policy
from clock.turns import Alarm
from planning.model.stops import CustomerId, orders_on

PLEA_ROUNDS = 6

SomeMessage = TypeVar("SomeMessage", bound=Message)


class AuctionPolicy(Policy):
    """Bids with `bidder`, and trades by `trading_rule` or, without one, by the built-in search."""

    def __init__(
        self,
        holdings: Holdings,
        bidder: Callable[[BidView], Quote | None],
        trading_rule: Callable[[TradeView], Routes] | None,
    ) -> None:
        super().__init__(holdings.body)
        self._holdings, self._journey = holdings, holdings.journey
        settings, index, number = holdings.settings, holdings.index, holdings.number
        self._seller = Seller(self._holdings, bidder)
        self._trader = Trader(self._holdings, (lambda _, view: trading_rule(view)) if trading_rule else self._search)
        self._parameters = parameters = settings.auction
        self._morning_rounds = round(parameters.morning_rounds * min(settings.effort, 1))
        alike = (other for other in range(1, number) if parameters.bidder_of(other) == parameters.bidder_of(number))
        self._stands_by = {other: not index.first_claims(other) for other in alike}  # the vehicles ahead in line
        self._was_free = self._holdings.is_free
        self._needs_review = False
        self._leaves_at: float | None = None

    @property
    def topics(self) -> set[str]:
        """Of the vehicles that stand by with one bidder only the first is asked, since all would answer the same."""
        holdings = self._holdings
        if holdings.is_free:
            return {EVERYONE} if any(self._stands_by.values()) else {EVERYONE, SPARES}
        if self._journey.is_over:
            stranded = (holdings.orders[release.customer] for release in self._seller.releases)
            return {EVERYONE, *holdings.index.topics_of_all(stranded)}
        return {EVERYONE, WORKING, *holdings.index.topics_of_all([self._journey.place, *holdings.interests])}

    def end_turn(self, turn: Turn) -> list[tuple[Alarm, Action]]:
        if self._holdings.is_free != self._was_free:
            self._was_free = self._holdings.is_free
            turn.send(Standby(self._journey.number, self._was_free), EVERYONE)
        return self._agenda(turn.now)

    def _agenda(self, now: float) -> list[tuple[Alarm, Action]]:
        holdings, agenda = self._holdings, list[tuple[Alarm, Action]]()
        if self._seller.releases:
            agenda.append((Alarm(now, Stage.RELEASE), self._seller.release_one))
        if self._journey.is_over:
            return agenda
        if self._needs_review or holdings.called:
            agenda.append((Alarm(now, Stage.REVIEW), self._review))
        if self._trader.rounds and self._parameters.trading:
            agenda.append((Alarm(now, Stage.TRADE), self._trader.lead))
        if holdings.is_morning:
            agenda.append((Alarm(now, Phase.HAPPEN), self._open))
        if self._leaves_at is not None:
            agenda.append((Alarm(self._leaves_at, Phase.DECIDE), self._reconsider))
        awaited = [*orders_on(self._journey.route)] or holdings.interests
        deadlines = (holdings.deadline(order.id) for order in awaited if order.id not in holdings.promised)
        if (deadline := min((time for time in deadlines if time is not None), default=None)) is not None:
            agenda.append((Alarm(max(deadline, now), Phase.DECIDE), self._review))
        return agenda

    def read(self, turn: Turn) -> None:
        messages = [event.message for event in turn.events]
        holdings, seller, trader = self._holdings, self._seller, self._trader
        holdings.called.update(call.order.id for call in _of(Call, messages) if call.order.id in holdings.claims)
        # Awards that leave the route as it is go first, since they make no other bid stale.
        for award in sorted(_of(Award, messages), key=lambda award: award.customer not in self._journey.tentative):
            route = self._journey.route
            if seller.conclude(turn, award) and route != self._journey.route:
                self._note_change()
        for message in messages:
            match message:
                case Call():
                    seller.answer(turn, message)
                case Withdrawn(customer):
                    self._cancel(turn, customer)
                case Plea(customer):
                    holdings.take_plea(customer)
                    trader.rounds += PLEA_ROUNDS
                    self._needs_review = True
                case Standby(vehicle, is_free) if vehicle in self._stands_by:
                    self._stands_by[vehicle] = is_free
                case Chosen(leader):
                    holdings.drop_lapsed_claims(turn)
                    turn.send(trader.offer(turn.now), to_vehicle(leader))
                case Traded():
                    trader.settle(turn.now, message)
        if invitations := _of(Invitation, messages):
            trader.consider(turn, invitations)
        if interests := _of(Interest, messages):
            trader.choose(turn, interests)
        if offers := _of(Offer, messages):
            trader.deal(turn, offers)

    def _cancel(self, turn: Turn, customer: CustomerId) -> None:
        if customer in self._holdings.promised:
            self._holdings.give_up(turn.now, customer)
            self._note_change()
        elif (stranded := Stranded(customer, self._journey.number)) in self._seller.releases:
            self._seller.releases.remove(stranded)
        else:
            return
        turn.send(Cancelled(customer), to_customer(customer))

    def _note_change(self, changes: int = 1) -> None:
        self._needs_review = True
        if self._holdings.is_morning:
            self._trader.rounds = self._morning_rounds
        else:
            self._trader.rounds += changes * self._parameters.event_rounds

    def begin(self, turn: Turn) -> None:
        holdings = self._holdings
        if holdings.number == 1:
            surplus = partial(planner.surplus, holdings.problem, holdings.settings.seed)
            for customer in turn.remember(list[CustomerId], surplus):
                turn.send(Postponed(customer), to_customer(customer))
        if holdings.claims:
            self._note_change()
            self._review(turn)

    def _open(self, turn: Turn) -> None:
        self._holdings.is_morning = False

    def _reconsider(self, turn: Turn) -> None:
        """The last chance to change the next stop for free."""
        self._leaves_at = None
        self._note_change()
        self._review(turn)

    def _review(self, turn: Turn) -> None:
        holdings = self._holdings
        if dropped := holdings.drop_lapsed_claims(turn):
            self._note_change(dropped)
        holdings.steer(turn.now, planner.replanned(holdings, turn.now))
        self._needs_review = False

    def drive(self, turn: Turn) -> None:
        holdings, journey, alarm = self._holdings, self._journey, self.body.alarm
        if alarm and alarm.phase == Phase.MOVE:
            holdings.steer(turn.now, journey.route, planner.hold(holdings, turn.now))
            holdings.publish(turn)
        route = journey.route
        super().drive(turn)
        for stop in orders_on(route[: len(route) - len(journey.route)]):
            if journey.is_over and stop.id in holdings.promised:
                self._seller.releases.append(Stranded(stop.id, journey.number))
            holdings.forget(stop.id)
        self._leaves_at = planner.next_departure(journey, turn.now)

    def _search(self, turn: Turn, view: TradeView) -> Routes:
        holdings = self._holdings

        def search() -> list[tuple[int, list[CustomerId]]]:
            routes = planner.joint_search(view, holdings.settings)
            changed = (v.number for v in view.vehicles if routes.get(v.number, v.route) != v.route)
            return [(number, [stop.id for stop in orders_on(routes[number])]) for number in changed]

        found = turn.remember(list[tuple[int, list[CustomerId]]], search)
        return {number: [holdings.orders[stop] for stop in stops] for number, stops in found}


def _of(kind: type[SomeMessage], messages: Sequence[Message]) -> list[SomeMessage]:
    return [message for message in messages if isinstance(message, kind)]
