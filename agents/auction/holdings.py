"""What one vehicle holds: its route, its promises, and its claims on orders that may yet be requested."""

from collections import ChainMap
from collections.abc import Iterable, Mapping, Sequence
from random import Random

from msgspec.structs import replace

from agents.auction.market import ROUTES
from agents.auction.messages import Portfolio
from agents.auction.regions import RegionIndex
from agents.auction.views import Claim
from agents.body import Body
from agents.messages import Dropped, Routed
from agents.turn import Turn
from planning.kernels.randomness import seed_of
from planning.model.fleet import VehicleState
from planning.model.route import without, without_customer
from planning.model.stops import CustomerId, Order, RouteStop, orders_on
from planning.settings.run import Settings

PLEA_VALUE = 100  # times the length of the day: more than any trade can cost


class Holdings:
    """A vehicle's route, promises and claims.

    No two vehicles hold the same claim. One that is not worth its detour is kept off the route, and traded too. A plea
    is a claim on a request that nobody had room for. A stop that is neither promised nor claimed stays on the route
    only while a matrix makes it a short cut.
    """

    def __init__(self, body: Body, known: Mapping[CustomerId, Order], settings: Settings, index: RegionIndex) -> None:
        self.body, self.journey, self.settings, self.index = body, body.journey, settings, index
        self.problem, self.number = self.journey.problem, self.journey.number
        self.is_morning = True
        self.promised: set[CustomerId] = set()
        self.claims = index.first_claims(self.number)
        self.pleas: set[CustomerId] = set()
        self.called: set[CustomerId] = set()  # claims whose auction has begun
        self.orders = ChainMap[CustomerId, Order]({}, known)  # type: ignore[arg-type]
        self.random = Random(seed_of(settings.seed, "vehicle", self.number))
        self._known = known
        self._routed = Routed(self.number, ())
        self._is_published = True

    @property
    def is_free(self) -> bool:
        """Whether the vehicle stands by at the depot, just like every other that does."""
        return not (self.journey.has_left or self.journey.is_over or self.journey.route or self.claims)

    @property
    def interests(self) -> list[Order]:
        """The stops, then the claims that are not among them."""
        stops = {stop.id for stop in self.journey.route}
        return [*orders_on(self.journey.route), *(self.orders[claim] for claim in self.claims if claim not in stops)]

    def state(self, now: float) -> VehicleState:
        return replace(self.journey.state(now), hold=None)

    def firm_state(self, now: float) -> VehicleState:
        """The vehicle with its promised stops alone."""
        return without(
            self.problem, self.state(now), {stop.id for stop in orders_on(self.journey.route)} - self.promised
        )

    def new_seed(self) -> int:
        return int(self.random.random() * 2**53)

    def portfolio(self) -> Portfolio:
        stops = tuple(stop.id for stop in orders_on(self.journey.route))
        tentative = tuple(stop for stop in stops if stop not in self.promised)
        pleas = tuple(claim for claim in self.claims if claim in self.pleas)
        return Portfolio(self.number, stops, tentative, tuple(self.claims), pleas)

    def adopt(self, now: float, portfolio: Portfolio) -> None:
        self.promised = set(portfolio.stops) - set(portfolio.tentative)
        self.claims, self.pleas = list(portfolio.claims), set(portfolio.pleas)
        self.steer(now, [self.orders[stop] for stop in portfolio.stops])

    def learn(self, orders: Iterable[Order]) -> None:
        self.orders.update((order.id, order) for order in self.surprises(orders))

    def surprises(self, orders: Iterable[Order]) -> tuple[Order, ...]:
        return tuple(order for order in orders if order.id not in self._known)

    def appraise(self, now: float, portfolio: Portfolio) -> list[Claim]:
        """The claims of this vehicle's portfolio or a partner's, and its other tentative stops as worthless ones."""
        lapsed = (Claim(self.orders[stop], 0.0, 0.0) for stop in portfolio.tentative if stop not in portfolio.claims)
        return [*(self._claim(now, claim, claim in portfolio.pleas) for claim in portfolio.claims), *lapsed]

    def _claim(self, now: float, customer: CustomerId, is_plea: bool) -> Claim:
        order, depot = self.orders[customer], self.problem.depot
        if is_plea:
            return Claim(order, 1.0, PLEA_VALUE * (depot.due - depot.ready), is_plea=True)
        forecast = self.index.forecasts[customer]
        probability = forecast.probability if self.is_morning else forecast.probability_at(now, depot.ready)
        probability = 1.0 if customer in self.called else probability
        return Claim(
            order, probability, self.settings.auction.claim_value * probability * self.problem.round_trip(order)
        )

    def deadline(self, customer: CustomerId) -> float | None:
        """Until when the customer may request, if it is a forecast one that this vehicle waits for."""
        is_awaited = customer in self.claims and customer not in self.pleas
        return self.index.forecasts[customer].request_by if is_awaited else None

    def promise(self, now: float, customer: CustomerId, route: Sequence[RouteStop]) -> None:
        self.forget(customer)
        self.promised.add(customer)
        self.steer(now, route)

    def take_plea(self, customer: CustomerId) -> None:
        self.forget(customer)
        self.claims.append(customer)
        self.pleas.add(customer)

    def forget(self, customer: CustomerId) -> None:
        self.claims = [claim for claim in self.claims if claim != customer]
        for customers in (self.promised, self.pleas, self.called):
            customers.discard(customer)

    def give_up(self, now: float, customer: CustomerId) -> None:
        self.forget(customer)
        if self.orders[customer] in self.journey.route:
            self.steer(now, without_customer(self.problem, self.state(now), customer).route)
            self.learn(orders_on(self.journey.route))

    def drop_lapsed_claims(self, turn: Turn) -> int:
        """Give up claims that others have won, and no-shows (thesis, Figure 19). Counts those that were stops."""
        stops = 0
        for claim in self.claims:
            deadline, is_stop = self.deadline(claim), self.orders[claim] in self.journey.route
            if claim in self.called or (deadline is not None and deadline <= turn.now and not self.is_morning):
                if is_stop and claim not in self.called:
                    turn.send(Dropped(claim, self.number), ROUTES)
                self.give_up(turn.now, claim)
                stops += is_stop
        return stops

    def steer(self, now: float, route: Sequence[RouteStop], hold: float | None = None) -> None:
        if routed := self.journey.routed(replace(self.state(now), route=tuple(route), hold=hold), self.promised):
            self.body.follow(now, routed)
            self._routed, self._is_published = routed, False

    def publish(self, turn: Turn) -> None:
        """Tell watchers the route, once it is settled for this instant."""
        if not self._is_published:
            turn.send(self._routed, ROUTES)
            self._is_published = True
