"""Winner determination against trying everything, and VCG against every kind of lie."""

import math
import random
from itertools import product

import pytest

from agents.mechanisms.bundles.clearing import Holding, clear, shares
from launch import run
from tests.support.days import customer, day_of


def drawn(seed):
    """Three vehicles that each hold an order, three new orders with reserves, and truthful bids."""
    draw = random.Random(seed)
    standing = [Holding(vehicle, frozenset({f"held-{vehicle}"}), 0.0, draw.choice([0, 3])) for vehicle in range(3)]
    reserves = {name: draw.uniform(5, 40) for name in "abc"}
    items = [*reserves, *(item for holding in standing for item in holding.items)]
    bids = []
    for vehicle in (0, 1, 2) * 5:
        kept = {f"held-{vehicle}"} if draw.random() < 0.6 else set()
        chosen = frozenset(draw.sample(items, draw.randint(0, 2))) | kept
        bids.append(Holding(vehicle, chosen, draw.uniform(0, 15) * len(chosen) - 10, draw.choice([0, 0, 3])))
    return standing, bids, reserves


def total(holdings, standing, reserves):
    held = [item for holding in holdings for item in holding.items]
    if len(set(held)) < len(held) or not all(holding.items <= set(held) for holding in standing):
        return math.inf
    return sum(h.price + h.surcharge for h in holdings) + sum(v for item, v in reserves.items() if item not in held)


def test_the_winners_cost_least_of_all_covers():
    for seed in range(60):
        standing, bids, reserves = drawn(seed)
        choices = ([own, *(bid for bid in bids if bid.vehicle == own.vehicle)] for own in standing)
        least = min(total(holdings, standing, reserves) for holdings in product(*choices))
        payments = clear(standing, bids, reserves, vcg=False)
        won = {own.vehicle: own for own in standing} | {bids[index].vehicle: bids[index] for index in payments}
        assert total(won.values(), standing, reserves) == pytest.approx(least), seed
        assert payments == {index: bids[index].price for index in payments}


def gains_from_lying(vcg, seeds):
    for seed in seeds:
        (standing, truth, reserves), draw = drawn(seed), random.Random(-seed)

        def profit(reported, standing=standing, truth=truth, reserves=reserves):
            payments = clear(standing, reported, reserves, vcg=vcg)
            return sum(paid - truth[index].price for index, paid in payments.items() if truth[index].vehicle == 0)

        honest = profit(truth)
        assert honest > -1e-6
        for lie in (lambda p: p + 2, lambda p: p - 8, lambda p: 1e4, lambda p, d=draw: p + d.gauss(0, 10)):
            yield profit([bid._replace(price=lie(bid.price)) if bid.vehicle == 0 else bid for bid in truth]) - honest


def test_under_vcg_no_lie_gains_and_under_pay_as_bid_some_do():
    assert max(gains_from_lying(True, range(40))) < 1e-5
    assert max(gains_from_lying(False, range(10))) > 1


@pytest.mark.parametrize("seed", range(4))
def test_nor_does_a_lie_gain_in_a_day_of_one_auction(seed):
    draw = random.Random(seed)
    sites = (customer(n, draw.randint(-20, 20), draw.randint(-20, 20), demand=4, due=200) for n in range(4))
    day = day_of(*sites, vehicles=3, due=200)

    def profit(factor):
        bidders = [lambda view: factor * view.detour, "detour,markup=0.2", "detour,markup=0.1"]
        return run(day, carriers=3, bidder=bidders, award="vcg").result.market.carriers[0].profit

    assert profit(1) > 0
    assert max(map(profit, (0.5, 0.9, 1.05, 1.15, 2))) <= profit(1) + 1e-6


def test_a_price_is_shared_equally_within_each_limit():
    assert shares(30, {"a": None, "b": 4, "c": 20}) == {"b": 4, "c": 13, "a": 13}
    assert shares(-5, {"a": None}) == {"a": 0}
