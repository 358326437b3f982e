"""Choosing each vehicle's next move: consensus among sampled futures names a few, and the least regret decides."""

import math
from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from planning.kernels.randomness import seed_of
from planning.model.route import route_fault
from planning.replanning.draft import Draft, Search
from planning.replanning.futures import REJECTION_PRICE, Outlooks, sample_futures
from planning.replanning.moves import Go, Move, Wait, departures, peers
from planning.replanning.waiting import unhurried_departure
from planning.settings.run import Settings

FUTURE_TEMPERATURE, MOVE_TEMPERATURE = 0.5, 0.3
BATCH = 4  # drafts that are replanned before a move's regret is looked at again; fixed, so threads change nothing


class Trial(NamedTuple):
    """The drafts after a move, and how much worse it has made them in all."""

    move: Move
    regret: float
    drafts: list[Draft]


@dataclass(frozen=True)
class Review:
    """Decides what vehicles do `until` the next review. In each list of drafts, the plan comes before its futures."""

    until: float
    outlook: Outlooks
    settings: Settings
    seed: int
    pool: Executor

    def decide(self, plan: Draft) -> tuple[Draft, dict[int, float]]:
        """The plan with the chosen moves, and when each vehicle that has one leaves."""
        futures = sample_futures(plan, self.outlook, self.settings.replanning.futures, self.seed)
        drafts = [plan, *self.pool.map(self._adapted, futures, range(len(futures)))]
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
        iterations = self.settings.replanning.future_iterations * self.settings.effort
        return future.improved(Search(iterations, FUTURE_TEMPERATURE, seed_of(self.seed, "future", index)))

    def _best_move(self, drafts: list[Draft], number: int) -> Trial | None:
        """A move that the plan does not foresee starts with a handicap, as short searches make regrets noisy."""
        planned: list[Move] = [*departures(drafts[0], number, self.until, self.outlook)] or [Wait(number, self.until)]
        best = None
        for move in self._candidates(drafts, number):
            handicap = 0.0 if move in planned else self._handicap(drafts)
            best = self._try(move, drafts, handicap, best.regret if best else math.inf) or best
        return best

    def _handicap(self, drafts: list[Draft]) -> float:
        plan = drafts[0]
        return self.settings.replanning.evidence * len(drafts) * plan.cost / max(1, plan.size)

    def _candidates(self, drafts: list[Draft], number: int) -> list[Move]:
        """The moves that suit the most drafts, best first."""
        goes = dict.fromkeys(go for draft in drafts for go in departures(draft, number, self.until, self.outlook))
        moves: list[Move] = [*goes, Wait(number, self.until)]
        support = {move: count for move in moves if (count := sum(map(move.suits, drafts)))}
        return sorted(support, key=lambda move: -support[move])[: self.settings.replanning.candidate_moves]

    def _try(self, move: Move, drafts: list[Draft], regret: float, bound: float) -> Trial | None:
        """Make the move in every draft, unless that brings the `regret` up to `bound` or breaks a promise.

        Futures are too hopeful, as each knows all its requests. The plan counts on no news at all, so it weighs more.
        """
        replanned: dict[int, Draft] = {}
        plan_weight = self.settings.replanning.caution * (len(drafts) - 1)
        unsuited = [index for index, draft in enumerate(drafts) if not move.suits(draft)]
        while unsuited and regret < bound:
            batch, unsuited = unsuited[:BATCH], unsuited[BATCH:]
            outcomes = self.pool.map(partial(self._forced, move), [drafts[index] for index in batch], batch)
            for index, (draft, loss) in zip(batch, outcomes, strict=True):
                replanned[index], regret = draft, regret + loss * (plan_weight if index == 0 else 1)
            if 0 in replanned and replanned[0].unserved:
                return None
        if regret >= bound:
            return None
        return Trial(move, regret, [replanned.get(index) or move.made(draft)[0] for index, draft in enumerate(drafts)])

    def _forced(self, move: Move, draft: Draft, index: int) -> tuple[Draft, float]:
        """The draft replanned around a move that does not suit it, and what it loses by that."""
        moved, drive = move.made(draft)
        iterations = self.settings.replanning.move_iterations * self.settings.effort
        moved = moved.improved(Search(iterations, MOVE_TEMPERATURE, seed_of(self.seed, move.vehicle, index)))
        broken = sum(draft.problem.round_trip(order) for order in moved.unserved if order not in draft.unserved)
        # A gain is the search's luck elsewhere on the map: the draft was free to make this move all along.
        return moved, max(0.0, drive + moved.cost - draft.cost + REJECTION_PRICE * broken)

    def _departure(self, plan: Draft, drafts: list[Draft], number: int, move: Move) -> float:
        """A vehicle leaves for a customer who has not yet ordered as late as every draft with that order allows."""
        vehicle, moved = plan.vehicles[number], drafts[0].vehicles[number]
        if isinstance(move, Wait):
            return moved.free_at
        if move.known_at is None or not self.settings.replanning.late_leaving:
            return vehicle.free_at
        served = (draft.vehicles[number] for draft in drafts if draft.vehicles[number].free_at == moved.free_at)
        latest = (unhurried_departure(plan.problem, vehicle.with_route((move.order, *v.route))) for v in served)
        return min(move.known_at, self.until, *(time or vehicle.free_at for time in latest))


def _from_the_present(plan: Draft, moved: Draft, moves: Mapping[int, Move]) -> Draft:
    """The routes of `moved`, each after the move that led to it, for the vehicles as they are in `plan`."""
    firsts = {number: (move.order,) for number, move in moves.items() if isinstance(move, Go)}
    return plan.with_vehicles(
        vehicle.with_route(firsts.get(number, ()) + moved.vehicles[number].route)
        for number, vehicle in plan.vehicles.items()
    )
