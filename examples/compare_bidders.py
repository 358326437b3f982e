"""Two bidders over several days, alone and against each other: python examples/compare_bidders.py [DAY ...]"""

import sys
from collections import Counter

from bidder import Busy

from launch import load_day, run

BIDDERS = {"detour": "detour", "busy": Busy}
MECHANISM = "single"  # so that the bids alone decide who serves whom

print(f"{'':<12}{'travel time, alone':>24}{'profit, in one fleet':>24}")
print(f"{'day':<12}" + "".join(f"{name:>12}" for name in BIDDERS) * 2)
for day in map(load_day, sys.argv[1:] or ["RC101-M", "RC105-H", "RC204-L"]):
    alone = [run(day, bidder=bidder, mechanism=MECHANISM).result.travel_time for bidder in BIDDERS.values()]
    mixed = run(day, bidder=list(BIDDERS.values()), award="second-price", mechanism=MECHANISM)
    profits = Counter()
    for account in mixed.result.market.accounts:
        profits[account.bidder] += account.profit
    figures = [*alone, *(profits[bidder] for bidder in mixed.settings.auction.bidders)]
    print(f"{day.name:<12}" + "".join(f"{figure:>12.1f}" for figure in figures))
