"""Finding a vehicle for a request that the plan did not foresee (thesis, section 4.2.3.2)."""

from collections.abc import Sequence

from planning.model.fleet import VehicleState
from planning.model.insertion import Assignment, assignment, cheapest
from planning.model.problem import Problem
from planning.model.stops import Order
from planning.model.strategy import Candidate, Explanation
from planning.thesis.regions import NestedRegions


def assign(
    problem: Problem, vehicles: Sequence[VehicleState], order: Order, regions: NestedRegions | None
) -> tuple[VehicleState | None, Explanation]:
    """ARNR (Figure 25) or, without regions, the search among all vehicles.

    Returns the chosen vehicle with its new route, or None if the request fits nowhere.
    """
    unasked = [vehicle for vehicle in vehicles if not vehicle.is_idle]
    asked: list[Candidate] = []
    scanned: list[int] = []
    best = None
    if regions is not None and (sequence := regions.sequence(order)):
        first_levels = candidate_levels(regions, sequence, unasked)
        for level, region in enumerate(sequence):
            scanned.append(region)
            candidates = [vehicle for vehicle in unasked if first_levels[vehicle.number] <= level]
            if len(candidates) >= 2 or region == sequence[-1]:
                if best := select_vehicle(problem, candidates, order, asked):
                    break
                unasked = [vehicle for vehicle in unasked if first_levels[vehicle.number] > level]
    best = best or select_vehicle(problem, unasked, order, asked)
    new_route = create_a_new_route(problem, vehicles, order)
    chosen = assign_request(best, new_route)
    explanation = Explanation(tuple(asked), tuple(scanned), new_route.detour if new_route else None)
    return chosen.vehicle if chosen else None, explanation


def candidate_levels(
    regions: NestedRegions, sequence: Sequence[int], vehicles: Sequence[VehicleState]
) -> dict[int, int]:
    """Figure 21 for all regions at once: the first of the sequence that each vehicle is in or will visit."""
    levels, positions = regions.levels(sequence), regions.cells_at([vehicle.place for vehicle in vehicles])
    return {
        vehicle.number: min([len(sequence), *map(levels.__getitem__, cells + regions.cells_of(vehicle.orders))])
        for vehicle, cells in zip(vehicles, positions, strict=True)
    }


def select_vehicle(
    problem: Problem, candidates: Sequence[VehicleState], order: Order, asked: list[Candidate]
) -> Assignment | None:
    """Figure 23: the candidate with the least detour. Each is added to `asked`."""
    fits = [assignment(problem, vehicle, order) for vehicle in candidates]
    asked += [Candidate(v.number, fit.detour if fit else None) for v, fit in zip(candidates, fits, strict=True)]
    return cheapest(fits)


def create_a_new_route(problem: Problem, vehicles: Sequence[VehicleState], order: Order) -> Assignment | None:
    """The round trip of the first idle vehicle, if there is one and it would be in time."""
    idle = next((vehicle for vehicle in vehicles if vehicle.is_idle), None)
    return assignment(problem, idle, order) if idle else None


def assign_request(best: Assignment | None, new_route: Assignment | None) -> Assignment | None:
    """Figure 24: a new route is opened only if it costs less than the best detour."""
    return new_route if best is None or (new_route is not None and new_route.detour < best.detour) else best
