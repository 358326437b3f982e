"""How often a method refuses what brute force can serve, or gives an untrue reason, on seeded tiny days."""

import argparse

from benchmarks.common import show
from tests.support.oracle import tiny_day, wrong_refusals

ALLOWED = {"solve": 0, "reoptimize": 0, "lookahead": 0, "auction": 1 / 200}  # as a share of the days

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=2000)
    parser.add_argument("--first", type=int, default=10_000, help="seed; the tests use those from 0")
    parser.add_argument("--effort", type=float, default=0.02, help="the least search is the hardest test")
    parser.add_argument("--methods", nargs="+", default=list(ALLOWED))
    arguments = parser.parse_args()
    for method in arguments.methods:
        failures = 0
        for seed in range(arguments.first, arguments.first + arguments.days):
            if wrong := wrong_refusals(tiny_day(seed), method, effort=arguments.effort):
                print(f"  {method} on day {seed}: {'; '.join(wrong)}")
                failures += 1
        show(f"{method}: days with a wrong refusal", failures, "at most", ALLOWED.get(method, 0) * arguments.days)
