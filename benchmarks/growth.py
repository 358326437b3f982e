"""How time, memory and the time to answer a request grow from 100 to 10,000 customers at one density.

python -m benchmarks.growth [NAME ...] [--sizes N ...] [--effort E]   # `arnr` times ARNR beside trying all vehicles
"""

import argparse
import multiprocessing
import resource
import sys
import time
from itertools import pairwise
from typing import NamedTuple
from unittest.mock import patch

from benchmarks.common import MECHANISMS, choice_of, show
from benchmarks.stopwatch import Stopwatch, milliseconds
from launch import faults, run
from planning.strategies import STRATEGIES, THESIS_STRATEGIES
from planning.thesis.arnr import assign
from tests.support.days import dense_day

MOST_GROWTH, MOST_GIGABYTES = 15, 4  # for ten times the customers


class Figures(NamedTuple):
    """What one run took, in seconds of the processor. `waits` are from each request of the day to its answer."""

    seconds: float
    morning: float
    gigabytes: float
    waits: list[float]
    messages: int
    travel_time: float
    rejected: int


def measure(name, customers, effort):
    choice = choice_of(name)
    run(dense_day(12), **choice, effort=0.2, threads=1)  # loads the kernels
    day = dense_day(customers)
    stopwatch, started = Stopwatch(day), time.process_time()
    finished = run(day, **choice, effort=effort, threads=1, agents={"stopwatch": stopwatch})
    seconds, result = time.process_time() - started, finished.result
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    if found := faults(day, result):
        raise RuntimeError(f"{name} with {customers} customers: {found[0]}")
    outcome = len(finished.events), result.travel_time, len(result.rejected)
    return Figures(seconds, stopwatch.opened - started, peak / 1e9, stopwatch.waits, *outcome)


def in_a_new_process(*arguments, limit):
    """`measure`, with memory of its own. None if it takes more than `limit` seconds."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        try:
            return pool.apply_async(measure, arguments).get(limit)
        except multiprocessing.TimeoutError:
            return None


def growth(name, sizes, effort, limit):
    """Print a row for each size, and give what was measured by size."""
    measured = {}
    for size in sizes:
        if (found := in_a_new_process(name, size, effort, limit=limit)) is None:
            print(f"| `{name}` | {size:,} | over {limit:g} |", flush=True)
            break
        measured[size] = found
        cells = (
            *(f"`{name}`", f"{size:,}", f"{found.seconds:.1f}", f"{found.morning:.1f}", f"{found.gigabytes:.2f}"),
            *(
                f"{milliseconds(found.waits, 50):.1f}",
                f"{milliseconds(found.waits, 99):.0f}",
                f"{found.messages / size:.0f}",
            ),
            *(f"{found.travel_time:,.0f}", str(found.rejected)),
        )
        print(f"| {' | '.join(cells)} |", flush=True)
    return measured


def show_targets(name, measured):
    """The thesis's method grows faster by its nature, so it has no target."""
    for (small, before), (large, after) in pairwise(measured.items()):
        target = ("at most", MOST_GROWTH) if name not in THESIS_STRATEGIES and large == 10 * small else ()
        show(f"{name}: times as long from {small:,} to {large:,}", after.seconds / before.seconds, *target)
    if measured:
        show(f"{name}: GB at most", max(each.gigabytes for each in measured.values()), "below", MOST_GIGABYTES)


def arnr_against_all_vehicles(customers):
    """Both searches for each request of one run of `kw-arnr`, whose morning plan is hardly improved."""
    seconds = {"ARNR": 0.0, "all": 0.0}

    def both(problem, vehicles, order, regions):
        for name, given in (("all", None), ("ARNR", regions)):
            started = time.process_time()
            found = assign(problem, vehicles, order, given)
            seconds[name] += time.process_time() - started
        return found

    with patch("planning.thesis.approaches.assign", both):
        run(dense_day(customers), "kw-arnr", effort=0.001, threads=1)
    show(f"CPU seconds of trying all vehicles, {customers:,} customers", seconds["all"])
    show("  of ARNR", seconds["ARNR"], *(("below", round(seconds["all"], 2)) if customers >= 1000 else ()))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "names", nargs="*", default=[*STRATEGIES, *MECHANISMS, "arnr"], help="strategies and mechanisms"
    )
    parser.add_argument("--sizes", nargs="+", type=int, default=[100, 1000, 10_000])
    parser.add_argument("--effort", type=float, default=1.0)
    parser.add_argument("--limit", type=float, default=1800, help="seconds after which a run is given up")
    given = parser.parse_args()
    print("| | Customers | CPU s | Of these, morning | GB | Answer in ms, median | 99% | Messages a customer ", end="")
    print("| Travel | Rejected |\n| --- |" + " --: |" * 9)
    rows = {name: growth(name, given.sizes, given.effort, given.limit) for name in given.names if name != "arnr"}
    for name, row in rows.items():
        show_targets(name, row)
    for size in given.sizes if "arnr" in given.names else ():
        arnr_against_all_vehicles(size)
