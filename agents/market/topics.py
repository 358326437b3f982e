"""Where and when a market meets: its topics, and the order of its business at one time."""

from collections.abc import Sequence
from enum import IntEnum
from functools import cache

from clock.turns import segment
from planning.model.stops import CustomerId

AUCTION = "auction"  # the strategy's name
REMOTE_BIDDER = "bidder:"  # how the names begin of bidders that are programs of their own

EVERYONE = "market/everyone/"  # every vehicle, unless its policy names other topics
WORKING = "market/working/"  # vehicles that have, or have had, something to do
SPARES = "market/spares/"  # one of each kind of vehicle that stands by
ROUTES = "routes/"  # for watchers; no rival hears it


class Stage(IntEnum):
    """Phases below `Phase.MORNING`, so that the market runs to its end before anything else happens or moves."""

    AWARD = 1  # those who asked look at their answers
    RELEASE = 2  # each vehicle sends one of the customers that it cannot keep back to the market
    REVIEW = 3  # vehicles re-plan their own routes
    TRADE = 4
    RETRY = 5  # customers who had no bids call again
    LAST_CALL = 6  # postponed customers call


def region_topics(regions: Sequence[int]) -> list[str]:
    """The topics of nested regions, given smallest first, and last that of the whole map.

    A region's path begins with its parent's, so whoever subscribes to `regions/7/` hears everything inside region 7.
    """
    paths = ("/".join(map(str, reversed(regions[level:]))) for level in range(len(regions)))
    return [*(f"regions/{path}/vehicles/" for path in paths), WORKING]


@cache
def order_topic(customer: CustomerId) -> str:
    """Where the vehicles that hold an order, or have bid for it, hear that it is withdrawn or stranded."""
    return "orders/" + segment(customer)
