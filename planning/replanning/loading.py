"""Choosing which goods to load before the next review, and which to leave for a later trip."""

from collections import Counter
from collections.abc import Iterator, Sequence, Set
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from msgspec.structs import replace

from planning.kernels.randomness import seed_of
from planning.model.fleet import VehicleState
from planning.model.futures import Future
from planning.model.goods import loadings
from planning.model.problem import Problem
from planning.model.stops import CustomerId, Order
from planning.model.timetable import latest_starts, steps
from planning.replanning.draft import Draft, Search
from planning.replanning.futures import adapted_to
from planning.settings.run import Settings

AGREEMENTS = (0.85, 0.7, 0.6, 0.5)  # for each round, the share of the futures that must leave an order for later
FIRST_TEMPERATURE, LATER_TEMPERATURE, FIRST_SHARE = 1.0, 0.3, 2.0
FUTURE_SIZE, LEAST_FUTURE = 1.5, 20  # a future's first requests count: so many for each waiting order, and at least
DELIVERY_SHARE = 0.8


def promise_later_trips(futures: Sequence[Future]) -> bool:
    """Whether most requests need goods from a depot. If not, what is held back may need a trip of its own."""
    deliveries = [request.order.delivery is not None for future in futures for request in future]
    return sum(deliveries) >= DELIVERY_SHARE * len(deliveries) > 0


def loaded_before(problem: Problem, vehicle: VehicleState, time: float) -> Iterator[Order]:
    """The orders whose goods the vehicle must have begun to load by then."""
    if loaded := loadings(vehicle):
        ahead = steps(problem, vehicle)
        latest = latest_starts(ahead)
        for position, orders in loaded.items():
            yield from orders if latest[position] - ahead[position].drive < time else ()


def with_loads_chosen(draft: Draft, futures: Sequence[Future], until: float, settings: Settings, seed: int) -> Draft:
    """The draft replanned so that what the futures agree to leave is not loaded before `until`.

    Each round plans every future again with the agreed orders held back, which brings the others towards agreement.
    """
    problem, parameters = draft.problem, settings.replanning
    waiting = {o.id: o for v in draft.vehicles.values() for orders in loadings(v).values() for o in orders}
    size = max(LEAST_FUTURE, round(FUTURE_SIZE * len(waiting)))
    only_goods = all(request.order.delivery is not None for future in futures for request in future[:size])
    able = [
        v for v in draft.vehicles.values() if not (only_goods and v.has_served and not problem.vehicle(v.number).reload)
    ]
    present, left = draft.part(able, ()), set[CustomerId]()
    plans = [adapted_to(present, future[:size]) for future in futures]

    def replanned(round: int, index: int) -> Draft:
        iterations = parameters.future_iterations * settings.effort * (1 if round else FIRST_SHARE)
        temperature = LATER_TEMPERATURE if round else FIRST_TEMPERATURE
        return _held_back(plans[index], left, until).improved(
            Search(iterations, temperature, seed_of(seed, round, index))
        )

    with ThreadPoolExecutor(settings.thread_count) as pool:
        for number, agreement in enumerate(AGREEMENTS):
            plans = list(pool.map(partial(replanned, number), range(len(plans))))
            loads = Counter(
                o.id for plan in plans for v in plan.vehicles.values() for o in loaded_before(problem, v, until)
            )
            left |= {customer for customer in waiting if loads[customer] <= (1 - agreement) * len(plans)}
    search = Search(parameters.morning_iterations * settings.effort, FIRST_TEMPERATURE, seed)
    leaving = present.without(left).improved(search)
    later = tuple(
        _released(order, until) for order in waiting.values() if order.id in left and order.id not in draft.options
    )
    whole = leaving._replace(unserved=(*leaving.unserved, *later)).improved(Search(0, 0.0, seed))
    if whole.unserved:
        return draft
    return draft.with_vehicles(_with_orders(vehicle, waiting) for vehicle in whole.vehicles.values())


def _held_back(plan: Draft, customers: Set[CustomerId], until: float) -> Draft:
    """The plan with these orders' goods released no sooner than `until`. Those that it loaded earlier are unserved."""
    vehicles = list(plan.vehicles.values())
    held = {o.id: _released(o, until) for v in vehicles for o in v.orders if o.id in customers}
    early = {o.id for v in vehicles for o in loaded_before(plan.problem, v, until) if o.id in held}
    plan = plan.with_vehicles(_with_orders(vehicle, held) for vehicle in vehicles).without(early)
    return plan._replace(unserved=(*plan.unserved, *(order for order in held.values() if order.id in early)))


def _released(order: Order, time: float) -> Order:
    return replace(order, release=time if order.release is None else max(time, order.release))


def _with_orders(vehicle: VehicleState, orders: dict[CustomerId, Order]) -> VehicleState:
    return vehicle.with_route(
        [orders.get(stop.id, stop) if isinstance(stop, Order) else stop for stop in vehicle.route]
    )
