"""The strategy that plans with the forecast: likely customers are priced stops, and sampled futures choose the moves."""

import math
from concurrent.futures import ThreadPoolExecutor

from planning.kernels.randomness import seed_of
from planning.model.day import SHORT_TIME
from planning.model.fleet import VehicleState
from planning.model.problem import CustomerId, Problem
from planning.replanning.answering import answered, draft_of, plan_of
from planning.replanning.areas import sectors
from planning.replanning.draft import Draft, Option, Search
from planning.replanning.futures import round_trip
from planning.replanning.review import Review
from planning.replanning.waiting import lingering, unhurried_departure
from planning.settings.replanning import TRIAL
from planning.settings.run import Settings
from planning.strategies.protocol import Cause, Plan, Situation


class Lookahead:
    def __init__(self, problem: Problem, settings: Settings) -> None:
        self._problem, self._settings, self._parameters = problem, settings, settings.replanning
        self._first_review = problem.depot.ready + 2 * SHORT_TIME
        last = min(problem.depot.due, max((f.request_by for f in problem.forecasts), default=problem.depot.ready))
        self._period = max(SHORT_TIME, (last - problem.depot.ready) / self._parameters.reviews)
        self._last_review = last + self._period

    def decide(self, situation: Situation) -> Plan:
        parameters, now = self._parameters, situation.now
        chances = self._chances(situation)
        deadlines = {forecast.order.id: forecast.request_by for forecast in situation.expected}
        options = [
            Option(
                f.order,
                parameters.forecast_price
                * chances[f.order.id] ** TRIAL.get("pw", 1)
                * round_trip(self._problem, f.order),
            )
            for f in situation.expected
            if chances[f.order.id] > 0
        ]
        draft = draft_of(situation, options)
        if Cause.MORNING in situation.causes:
            draft = answered(draft, self._search(now, "morning", parameters.morning_iterations, 1.0), 10**9)
        elif draft.unserved or Cause.CANCELLATION in situation.causes:
            search = self._search(now, "answer", parameters.event_iterations / (4 if options else 1), 0.2)
            draft = answered(draft, search, parameters.neighbourhood_stops)
        holds = {v.number: self._hold(now, v, draft.vehicles[v.number], deadlines) for v in situation.vehicles}
        wake = self._review_after(now)
        small = draft.size <= parameters.neighbourhood_stops
        if Cause.WAKE in situation.causes or (Cause.NO_SHOW in situation.causes and small and now > self._first_review):
            iterations = parameters.morning_iterations if now == self._first_review else parameters.review_iterations
            rejected = draft.unserved
            draft = draft._replace(unserved=()).improved(
                self._search(
                    now, "review", iterations, 1.0 if now == self._first_review else TRIAL.get("rt", 0.5)
                )
            )
            holds = {number: self._usual_hold(vehicle, deadlines) for number, vehicle in draft.vehicles.items()}
            if options and parameters.futures and wake:
                draft, departures = self._review(now, wake, draft, chances, deadlines)
                holds = {
                    number: departures[number]
                    if number in departures and vehicle.route
                    else self._usual_hold(vehicle, deadlines)
                    for number, vehicle in draft.vehicles.items()
                }
        return plan_of(situation, draft, holds, wake)

    def _chances(self, situation: Situation) -> dict[CustomerId, float]:
        now, opening = situation.now, self._problem.depot.ready
        if self._parameters.fading:
            return {
                f.order.id: f.probability_at(now, opening) if f.request_by > now else f.probability
                for f in situation.expected
            }
        return {forecast.order.id: forecast.probability for forecast in situation.expected}

    def _search(self, now: float, purpose: str, iterations: float, temperature: float) -> Search:
        return Search(iterations * self._settings.effort, temperature, seed_of(self._settings.seed, now, purpose))

    def _review_after(self, now: float) -> float | None:
        passed = max(0, math.floor((now - self._first_review) / self._period))
        times = (self._first_review + self._period * (passed + step) for step in range(3))
        return next((time for time in times if now < time <= self._last_review + 2 * SHORT_TIME), None)

    def _review(
        self,
        now: float,
        until: float,
        draft: Draft,
        chances: dict[CustomerId, float],
        deadlines: dict[CustomerId, float],
    ) -> tuple[Draft, dict[int, float]]:
        settings, departures = self._settings, {}
        with ThreadPoolExecutor(settings.thread_count) as pool:
            for index, sector in enumerate(sectors(draft, self._parameters.neighbourhood_stops, now)):
                seed = seed_of(settings.seed, now, "sector", index)
                review = Review(
                    until,
                    chances,
                    deadlines,
                    self._parameters,
                    settings.effort,
                    seed,
                    pool.map if settings.thread_count > 1 else map,
                )
                sector, decided = review.decide(sector)
                draft = draft.with_part(sector)
                departures |= decided
        return draft, departures

    def _hold(
        self, now: float, was: VehicleState, vehicle: VehicleState, deadlines: dict[CustomerId, float]
    ) -> float | None:
        """Between reviews, what the last one decided stands as long as the route allows."""
        if not vehicle.route or not was.route or (was.hold is None and was.free_at > now):
            hold = self._usual_hold(vehicle, deadlines)
        elif vehicle.route == was.route or was.hold is None:
            hold = was.hold
        else:
            hold = min(was.hold, unhurried_departure(self._problem, vehicle) or now)
        if now < self._first_review and vehicle.route:
            return min(self._first_review, unhurried_departure(self._problem, vehicle) or now)
        return hold

    def _usual_hold(self, vehicle: VehicleState, deadlines: dict[CustomerId, float]) -> float | None:
        if not vehicle.route:
            return lingering(self._problem, vehicle) if self._parameters.lingering else None
        deadline = deadlines.get(vehicle.route[0].id)
        if deadline is None and deadlines and "wr" in TRIAL:
            hold = unhurried_departure(self._problem, vehicle, TRIAL["wr"])
            return hold and hold - TRIAL.get("m", 0) * (self._problem.depot.due - hold)
        if deadline is None or not self._parameters.late_leaving:
            return None
        departure = unhurried_departure(self._problem, vehicle, TRIAL.get('tr', 0))
        return None if departure is None else min(departure, deadline)
