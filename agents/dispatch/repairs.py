"""What the dispatcher does about late routes, whatever its strategy."""

from agents.dispatch.state import DayState
from planning.model.lateness import excused, late_customers
from planning.model.repair import repaired
from planning.model.route import without_customer


def repair_routes(day: DayState) -> None:
    """Mend those of the delayed or changed routes that are late, as far as that can be done.

    A new request that is late even then comes off its route, as it must not be promised.
    """
    fleet = day.fleet
    if not day.margin or not (late := [v for v in fleet.working(day.delayed | fleet.changed) if v.lag]):
        return
    vehicles = {v.number: v for v in fleet.working()} | {v.number: excused(day.problem, v) for v in late}
    numbers = [vehicle.number for vehicle in late]
    changed = repaired(day.margin, vehicles, numbers, day.promised | day.requests.keys())
    for vehicle in ({number: vehicles[number] for number in numbers} | changed).values():
        while too_late := late_customers(day.problem, vehicle) & (day.requests.keys() - day.stranded.keys()):
            first = next(order.id for order in vehicle.orders if order.id in too_late)
            vehicle = excused(day.problem, without_customer(day.problem, vehicle, first))
            day.orders |= {stop.id: stop for stop in vehicle.orders}  # it may now have a short cut
        fleet.change(vehicle)
        day.delayed.add(vehicle.number)
