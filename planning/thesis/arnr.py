"""Finding a vehicle for a request that the plan did not foresee (thesis, section 4.2.3.2)."""

from collections.abc import Iterator, Sequence, Set
from typing import NamedTuple

from planning.model.fleet import PLANNING_TOLERANCE, VehicleState, cheapest_insertion, route_fault, travel_time
from planning.model.problem import CustomerId, Order, Problem
from planning.model.strategy import Candidate, Explanation
from planning.thesis.regions import NestedRegions


class Offer(NamedTuple):
    """A vehicle with the request on its route, and the travel time that this adds."""

    detour: float
    vehicle: VehicleState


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
    if regions is not None:
        sequence = regions.sequence(order)
        inside = {vehicle.number: regions.containing(vehicle.place) for vehicle in unasked}
        for region in sequence:
            scanned.append(region)
            candidates = [v for v in unasked if is_candidate(regions, region, v, inside[v.number])]
            if len(candidates) >= 2 or region == sequence[-1]:
                if best := select_vehicle(problem, candidates, order, asked):
                    break
                unasked = [vehicle for vehicle in unasked if vehicle not in candidates]
    best = best or select_vehicle(problem, unasked, order, asked)
    new_route = create_a_new_route(problem, vehicles, order)
    chosen = assign_request(best, new_route)
    explanation = Explanation(tuple(asked), tuple(scanned), new_route.detour if new_route else None)
    return chosen.vehicle if chosen else None, explanation


def is_candidate(regions: NestedRegions, region: int, vehicle: VehicleState, inside: frozenset[int]) -> bool:
    """Figure 21: whether the vehicle, which is now `inside` some regions, is in this one or will visit it."""
    return region in inside or any(regions.includes(region, stop) for stop in vehicle.route)


def select_vehicle(
    problem: Problem, candidates: Sequence[VehicleState], order: Order, asked: list[Candidate]
) -> Offer | None:
    """Figure 23: the candidate with the least detour. Each is added to `asked`."""
    offers = [make_offer(problem, vehicle, order) for vehicle in candidates]
    asked += [Candidate(v.number, offer.detour if offer else None) for v, offer in zip(candidates, offers, strict=True)]
    return min(filter(None, offers), key=lambda offer: offer.detour, default=None)


def create_a_new_route(problem: Problem, vehicles: Sequence[VehicleState], order: Order) -> Offer | None:
    """The round trip of the first idle vehicle, if there is one and it would be in time."""
    idle = next((vehicle for vehicle in vehicles if vehicle.is_idle), None)
    return make_offer(problem, idle, order) if idle else None


def assign_request(best: Offer | None, new_route: Offer | None) -> Offer | None:
    """Figure 24: a new route is opened only if it costs less than the best detour."""
    return new_route if best is None or (new_route is not None and new_route.detour < best.detour) else best


def make_offer(problem: Problem, vehicle: VehicleState, order: Order) -> Offer | None:
    insertion = cheapest_insertion(problem, vehicle, order)
    return Offer(insertion.detour, vehicle.with_route(insertion.route)) if insertion else None


def make_room(
    problem: Problem, vehicles: Sequence[VehicleState], order: Order, firm: Set[CustomerId]
) -> VehicleState | None:
    """The vehicle that can serve the request by giving up the fewest stops that are not `firm`, with its new route."""
    options = []
    for vehicle in vehicles:
        for changed in _routes_with_room(problem, vehicle, order, firm):
            added = travel_time(problem, changed) - travel_time(problem, vehicle)
            options.append(((len(vehicle.route) - len(changed.route), added), changed))
    return min(options, key=lambda option: option[0])[1] if options else None


def _routes_with_room(
    problem: Problem, vehicle: VehicleState, order: Order, firm: Set[CustomerId]
) -> Iterator[VehicleState]:
    """The request on the vehicle in the place of each tentative stop, and of all those that then no longer fit."""

    def replacing(dropped: Sequence[Order]) -> VehicleState | None:
        offer = make_offer(problem, vehicle.with_route([stop for stop in vehicle.route if stop not in dropped]), order)
        # Without the triangle inequality, dropping a stop can make the others late.
        return offer.vehicle if offer and not route_fault(problem, offer.vehicle, PLANNING_TOLERANCE) else None

    tentative = [stop for stop in vehicle.route if stop.id not in firm]
    yield from filter(None, (replacing([stop]) for stop in tentative))
    if len(tentative) > 1 and (changed := replacing(tentative)):
        for stop in tentative:
            if offer := make_offer(problem, changed, stop):
                changed = offer.vehicle
        yield changed
