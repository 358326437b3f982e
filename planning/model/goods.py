"""What a vehicle carries along its route, and whether it may."""

from planning.model.fleet import Vehicle, VehicleState
from planning.model.loads import Load, added, fits, shown, total
from planning.model.problem import Problem
from planning.model.stops import DepotVisit, Order, PickupStop


def loadings(vehicle: VehicleState) -> dict[int, list[Order]]:
    """The orders whose goods are loaded at each visit to a depot, by its position on the route."""
    loaded: dict[int, list[Order]] = {}
    wanted: list[Order] = []
    for position in reversed(range(len(vehicle.route))):
        stop = vehicle.route[position]
        if isinstance(stop, DepotVisit):
            loaded[position] = [order for order in reversed(wanted) if order.is_stocked_at(stop.depot)]
            wanted = [order for order in wanted if not order.is_stocked_at(stop.depot)]
        elif isinstance(stop, Order) and stop.delivery is not None and stop.id not in vehicle.aboard:
            wanted.append(stop)
    return loaded


def goods_fault(own: Vehicle, vehicle: VehicleState, tolerance: float, *, is_whole: bool = True) -> str | None:
    """Why the vehicle cannot carry or serve what is on its route, or None. A route that is not whole may go on."""
    loaded, aboard, has_served = loadings(vehicle), set(vehicle.aboard), vehicle.has_served
    goods = total(order.goods or 0.0 for order in vehicle.orders if order.id in aboard) if aboard else 0.0
    collected: Load = vehicle.load
    peak: Load | None = None
    for position, stop in enumerate(vehicle.route):
        if isinstance(stop, DepotVisit):
            if has_served and not own.reload:
                return "would call at a depot between stops, and may not reload"
            aboard.update(order.id for order in loaded[position])
            goods, collected = total((order.goods or 0.0 for order in loaded[position]), goods), 0.0
        elif isinstance(stop, PickupStop):
            aboard.add(stop.id)
            goods, has_served = added(goods, stop.demand), True
        elif stop.via is None:
            if not own.skills.issuperset(stop.skills):
                return f"lacks the skill {min(set(stop.skills) - own.skills)!r} for customer {stop.id}"
            if stop.goods is not None:
                if stop.id not in aboard:
                    return f"would come to customer {stop.id} without its goods"
                aboard.remove(stop.id)
                goods = added(goods, stop.goods, -1)
            collected, has_served = added(collected, stop.collected), True
        if not fits(load := added(goods, collected), own.capacity, tolerance):
            peak = load
    if peak is not None:
        return f"would deliver {shown(peak)}, over its capacity of {shown(own.capacity)}"
    stray = [stop.id for stop in vehicle.route if isinstance(stop, PickupStop) and stop.id in aboard] if aboard else []
    if is_whole and stray:
        return f"would pick up the goods of customer {stray[0]} and not deliver them"
    return None


def could_carry(own: Vehicle, vehicle: VehicleState, order: Order, tolerance: float) -> bool:
    """Whether the order's load might fit beside the route's. Without goods or reloading, it then does."""
    collected, goods = order.collected, order.goods or 0.0
    if not own.reload and (vehicle.has_served or not vehicle.load):
        collected = added(total((other.collected for other in vehicle.orders), vehicle.load), collected)
        if order.delivery is not None:
            goods = total((other.delivery or 0.0 for other in vehicle.orders), goods)
    return fits(collected, own.capacity, tolerance) and fits(goods, own.capacity, tolerance)


def sources_of(problem: Problem, order: Order) -> list[PickupStop | DepotVisit]:
    """The stops at which a vehicle could take on the order's goods. There is none if it has no goods."""
    stocked = (visit for visit in problem.depot_visits.values() if order.is_stocked_at(visit.depot))
    return [*stocked, *([order.pickup] if order.pickup else [])]
