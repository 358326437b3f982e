"""Seeded days that mix every feature of format 2."""

import math
import random

from planning.model.day import Breakdown, Customer, Day, Pickup, VehicleType
from planning.model.fleet import Break
from planning.model.stops import Depot


def fleet_day(seed, orders=12, *, mishaps=False, matrix=False):
    """With `mishaps` it has cancellations and a breakdown. With a `matrix`, places are shared and short cuts exist."""
    draw = random.Random(seed)
    width, points = draw.choice([1, 2]), [(draw.randint(0, 30), draw.randint(0, 30)) for _ in range(orders + 4)]

    def somewhere():
        place = draw.randrange(len(points))
        return {"x": points[place][0], "y": points[place][1], "place": place if matrix else None}

    def amount(least, most):
        return [draw.randint(least, most) for _ in range(width)] if width > 1 else draw.randint(least, most)

    def sometimes(chance, value, otherwise=None):
        return value if draw.random() < chance else otherwise

    depots = [
        Depot(
            id=name,
            **somewhere(),
            ready=sometimes(0.2, 20, 0),
            due=sometimes(0.2, 260, 300),
            service=sometimes(0.5, 4, 0),
        )
        for name in ["north", "south"][: draw.randint(1, 2)]
    ]
    names = [depot.id for depot in depots]
    fleet = [
        VehicleType(
            count=draw.randint(1, max(1, orders // 6)),
            start=draw.choice(names),
            end=sometimes(0.75, draw.choice(names)),
            capacity=amount(8, 20),
            ready=sometimes(0.3, 40),
            due=sometimes(0.3, 240),
            max_duration=sometimes(0.4, draw.randint(90, 200)),
            breaks=[Break(ready=60, due=draw.choice([60, 100]), duration=15), Break(ready=160, due=190, duration=10)][
                : draw.choice([0, 0, 1, 2])
            ],
            skills=sometimes(0.6, ["cold"], []),
            speed=draw.choice([1, 1, 0.8, 1.5]),
            fixed_cost=sometimes(0.5, 30, 0),
            travel_cost=draw.choice([1, 1, 0.7, 2]),
            reload=draw.random() < 0.5,
        )
        for _ in range(draw.randint(1, 3))
    ]
    customers = []
    for number in range(orders):
        ready, kind = draw.randint(20, 190), draw.choice(["demand", "delivery", "delivery", "pickup", "both"])
        request, has_goods = sometimes(0.6, draw.randint(0, ready - 15)), kind in ("delivery", "both")
        is_forecast = request is not None and draw.random() < 0.3
        customers.append(
            Customer(
                id=number if number % 2 else f"c{number}",
                **somewhere(),
                ready=ready,
                due=ready + draw.choice([20, 60, 100]),
                service=draw.choice([0, 5]),
                demand=amount(0, 0) if kind == "delivery" else amount(1, 7),
                delivery=amount(1, 7) if has_goods else None,
                release=sometimes(0.3 * has_goods, ready - 15),
                depot=sometimes(0.5 * has_goods, draw.choice(names)),
                pickup=Pickup(**somewhere(), ready=max(0, ready - 60), due=ready + 10, service=3)
                if kind == "pickup"
                else None,
                skills=sometimes(0.2, ["cold"], []),
                value=sometimes(0.2, draw.choice([3, 200])),
                probability=0.7 if is_forecast else None,
                request_time=None if is_forecast and draw.random() < 0.3 else request,
                cancel_time=sometimes(0.2 * (mishaps and not is_forecast), draw.randint(request or 0, ready + 10)),
            )
        )
    times = [[round(math.dist(a, b) * draw.choice([0.4, 1, 1, 2]), 1) for b in points] for a in points]
    breakdowns = [Breakdown(1, draw.randint(30, 200))] if mishaps and draw.random() < 0.5 else []
    fields = {"matrix": times if matrix else None, "breakdowns": breakdowns, "diversion": draw.random() < 0.8}
    return Day(name=f"fleet-{seed}", depots=depots, fleet=fleet, customers=customers, **fields)
