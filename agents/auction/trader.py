"""A vehicle's side of trading.

A trade runs on letters alone: invitation, interest, choice, offers, and one `Traded` for all. No alarm rings while
letters are pending, so nothing else can touch these routes meanwhile, and each vehicle follows one leader at most.
"""

from collections.abc import Callable, Sequence
from statistics import fmean

from agents.auction.holdings import Holdings
from agents.auction.market import SPARES
from agents.auction.messages import Chosen, Interest, Invitation, Offer, Portfolio, Traded, Transfer
from agents.auction.views import Routes, TradeView
from agents.messages import to_vehicle
from agents.turn import Turn
from planning.model.fleet import VehicleState
from planning.model.problem import Problem
from planning.model.route import TOLERANCE, route_cost
from planning.model.stops import CustomerId
from planning.model.travel import Place

LEADING_CHANCE = 1 / 3  # in a round of the morning, when every vehicle wants to trade
LEVELS = (1, 2, 2, 3)  # of regions, from which an invitation's is drawn
PLEA_PARTNERS = 7  # from the whole map, when a request is refused unless a trade makes room
NOISE = 3.0  # a neighbour may seem this many times as far again, so that partners vary

Rule = Callable[[Turn, TradeView], Routes]


class Trader:
    """Trades for one vehicle. `rounds` is how many more times it will seek a trade at this time."""

    def __init__(self, holdings: Holdings, rule: Rule) -> None:
        self.rounds = 0
        self._holdings, self._rule = holdings, rule
        self._invited: tuple[float, float] | None = None  # when, and with what priority

    def lead(self, turn: Turn) -> None:
        holdings, draw = self._holdings, self._holdings.random.random
        interests, self._invited = holdings.interests, None
        self.rounds = self.rounds - 1 if interests else 0
        if not interests or (holdings.is_morning and not holdings.pleas and draw() >= LEADING_CHANCE):
            return
        interests = [order for order in interests if order.id in holdings.pleas] or interests
        focus = interests[int(draw() * len(interests))]
        topics = holdings.index.topics(focus)
        level = min(LEVELS[int(draw() * len(LEVELS))], len(topics) - 1)
        level = len(topics) - 1 if holdings.pleas else level
        invitation = Invitation(holdings.number, focus.point, draw())
        self._invited = turn.now, invitation.priority
        turn.send(invitation, topics[level], SPARES)

    def consider(self, turn: Turn, invitations: Sequence[Invitation]) -> None:
        holdings, first = self._holdings, min(invitations, key=lambda invitation: invitation.priority)
        leads = self._invited is not None and self._invited[0] == turn.now and self._invited[1] < first.priority
        if leads or holdings.journey.is_over:
            return
        self._invited = None
        distance = None if holdings.is_free else _distance(holdings.problem, holdings.state(turn.now), first.focus)
        turn.send(Interest(holdings.number, distance), to_vehicle(first.leader))

    def choose(self, turn: Turn, interests: Sequence[Interest]) -> None:
        if self._invited is None:  # it has followed another leader
            return
        holdings, self._invited = self._holdings, None
        draw, count = holdings.random.random, holdings.settings.auction.trade_partners
        count = max(count, PLEA_PARTNERS) if holdings.pleas else count
        neighbours = sorted((i.distance * (1 + NOISE * draw()), i.vehicle) for i in interests if i.distance is not None)
        spares = [interest.vehicle for interest in interests if interest.distance is None]
        partners = [*(vehicle for _, vehicle in neighbours[:count]), *spares[:1]]
        turn.send(Chosen(holdings.number), *map(to_vehicle, partners))

    def offer(self, now: float) -> Offer:
        holdings, vehicle = self._holdings, self._holdings.state(now)
        surprises = holdings.surprises(holdings.interests)
        return Offer(holdings.portfolio(), vehicle.place, vehicle.free_at, vehicle.load, vehicle.has_left, surprises)

    def deal(self, turn: Turn, offers: Sequence[Offer]) -> None:
        """Re-plan with the partners, and make it a trade if together they gain."""
        holdings, offers = self._holdings, _disjoint([self.offer(turn.now), *offers])
        holdings.learn(order for offer in offers for order in offer.surprises)
        portfolios = [offer.portfolio for offer in offers]
        view = TradeView(
            problem=holdings.problem,
            now=turn.now,
            vehicles=tuple(map(self._vehicle, offers)),
            promised=frozenset(stop for p in portfolios for stop in p.stops if stop not in p.tentative),
            claims=tuple(claim for portfolio in portfolios for claim in holdings.appraise(turn.now, portfolio)),
            seed=holdings.new_seed(),
        )
        routes = self._rule(turn, view)
        if routes and view.cost(routes) < view.cost() - TOLERANCE:
            traded = self._terms(view, portfolios, view.changed(routes))
            turn.send(traded, *(to_vehicle(portfolio.vehicle) for portfolio in portfolios[1:]))
            self.settle(turn.now, traded)

    def settle(self, now: float, traded: Traded) -> None:
        holdings = self._holdings
        holdings.learn(traded.surprises)
        holdings.adopt(now, next(p for p in traded.portfolios if p.vehicle == holdings.number))
        self.rounds = max(self.rounds, traded.rounds_left)

    def _vehicle(self, offer: Offer) -> VehicleState:
        return VehicleState(
            number=offer.portfolio.vehicle,
            place=offer.place,
            free_at=offer.free_at,
            load=offer.load,
            route=tuple(self._holdings.orders[stop] for stop in offer.portfolio.stops),
            has_left=offer.has_left,
        )

    def _terms(self, view: TradeView, held: Sequence[Portfolio], vehicles: Sequence[VehicleState]) -> Traded:
        """The payments leave each vehicle with an equal share of the saving."""
        problem, orders = view.problem, self._holdings.orders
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
                Portfolio(
                    vehicle=vehicle.number,
                    stops=tuple(stop.id for stop in vehicle.orders),
                    tentative=tuple(stop.id for stop in vehicle.orders if stop.id not in view.promised),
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
            surprises=self._holdings.surprises(orders[customer] for customer in owners),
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
