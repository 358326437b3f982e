"""What holds in either format: a request has one outcome, and a vehicle one route."""

from collections import Counter
from collections.abc import Iterator, Sequence

from planning.model.day import Day
from planning.model.result import Route
from planning.model.stops import CustomerId


def outcome_faults(day: Day, outcomes: Sequence[CustomerId | None]) -> Iterator[str]:
    """Each breach of the rule that a request has exactly one outcome, and nothing else has any."""
    counts = Counter(outcomes)
    for customer in day.customers:
        count = counts.pop(customer.id, 0)
        if count and not customer.requests:
            yield f"customer {customer.id} has an outcome, but never made a request"
        elif count > 1:
            yield f"customer {customer.id} has {count} outcomes"
        elif not count and customer.requests:
            yield f"customer {customer.id} made a request, but has no outcome"
    yield from (f"customer {id!r} is not in the day" for id in counts)


def vehicle_number_faults(day: Day, routes: Sequence[Route]) -> Iterator[str]:
    for vehicle, count in Counter(route.vehicle for route in routes).items():
        if count > 1:
            yield f"vehicle {vehicle} has {count} routes"
        if not 1 <= vehicle <= day.vehicles:
            yield f"vehicle {vehicle} is not in the fleet of {day.vehicles}"
