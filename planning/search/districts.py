"""For many orders: one long cooling, during which the routes are shared out among districts again and again.

A district's travel times fit in the processor's cache, districts can be worked on side by side, and no matrix of the
whole problem is ever made.
"""

import math

import numpy as np

from planning.kernels.matrix import travel_matrix
from planning.progress import report
from planning.search.budget import Budget, Iterations
from planning.search.walk import Cooling, IndexRoutes
from planning.search.workers import Routing, WalkSpec, WorkerPool

DISTRICT_ORDERS = 250
DISTRICT_ROUTES = 8  # a district grows until it has so many routes to choose from,
LARGEST_DISTRICT = 1500  # but not beyond so many orders, unless they are all on one route
EPOCH_ITERATIONS = 30  # for each order, before the districts are drawn again
MOST_EPOCHS = 1000
HOT, COLD, PACKING = 3.5, 0.08, 2.5
QUENCH_SHARE = 0.02  # of the budget, for the small gains that the last temperature still hides
WANDERING_SHARE = 0.9  # of the budget, in which an epoch may end worse than it began


def cool_in_districts(workers: WorkerPool, budget: Budget) -> Routing:
    count = len(workers.problem.static)
    cooling = Cooling(HOT, COLD, PACKING * workers.components.packing, workers.components.overloads)
    best = routing = _epoch(workers, Routing(count, 0.0, [], list(range(count))), cooling, Iterations(0))
    epochs = min(MOST_EPOCHS, 1 + int(budget.expected_iterations(workers.threads) / (EPOCH_ITERATIONS * count)))
    for epoch, turn in enumerate(budget.part(1 - QUENCH_SHARE).turns(epochs)):
        report("Planning routes", epoch / epochs)
        if not turn.is_spent:
            routing = _epoch(workers, routing, cooling._replace(start=epoch / epochs, end=(epoch + 1) / epochs), turn)
            best = min(best, routing)
    if not budget.is_spent:
        best = min(best, _epoch(workers, best, Cooling(COLD, COLD / 10), budget.rest(1 - QUENCH_SHARE)))
    return best


def _epoch(workers: WorkerPool, routing: Routing, cooling: Cooling, budget: Budget) -> Routing:
    """Draw districts, take a walk in each, and put their plans together."""
    count, routes = (
        len(workers.problem.static),
        len(routing.routes) or min(workers.problem.vehicles, len(routing.unplaced)),
    )
    wanted = min(budget.tasks(round(count / DISTRICT_ORDERS), workers.threads), routes // DISTRICT_ROUTES)
    wanted = max(wanted, min(math.ceil(count / LARGEST_DISTRICT), routes)) if workers.components.districts else 1
    districts = _divide(workers, routing.routes + [[order] for order in routing.unplaced], wanted)

    unplaced = set(routing.unplaced)
    loose = [[piece[0] for piece in district if piece[0] in unplaced] for district in districts]
    placed = [[piece for piece in district if piece[0] not in unplaced] for district in districts]
    needs = np.cumsum([0, *(len(orders) + 0.1 for orders in loose)])
    spares = np.diff(np.round(needs / needs[-1] * (workers.problem.vehicles - len(routing.routes))))
    tasks = [
        WalkSpec(routes, orders, len(routes) + int(spare), cooling, unfinished=cooling.end < WANDERING_SHARE)
        for routes, orders, spare in zip(placed, loose, spares, strict=True)
    ]
    parts = workers.run(tasks, budget)
    return Routing(
        shortfall=sum(part.shortfall for part in parts),
        cost=sum(part.cost for part in parts),
        routes=[route for part in parts for route in part.routes],
        unplaced=[order for part in parts for order in part.unplaced],
    )


def _divide(workers: WorkerPool, pieces: IndexRoutes, districts: int) -> list[IndexRoutes]:
    """Halve the pieces, again and again, by which of two random places they lie nearer to."""
    if districts == 1:
        return [pieces]
    problem, sizes = workers.problem, np.array([len(piece) for piece in pieces])
    stops = [problem.static[order] for piece in pieces for order in piece]
    one, other = (stops[index] for index in workers.random.choice(len(stops), 2, replace=False))
    times = travel_matrix(problem.travel, [one, other if workers.random.random() < 0.7 else problem.depot], stops)
    leaning = np.add.reduceat(times[0] - times[1], np.cumsum(sizes) - sizes) / sizes
    ranking, half = np.argsort(leaning, kind="stable"), districts // 2
    cut = 1 + int(np.abs(np.cumsum(sizes[ranking]) - len(stops) * half / districts).argmin())
    cut = min(max(cut, half), len(pieces) - (districts - half))
    ranked = [pieces[index] for index in ranking]
    return _divide(workers, ranked[:cut], half) + _divide(workers, ranked[cut:], districts - half)
