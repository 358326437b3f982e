"""A vehicle: what it is all day, and how it stands at one time."""

from collections.abc import Sequence

from msgspec import Struct
from msgspec.structs import replace

from planning.model.stops import Depot, Order
from planning.model.travel import Place


class Vehicle(Struct, frozen=True, kw_only=True):
    """A vehicle's depots, its shift from `ready` to `due`, its capacity, and what it costs to use and to drive."""

    start: Depot
    end: Depot
    ready: float
    due: float
    capacity: float
    fixed_cost: float = 0.0
    travel_cost: float = 1.0


class VehicleState(Struct, frozen=True, kw_only=True):
    """A vehicle that can still be given work (thesis, section 4.2.3).

    It can next choose where to go from `place` at `free_at`: where it is now, unless it must first finish a service
    or, with a matrix, a leg. `load` is what it has delivered, and `route` the stops whose service has not begun.
    """

    number: int
    place: Place
    free_at: float
    load: float = 0.0
    route: tuple[Order, ...] = ()
    has_left: bool = False
    hold: float | None = None

    @property
    def is_idle(self) -> bool:
        """Whether it is at the depot with nothing to do: in the thesis's set I_V."""
        return not self.has_left and not self.route

    def with_route(self, route: Sequence[Order]) -> "VehicleState":
        """The same vehicle with other stops, free to leave at once."""
        return replace(self, route=tuple(route), hold=None)
