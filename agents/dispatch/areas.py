"""The part of a large day that a built-in strategy is shown first, so that a decision does not grow with the day."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from agents.dispatch.state import Area, DayState
from planning.model.stops import CustomerId, Order
from planning.model.strategy import Cause
from planning.model.travel import Place

LARGE = 3  # a day is large while it has more vehicles and open orders than so many neighbourhoods
SPARES = 4  # idle vehicles of each kind in an area, and one more for each request
ENOUGH_VEHICLES = 5  # with which an area without forecasts needs only half its stops
NOWHERE = complex(math.inf, 0)


def own_vehicles(day: DayState) -> Area | None:
    """For a strategy that only inserts: the vehicles that planned for the requests, if every one was foreseen."""
    holders = [day.fleet.holder(customer) for customer in day.requests]
    return None if None in holders or Cause.MORNING in day.causes else Area({*filter(None, holders)})


class Neighbourhoods:
    """The areas of a strategy that replans: the vehicles with news, and about so many `stops` around each change.

    One that `looks_ahead` is shown forecasts too, and chooses which goods to load for the whole fleet at once.
    """

    def __init__(self, day: DayState, stops: int, *, looks_ahead: bool) -> None:
        self._day, self._stops, self._looks_ahead = day, stops, looks_ahead
        self._index = _PlaceIndex(day, [forecast.order for forecast in day.problem.forecasts] if looks_ahead else [])
        self._kinds = defaultdict[int, list[int]](list)
        for number in day.journeys:
            self._kinds[day.problem.kind_of(number)].append(number)

    def __call__(self, day: DayState) -> Area | None:
        centres = [*day.requests.values(), *day.cancelled.values()]
        if self._needs_everything(centres):
            return None
        area = Area({*day.have_news, *day.fleet.changed})
        for centre in centres:
            self._add_around(centre, area)
        for numbers in self._kinds.values() if centres else ():
            area.vehicles.update(islice(day.fleet.idle(numbers), SPARES + len(day.requests)))
        return area

    def _needs_everything(self, centres: Sequence[Order]) -> bool:
        """Coordinates need say nothing about the times of a matrix."""
        day = self._day
        size = len(day.journeys) + len(day.promised) + self._looks_ahead * len(day.expectations.forecasts)
        return (
            size <= self._stops * max(LARGE, len(centres))
            or not day.causes.isdisjoint({Cause.MORNING, Cause.WAKE})
            or bool(centres and day.problem.travel.matrix is not None)
            or (self._looks_ahead and any(order.delivery is not None for order in centres))
        )

    def _add_around(self, centre: Order, area: Area) -> None:
        fleet, room, added = self._day.fleet, self._stops, set()
        for number, customer in self._index.nearest(centre, self._stops):
            if customer is not None and number is None:
                area.forecasts.append(customer)
                room -= 1
            elif number is not None and number not in added:
                added.add(number)
                room -= 1 + len(fleet[number].route)
            half_will_do = not self._looks_ahead and len(added) >= ENOUGH_VEHICLES
            if room <= (self._stops / 2 if half_will_do else 0):
                break
        area.vehicles.update(added)


class _PlaceIndex:
    """Where the open orders and the vehicles on the road are, as complex numbers. It catches up when it is asked."""

    def __init__(self, day: DayState, forecast: Sequence[Order]) -> None:
        self._day, self._has_forecast, self._requests_seen = day, bool(forecast), 0
        self._orders: list[CustomerId] = []
        self._rows: dict[CustomerId, int] = {}
        self._points: NDArray[np.complex128] = np.empty(0, complex)
        self._add(forecast)
        self._starts, self._velocities = np.full(len(day.journeys), NOWHERE), np.zeros(len(day.journeys), complex)
        self._since = np.zeros(len(day.journeys))

    def nearest(self, place: Place, count: int) -> Iterator[tuple[int | None, CustomerId | None]]:
        """So many vehicles, and orders with their holders, the nearest first as the crow flies."""
        day, vehicles = self._day, len(self._starts)
        self._catch_up()
        positions = self._starts + self._velocities * (day.fleet.now - self._since)
        ways = np.concatenate([positions, self._points]) - _point(place)
        narrowing = math.cos(math.radians(place.y)) if day.problem.travel.geographic else 1.0
        distances = (ways.real * narrowing) ** 2 + ways.imag**2
        while True:
            rows = _least(distances, count)
            if not (closed := [row for row in rows if row >= vehicles and self._is_closed(row - vehicles)]):
                break
            distances[closed], self._points[np.array(closed) - vehicles] = math.inf, NOWHERE
        for row in rows:
            customer = None if row < vehicles else self._orders[row - vehicles]
            yield (row + 1 if customer is None else day.fleet.holder(customer)), customer

    def _is_closed(self, row: int) -> bool:
        day, customer = self._day, self._orders[row]
        is_expected = self._has_forecast and customer in day.expectations.forecasts
        return not (is_expected or customer in day.promised or customer in day.requests)

    def _catch_up(self) -> None:
        day = self._day
        self._add(day.requested[self._requests_seen :])
        self._requests_seen = len(day.requested)
        while day.have_moved:
            number, since = day.have_moved.popitem()
            journey, row = day.journeys[number], number - 1
            start, leg = _point(journey.position(since)), journey.leg
            self._starts[row], self._since[row] = NOWHERE if journey.is_over else start, since
            way, time = (_point(leg.destination) - start, leg.arrival - since) if leg else (0j, 0.0)
            self._velocities[row] = way / time if time > 0 else 0

    def _add(self, orders: Sequence[Order]) -> None:
        new = [order.id for order in orders if order.id not in self._rows]
        self._rows.update(zip(new, range(len(self._orders), len(self._orders) + len(new)), strict=True))
        self._orders += new
        self._points = np.append(self._points, np.full(len(new), NOWHERE))
        self._points[[self._rows[order.id] for order in orders]] = [_point(order) for order in orders]


def _point(place: Place) -> complex:
    return complex(place.x, place.y)


def _least(values: NDArray[np.float64], count: int) -> list[int]:
    """The indices of so many of the least finite values, in order. Of equal ones the first come first."""
    rank = min(count, len(values)) - 1
    indices = np.flatnonzero((values <= np.partition(values, rank)[rank]) & np.isfinite(values))
    return indices[np.argsort(values[indices], kind="stable")][:count].tolist()
