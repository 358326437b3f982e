"""A bidder of your own: python -m launch RC204-H --bidder examples/bidder.py:Busy"""

from agents import BidView


class Busy:
    """Asks for its detour, and the more on top of it the fuller the vehicle is."""

    def bid(self, view: BidView) -> float:
        load = view.vehicle.load + sum(stop.demand for stop in view.route)
        return view.expected_detour() + 10 * load / view.problem.capacity
