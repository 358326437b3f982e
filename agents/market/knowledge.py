"""What the planning agents of one process work out once, and share."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property

from msgspec.structs import replace

from agents.market.regions import RegionIndex
from agents.traffic import margin_of
from planning.model.margin import Margin
from planning.model.problem import Problem
from planning.settings.auction import AuctionParameters
from planning.settings.run import Settings


class CommonKnowledge:
    """What follows from the public problem: the `known` orders, the regions, peers, and each carrier's view."""

    def __init__(self, problem: Problem, parameters: AuctionParameters, merges: Sequence[tuple[int, int]]) -> None:
        self.known = {order.id: order for order in problem.orders}
        self.has_rivals = parameters.has_rivals(problem)
        self._problem, self._parameters, self._merges = problem, parameters, merges
        self._margins: dict[int, Margin | None] = {}
        self._seen: dict[frozenset[str | None], Problem] = {}

    @cached_property
    def regions(self) -> RegionIndex:
        return RegionIndex(self._problem, self._parameters, self._merges)

    @cached_property
    def peers(self) -> dict[int, list[int]]:
        """For each vehicle, those of the same kind, carrier and bidder."""
        problem, parameters, peers = self._problem, self._parameters, {}
        lines = defaultdict[tuple[object, ...], list[int]](list)
        for n in range(1, problem.vehicles + 1):
            peers[n] = lines[problem.kind_of(n), parameters.carrier_of(problem, n), parameters.bidder_of(n)]
            peers[n].append(n)
        return peers

    def margin_for(self, problem: Problem, settings: Settings) -> Margin | None:
        """The margin of those who know the problem in this version."""
        if id(problem) not in self._margins:
            self._margins[id(problem)] = margin_of(problem, settings)
        return self._margins[id(problem)]

    def problem_for(self, vehicle: int | None) -> Problem:
        """The problem as the vehicle's carrier, or with None an outsider, knows it: without its rivals' costs."""
        problem, carrier_of = self._problem, self._parameters.carrier_of
        if not (self.has_rivals and problem.fleet):
            return problem
        own = frozenset([] if vehicle is None else [carrier_of(problem, vehicle)])
        if own not in self._seen:
            fleet = (
                other if carrier_of(problem, n) in own else replace(other, fixed_cost=0.0, travel_cost=1.0)
                for n, other in enumerate(problem.fleet, start=1)
            )
            self._seen[own] = replace(problem, fleet=tuple(fleet))
        return self._seen[own]
