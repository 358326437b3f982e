"""Runs with delays: how far a vehicle can have come in its traffic, which is drawn anew here from the run's seed."""

import math
from collections.abc import Iterator
from itertools import pairwise
from random import Random
from statistics import NormalDist

from planning.checker.sites import SLACK, SiteMap
from planning.model.result import Leg, Route


class RouteTraffic:
    """A route's legs, each with the factor by which it took longer than planned. Without delays there are none."""

    def __init__(self, sites: SiteMap, route: Route) -> None:
        self.has_delays = sites.sigma > 0
        self.legs = route.legs or [] if self.has_delays else []
        draws = (Random(f"{sites.seed}/traffic/{route.vehicle}/{n}/{leg.to}") for n, leg in enumerate(self.legs, 1))
        deviations = (NormalDist().inv_cdf(draw.random()) for draw in draws)
        self.factors = [math.exp(sites.sigma * (deviation - sites.sigma / 2)) for deviation in deviations]

    def reach(self, start: float, end: float) -> float:
        """The most planned driving time that the vehicle can have put behind it between two times."""
        if not self.has_delays or end < start:
            return end - start
        overlaps = (min(end, leg.arrive) - max(start, leg.leave) for leg in self.legs)
        return sum(overlap / factor for overlap, factor in zip(overlaps, self.factors, strict=True) if overlap > 0)

    def driving(self, start: float = -math.inf, end: float = math.inf) -> tuple[float, float]:
        """How long the legs between two times were planned to take, and how long they took."""
        pairs = zip(self.legs, self.factors, strict=True)
        within = [(_driven(leg), f) for leg, f in pairs if start - SLACK <= leg.leave and leg.arrive <= end + SLACK]
        return sum(driven / factor for driven, factor in within), sum(driven for driven, _ in within)

    def faults(self) -> Iterator[str]:
        if self.has_delays and not self.legs:
            yield "has no legs, which a run with delays needs"
        if any(min(_driven(leg), leg.rested) < -SLACK for leg in self.legs) or any(
            after.leave < before.arrive - SLACK for before, after in pairwise(self.legs)
        ):
            yield "has legs that go back in time"


def _driven(leg: Leg) -> float:
    return leg.arrive - leg.leave - leg.rested
