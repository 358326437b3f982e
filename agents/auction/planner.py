"""A vehicle's planning: its own route, with or without one more order, the routes of a trade, and when to leave."""

from collections.abc import Iterable, Sequence

from msgspec.structs import replace

from agents.auction.holdings import Holdings
from agents.auction.views import Claim, Routes, TradeView
from agents.journey import Journey
from planning.model.fleet import VehicleState
from planning.model.insertion import cheapest_insertion
from planning.model.problem import Problem
from planning.model.reasons import why_never
from planning.model.route import has_room, latest_departure, next_leg, route_fault
from planning.model.stops import CustomerId, Order, RouteStop
from planning.search.budget import Iterations
from planning.search.completion import fullest
from planning.search.improve import improve
from planning.search.static import plan_routes
from planning.settings.run import Settings

OWN_ITERATIONS = 5  # for each order, when a vehicle plans alone
OWN_TEMPERATURE = 0.2
TRADE_TEMPERATURE = 1.0
PLEA_ITERATIONS = 200  # at least
SURPLUS_ITERATIONS, MOST_SURPLUS_ITERATIONS = 500, 200_000  # for each static order, and in all


def replanned(holdings: Holdings, now: float) -> Sequence[RouteStop]:
    """The vehicle's route, improved, with those of its claims that are now worth their detours."""
    vehicle = holdings.state(now)
    claims = holdings.appraise(now, holdings.portfolio())
    if holdings.pleas:
        promised, seed = frozenset(holdings.promised), holdings.new_seed()
        alone = TradeView(
            problem=holdings.problem, now=now, vehicles=(vehicle,), promised=promised, claims=tuple(claims), seed=seed
        )
        return joint_search(alone, holdings.settings).get(vehicle.number, vehicle.route)
    route = _search_alone(holdings, vehicle, (), claims)
    return vehicle.route if route is None else route


def route_with(holdings: Holdings, now: float, order: Order, claims: Sequence[Claim]) -> tuple[RouteStop, ...] | None:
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
    pleas = [claim.order for claim in view.claims if claim.is_plea]
    iterations = max(round(iterations), PLEA_ITERATIONS if pleas else 0)
    others = _priced(claim for claim in view.claims if not claim.is_plea)
    found = fullest(
        view.problem, view.vehicles, pleas, others, iterations=iterations, temperature=TRADE_TEMPERATURE, seed=view.seed
    )
    breaks_a_promise = any(order not in pleas for order in found.unserved)
    return {} if breaks_a_promise else {vehicle.number: vehicle.route for vehicle in found.vehicles}


def surplus(problem: Problem, seed: int) -> list[CustomerId]:
    """The static requests that the fullest plan found leaves out, although each could be served."""
    for iterations in (0, min(SURPLUS_ITERATIONS * len(problem.static), MOST_SURPLUS_ITERATIONS)):
        used = plan_routes(replace(problem, forecasts=()), Iterations(iterations), seed)
        settled = {order.id for vehicle in used for order in vehicle.orders} | why_never(problem).keys()
        if not (left_out := [order.id for order in problem.static if order.id not in settled]):
            break
    return left_out


def hold(holdings: Holdings, now: float) -> float | None:
    """How long to stay: until the next stop has requested, and with no stop left for as long as the day allows."""
    journey, vehicle = holdings.journey, holdings.state(now)
    stop = vehicle.route[0].id if vehicle.route else None
    if vehicle.is_idle or (journey.leg and journey.leg.to == stop):
        return None
    wanted = holdings.problem.vehicle(vehicle.number).due if stop is None else holdings.deadline(stop)
    if wanted is None:
        return None
    until = min(wanted, latest_departure(holdings.problem, vehicle) - holdings.problem.moment / 100)
    return until if until > max(now, vehicle.free_at) else None


def next_departure(journey: Journey, now: float) -> float | None:
    """When a vehicle that stands somewhere will leave for its next stop, if that is later than now."""
    if journey.leg or not journey.route:
        return None
    leaves_at, *_ = next_leg(journey.problem, journey.state(now))
    return leaves_at if leaves_at > now else None


def _search_alone(
    holdings: Holdings, vehicle: VehicleState, required: Sequence[Order], claims: Sequence[Claim]
) -> tuple[RouteStop, ...] | None:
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
