"""What every agent can work out from the public problem: the regions of a place, and who holds which claim at first."""

import math
from collections.abc import Iterable

from agents.auction.market import region_topics
from planning.model.problem import Problem
from planning.model.stops import CustomerId
from planning.model.travel import Place
from planning.settings.auction import AuctionParameters
from planning.thesis.regions import regions_of

SMALLEST_REGION = 6  # customers, on average
WIDENING = 3  # each level of regions is this many times as large as the one below
FIRST_CLAIMS = 10  # for each vehicle that starts with any, unless the fleet is too small


class RegionIndex:
    """A few levels of the thesis's nested regions (section 4.2.1). With all of them a call would widen too slowly."""

    def __init__(self, problem: Problem, parameters: AuctionParameters) -> None:
        self._regions = regions_of(problem)
        self._in_use: set[int] = set()
        count = len(problem.orders) // SMALLEST_REGION if parameters.regions else 0
        while count >= 2:
            self._in_use.update(self._regions.cut(count))
            count = round(count / WIDENING)
        self._topics: dict[Place, list[str]] = {}
        self.forecasts = {f.order.id: f for f in problem.forecasts if f.probability and parameters.anticipation}
        self._claims = [order.id for order in self._regions.orders if order.id in self.forecasts]
        self._claims_each = max(FIRST_CLAIMS, math.ceil(len(self._claims) / problem.vehicles))

    def regions(self, place: Place) -> tuple[int, ...]:
        """From the smallest to the largest."""
        return tuple(region for region in self._regions.sequence(place) if region in self._in_use)

    def topics(self, place: Place) -> list[str]:
        """Those of the place's regions, and last that of the whole map."""
        if place not in self._topics:
            self._topics[place] = region_topics(self.regions(place))
        return self._topics[place]

    def topics_of_all(self, places: Iterable[Place]) -> set[str]:
        return {topic for place in places for topic in self.topics(place)}

    def first_claims(self, vehicle: int) -> list[CustomerId]:
        """The forecast is dealt out to the first vehicles, neighbours together."""
        return self._claims[(vehicle - 1) * self._claims_each : vehicle * self._claims_each]
