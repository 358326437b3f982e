"""A vehicle that answers calls, and takes on what it wins unless its bid has gone stale."""

from collections.abc import Collection, Sequence
from functools import partial
from typing import NamedTuple

from agents import (
    EVERYONE,
    Award,
    Bid,
    BidView,
    Call,
    Claim,
    Confirmed,
    Event,
    Lost,
    Message,
    NoBid,
    Outcome,
    Quote,
    Stage,
    Stale,
    Standby,
    Stranded,
    VehiclePolicy,
    Withdrawn,
)
from agents.mechanisms.standby import StandbyLine
from planning import CustomerId, Order, Reason, RouteStop, RunError, without


class Commitment(NamedTuple):
    """What a bid binds a vehicle to: from the route `before` to that `after`, which adds `detour`, at a `price`."""

    before: tuple[RouteStop, ...]
    after: tuple[RouteStop, ...]
    price: float
    detour: float


class BiddingVehicle(VehiclePolicy):
    """Hears the calls in the regions of its stops. Its refusals go out one at a time, or they would collide again."""

    is_hurried = False  # whether it searches only for an order that it cannot insert

    def start(self) -> None:
        self.commitments: dict[CustomerId, Commitment] = {}
        self._line = StandbyLine(self, self.starts_busy)
        self._answered: dict[CustomerId, int] = {}  # the latest attempt
        self._has_won: dict[CustomerId, bool] = {}  # for every order that it has bid for
        self._stale: list[CustomerId] = []
        self._nearby: tuple[object, set[str]] = (None, set())

    def starts_busy(self, vehicle: int) -> bool:
        """Whether that vehicle has something to plan for before any request."""
        return False

    @property
    def interests(self) -> list[Order]:
        """The orders in whose regions it listens."""
        return self.state.orders

    @property
    def is_free(self) -> bool:
        """Whether the vehicle stands by at the depot, just like its peers that do."""
        return not (self.route or self.is_over or self.state.has_left)

    @property
    def topics(self) -> Collection[str]:
        if self.is_free or self.is_over:
            return [EVERYONE, *self._line.topics]
        if (places := [self.last_halt, *self.interests]) != self._nearby[0]:
            self._nearby = places, {EVERYONE, *(topic for place in places for topic in self.regions.topics(place))}
        return self._nearby[1]

    def appraised(self) -> list[Claim]:
        """What the orders are worth that it plans for without having promised them."""
        return [Claim(order, 0.0, 0.0) for order in self.state.orders if order.via is not None]

    def note_change(self) -> None:
        """Called when an award or a cancellation has changed the route."""

    def read(self, events: Sequence[Event]) -> None:
        """Awards that leave the route as it is go first, since they make no other bid stale."""

        def rank(event: Event) -> int:
            message = event.message
            return all(stop.id != message.customer for stop in self.route) if isinstance(message, Award) else 2

        super().read(sorted(events, key=rank))

    def hear(self, message: Message, sender: str) -> None:
        match message:
            case Call(order, attempt) if self._answered.get(order.id) != attempt:
                self._answered[order.id] = attempt
                self._answer(order)
            case Award():
                self._conclude(message, sender)
            case Lost(customer, payment, rival) if bid := self.commitments.pop(customer, None):
                self.tell_bidder(
                    Outcome(self.number, self.orders[customer], bid.price, bid.detour, False, payment, rival)
                )
            case Withdrawn(customer) | Stranded(customer):
                self.commitments.pop(customer, None)
                self.note_change()
            case Standby():
                self._line.hear(message)

    def end_turn(self) -> None:
        self._line.update(self.is_free)
        if self._stale:
            self.set_timer(self._refuse_one, self.now, Stage.RELEASE)

    def view(self, order: Order) -> tuple[BidView, Sequence[RouteStop]] | None:
        """What the bidder is shown, and the route that the vehicle then drives unless the bidder has its own."""
        claims = tuple(claim for claim in self.appraised() if claim.order != order)
        is_planned, values = order in self.route, {claim.order.id: claim.value for claim in claims}
        quote = self.quote([order], search=False) if is_planned or self.is_hurried else None
        if not (quote or is_planned):
            quote = self.quote([order], values=values)
        if quote is None:
            return None
        view = BidView(
            problem=self.problem,
            now=self.now,
            order=order,
            vehicle=without(self.problem, self.state, {order.id}) if is_planned else self.state,
            route=tuple(quote.route),
            promised=self.promised,
            claims=claims,
            seed=self.new_seed(),
            gained=(order,),
        )
        return view, view.route

    def commit(self, order: Order, commitment: Commitment) -> None:
        self.commitments[order.id], self._has_won[order.id] = commitment, False

    def remaining(self, commitment: Commitment) -> tuple[RouteStop, ...] | None:
        """What is left of the route that it bid with, unless anything has happened since but driving on."""
        before, after, route = commitment.before, commitment.after, self.route
        done = len(before) - len(route)
        if self.is_over or done < 0 or before[done:] != route or after[:done] != before[:done]:
            return None
        is_whole = self.promised.issubset(stop.id for stop in after[done:])
        return after[done:] if is_whole and self.can_drive(after[done:]) else None

    def route_for(self, award: Award, commitment: Commitment) -> Sequence[RouteStop] | None:
        route = self.remaining(commitment)
        return route if route and self.orders[award.customer] in route else None

    def _answer(self, order: Order) -> None:
        if order.id not in self.promised and (seen := self.view(order)):
            self.ask_bidder([seen[0]], partial(self._bid, *seen, self.route))
        else:
            self._decline(order, *self.why_not(order))

    def _bid(
        self, view: BidView, route: Sequence[RouteStop], before: tuple[RouteStop, ...], quotes: list[Quote | None]
    ) -> None:
        order, quote = view.order, quotes[0]
        if quote is None:
            self._decline(order, Reason.DECLINED, Reason.DECLINED.sentence)
            return
        after = tuple(route if quote.route == view.route else quote.route)
        self.commit(order, Commitment(before, after, quote.price, view.detour if self.bidder_listens else 0.0))
        carrier = self.carrier_of(self.number) if self.has_rivals else None
        bid = Bid(order.id, self.number, quote.price, order in before, self.state.is_idle, carrier, self.bidder_listens)
        self.send(bid, f"customer:{order.id}")

    def _decline(self, order: Order, cause: Reason, reason: str) -> None:
        promises = None if self.problem.travel.matrix is None else len(self.promised)
        self.send(NoBid(order.id, self.number, reason, promises, cause), f"customer:{order.id}")

    def _conclude(self, award: Award, sender: str) -> None:
        customer = award.customer
        if customer not in self._has_won:
            raise RunError(f"{sender} broke a rule: it awarded customer {customer} to a vehicle that has not bid")
        commitment, before = self.commitments.pop(customer, None), self.route
        if self._has_won[customer]:
            self.send(Confirmed(customer, self.number), f"customer:{customer}")
        elif commitment and (route := self.route_for(award, commitment)):
            order, self._has_won[customer] = self.orders[customer], True
            self.accept(order, award.payment, route)
            if self.bidder_listens:
                price, detour = commitment.price, commitment.detour
                self.tell_bidder(Outcome(self.number, order, price, detour, True, award.payment, award.rival))
            if self.route != before:
                self.note_change()
        else:
            self._stale.append(customer)

    def _refuse_one(self) -> None:
        customer = self._stale.pop(0)
        self.send(Stale(customer, self.number), f"customer:{customer}")
