"""The strategy for days without a forecast: replan every unserved stop whenever the orders or the fleet change."""

from planning.model.fleet import VehicleState
from planning.model.problem import Problem
from planning.model.stops import Kind
from planning.model.strategy import Cause, Plan, Situation
from planning.replanning.answering import answered, draft_of, plan_of, seed_for
from planning.replanning.draft import Search
from planning.replanning.waiting import guarded_departure, lingering
from planning.settings.run import Settings

CHANGES = {Cause.MORNING, Cause.REQUEST, Cause.CANCELLATION, Cause.BREAKDOWN}
TEMPERATURE = 1.0  # one request can make quite other routes the best


class Reoptimize:
    """Replans at every change, and never reads the forecast. `docs/replanning.md` describes the method."""

    def __init__(self, problem: Problem, settings: Settings) -> None:
        self._problem, self._settings, self._parameters = problem, settings, settings.replanning

    def decide(self, situation: Situation) -> Plan:
        if situation.causes == {Cause.NO_SHOW}:  # news about the forecast alone
            return Plan()
        draft = draft_of(situation)
        if situation.causes & CHANGES:
            draft = answered(situation, draft, self._search(situation), self._parameters.neighbourhood_stops)
        return plan_of(situation, draft, {number: self._hold(vehicle) for number, vehicle in draft.vehicles.items()})

    def _search(self, situation: Situation) -> Search:
        """Requests that arrive together pool their budgets, up to the morning's."""
        iterations = self._parameters.morning_iterations
        if Cause.MORNING not in situation.causes:
            each = self._parameters.event_iterations
            iterations = max(each, min(each * len(situation.requests), iterations))
        seed = seed_for(situation, self._settings.seed, "answer")
        return Search(iterations * self._settings.effort, TEMPERATURE, seed)

    def _hold(self, vehicle: VehicleState) -> float | None:
        if not vehicle.route:
            return lingering(self._problem, vehicle) if self._parameters.lingering else None
        is_there = vehicle.route[0].kind != Kind.DEPOT and vehicle.place == vehicle.route[0].point
        if not self._parameters.late_leaving or is_there:
            return None
        return guarded_departure(self._problem, vehicle, self._parameters.time_reserve)
