"""The strategy for days without a forecast: replan every unserved stop whenever the orders or the fleet change."""

from planning.kernels.randomness import seed_of
from planning.model.fleet import VehicleState
from planning.model.problem import Problem
from planning.replanning.answering import answered, draft_of, plan_of
from planning.replanning.draft import Search
from planning.replanning.waiting import lingering, unhurried_departure
from planning.settings.replanning import TRIAL
from planning.settings.run import Settings
from planning.strategies.protocol import Cause, Plan, Situation

CHANGES = {Cause.MORNING, Cause.REQUEST, Cause.CANCELLATION, Cause.BREAKDOWN}


class Reoptimize:
    def __init__(self, problem: Problem, settings: Settings) -> None:
        self._problem, self._settings, self._parameters = problem, settings, settings.replanning

    def decide(self, situation: Situation) -> Plan:
        if situation.causes == {Cause.NO_SHOW}:  # news about the forecast alone
            return Plan()
        draft, parameters = draft_of(situation), self._parameters
        if situation.causes & CHANGES:
            is_morning = Cause.MORNING in situation.causes
            iterations = (
                parameters.morning_iterations
                if is_morning
                else min(parameters.morning_iterations, parameters.event_iterations * max(1, len(situation.requests)))
            )
            seed = seed_of(self._settings.seed, situation.now, "answer")
            search = Search(iterations * self._settings.effort, 1.0 if is_morning else TRIAL.get("t", 0.5), seed)
            draft = answered(draft, search, parameters.neighbourhood_stops)
        return plan_of(situation, draft, {number: self._hold(vehicle) for number, vehicle in draft.vehicles.items()})

    def _hold(self, vehicle: VehicleState) -> float | None:
        if not vehicle.route:
            return lingering(self._problem, vehicle) if self._parameters.lingering else None
        if not self._parameters.late_leaving or vehicle.place == vehicle.route[0].point:
            return None
        hold = unhurried_departure(self._problem, vehicle, self._parameters.time_reserve)
        return hold and hold - TRIAL.get("m", 0) * (self._problem.depot.due - hold)
