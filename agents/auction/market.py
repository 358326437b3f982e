"""Where and when the market meets: its topics, and the order of its business at one time."""

from collections.abc import Sequence
from enum import IntEnum

AUCTION = "auction"  # the strategy's name

WORKING = "market/working/"  # vehicles that have, or have had, something to do
SPARES = "market/spares/"  # for each bidder in the fleet, one of the vehicles that stand by
EVERYONE = "market/everyone/"
ROUTES = "routes/"  # for watchers


class Stage(IntEnum):
    """Phases below `Phase.MORNING`, so that the market runs to its end before anything else happens or moves."""

    AWARD = 1  # customers look at their bids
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
