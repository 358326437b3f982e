"""The strategy that uses the forecast: likely customers are priced stops, and sampled futures choose the opening."""

import math

from planning.model.fleet import VehicleState
from planning.model.problem import Forecast, Problem
from planning.model.stops import Order
from planning.model.strategy import Cause, Plan, Situation
from planning.replanning.answering import answered, draft_of, plan_of, seed_for, unplaced
from planning.replanning.draft import Draft, Option, Search
from planning.replanning.futures import Outlook, Outlooks
from planning.replanning.opening import COLD_START, opening_plan
from planning.replanning.reoptimize import Reoptimize
from planning.replanning.waiting import guarded_departure, lingering, unhurried_departure
from planning.settings.run import Settings

REVIEW_TEMPERATURE, ANSWER_TEMPERATURE = 0.25, 0.2
BRIEF_SHARE = 2e-5  # of the time in which requests are expected: from the opening to the first review
ANSWER_SHARE = 0.2  # of `event_iterations`: an answer can be hasty, since a review follows


class Lookahead:
    """Answers requests at once, and plans ahead at reviews. `docs/replanning.md` describes the method.

    Reviews are evenly spaced, from just after the opening until one has followed the last forecast's deadline.
    """

    def __init__(self, problem: Problem, settings: Settings) -> None:
        self._problem, self._settings, self._parameters = problem, settings, settings.replanning
        self._without_forecast = Reoptimize(problem, settings)
        opening, deadlines = problem.depot.ready, (forecast.request_by for forecast in problem.forecasts)
        span = min(problem.depot.due, max(deadlines, default=opening)) - opening
        self._first_review = opening + BRIEF_SHARE * span
        self._period = span / self._parameters.reviews or 1.0
        self._last_review = self._first_review + self._period * self._parameters.reviews * (span > 0)

    def decide(self, situation: Situation) -> Plan:
        if not self._problem.forecasts or situation.now > self._last_review:
            return self._without_forecast.decide(situation)
        outlook = {f.order.id: Outlook(self._chance(f, situation.now), f.request_by) for f in situation.expected}
        options = [
            self._option(f.order, chance)
            for f in situation.expected
            if f.order.delivery is None and (chance := outlook[f.order.id].chance)
        ]
        draft, wake = self._answer(situation, draft_of(situation, options)), self._review_after(situation.now)
        if self._is_review(situation, draft):
            draft = self._reviewed(situation, draft._replace(unserved=()), outlook)
            holds = {number: self._hold(vehicle, outlook) for number, vehicle in draft.vehicles.items()}
        else:
            holds = {
                was.number: self._hold_between_reviews(situation.now, was, draft.vehicles[was.number], outlook)
                for was in situation.vehicles
            }
        return plan_of(situation, draft, holds, wake)

    def _chance(self, forecast: Forecast, now: float) -> float:
        """In the morning, requests that are due at the very opening are still to come."""
        if self._parameters.fading and forecast.request_by > now:
            return forecast.probability_at(now, self._problem.depot.ready)
        return forecast.probability

    def _option(self, order: Order, chance: float) -> Option:
        """The price falls faster than the chance: a doubtful stop bends its route even if it is never visited."""
        price = self._parameters.forecast_price * chance**2 * self._problem.round_trip(order)
        return Option(order, price if order.value is None else min(price, chance * order.value))

    def _answer(self, situation: Situation, draft: Draft) -> Draft:
        parameters = self._parameters
        if Cause.MORNING in situation.causes:
            return answered(
                situation,
                draft,
                self._search(situation, "morning", parameters.morning_iterations, COLD_START),
                draft.size,
            )
        if unplaced(situation, draft) or Cause.CANCELLATION in situation.causes:
            search = self._search(situation, "answer", ANSWER_SHARE * parameters.event_iterations, ANSWER_TEMPERATURE)
            return answered(situation, draft, search, parameters.neighbourhood_stops)
        return draft

    def _review_after(self, now: float) -> float | None:
        passed = max(0, math.floor((now - self._first_review) / self._period))
        times = (self._first_review + self._period * index for index in range(passed, passed + 3))
        return next((time for time in times if now < time <= self._last_review), None)

    def _is_review(self, situation: Situation, draft: Draft) -> bool:
        """A no-show calls for one too, except on large days, where they are too many."""
        if Cause.NO_SHOW in situation.causes and situation.now > self._first_review:
            return draft.size <= self._parameters.neighbourhood_stops or Cause.WAKE in situation.causes
        return Cause.WAKE in situation.causes

    def _reviewed(self, situation: Situation, draft: Draft, outlook: Outlooks) -> Draft:
        if situation.now == self._first_review:
            return opening_plan(draft, outlook, self._settings)
        return draft.improved(self._search(situation, "review", self._parameters.review_iterations, REVIEW_TEMPERATURE))

    def _hold_between_reviews(
        self, now: float, was: VehicleState, vehicle: VehicleState, outlook: Outlooks
    ) -> float | None:
        """Nobody leaves before the first review, and what a review has decided stands as long as the route allows."""
        has_begun_a_service = was.hold is None and was.free_at > now
        if vehicle.route and now < self._first_review:
            hold: float | None = self._first_review
        elif not vehicle.route or not was.route or has_begun_a_service:
            return self._hold(vehicle, outlook)
        elif vehicle.route == was.route:
            return was.hold
        else:
            hold = was.hold
        return self._at_most(hold, vehicle)

    def _hold(self, vehicle: VehicleState, outlook: Outlooks) -> float | None:
        """Until when the vehicle waits: it leaves late, most of all for a tentative stop."""
        if not vehicle.route:
            return lingering(self._problem, vehicle) if self._parameters.lingering else None
        if not self._parameters.late_leaving or not outlook:
            return None
        if (first := vehicle.route[0].id) is not None and (silent := outlook.get(first)):
            return self._at_most(silent.deadline, vehicle)
        return guarded_departure(self._problem, vehicle, self._parameters.time_reserve)

    def _at_most(self, hold: float | None, vehicle: VehicleState) -> float | None:
        """As much of the hold as the route allows."""
        latest = unhurried_departure(self._problem, vehicle)
        return None if hold is None or latest is None else min(hold, latest)

    def _search(self, situation: Situation, purpose: str, iterations: float, temperature: float) -> Search:
        seed = seed_for(situation, self._settings.seed, f"{purpose} {self._review_number(situation.now)}")
        return Search(iterations * self._settings.effort, temperature, seed)

    def _review_number(self, now: float) -> int:
        return round((now - self._first_review) / self._period)
