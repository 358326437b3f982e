"""A bidder that prices in the forecast:

python -m launch RC105-H --mechanism single --bidder examples/forecast_bidder.py:Foresighted
"""

from functools import lru_cache

from agents import BidView, Quote
from planning import CustomerId, Problem, fleet_at_depot
from planning.search.improve import improve


class Foresighted:
    """Plans the day that the forecast leads it to expect, and tries to win one route of that plan.

    Every vehicle makes the same plan, from what is public. An order from another route may keep it from the likely
    requests on its own, so for that it asks a `surcharge` of so many round trips.
    """

    def __init__(self, surcharge: float = 1.0) -> None:
        self.surcharge, self.own = surcharge, None

    def bid(self, view: BidView) -> float | Quote:
        plan, orders = expected_plan(view.problem), view.vehicle.orders
        if self.own is None and orders and orders[0].id in plan:
            self.own = plan[orders[0].id][0]
        if self.own is None or view.order.id not in plan:
            return view.detour
        if plan[view.order.id][0] != self.own:
            return view.detour + self.surcharge * view.problem.round_trip(view.order)
        route = sorted([*orders, view.order], key=lambda order: plan.get(order.id, (0, 0))[1])
        return Quote(0.0, route if view.is_feasible(route) else view.route)


@lru_cache(maxsize=1)
def expected_plan(problem: Problem) -> dict[CustomerId, tuple[int, int]]:
    """Each order's route, and its position there."""
    likely = [(f.order, f.probability * problem.round_trip(f.order)) for f in problem.forecasts]
    found = improve(problem, fleet_at_depot(problem), problem.static, likely, iterations=20_000)
    return {order.id: (v.number, position) for v in found.vehicles for position, order in enumerate(v.orders)}
