"""What is still to come of the forecast, and futures drawn from it."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from planning.model.stops import CustomerId
from planning.replanning.draft import Draft, Option

REJECTION_PRICE = 3.0  # in round trips: well above any way of serving the customer


class Outlook(NamedTuple):
    """A silent customer's chance of still making its request, and the time by which it will have."""

    chance: float
    deadline: float


Outlooks = Mapping[CustomerId, Outlook]


def sample_futures(draft: Draft, outlook: Outlooks, count: int, seed: int) -> list[Draft]:
    """The draft in futures where each option has either requested or stayed silent. Their routes are not yet adapted.

    The draws are stratified: a customer with a chance of 3/4 requests in three quarters of the futures.
    """
    random, orders = np.random.default_rng(seed), [option.order for option in draft.options.values()]
    price = REJECTION_PRICE * max((draft.problem.round_trip(order) for order in orders), default=0.0) or 1.0
    strata = random.random((count, len(orders))).argsort(axis=0)
    chances = [outlook[order.id].chance if order.id in outlook else 0.0 for order in orders]
    requests = (strata + random.random(len(orders))) / count < chances
    futures = []
    for row in requests.tolist():
        options = {order.id: Option(order, price) for order, asks in zip(orders, row, strict=True) if asks}
        futures.append(draft.without(draft.options.keys() - options.keys())._replace(options=options))
    return futures
