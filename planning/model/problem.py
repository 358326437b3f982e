"""What planners may know. No type here has a field that tells the future."""

from msgspec import Struct

from planning.model.travel import Place, Travel

CustomerId = int | str


class Depot(Place, frozen=True, kw_only=True):
    """Where every route starts and ends. Its window is the day's horizon."""

    ready: float
    due: float


class Order(Place, frozen=True, kw_only=True):
    """What a customer wants, or would want if it made a request."""

    id: CustomerId
    demand: float
    ready: float
    due: float
    service: float


class Forecast(Struct, frozen=True):
    """An order that is requested with `probability`, at a uniform time between the depot's opening and `request_by`."""

    order: Order
    probability: float
    request_by: float

    def probability_at(self, now: float, opening: float) -> float:
        """The chance that the request is still to come, given silence up to and including `now`."""
        if now >= self.request_by:
            return 0.0
        still_to_come = self.probability * (self.request_by - now) / (self.request_by - opening)
        return still_to_come / (still_to_come + 1 - self.probability)


class Problem(Struct, frozen=True, kw_only=True):
    """A day as it looks in the morning (thesis, section 4.1): the fleet, the static orders and the forecast."""

    depot: Depot
    vehicles: int
    capacity: float
    travel: Travel = Travel()
    static: tuple[Order, ...] = ()
    forecasts: tuple[Forecast, ...] = ()

    @property
    def orders(self) -> tuple[Order, ...]:
        """Every order known of in the morning: the static ones, then the forecast ones."""
        return self.static + tuple(forecast.order for forecast in self.forecasts)
