"""A vehicle's side of trading.

A trade runs on letters alone: invitation, interest, choice, offers, and one `Traded` for all. No alarm rings while
letters are pending, so nothing else can touch these routes meanwhile, and each vehicle follows one leader at most.
"""

from collections.abc import Sequence
from statistics import fmean

from msgspec.structs import replace

from agents import SPARES, Offer, Portfolio, Traded, TradeView, Transfer
from agents.mechanisms.trading.messages import Chosen, Interest, Invitation
from agents.mechanisms.trading.portfolio import PortfolioVehicle
from planning import CustomerId, Place, Problem, VehicleState, route_cost

LEADING_CHANCE = 1 / 3  # in a round of the morning, when every vehicle wants to trade
LEVELS = (1, 2, 2, 3)  # of regions, from which an invitation's is drawn
PLEA_PARTNERS = 7  # from the whole map, when a request is refused unless a trade makes room
NOISE = 3.0  # a neighbour may seem this many times as far again, so that partners vary


class Trader:
    """Trades for one vehicle. `rounds` is how many more times it will seek a trade at this time."""

    def __init__(self, vehicle: PortfolioVehicle) -> None:
        self.rounds = 0
        self._own = vehicle
        self._invited: tuple[float, float] | None = None  # when, and with what priority

    def lead(self) -> None:
        own, draw = self._own, self._own.random.random
        interests, self._invited = own.interests, None
        self.rounds = self.rounds - 1 if interests else 0
        if not interests or (own.is_morning and not own.pleas and draw() >= LEADING_CHANCE):
            return
        interests = [order for order in interests if order.id in own.pleas] or interests
        focus = interests[int(draw() * len(interests))]
        topics = own.regions.topics(focus)
        level = min(LEVELS[int(draw() * len(LEVELS))], len(topics) - 1)
        invitation = Invitation(own.number, focus.point, draw())
        self._invited = own.now, invitation.priority
        own.send(invitation, own.own_topic(topics[-1 if own.pleas else level]), own.own_topic(SPARES))

    def consider(self, invitations: Sequence[Invitation]) -> None:
        own, first = self._own, min(invitations, key=lambda invitation: invitation.priority)
        leads = self._invited is not None and self._invited[0] == own.now and self._invited[1] < first.priority
        if leads or own.is_over:
            return
        self._invited = None
        distance = None if own.is_free else _distance(own.problem, own.state, first.focus)
        own.send(Interest(own.number, distance), f"vehicle:{first.leader}")

    def choose(self, interests: Sequence[Interest]) -> None:
        if self._invited is None:  # it has followed another leader
            return
        own, self._invited = self._own, None
        draw, count = own.random.random, own.settings.auction.trade_partners
        count = max(count, PLEA_PARTNERS) if own.pleas else count
        neighbours = sorted((i.distance * (1 + NOISE * draw()), i.vehicle) for i in interests if i.distance is not None)
        spares = {own.problem.kind_of(i.vehicle): i.vehicle for i in reversed(interests) if i.distance is None}
        partners = [*(vehicle for _, vehicle in neighbours[:count]), *spares.values()]
        own.send(Chosen(own.number), *(f"vehicle:{partner}" for partner in partners))

    def deal(self, offers: Sequence[Offer]) -> Traded | None:
        """Re-plan with the partners, and announce a trade if together they gain. The vehicle must then settle it."""
        own, offers = self._own, _disjoint([self._own.offer(self._own.portfolio()), *offers])
        portfolios = [offer.portfolio for offer in offers]
        view = TradeView(
            problem=own.problem,
            now=own.now,
            vehicles=tuple(map(own.vehicle_of, offers)),
            promised=frozenset(stop for portfolio in portfolios for stop in portfolio.promised),
            claims=tuple(claim for portfolio in portfolios for claim in own.claims_of(portfolio)),
            seed=own.new_seed(),
        )
        routes = (own.trading_rule or own.joint_search)(view)
        if routes and view.cost(routes) < view.cost() - own.problem.moment / 100:
            traded = self._terms(view, portfolios, view.changed(routes))
            own.send(traded, *(f"vehicle:{portfolio.vehicle}" for portfolio in portfolios[1:]))
            return traded
        return None

    def _terms(self, view: TradeView, held: Sequence[Portfolio], vehicles: Sequence[VehicleState]) -> Traded:
        """The payments leave each vehicle with an equal share of the saving."""
        problem, orders = view.problem, self._own.orders
        owners = {stop.id: vehicle.number for vehicle in vehicles for stop in vehicle.orders}
        claims = [claim for portfolio in held for claim in portfolio.claims]
        pleas = [plea for portfolio in held for plea in portfolio.pleas]
        working = [vehicle for vehicle in vehicles if not vehicle.is_idle] or vehicles[:1]
        for claim in claims:
            if claim not in owners:
                owners[claim] = min((_distance(problem, v, orders[claim]), v.number) for v in working)[1]
        added = [
            route_cost(problem, new) - route_cost(problem, old)
            for old, new in zip(view.vehicles, vehicles, strict=True)
        ]
        return Traded(
            portfolios=tuple(
                replace(
                    self._own.portfolio_of(vehicle, view.promised),
                    claims=tuple(claim for claim in claims if owners[claim] == vehicle.number),
                    pleas=tuple(plea for plea in pleas if owners[plea] == vehicle.number),
                )
                for vehicle in vehicles
            ),
            payments=tuple(more - fmean(added) for more in added),
            saving=-sum(added),
            transfers=tuple(
                Transfer(stop, portfolio.vehicle, owners[stop])
                for portfolio in held
                for stop in portfolio.stops
                if stop in view.promised and owners[stop] != portfolio.vehicle
            ),
            rounds_left=self.rounds,
            surprises=self._own.surprises(orders[customer] for customer in owners),
        )


def _distance(problem: Problem, vehicle: VehicleState, place: Place) -> float:
    return min(problem.travel.time(stop, place) for stop in (vehicle.place, *vehicle.route))


def _disjoint(offers: Sequence[Offer]) -> list[Offer]:
    """Leave out a partner that passes through another's customer as a short cut: a plan has each order once."""
    seen: set[CustomerId] = set()
    kept = []
    for offer in offers:
        if seen.isdisjoint(customers := {*offer.portfolio.stops, *offer.portfolio.claims}):
            seen |= customers
            kept.append(offer)
    return kept
