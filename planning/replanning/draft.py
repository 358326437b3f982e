"""A plan for the rest of the day while it is being worked on."""

import math
from collections.abc import Iterable, Mapping, Sequence, Set
from typing import NamedTuple

from planning.model.fleet import VehicleState, travel_time
from planning.model.problem import CustomerId, Order, Problem
from planning.search.improve import improve


def round_trip(problem: Problem, order: Order) -> float:
    """What a route for this order alone would cost."""
    return problem.travel.time(problem.depot, order) + problem.travel.time(order, problem.depot)


class Option(NamedTuple):
    """An order that nobody was promised, and what it costs to leave it out."""

    order: Order
    price: float


class Search(NamedTuple):
    """How to search. `iterations` are for 100 orders, and `temperature` is in mean legs."""

    iterations: float
    temperature: float
    seed: int


class Draft(NamedTuple):
    """Every stop that is not among the `options` has to stay on some route. `unserved` orders still need one."""

    problem: Problem
    vehicles: Mapping[int, VehicleState]
    options: Mapping[CustomerId, Option]
    unserved: tuple[Order, ...] = ()

    @property
    def routed(self) -> set[CustomerId]:
        return {stop.id for vehicle in self.vehicles.values() for stop in vehicle.route}

    @property
    def skipped(self) -> list[Option]:
        routed = self.routed
        return [option for customer, option in self.options.items() if customer not in routed]

    @property
    def size(self) -> int:
        """How many orders are open."""
        return len(self.routed | self.options.keys()) + len(self.unserved)

    @property
    def cost(self) -> float:
        """The travel that is left, plus the prices of the skipped options."""
        travel = math.fsum(travel_time(self.problem, vehicle) for vehicle in self.vehicles.values())
        return travel + sum(option.price for option in self.skipped)

    def with_vehicles(self, vehicles: Iterable[VehicleState]) -> "Draft":
        return self._replace(vehicles={**self.vehicles, **{vehicle.number: vehicle for vehicle in vehicles}})

    def without(self, customers: Set[CustomerId]) -> "Draft":
        """The draft as if these customers did not exist. With a matrix, that can make a route infeasible."""
        shortened = (
            vehicle.with_route([stop for stop in vehicle.route if stop.id not in customers])
            for vehicle in self.vehicles.values()
            if any(stop.id in customers for stop in vehicle.route)
        )
        options = {customer: option for customer, option in self.options.items() if customer not in customers}
        unserved = tuple(order for order in self.unserved if order.id not in customers)
        return self.with_vehicles(shortened)._replace(options=options, unserved=unserved)

    def part(self, vehicles: Sequence[VehicleState], skipped: Iterable[Option]) -> "Draft":
        """The draft of these vehicles alone, which may also take these skipped options."""
        planned = (self.options[stop.id] for vehicle in vehicles for stop in vehicle.route if stop.id in self.options)
        options = {option.order.id: option for option in (*planned, *skipped)}
        return self._replace(vehicles={vehicle.number: vehicle for vehicle in vehicles}, options=options)

    def with_part(self, part: "Draft") -> "Draft":
        return self.with_vehicles(part.vehicles.values())._replace(unserved=part.unserved)

    def improved(self, search: Search) -> "Draft":
        """The draft after a search that starts from its routes, which it first repairs if they are infeasible."""
        outcome = improve(
            self.problem,
            list(self.vehicles.values()),
            self.unserved,
            self.options.values(),
            iterations=math.ceil(search.iterations * self.size / 100),
            temperature=search.temperature,
            seed=search.seed,
        )
        return self.with_vehicles(outcome.vehicles)._replace(unserved=outcome.unserved)
