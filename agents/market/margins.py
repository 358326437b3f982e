"""How a market keeps the margin: searches and insertions try it first, and a bid without it costs more."""

from collections.abc import Callable, Collection, Sequence
from typing import TYPE_CHECKING

from agents.market.views import BidView, Quote
from planning.model.fleet import VehicleState
from planning.model.insertion import assignment
from planning.model.margin import Margin
from planning.model.stops import Order

if TYPE_CHECKING:
    from planning.search.improve import Improvement

Priced = Collection[tuple[Order, float]]
Search = Callable[[Sequence[VehicleState], Sequence[Order], Priced], "Improvement"]


def search_with_margin(
    margin: Margin, search: Search, vehicles: Sequence[VehicleState], required: Sequence[Order], optional: Priced
) -> "Improvement":
    """Required orders that are left out are tried once more, without their own margins."""
    real = {o.id: o for o in (*(o for v in vehicles for o in v.orders), *required, *(order for order, _ in optional))}
    routed = margin.on_routes(vehicles)
    narrowed = {id: routed.get(id) or margin.narrowed(order) for id, order in real.items()}

    def attempt(exempt: Collection[Order]) -> "Improvement":
        shown = narrowed | {order.id: order for order in exempt}
        found = search(
            [margin.with_windows_of(vehicle, shown) for vehicle in vehicles],
            [shown[order.id] for order in required],
            [(shown[order.id], price) for order, price in optional],
        )
        return found._replace(
            vehicles=tuple(margin.with_windows_of(vehicle, real) for vehicle in found.vehicles),
            unserved=tuple(real[order.id] for order in found.unserved),
            skipped=tuple(real[order.id] for order in found.skipped),
        )

    best = attempt(())
    return min(best, attempt(best.unserved), key=lambda found: len(found.unserved)) if best.unserved else best


def insert_with_margin(margin: Margin, vehicle: VehicleState, order: Order) -> VehicleState | None:
    """The vehicle with the order at its cheapest place that keeps the margins, if there is one."""
    narrowed = margin.with_windows_of(vehicle, margin.on_routes([vehicle]))
    found = assignment(margin.problem, narrowed, margin.narrowed(order))
    return margin.with_windows_of(found.vehicle, {o.id: o for o in (*vehicle.orders, order)}) if found else None


def with_premium(margin: Margin, view: BidView, quote: Quote | None) -> Quote | None:
    """The quote plus a round trip for each margin that its route gives up, but not so as to pass the order's value."""
    if quote is None or not view.gained:
        return quote
    lost = margin.shortfall(view.vehicle.with_route(quote.route)) - margin.shortfall(view.vehicle)
    price, value = quote.price + max(0.0, lost) * view.problem.round_trip(view.order), view.order.value
    return quote._replace(price=price if value is None else max(quote.price, min(price, value)))
