"""A vehicle's planning: its own route, with or without one more order, the routes of a trade, and when to leave."""

from collections.abc import Iterable, Sequence

from agents.auction.holdings import Holdings
from agents.auction.views import Claim, Routes, TradeView
from agents.journey import Journey
from planning.model.fleet import VehicleState
from planning.model.insertion import cheapest_insertion
from planning.model.route import TOLERANCE, departure, has_room, latest_departure, route_fault
from planning.model.stops import Order
from planning.search.improve import improve
from planning.settings.run import Settings

OWN_ITERATIONS = 5  # for each order, when a vehicle plans alone
OWN_TEMPERATURE = 0.2
TRADE_TEMPERATURE = 1.0


def replanned(holdings: Holdings, now: float) -> Sequence[Order]:
    """The vehicle's route, improved, with those of its claims that are now worth their detours."""
    vehicle = holdings.state(now)
    route = _search_alone(holdings, vehicle, (), holdings.appraise(now, holdings.portfolio()))
    return vehicle.route if route is None else route


def route_with(holdings: Holdings, now: float, order: Order, claims: Sequence[Claim]) -> tuple[Order, ...] | None:
    """A good route that also serves the order, or None if it does not fit even in place of the tentative stops."""
    problem, vehicle, firm = holdings.problem, holdings.state(now), holdings.firm_state(now)
    if not has_room(problem, firm, order):
        return None
    fits = filter(None, (cheapest_insertion(problem, state, order) for state in (vehicle, firm)))
    # Without the triangle inequality, a route may be late elsewhere for want of a tentative stop.
    start = next((fit for fit in fits if not route_fault(problem, vehicle.with_route(fit.route))), None)
    if not vehicle.route:
        return start.route if start else None
    tentative = [claim for claim in claims if claim.order in vehicle.route]
    return _search_alone(holdings, vehicle.with_route(start.route) if start else vehicle, [order], tentative)


def joint_search(view: TradeView, settings: Settings) -> Routes:
    """The built-in trading rule. Transfers and swaps are among the moves of its search."""
    iterations = settings.auction.trade_iterations * settings.effort * (len(view.promised) + len(view.claims))
    outcome = improve(
        view.problem,
        view.vehicles,
        optional=_priced(view.claims),
        iterations=round(iterations),
        temperature=TRADE_TEMPERATURE,
        seed=view.seed,
    )
    return {} if outcome.unserved else {vehicle.number: vehicle.route for vehicle in outcome.vehicles}


def hold(holdings: Holdings, now: float) -> float | None:
    """How long to stay: until the next stop has requested, and with no stop left for as long as the day allows."""
    journey, vehicle = holdings.journey, holdings.state(now)
    stop = vehicle.route[0].id if vehicle.route else None
    if vehicle.is_idle or (journey.leg and journey.leg.to == stop):
        return None
    wanted = holdings.problem.vehicle(vehicle.number).due if stop is None else holdings.deadline(stop)
    if wanted is None:
        return None
    until = min(wanted, latest_departure(holdings.problem, vehicle) - TOLERANCE)
    return until if until > max(now, vehicle.free_at) else None


def next_departure(journey: Journey, now: float) -> float | None:
    """When a vehicle that stands somewhere will leave for its next stop, if that is later than now."""
    if journey.leg or not journey.route:
        return None
    leaves_at = departure(journey.problem, journey.state(now))
    return leaves_at if leaves_at > now else None


def _search_alone(
    holdings: Holdings, vehicle: VehicleState, required: Sequence[Order], claims: Sequence[Claim]
) -> tuple[Order, ...] | None:
    iterations = OWN_ITERATIONS * holdings.settings.effort * (len(holdings.promised) + len(claims))
    outcome = improve(
        holdings.problem,
        [vehicle],
        required,
        _priced(claims),
        iterations=round(iterations),
        temperature=OWN_TEMPERATURE,
        seed=holdings.new_seed(),
    )
    return None if outcome.unserved else outcome.vehicles[0].route


def _priced(claims: Iterable[Claim]) -> list[tuple[Order, float]]:
    return [(claim.order, claim.value) for claim in claims]
