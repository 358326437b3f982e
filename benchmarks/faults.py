"""A thousand seeded runs in which frames are lost, repeated and reordered, and processes stall and crash."""

import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.common import show
from launch.records.setup import set_up
from tests.support.faults import FaultyRun
from tests.support.sample import EFFORT, sample_day, undisturbed


def simulate(seed):
    strategy = ("sc-arnr", "auction")[seed % 2]
    with TemporaryDirectory() as folder:
        simulation = FaultyRun(set_up(sample_day(), strategy, {"effort": EFFORT}, {}), Path(folder), seed)
        try:
            run = simulation.run()
        except TimeoutError:
            return simulation.faults + Counter(hang=1)
    if differs := run.error is not None or run.result.digest != undisturbed(strategy):
        print(f"Seed {seed}, {strategy}: {run.error or 'another digest'}", flush=True)
    return simulation.faults + Counter(differing=differs)


if __name__ == "__main__":
    seeds = int(sys.argv[1]) if len(sys.argv) > 1 else 1000
    with ProcessPoolExecutor() as pool:
        totals = sum(pool.map(simulate, range(seeds), chunksize=10), Counter())
    for fault in ("loss", "repeat", "stall", "crash", "torn write", "power cut", "cut after the end"):
        show(f"Faults in {seeds} seeds: {fault}", totals[fault])
    show("Runs that failed or whose digest differs", totals["differing"], "at most", 0)
    show("Runs that hang", totals["hang"], "at most", 0)
