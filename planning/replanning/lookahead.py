"""The strategy that looks ahead: likely customers are priced stops, and futures choose the opening and the loads."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from statistics import median
from typing import NamedTuple

from planning.kernels.randomness import seed_of
from planning.model.fleet import VehicleState
from planning.model.futures import DaySoFar, Future, FutureSource, KnownSources
from planning.model.goods import loadings
from planning.model.problem import Forecast, Problem
from planning.model.stops import CustomerId, Kind, Order
from planning.model.strategy import Cause, Plan, Situation
from planning.replanning.answering import answered, draft_of, plan_of, seed_for, unplaced
from planning.replanning.draft import Draft, Option, Search
from planning.replanning.loading import loaded_before, promise_later_trips, with_loads_chosen
from planning.replanning.opening import COLD_START, opening_plan
from planning.replanning.reoptimize import CHANGES, Reoptimize
from planning.replanning.tightness import is_tight
from planning.replanning.waiting import guarded_departure, lingering, unhurried_departure
from planning.settings.run import Settings

REVIEW_TEMPERATURE, ANSWER_TEMPERATURE = 0.25, 0.2
BRIEF_SHARE = 2e-5  # of the time in which requests are expected: from the opening to the first review
TIGHT_PRICE = 2.0  # in round trips: what a tight fleet adds to the price of leaving out a certain customer
TIGHTNESS_FUTURES = 3
ANSWER_SHARE = 0.2  # of `event_iterations`: an answer can be hasty, since a review follows


class Outlook(NamedTuple):
    """A silent customer's chance of still making its request, and the time by which it will have."""

    chance: float
    deadline: float


Outlooks = Mapping[CustomerId, Outlook]


class Lookahead:
    """Answers requests at once, and plans ahead at reviews. `docs/replanning.md` describes the method.

    Reviews are evenly spaced, from just after the opening until one has followed the last forecast's deadline.
    """

    def __init__(self, problem: Problem, settings: Settings, futures: FutureSource | None = None) -> None:
        self._problem, self._settings, self._parameters = problem, settings, settings.replanning
        self._source, self._without_future = futures or KnownSources(), Reoptimize(problem, settings)
        opening = problem.depot.ready
        morning = DaySoFar(problem=problem, now=opening, requested=problem.static, expected=problem.forecasts)
        drawn = self._source.draw(morning, max(1, self._parameters.futures), seed_of(settings.seed, "morning"))
        times = [*(f.request_by for f in problem.forecasts), *(r.time or opening for future in drawn for r in future)]
        span = min(problem.depot.due, max(times, default=opening)) - opening
        self._has_future, self._first_review = bool(times), opening + BRIEF_SHARE * span
        self._is_tight = self._has_future and is_tight(problem, drawn[:TIGHTNESS_FUTURES], settings)
        self._chooses_loads = bool(self._parameters.futures) and promise_later_trips(drawn)
        self._period = span / self._parameters.reviews or 1.0
        self._last_review = self._first_review + self._period * self._parameters.reviews * (span > 0)

    def decide(self, situation: Situation) -> Plan:
        if not self._has_future or situation.now > self._last_review:
            return self._without_future.decide(situation)
        outlook = {f.order.id: Outlook(self._chance(f, situation.now), f.request_by) for f in situation.expected}
        options = [
            self._option(f.order, chance)
            for f in situation.expected
            if f.order.delivery is None and (chance := outlook[f.order.id].chance)
        ]
        draft, wake = self._answer(situation, draft_of(situation, options)), self._review_after(situation.now)
        is_review = self._is_review(situation, draft)
        if is_review:
            draft = self._reviewed(situation, draft._replace(unserved=()))
        if is_review or situation.causes & CHANGES:
            draft = self._with_loads_chosen(situation, draft)
        holds = {
            was.number: self._hold(vehicle, outlook)
            if is_review or not options or (vehicle.route and vehicle.route[0].kind == Kind.DEPOT)
            else self._hold_between_reviews(situation.now, was, vehicle, outlook)
            for was in situation.vehicles
            for vehicle in [draft.vehicles[was.number]]
        }
        return plan_of(situation, draft, holds, wake)

    def _draw(self, situation: Situation, count: int, purpose: str) -> Sequence[Future]:
        return self._source.draw(situation.so_far, count, self._search(situation, purpose, 0, 0).seed)

    def _with_loads_chosen(self, situation: Situation, draft: Draft) -> Draft:
        """The draft with the goods that cannot wait for more news chosen over futures."""
        if not self._chooses_loads or not any(loadings(vehicle) for vehicle in draft.vehicles.values()):
            return draft
        futures = self._draw(situation, self._parameters.futures, "loading")
        news = [future[0].time or situation.now if future else math.inf for future in futures]
        until = max(median(news), situation.now + self._period)
        comes_in_waves = min(news) == max(news)  # then the choice at the last wave has reached to the next
        if until == math.inf or (comes_in_waves and not situation.causes & CHANGES):
            return draft
        until = min(news) if comes_in_waves else until
        if not any(any(loaded_before(self._problem, vehicle, until)) for vehicle in draft.vehicles.values()):
            return draft
        accepted = {order.id for order in situation.requests} & draft.routed
        firm = draft._replace(options={c: o for c, o in draft.options.items() if c not in accepted}, unserved=())
        return with_loads_chosen(firm, futures, until, self._settings, self._search(situation, "loading", 0, 0).seed)

    def _chance(self, forecast: Forecast, now: float) -> float:
        """In the morning, requests that are due at the very opening are still to come."""
        if self._parameters.fading and forecast.request_by > now:
            return forecast.probability_at(now, self._problem.depot.ready)
        return forecast.probability

    def _option(self, order: Order, chance: float) -> Option:
        """The price falls faster than the chance: a doubtful stop bends its route even if it is never visited."""
        price = (
            self._parameters.forecast_price * chance**2 + TIGHT_PRICE * self._is_tight * chance
        ) * self._problem.round_trip(order)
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
            share, temperature = (ANSWER_SHARE, ANSWER_TEMPERATURE) if draft.options else (1.0, COLD_START)
            search = self._search(situation, "answer", share * parameters.event_iterations, temperature)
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

    def _reviewed(self, situation: Situation, draft: Draft) -> Draft:
        if not draft.options:
            return draft
        if situation.now == self._first_review:
            return opening_plan(draft, partial(self._draw, situation), self._settings)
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
        if not self._parameters.late_leaving:
            return None
        if vehicle.route[0].kind == Kind.DEPOT:
            return unhurried_departure(self._problem, vehicle)
        if self._is_tight:  # waiting would use up slack
            return None
        if vehicle.place == vehicle.route[0].point and vehicle.route[0].id not in outlook:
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
