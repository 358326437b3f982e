"""A bidder that prices in the forecast:

python -m launch RC105-H --mechanism single --bidder examples/forecast_bidder.py:Foresighted
"""

from agents import BidView
from planning import Order, RouteStop
from planning.search.improve import improve


class Foresighted:
    """Asks for what the order adds once the route is filled up with the likely requests nearby.

    So it asks less for an order on the way to those, and more for one that would keep it from them. Each is `worth`
    that share of its round trip, times its chance.
    """

    def __init__(self, worth: float = 0.5, neighbours: int = 20) -> None:
        self.worth, self.neighbours = worth, neighbours

    def bid(self, view: BidView) -> float:
        problem, known = view.problem, {stop.id for stop in view.route}
        chances = {f.order: f.probability_at(view.now, problem.depot.ready) for f in problem.forecasts}
        likely = [order for order, chance in chances.items() if chance and order.id not in known]
        nearest = sorted(likely, key=lambda order: problem.travel.time(view.order, order))[: self.neighbours]
        prizes = [(order, self.worth * chances[order] * problem.round_trip(order)) for order in nearest]
        return outlook(view, view.route, prizes) - outlook(view, view.vehicle.route, prizes)


def outlook(view: BidView, route: tuple[RouteStop, ...], prizes: list[tuple[Order, float]]) -> float:
    """The cost of the route with the prizes that are worth taking, plus the others."""
    return improve(view.problem, [view.vehicle.with_route(route)], optional=prizes, iterations=20, seed=view.seed).cost
