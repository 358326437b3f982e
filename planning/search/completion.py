"""Serving every request that fits, where a quicker method has left some out."""

from collections.abc import Collection, Sequence

from planning.model.fleet import VehicleState
from planning.model.problem import Problem
from planning.model.stops import Order
from planning.search.exhaustive import serving_more
from planning.search.improve import Improvement, improve


def fullest(
    problem: Problem,
    vehicles: Sequence[VehicleState],
    required: Sequence[Order],
    optional: Collection[tuple[Order, float]] = (),
    *,
    iterations: int,
    temperature: float = 1.0,
    seed: int,
) -> Improvement:
    """`improve`, which on a small problem leaves a required order out only if no plan serves more."""

    def improved(start: Sequence[VehicleState]) -> Improvement:
        return improve(problem, start, required, optional, iterations=iterations, temperature=temperature, seed=seed)

    found, unpromised = improved(vehicles), {order.id for order in required}
    planned = serving_more(problem, found.vehicles, found.unserved, unpromised, [order for order, _ in optional])
    return improved(planned) if planned else found
