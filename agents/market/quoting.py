"""What a vehicle in a market knows of itself, and what a change of its route would cost it."""

from collections.abc import Collection, Mapping, Sequence
from itertools import chain

from agents.market.agent import MarketAgent
from agents.market.driver import Driver
from agents.market.margins import insert_with_margin
from agents.market.messages import Offer, Portfolio
from agents.market.views import Quote
from clock.turns import segment
from planning.model.fleet import VehicleState
from planning.model.insertion import cheapest_insertion
from planning.model.lateness import actual, late_customers
from planning.model.reasons import Refusal, why_not
from planning.model.route import has_room, route_cost, route_fault, without, without_customer
from planning.model.stops import CustomerId, Order, RouteStop, orders_on
from planning.model.travel import Place

OWN_ITERATIONS = 5  # for each order, when a vehicle plans alone
OWN_TEMPERATURE = 0.2


class QuotingVehicle(MarketAgent):
    """The part of a `VehiclePolicy` that changes no route."""

    number: int
    _driver: Driver
    _watched: dict[CustomerId, float]  # the orders that it has quoted for over a radio, and until when

    @property
    def state(self) -> VehicleState:
        return self._driver.state(self.now)

    @property
    def firm_state(self) -> VehicleState:
        """The vehicle with its promised stops alone, and the short cuts between them."""
        tentative = {order.id for order in orders_on(self.route) if order.via is None} - self._driver.promised
        return without(self.problem, self.state, tentative) if tentative else self.state

    @property
    def route(self) -> tuple[RouteStop, ...]:
        return self._driver.journey.route

    @property
    def promised(self) -> frozenset[CustomerId]:
        return frozenset(self._driver.promised)

    @property
    def is_over(self) -> bool:
        """Whether the vehicle has finished or broken down."""
        return self._driver.journey.is_over

    @property
    def last_halt(self) -> Place:
        return self._driver.journey.place

    @property
    def latest_departure(self) -> float:
        """How long the vehicle could stay where it is."""
        return self._driver.latest_departure(self.now)

    @property
    def next_departure(self) -> float | None:
        """When a vehicle that stands somewhere will leave for its next stop, if that is later than now."""
        return self._driver.next_departure(self.now)

    def own_topic(self, topic: str) -> str:
        """The same topic for its own carrier alone, on which no rival can listen in."""
        return f"carriers/{segment(self.carrier_of(self.number))}{topic}" if self.has_rivals else topic

    def cost(self, route: Sequence[RouteStop]) -> float:
        """What the vehicle has yet to cost on this route."""
        return route_cost(self.problem, self.state.with_route(route))

    def can_drive(self, route: Sequence[RouteStop]) -> bool:
        """Whether the route is feasible. If the vehicle is late, no stop may be but the promises that are already."""
        return not route_fault(self.problem, self.state.with_route(route)) and not self._makes_late(route)

    def quote(
        self,
        add: Sequence[Order] = (),
        drop: Collection[CustomerId] = (),
        values: Mapping[CustomerId, float] | None = None,
        *,
        search: bool = True,
    ) -> Quote | None:
        """The cost of adding and dropping these orders, with the route, or None if that cannot be done.

        They are inserted where it is cheapest, and a short `search` follows. Tentative stops give way, each at the
        price that `values` has for it. From now on the vehicle hears if an added order is withdrawn or stranded.
        """
        problem, vehicle = self.problem, self.state
        self.learn(add)
        self._watched.update((order.id, order.due) for order in add if not self.is_heard_at_once)
        if self.is_over or any(customer in vehicle.aboard for customer in drop):
            return None
        for customer in drop:
            vehicle = without_customer(problem, vehicle, customer)
        firm = self._driver.promised | {order.id for order in add}
        tentative = [order for order in vehicle.orders if order.id not in firm]
        missing = []
        for order in (order for order in add if order not in vehicle.route):
            bare = without(problem, vehicle, {stop.id for stop in tentative}) if tentative else vehicle
            if route := self._inserted(order, (vehicle, bare) if tentative else [bare]):
                vehicle = vehicle.with_route(route)
            elif search and has_room(problem, bare, order):
                missing.append(order)
            else:
                return None
        iterations = round(OWN_ITERATIONS * self.settings.effort * len(self.route))
        if search and self.route and (iterations or (missing and problem.travel.has_short_cuts)):
            optional = [(order, (values or {}).get(order.id, 0.0)) for order in tentative]
            found = self.search(
                [vehicle], add, optional, iterations=iterations, temperature=OWN_TEMPERATURE, seed=self.new_seed()
            )
            vehicle, missing = found.vehicles[0], list(found.unserved)
        if missing or self._makes_late(vehicle.route):
            return None
        return Quote(route_cost(problem, vehicle) - self.cost(self.route), vehicle.route)

    def why_not(self, order: Order) -> Refusal:
        """The `reason` that the vehicle does not take the order, and a `sentence` for it."""
        others = [] if self.problem.travel.matrix is None else list(self.orders.values())
        return why_not(self.problem, [] if self.is_over else [actual(self.firm_state)], order, self.now, others)

    def offer(self, portfolio: Portfolio | None = None) -> Offer:
        """The vehicle as a message holds it."""
        state, portfolio = self.state, portfolio or self.portfolio_of(self.state, self._driver.promised)
        orders = dict.fromkeys([*state.orders, *(self.orders[claim] for claim in portfolio.claims)])
        return Offer.of(state, portfolio, self.surprises(orders))

    def _makes_late(self, route: Sequence[RouteStop]) -> bool:
        if not (vehicle := self.state).lag:
            return False
        excused = late_customers(self.problem, vehicle) & self._driver.promised
        return not late_customers(self.problem, vehicle.with_route(route)) <= excused

    def _inserted(self, order: Order, starts: Sequence[VehicleState]) -> tuple[RouteStop, ...] | None:
        """The first of these routes that has a place for the order, with it. One that keeps the margin goes first."""
        margin = self._margin
        safe = (insert_with_margin(margin, start, order) for start in starts) if margin and margin.share else ()
        fits = (cheapest_insertion(self.problem, start, order) for start in starts)
        return next((found.route for found in chain(safe, fits) if found), None)
