"""Late stops against travel under `lookahead`, on the 48 days with delays of 0.25: with the margin, and without.

`delays [EFFORT [SEED]]`, by default 1 and 1.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from benchmarks.common import benchmark_days, show
from launch import faults, run
from planning.cores import available_cores

SIGMA = 0.25


def checked(file, **options):
    finished = run(file, "lookahead", threads=1, delays=SIGMA, **options)
    return finished.result, len(faults(finished.day, finished.result))


def measure(pool, name, most_late=None, **options):
    """Shows the figures of the 48 runs, and gives their travel time."""
    results, found = zip(*pool.map(partial(checked, **options), benchmark_days()), strict=True)
    served, late = sum(r.served for r in results), sum(r.delays.late_stops for r in results)
    show(f"{name}: of {served:,} stops, late (%)", 100 * late / served, most_late and "at most", most_late)
    show(f"{name}: mean lateness of those", sum(r.delays.late_minutes for r in results) / max(late, 1))
    show(f"{name}: overtime a day", sum(r.delays.overtime for r in results) / len(results))
    show(f"{name}: rejected", sum(len(r.rejected) for r in results))
    show(f"{name}: faults", sum(found), "at most", 0)
    return sum(r.travel_time for r in results)


if __name__ == "__main__":
    effort, seed = [*sys.argv[1:], 1, 1][:2]
    with ProcessPoolExecutor(available_cores()) as pool:
        bare = measure(pool, "No margin", effort=float(effort), seed=int(seed), margin=0)
        kept = measure(pool, "Margin", 1, effort=float(effort), seed=int(seed))
    show("Margin: more travel than with none (%)", 100 * (kept / bare - 1), "at most", 5)
