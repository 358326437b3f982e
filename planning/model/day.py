"""A day with everything that will happen in it. Planners see only its `Problem`."""

from datetime import datetime, timedelta

from msgspec.structs import replace

from planning.model.entries import Amount, Breakdown, Customer, Pickup, Source, StatedDay, TimeNotation, VehicleType
from planning.model.known import KnownDay
from planning.model.loads import as_load, dimensions
from planning.model.problem import Problem
from planning.model.returning import with_returning_customers
from planning.model.stops import Order

__all__ = ["Amount", "Breakdown", "Customer", "Day", "Pickup", "Source", "TimeNotation", "VehicleType", "show_time"]


class Day(StatedDay, frozen=True, kw_only=True, omit_defaults=True):
    """A delivery day. `docs/formats.md` describes each field.

    `depot`, `vehicles` and `capacity` are the short way to write `depots` and a `fleet`. Given those, they follow from
    them: the first depot with the whole day's hours, the number of vehicles, and the first one's capacity.
    """

    @property
    def features(self) -> list[str]:
        """What the day or its history has that the thesis's day has not."""
        kinds, customers = self.fleet or self.common_fleet, [c for day in (self.customers, *self.history) for c in day]
        problem = self.without_orders().problem()
        fleet = [problem.vehicle(number) for number in problem.one_of_each_kind]
        found = {
            "several depots": len(self.depots) > 1,
            "open routes": any(vehicle.end is None for vehicle in fleet),
            "shifts": any((v.ready, v.due) != (problem.depot.ready, problem.depot.due) for v in fleet),
            "longest durations": any(kind.max_duration is not None for kind in kinds),
            "breaks": any(kind.breaks for kind in kinds),
            "speeds": any(kind.speed != 1 for kind in kinds),
            "vehicle costs": any((kind.fixed_cost, kind.travel_cost) != (0, 1) for kind in kinds),
            "reloading": any(kind.reload for kind in kinds),
            "mixed capacities": len({vehicle.capacity for vehicle in fleet}) > 1,
            "loads in several dimensions": dimensions([problem.capacity, *(as_load(c.demand) for c in customers)]) > 1,
            "goods from a depot": any(customer.delivery is not None for customer in customers),
            "pickups": any(customer.pickup for customer in customers),
            "skills": any(customer.skills for customer in customers),
            "optional orders": any(customer.value is not None for customer in customers),
        }
        return [feature for feature, is_there in found.items() if is_there]

    @property
    def format(self) -> int:
        """The lowest format in which the day and its results can be written."""
        has_more = self.depots or self.fleet or self.history or self.roads or not self.diversion or self.depot.service
        has_places = self.depot.place is not None or any(customer.place is not None for customer in self.customers)
        has_late_forecasts = any(customer.request_from is not None for customer in self.customers)
        return 2 if has_more or has_places or has_late_forecasts or self.features else 1

    @property
    def has_speeds(self) -> bool:
        """Whether the day knows its km/h, by a vehicle speed or by roads on the Earth. Travel then counts minutes."""
        return bool(self.vehicle_speed or (self.roads and self.geographic))

    def vehicle_type(self, number: int) -> VehicleType:
        """The entry of the fleet that the vehicle with this number belongs to."""
        for kind in self.fleet:
            if (number := number - kind.count) <= 0:
                return kind
        return VehicleType(count=self.vehicles, capacity=self.capacity)

    def without_orders(self) -> "Day":
        """The depots and the fleet alone."""
        return replace(self, customers=(), matrix=None, history=())

    def orders(self) -> list[Order]:
        """Each customer's order, in file order."""
        return KnownDay(self).orders()

    def problem(self, *, learning: bool = True) -> Problem:
        """What is known in the morning. With `learning`, the history's returning customers are forecasts."""
        problem = KnownDay(self).problem()
        return with_returning_customers(problem) if learning else problem

    def hindsight(self) -> Problem:
        """The static problem in which everyone who ever requests is known in advance (thesis, section 4.4.4)."""
        requested = (order for customer, order in zip(self.customers, self.orders(), strict=True) if customer.requests)
        return replace(self.problem(learning=False), static=tuple(requested), forecasts=(), history=())

    def show_time(self, time: float) -> str:
        """A time of this day, written the way its file wrote them. Clock times and date-times count minutes."""
        return show_time(time, self.times, self.epoch)


def show_time(time: float, times: TimeNotation, epoch: str | None) -> str:
    if times == "number":
        return f"{time:.2f}"
    seconds = round(time * 60)
    if times == "datetime" and epoch:
        moment = datetime.fromisoformat(epoch) + timedelta(seconds=seconds)
        return moment.isoformat(" ", "seconds" if moment.second else "minutes")
    minutes, seconds = divmod(seconds, 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")
