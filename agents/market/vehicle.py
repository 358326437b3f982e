"""A vehicle's policy in a market: what it may do, and what it is told. Its body drives and serves by itself."""

import math
from collections.abc import Callable, Collection, Iterable, Sequence

from msgspec.structs import replace

from agents.events import Event
from agents.market.bidders import LocalBidder, RemoteBidder, Then
from agents.market.driver import Driver
from agents.market.margins import with_premium
from agents.market.messages import DoorAnswer, Outcome, Portfolio, Prices, Traded, Transfer
from agents.market.quoting import QuotingVehicle
from agents.market.topics import EVERYONE, ROUTES, Stage, order_topic
from agents.market.views import BidView, Quote, Routes, TradeView
from agents.messages import Accepted, BreakdownNotice, Stranded, Withdrawn, customer_name
from agents.turn import Phase
from planning.errors import RunError
from planning.model.futures import FutureSource
from planning.model.route import route_fault, without
from planning.model.stops import CustomerId, Order, RouteStop, orders_on
from planning.replanning.waiting import guarded_departure

REPAIR_ITERATIONS = 300
TIME_RESERVE = 0.2  # the share of its remaining work that a waiting vehicle keeps as slack
EVENING = Phase.MOVE + 1


class VehiclePolicy(QuotingVehicle):
    """How a vehicle finds its work. It hears `EVERYONE` unless it names other topics.

    A stop of its `route` that is not `promised` is tentative: the vehicle passes through. A withdrawn order leaves the
    route before the policy hears of it, and after a breakdown the customers are told. What cannot be done raises
    `RunError`. `trading_rule` is the user's, if the run has one.
    """

    trading_rule: Callable[[TradeView], Routes] | None

    @property
    def topics(self) -> Collection[str]:
        return (EVERYONE,)

    # Its bidder

    def firm_view(self, route: Sequence[RouteStop], gained: Sequence[Order], released: Sequence[Order] = ()) -> BidView:
        """What a bidder is shown of a change to the promised stops, which leaves the tentative ones aside."""
        return BidView(
            problem=self.problem,
            now=self.now,
            order=(gained or released)[0],
            vehicle=self.firm_state,
            route=tuple(route),
            promised=self.promised.difference(order.id for order in released),
            claims=(),
            seed=self.new_seed(),
            gained=tuple(gained),
            released=tuple(released),
        )

    def ask_bidder(self, views: Sequence[BidView], then: Then) -> None:
        """Have the run's bidder price each view. `then` gets a `Quote` or None for each, within this instant."""
        margin = self._margin

        def priced(quotes: list[Quote | None]) -> None:
            then([with_premium(margin, *pair) for pair in zip(views, quotes, strict=True)] if margin else quotes)

        self._bidder.ask(self._turn, [replace(view, source=self._futures) for view in views], priced)

    @property
    def bidder_listens(self) -> bool:
        return self._bidder.listens

    def tell_bidder(self, outcome: Outcome) -> None:
        self._bidder.tell(self._turn, outcome)

    # What it may do

    def follow(self, route: Sequence[RouteStop]) -> None:
        """Drive another route, which must keep every promise."""
        self._follow(route, self._driver.promised)

    def accept(self, order: Order, payment: float = 0.0, route: Sequence[RouteStop] | None = None) -> None:
        """Promise to serve a request, on the best `route` found unless one is given. The customer hears `Accepted`.

        Nothing happens if it has been withdrawn meanwhile.
        """
        if order.id in self._withdrawn:
            return
        self._take([order], route)
        self._driver.payments[order.id] = payment = float(payment)
        start = self._driver.times.make(self.state, order)
        self.send(Accepted(order.id, self.number, start, payment=payment), customer_name(order.id))

    def take_over(
        self, orders: Sequence[Order], giver: int, payment: float, route: Sequence[RouteStop] | None = None
    ) -> None:
        """Take on another vehicle's promises, for a payment. That one must then be told to `release` them."""
        self._take(orders, route)
        self.share(order.id for order in orders)
        self._driver.trades += payment
        transfers = tuple(Transfer(order.id, giver, self.number) for order in orders)
        self.send(Traded((Portfolio(giver), Portfolio(self.number)), (-payment, payment), None, transfers), ROUTES)

    def release(self, customers: Iterable[CustomerId], payment: float = 0.0) -> None:
        """Drop tentative stops, or promises that another vehicle has taken over for this payment."""
        for customer in customers:
            if customer in self.state.aboard:
                raise RunError(f"vehicle {self.number} cannot release customer {customer}: its goods are on board")
            self._drop(customer)
        self._driver.trades -= payment

    def adopt(self, portfolio: Portfolio, payment: float = 0.0) -> None:
        """Take this vehicle's part in a trade that is announced as `Traded`, and binds all its vehicles at once."""
        self._follow(self.route_of(portfolio.tokens), {*portfolio.promised})
        self._driver.trades += payment

    def share(self, customers: Iterable[CustomerId]) -> None:
        """Say that, over a radio, another vehicle may hold these orders too. The first to come serves."""
        for customer in () if self.is_heard_at_once else customers:
            if self.orders[customer].goods is not None:
                raise RunError(f"customer {customer} has goods to be fetched, so it cannot change hands over a radio")
            self._driver.shared.add(customer)

    # Hooks

    def departure(self) -> float | None:
        """Until when the vehicle would like to stay where it is, or None to leave just in time for its next stop.

        It leaves sooner if it must. By default it keeps some slack, and with no stop left stays out as long as it may.
        """
        if not self.route:
            return math.inf
        is_there = self.route[0].id is not None and self.state.place == self.route[0].point
        return None if is_there else guarded_departure(self.problem, self.state, TIME_RESERVE)

    def moved(self) -> None:
        """Called after the body has acted: it may have left, arrived, served, finished or broken down."""

    def _embody(
        self,
        driver: Driver,
        bidder: LocalBidder | RemoteBidder,
        rule: Callable[[TradeView], Routes] | None,
        futures: FutureSource,
    ) -> None:
        self._driver, self._bidder, self.trading_rule, self._futures = driver, bidder, rule, futures
        self.number = driver.journey.number
        self._watched = {}
        self._withdrawn: set[CustomerId] = set()

    def _take(self, orders: Sequence[Order], route: Sequence[RouteStop] | None) -> None:
        self.learn(orders)
        if route is None and all(order in self.route for order in orders):
            route = self.route
        elif route is None:
            if (quote := self.quote(orders)) is None:
                raise RunError(f"vehicle {self.number} cannot serve customer {orders[0].id}: {self.why_not(orders[0])}")
            route = quote.route
        self._follow(route, self._driver.promised | {order.id for order in orders})

    def _follow(self, route: Sequence[RouteStop], promised: set[CustomerId]) -> None:
        self._driver.follow(self.now, route, promised)
        self.learn(orders_on(route))

    def _drop(self, customer: CustomerId) -> None:
        self._driver.drop(self.now, customer)
        self.learn(orders_on(self.route))

    def _make_room(self, cancelled: CustomerId) -> None:
        """Goods that are not delivered stay on board, where the route may have counted on their room."""
        while self.route and route_fault(self.problem, vehicle := self.state):
            tentative = [(order, 0.0) for order in vehicle.orders if order.id not in self._driver.promised]
            found = self.search([vehicle], (), tentative, iterations=REPAIR_ITERATIONS, seed=self.new_seed())
            route = found.vehicles[0].route
            if route == vehicle.route:
                route = without(self.problem, vehicle, {order.id for order in vehicle.orders[-1:]}).route
            self._driver.make_room(self.now, route if route != vehicle.route else (), cancelled)

    def _subscriptions(self) -> Collection[str]:
        topics = [self.topics] if isinstance(topics := self.topics, str) else topics
        stranded = (stranded.customer for stranded in self._driver.stranded)
        return {*topics, *map(order_topic, (*self._driver.promised, *self._watched, *stranded))}

    def _begin(self) -> None:
        if self._bidder.ends_day:
            self.set_timer(self._end_day, self.depot.due + self.problem.moment + 1e-5, EVENING)
        self.start()

    def _receive(self, events: Sequence[Event]) -> None:
        unread = []
        for event in events:
            match message := event.message:
                case BreakdownNotice() if event.is_from_outside:
                    self._driver.body.break_down(self.now)
                case DoorAnswer():
                    self._driver.enter(self._turn, message)
                    self.learn(orders_on(self.route))
                    self.moved()
                case Prices() if isinstance(self._bidder, RemoteBidder) and event.sender == self._bidder.agent:
                    self._bidder.answered(message)
                case Withdrawn(customer) | Stranded(customer):
                    was_aboard = customer in self.state.aboard
                    self._drop(customer)
                    if was_aboard:
                        self._make_room(customer)
                    self._driver.payments.pop(customer, None)
                    if isinstance(message, Withdrawn):
                        self._withdrawn.add(customer)
                    unread.append(event)
                case _:
                    unread.append(event)
        if unread:
            self.read(unread)

    def _finish_turn(self) -> None:
        self.end_turn()
        self._driver.tell_of_slips(self._turn)
        if alarm := self._driver.body.alarm:
            self.set_timer(self._drive, *alarm)
        else:
            self.set_timer(self._drive, None)
        if self._driver.stranded:
            self.set_timer(self._tell_stranded, self.now, Stage.RELEASE)

    def _drive(self) -> None:
        self._driver.drive(self._turn, self.departure)
        self._watched = {customer: until for customer, until in self._watched.items() if until >= self.now}
        self.moved()

    def _tell_stranded(self) -> None:
        self._driver.tell_one_stranded(self._turn)

    def _end_day(self) -> None:
        self._bidder.tell(self._turn, self._driver.earnings())
