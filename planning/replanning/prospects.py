"""What a plan's slack is worth: the value of the future requests that its routes could still take."""

from collections.abc import Iterable, Sequence
from statistics import fmean
from typing import NamedTuple

import numpy as np

from planning.model.fleet import VehicleState
from planning.model.futures import Future
from planning.model.loads import added, dimensions, spread, total
from planning.model.matrix import travel_matrix
from planning.model.problem import Problem
from planning.model.timetable import latest_starts, steps, timetable
from planning.model.travel import Place
from planning.replanning.draft import Draft
from planning.replanning.futures import priced
from planning.search.kernels.state import Floats

OPEN_SHARE = 0.2  # of a leg: once the vehicle is further along it, a request comes too late to go there
# In mean legs. Routes will have changed when a request comes, so its detour is taken halfway to this.
USUAL_DETOUR = 0.6
MOST_REQUESTS = 4000  # of all futures together, unless one alone has more
SWEEPS = 4


class Openings(NamedTuple):
    """For each future request: what one vehicle would gain by it, and the share of its slack or room that it takes."""

    gains: Floats
    shares: Floats


class Prospects:
    """The futures' requests, each as one stop that is put into the plan by itself, wherever it is cheapest.

    The idea is the potential of Zhang, Luo, Florio and Van Woensel (2022). Plans must be of the `draft`'s orders.
    """

    def __init__(self, draft: Draft, futures: Sequence[Future]) -> None:
        problem = self._problem = draft.problem
        futures = futures[: max(1, MOST_REQUESTS // max(1, len(futures[0])))]
        self._futures, requests = len(futures), [request for future in futures for request in future]
        orders = self._orders = [request.order for request in requests]
        self._values = np.array([option.price for option in priced(problem, orders)])
        self._time = np.array([request.time for request in requests], float)
        self._ready, self._due, self._service = np.array([(o.ready, o.due, o.service) for o in orders]).reshape(-1, 3).T
        self._loads = [added(order.collected, order.goods or 0.0) for order in orders]

        vehicles = draft.vehicles.values()
        loose = (*draft.unserved, *(option.order for option in draft.options.values()))
        places = [*problem.depot_visits.values(), *loose, *(o.pickup for o in loose if o.pickup)]
        points = {place.point: None for place in (*places, *(p for v in vehicles for p in self._places(v)))}
        self._rows = {point: row for row, point in enumerate(points)}
        self._there = travel_matrix(problem.travel, [*points], orders)
        self._back = travel_matrix(problem.travel, orders, [*points]).T
        self._usual_detour = USUAL_DETOUR * fmean(step.drive for v in vehicles for step in steps(problem, v))
        self._openings: dict[VehicleState, Openings] = {}

    def worth(self, vehicles: Iterable[VehicleState]) -> float:
        """The mean gain in a future, if each vehicle spends its slack on the requests that pay best for it."""
        openings = [self._openings.get(v) or self._openings.setdefault(v, self._openings_of(v)) for v in vehicles]
        gains, shares = np.array(openings).transpose(1, 0, 2)
        is_open = (gains > 0).any(axis=0)
        return best_gain(gains[:, is_open], shares[:, is_open], self._futures) / self._futures

    def _places(self, vehicle: VehicleState) -> list[Place]:
        return [vehicle.place, *vehicle.route, self._problem.vehicle(vehicle.number).end or vehicle.place]

    def _openings_of(self, vehicle: VehicleState) -> Openings:
        own, ahead = self._problem.vehicle(vehicle.number), steps(self._problem, vehicle)
        drives, _, _, services = np.array(ahead).T[:, :, None]  # a row for each leg
        starts, latest = np.array([timetable(own, vehicle, ahead, 0.0).starts, latest_starts(ahead)])[:, :, None]
        earliest = np.vstack([vehicle.free_at, (starts + services)[:-1]])
        work = (drives + services).sum()
        done = (drives + services).cumsum(axis=0) - services - (1 - OPEN_SHARE) * drives
        passed = earliest + OPEN_SHARE * drives + (done / work if work else 0.5) * (latest - drives - earliest)

        rows = [self._rows[place.point] for place in self._places(vehicle)]
        there, back = self._there[rows[:-1]] / own.speed, self._back[rows[1:]] / own.speed
        back[-1] *= own.end is not None
        start = np.maximum(earliest + there, np.maximum(self._ready, self._time))
        fits = (self._time <= passed) & (start <= self._due) & (start + self._service + back <= latest)
        detours = (np.where(fits, there + back - drives, np.inf).min(axis=0) + self._usual_detour) / 2
        spare = max(slack(self._problem, vehicle), self._problem.moment)
        shares = np.maximum((detours + self._service) / spare, self._shares_of_room(vehicle))
        is_open = (shares <= 1) & np.array([own.skills.issuperset(order.skills) for order in self._orders], bool)
        gains = self._values - own.travel_cost * np.where(is_open, detours, 0.0)
        return Openings(np.where(is_open, gains, 0.0), np.where(is_open, np.maximum(shares, 1e-9), 1.0))

    def _shares_of_room(self, vehicle: VehicleState) -> Floats | float:
        own = self._problem.vehicle(vehicle.number)
        if own.reload or not any(self._loads):
            return 0.0
        taken = total((added(order.collected, order.goods or 0.0) for order in vehicle.orders), vehicle.load)
        room = added(own.capacity, taken, -1)
        width = dimensions([room, *self._loads])
        loads = np.array([spread(load, width) for load in self._loads])
        return np.asarray((loads / np.maximum(spread(room, width), 1e-100)).max(axis=1))


def slack(problem: Problem, vehicle: VehicleState) -> float:
    """The time until the vehicle's route must end that it does not need for driving, serving or resting."""
    ahead, breaks = steps(problem, vehicle), problem.vehicle(vehicle.number).breaks[vehicle.breaks_taken :]
    work = sum(step.drive + step.service for step in ahead) + sum(pause.duration for pause in breaks)
    return ahead[-1].due - vehicle.free_at - work


def best_gain(gains: Floats, shares: Floats, budget: float) -> float:
    """The most that vehicles (rows) gain from requests (columns), which may be split, if each has this `budget`.

    It is the dual of that linear program: each vehicle in turn gets the price at which it just spends its budget.
    """
    prices, net = np.zeros(len(gains)), np.zeros_like(gains)
    for vehicle in [*range(len(gains))] * SWEEPS:
        net[vehicle] = 0.0
        bids = (gains[vehicle] - net.max(axis=0)) / shares[vehicle]
        ranking = np.flatnonzero(bids > 0)
        ranking = ranking[np.argsort(-bids[ranking])]
        last = np.searchsorted(shares[vehicle, ranking].cumsum(), budget)
        prices[vehicle] = bids[ranking[last]] if last < len(ranking) else 0.0
        net[vehicle] = np.maximum(0.0, gains[vehicle] - prices[vehicle] * shares[vehicle])
    return float(budget * prices.sum() + net.max(axis=0).sum())
