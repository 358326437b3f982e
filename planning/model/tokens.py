"""Routes as messages and logs hold them: an order's id for its own stop, and a kind with an id for any other."""

from collections.abc import Iterable, Mapping

from planning.model.problem import Problem
from planning.model.stops import CustomerId, DepotVisit, Kind, Order, RouteStop

Token = CustomerId | tuple[Kind, CustomerId | None]


def tokens(route: Iterable[RouteStop]) -> tuple[Token, ...]:
    return tuple(map(token, route))


def token(stop: RouteStop) -> Token:
    if isinstance(stop, Order):
        return stop.id
    return stop.kind, stop.depot if isinstance(stop, DepotVisit) else stop.id


def route_of(problem: Problem, route: Iterable[Token], orders: Mapping[CustomerId, Order]) -> tuple[RouteStop, ...]:
    """The stops that the tokens stand for. Raises `KeyError` for one that stands for none."""
    return tuple(_stop(problem, token, orders) for token in route)


def _stop(problem: Problem, token: Token, orders: Mapping[CustomerId, Order]) -> RouteStop:
    if not isinstance(token, tuple):
        return orders[token]
    kind, id = token
    if kind == Kind.DEPOT:
        return problem.depot_visits[id]
    if id is None or (pickup := orders[id].pickup) is None:
        raise KeyError(token)
    return pickup
