"""Choosing each vehicle's next move by its regret over sampled futures.

The scheme is branch and regret (Hvattum, Løkketangen and Laporte, 2007), with the consensus of Bent and Van Hentenryck
(2004) to name the candidates.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from planning.kernels.randomness import seed_of
from planning.model.fleet import route_fault
from planning.model.problem import CustomerId
from planning.replanning.areas import neighbourhood
from planning.replanning.draft import Draft, Search
from planning.replanning.futures import REJECTION_PRICE, round_trip, sample_futures
from planning.replanning.moves import Go, Move, Wait, departures, peers
from planning.replanning.waiting import unhurried_departure
from planning.settings.replanning import TRIAL
from planning.settings.replanning import ReplanningParameters

BATCH = 4  # futures that are replanned before a move's regret is looked at again; fixed, so threads change nothing
STATS = Counter()


class Trial(NamedTuple):
    """The drafts after a move, and how much worse it has made them in all."""

    move: Move
    regret: float
    drafts: list[Draft]


@dataclass(frozen=True)
class Review:
    """Decides what vehicles do `until` the next review. `chances` and `deadlines` are those of silent customers."""

    until: float
    chances: Mapping[CustomerId, float]
    deadlines: Mapping[CustomerId, float]
    parameters: ReplanningParameters
    effort: float
    seed: int
    map: Callable[..., Iterable[Any]]

    def decide(self, plan: Draft) -> tuple[Draft, dict[int, float]]:
        """The plan with the chosen moves, and when each vehicle that has one leaves."""
        futures = sample_futures(plan, self.chances, self.parameters.futures, self.seed)
        drafts = [plan, *self.map(self._adapted, futures, range(len(futures)))]
        moves: dict[int, Move] = {}
        free = [vehicle for vehicle in plan.vehicles.values() if vehicle.free_at < self.until]
        for vehicle in sorted(free, key=lambda vehicle: (not vehicle.has_left, vehicle.free_at)):
            if vehicle.number not in moves and (trial := self._best_move(drafts, vehicle.number)):
                movers = peers(drafts[0], vehicle.number) if isinstance(trial.move, Wait) else [vehicle]
                moves |= {mover.number: trial.move for mover in movers}
                drafts = trial.drafts
        reviewed = _from_the_present(plan, drafts[0], moves)
        if any(route_fault(plan.problem, vehicle) for vehicle in reviewed.vehicles.values()):
            return plan, {}  # a move took away a short cut of the matrix
        return reviewed, {number: self._departure(plan, drafts, number, move) for number, move in moves.items()}

    def _adapted(self, future: Draft, index: int) -> Draft:
        iterations = self.parameters.future_iterations * self.effort
        return future.improved(
            Search(iterations, TRIAL.get("ft", 0.3), seed_of(self.seed, "future", index))
        )

    def _best_move(self, drafts: list[Draft], number: int) -> Trial | None:
        best = None
        own = (departures(drafts[0], number, self.until, self.deadlines) or [Wait(number, self.until)])
        for move in self._candidates(drafts, number):
            x = TRIAL
            handicap = 0 if move in own else x.get("wh" if isinstance(move, Wait) else "th", 0) * (len(drafts) - 1)
            trial = self._try(move, drafts, (best.regret if best else math.inf) - handicap)
            if trial:
                best = trial._replace(regret=trial.regret + handicap)
        return best

    def _candidates(self, drafts: list[Draft], number: int) -> list[Move]:
        """The moves that suit the most drafts, best first."""
        goes = dict.fromkeys(go for draft in drafts for go in departures(draft, number, self.until, self.deadlines))
        wait = Wait(number, self.until)
        moves: list[Move] = [*goes, wait] if TRIAL.get("gofirst", 0) else [wait, *goes]
        support = {move: sum(map(move.suits, drafts)) for move in moves}
        return sorted(filter(support.get, moves), key=lambda move: -support[move])[: self.parameters.candidate_moves]

    def _try(self, move: Move, drafts: list[Draft], bound: float) -> Trial | None:
        """Make the move in every draft, unless its regret reaches `bound` or the plan would break a promise."""
        if bound <= 0:
            return None
        suited = [move.suits(draft) for draft in drafts]
        others = [index for index, suits in enumerate(suited) if not suits]
        regret, replanned = 0.0, {}
        for first in range(0, len(others), BATCH):
            batch = others[first : first + BATCH]
            outcomes = self.map(partial(self._forced, move), [drafts[index] for index in batch], batch)
            for index, (draft, loss) in zip(batch, outcomes, strict=True):
                replanned[index], regret = draft, regret + loss
            if regret >= bound or (0 in replanned and replanned[0].unserved):
                return None
        return Trial(move, regret, [replanned.get(i) or move.made(draft)[0] for i, draft in enumerate(drafts)])

    def _forced(self, move: Move, draft: Draft, index: int) -> tuple[Draft, float]:
        """The draft replanned around a move that does not suit it, and what it loses by that."""
        STATS["forced"] += 1
        moved, drive = move.made(draft)
        search = Search(
            self.parameters.move_iterations * self.effort,
            TRIAL.get("mt", 0.2),
            seed_of(self.seed, move.vehicle, index),
        )
        moved = moved.improved(search)
        broken = sum(round_trip(draft.problem, order) for order in moved.unserved)
        broken -= sum(round_trip(draft.problem, order) for order in draft.unserved)
        # A gain is the search's luck elsewhere on the map: the draft was free to make this move all along.
        return moved, max(0.0, drive + moved.cost - draft.cost + REJECTION_PRICE * broken)

    def _departure(self, plan: Draft, drafts: list[Draft], number: int, move: Move) -> float:
        """A vehicle leaves for a customer who has not yet ordered as late as every future with that order allows."""
        vehicle = plan.vehicles[number]
        if isinstance(move, Wait):
            return drafts[0].vehicles[number].free_at
        if move.known_at is None or not self.parameters.late_leaving:
            return vehicle.free_at
        served = drafts[0].vehicles[number].free_at
        routes = ((move.order, *d.vehicles[number].route) for d in drafts if d.vehicles[number].free_at == served)
        latest = (unhurried_departure(plan.problem, vehicle.with_route(route)) or vehicle.free_at for route in routes)
        return min(move.known_at, self.until, *latest)


def _from_the_present(plan: Draft, moved: Draft, moves: Mapping[int, Move]) -> Draft:
    """The routes of `moved`, each after the move that led to it, for the vehicles as they are in `plan`."""
    firsts = {number: (move.order,) for number, move in moves.items() if isinstance(move, Go)}
    return plan.with_vehicles(
        vehicle.with_route(firsts.get(number, ()) + moved.vehicles[number].route)
        for number, vehicle in plan.vehicles.items()
    )
