"""A bidder of your own: python -m launch RC204-H --bidder examples/bidder.py:Busy"""

from agents import BidView


class Busy:
    """Asks for its detour, and the more on top of it the more orders the vehicle has ahead."""

    def bid(self, view: BidView) -> float:
        return view.expected_detour() + 0.5 * len(view.vehicle.orders)
