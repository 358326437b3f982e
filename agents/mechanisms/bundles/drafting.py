"""What the auctioneer knows of the fleet, whom it therefore asks, and the bundles that it draws up for them."""

import math
from array import array
from bisect import bisect_left
from collections.abc import Collection, Iterable, Sequence
from itertools import accumulate, islice

from agents import MarketAgent
from planning import CustomerId, Order, Place, Token, VehicleState

NEIGHBOURHOOD = 120  # stops of the vehicles that are asked, and requests in one lot
SHORTLIST = 4 * NEIGHBOURHOOD  # places, among which those of the nearest vehicles are sought
FOCI = 4  # requests by which the nearest vehicles are found
MORNING_EFFORT = 10  # times the day's, before any vehicle has left
MORNING_TEMPERATURE, TEMPERATURE = 1.0, 0.3


class Drafter:
    """Remembers where each vehicle at work last said that it would go. It knows no rival's costs."""

    def __init__(self, auctioneer: MarketAgent) -> None:
        self.requested: set[CustomerId] = set()
        self.retired: set[int] = set()
        self._own, problem = auctioneer, auctioneer.problem
        self._static = {order.id for order in problem.static}
        self._places: dict[int, list[Place]] = {}
        self._coordinates: dict[int, array[float]] = {}  # of the same places, x and y in turn
        self._planner: dict[CustomerId, int] = {}  # who last had a stop
        self._lines = list(
            {line[0]: line for line in map(auctioneer.peers_of, range(1, problem.vehicles + 1))}.values()
        )
        self._forecasts = [] if problem.travel.has_short_cuts else list(auctioneer.regions.forecasts.values())
        self._ranks = [auctioneer.regions.rank[forecast.order.id] for forecast in self._forecasts]

    @property
    def last_deadline(self) -> float:
        return max((forecast.request_by for forecast in self._forecasts), default=self._own.depot.ready)

    def note(self, vehicle: VehicleState) -> None:
        self._planner.update((order.id, vehicle.number) for order in vehicle.orders)
        if vehicle.is_idle:
            self._forget(vehicle.number)
        else:
            places = self._places[vehicle.number] = [vehicle.place, *vehicle.orders]
            self._coordinates[vehicle.number] = array("d", [value for p in places for value in (p.x, p.y)])

    def retire(self, vehicle: int) -> None:
        self.retired.add(vehicle)
        self._forget(vehicle)

    def vehicles_for(self, requests: Sequence[Order], spares: int) -> list[int]:
        """The vehicles at work that pass nearest, and so many of each kind that stand by."""
        places = self._places
        if sum(map(len, places.values())) <= NEIGHBOURHOOD + len(places):
            working = list(places)
        elif requests:
            working = self._nearest(requests[:: math.ceil(len(requests) / FOCI)])
        else:
            working = self._nearest(self._own.random.choice([*places.values()])[-1:])
        idle = ((n for n in line if n not in places and n not in self.retired) for line in self._lines)
        return sorted([*working, *(n for line in idle for n in islice(line, spares))])

    def has_time_for(self, requests: Iterable[Order]) -> bool:
        """Whether a long search keeps nobody waiting: no vehicle has left, and the requests are static."""
        return self._own.now <= self._own.depot.ready and self._static.issuperset(order.id for order in requests)

    def worth(self, customer: CustomerId) -> float | None:
        """What it is worth to have a place for the customer, if its request may still come."""
        forecast, own = self._own.regions.forecasts.get(customer), self._own
        chance = forecast.probability_at(own.now, own.depot.ready) if forecast and self._forecasts else 0.0
        return own.claim_on(customer, chance).value if chance and customer not in self.requested else None

    def plan(
        self, vehicles: Sequence[VehicleState], promised: Collection[CustomerId], requests: dict[Order, float | None]
    ) -> list[VehicleState]:
        """Routes that share out the promised orders, the requests within their limits, and the likely requests."""
        own, is_thorough = self._own, self.has_time_for(requests)
        wanted = {order.id for order in requests}
        tentative = [o for vehicle in vehicles for o in vehicle.orders if o.id not in promised and o.id not in wanted]
        asked = {None, *(vehicle.number for vehicle in vehicles)}
        nearby = (o for o in self._expected_near([*requests] or tentative) if self._planner.get(o.id) in asked)
        optional = [(order, worth) for order in dict.fromkeys([*tentative, *nearby]) if (worth := self.worth(order.id))]
        optional += [(order, 0.0) for order in tentative if not self.worth(order.id)]
        optional += [(order, limit) for order, limit in requests.items() if limit is not None]
        required, seed = [order for order, limit in requests.items() if limit is None], own.new_seed()

        def search() -> list[tuple[Token, ...]]:
            size = len(promised) + len(required) + len(optional)
            each = own.settings.auction.lot_iterations * own.settings.effort * (MORNING_EFFORT if is_thorough else 1)
            heat = MORNING_TEMPERATURE if is_thorough else TEMPERATURE
            found = own.search(
                vehicles, required, optional, iterations=each * size, temperature=heat, seed=seed, exhaustive=True
            )
            return [own.tokens(vehicle.route) for vehicle in found.vehicles]

        routes = own.remember(list[tuple[Token, ...]], search)
        return [vehicle.with_route(own.route_of(route)) for vehicle, route in zip(vehicles, routes, strict=True)]

    def _forget(self, vehicle: int) -> None:
        self._places.pop(vehicle, None)
        self._coordinates.pop(vehicle, None)

    def _nearest(self, foci: Sequence[Place]) -> list[int]:
        """The vehicles that pass nearest, until their places fill a neighbourhood."""
        places, time = self._places, self._own.problem.travel.time
        ranked = sorted(self._shortlist(foci), key=lambda n: min(time(p, focus) for p in places[n] for focus in foci))
        taken = accumulate((len(places[n]) for n in ranked), initial=0)
        return [n for n, before in zip(ranked, taken, strict=False) if before < NEIGHBOURHOOD]

    def _shortlist(self, foci: Sequence[Place]) -> list[int]:
        """The vehicles that have one of the nearest places as the crow flies, which says nothing about a matrix."""
        import numpy as np  # customers' processes do without the numerical libraries

        points = np.frombuffer(b"".join(self._coordinates.values()), complex)
        if len(points) <= SHORTLIST or self._own.problem.travel.matrix is not None:
            return list(self._places)
        distances = np.min([abs(points - complex(focus.x, focus.y)) for focus in foci], axis=0)
        owners = np.repeat([*self._places], [*map(len, self._places.values())])
        return list(dict.fromkeys(owners[distances <= np.partition(distances, SHORTLIST)[SHORTLIST]].tolist()))

    def _expected_near(self, orders: Sequence[Order]) -> list[Order]:
        """The forecast orders that lie among these in the order of the regions. On a small day that is all."""
        ranks = [rank for order in orders if (rank := self._own.regions.rank.get(order.id)) is not None]
        if len(self._forecasts) <= NEIGHBOURHOOD:
            return [forecast.order for forecast in self._forecasts]
        first, last = (bisect_left(self._ranks, rank) for rank in (min(ranks, default=0), max(ranks, default=0)))
        span = slice(max(0, first - NEIGHBOURHOOD // 8), min(last, first + 3 * NEIGHBOURHOOD) + NEIGHBOURHOOD // 8)
        return [forecast.order for forecast in self._forecasts[span]] if ranks else []
