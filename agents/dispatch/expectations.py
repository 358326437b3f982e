"""The forecasts that may still come true, as requests arrive and time passes."""

import heapq

from planning.model.problem import Forecast, Problem
from planning.model.returning import address
from planning.model.stops import CustomerId, Order

# Learned forecasts are given up once so many of them should have come true, and under this share of that has.
TELLING_COUNT, LEAST_SHARE = 7, 0.1


class Expectations:
    """The `forecasts` that are still expected. A learned one comes true with any request from its address."""

    def __init__(self, problem: Problem) -> None:
        self.forecasts = {forecast.order.id: forecast for forecast in problem.forecasts}
        self._deadlines = sorted((f.request_by, rank, f.order.id) for rank, f in enumerate(problem.forecasts))
        self._learned = [forecast for forecast in problem.forecasts if forecast.is_learned]
        self._silent = {address(forecast.order): forecast.order.id for forecast in self._learned}

    def note_request(self, order: Order) -> CustomerId | None:
        """Stop expecting the order. Gives the id of the learned forecast that stood for it, if one still did."""
        self.forecasts.pop(order.id, None)
        learned = self._silent.pop(address(order), None)
        if learned is None or learned not in self.forecasts:
            return None
        return self.forecasts.pop(learned).order.id

    def note_no_shows(self, now: float) -> list[CustomerId]:
        """Stop expecting the customers whose time has passed, or whom the day has shown to be another's. Gives them."""
        customers = []
        while (deadline := self.next_deadline()) is not None and deadline <= now:
            customers.append(self.forecasts.pop(self._deadlines[0][2]).order.id)
        if self._is_history_refuted(now):
            customers += [id for id in self._silent.values() if self.forecasts.pop(id, None)]
        return customers

    def next_deadline(self) -> float | None:
        while self._deadlines and self._deadlines[0][2] not in self.forecasts:
            heapq.heappop(self._deadlines)
        return self._deadlines[0][0] if self._deadlines else None

    def _is_history_refuted(self, now: float) -> bool:
        returned = len(self._learned) - len(self._silent)
        if returned >= LEAST_SHARE * len(self._learned):
            return False
        due = sum(_chance_by(forecast, now) for forecast in self._learned)
        return due >= TELLING_COUNT and returned < LEAST_SHARE * due


def _chance_by(forecast: Forecast, now: float) -> float:
    first, last = forecast.request_from or 0.0, forecast.request_by
    return forecast.probability * (1 if now >= last else 0 if now <= first else (now - first) / (last - first))
