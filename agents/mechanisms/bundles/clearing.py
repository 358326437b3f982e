"""Determining the winners of a combinatorial auction exactly, and what they are paid."""

from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple

PRECISION = 1e4  # the largest cost is scaled to this, so that the solver's tolerances mean the same in any unit


class Holding(NamedTuple):
    """The `items` that a vehicle would hold, for a `price`. The auctioneer counts its own `surcharge` on top."""

    vehicle: int
    items: frozenset[Hashable]
    price: float = 0.0
    surcharge: float = 0.0


def clear(
    standing: Sequence[Holding], bids: Sequence[Holding], reserves: Mapping[Hashable, float], *, vcg: bool
) -> dict[int, float]:
    """The payment for each winning bid, by its index.

    A vehicle wins one of its bids, or keeps what it has `standing`. No item has two holders. One with a reserve may be
    left out, at that cost, and every other must be held. The winners cost least in all. Each is paid its price and,
    under `vcg`, also what the total would be higher without its bids, so that no bid does better than a truthful one.
    """
    if not bids:
        return {}
    programme = _Programme([*bids, *standing], reserves)
    total, chosen = programme.solve()
    payments = {index: bids[index].price for index in chosen if index < len(bids)}
    for index in payments if vcg else ():
        without, _ = programme.solve([n for n, bid in enumerate(bids) if bid.vehicle == bids[index].vehicle])
        payments[index] += max(0.0, without - total)
    return payments


def shares(total: float, limits: Mapping[Hashable, float | None]) -> dict[Hashable, float]:
    """The total in equal shares, as far as each payer's limit allows."""
    paid: dict[Hashable, float] = {}
    for payer, limit in sorted(limits.items(), key=lambda item: float("inf") if item[1] is None else item[1]):
        share = max(total, 0.0) / (len(limits) - len(paid))
        paid[payer] = share if limit is None else min(share, limit)
        total -= paid[payer]
    return paid


class _Programme:
    """Set partitioning as an integer programme, with a column for each holding."""

    def __init__(self, holdings: Sequence[Holding], reserves: Mapping[Hashable, float]) -> None:
        import numpy as np  # customers' processes do without the numerical libraries
        from scipy.optimize import LinearConstraint
        from scipy.sparse import csc_array

        uses = [[("vehicle", h.vehicle), *(("item", item) for item in sorted(h.items, key=repr))] for h in holdings]
        rows = {key: row for row, key in enumerate(dict.fromkeys(key for keys in uses for key in keys))}
        cells = np.array([(rows[key], column) for column, keys in enumerate(uses) for key in keys], np.int32)
        least = [kind == "vehicle" or name not in reserves for kind, name in rows]
        self._constraint = LinearConstraint(csc_array((np.ones(len(cells)), tuple(cells.T))), least, 1)
        saved = (sum(reserves.get(item, 0.0) for _, item in keys[1:]) for keys in uses)
        self._costs = np.array([h.price + h.surcharge - saving for h, saving in zip(holdings, saved, strict=True)])

    def solve(self, barred: Sequence[int] = ()) -> tuple[float, list[int]]:
        """The least cost without these columns, and the columns that it takes."""
        from scipy.optimize import Bounds, milp

        most = [1.0] * len(self._costs)
        for column in barred:
            most[column] = 0.0
        costs = self._costs * PRECISION / (abs(self._costs).max() or 1.0)
        terms = {"constraints": self._constraint, "bounds": Bounds(0, most), "options": {"mip_rel_gap": 0}}
        chosen = milp(costs, integrality=1, **terms).x > 0.5
        return float(self._costs[chosen].sum()), chosen.nonzero()[0].tolist()
