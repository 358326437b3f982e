"""A thousand seeded runs in which frames are lost, repeated and reordered, and processes stall and crash.

They go round every kind of day, strategy and mechanism in `tests.support.faults.KINDS`.
"""

import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.common import show
from planning.cores import available_cores
from tests.support.faults import KINDS, FaultyRun, prepared

SEEDS_A_DAY = 10


def simulate(seed):
    kind = list(KINDS)[seed % len(KINDS)]
    setup, digest = prepared(kind, seed // (len(KINDS) * SEEDS_A_DAY))
    with TemporaryDirectory() as folder:
        simulation = FaultyRun(setup, Path(folder), seed)
        try:
            run = simulation.run()
        except TimeoutError:
            print(f"Seed {seed}, {kind}: hangs", flush=True)
            return simulation.faults + Counter(hang=1)
    if differs := run.error is not None or run.result.digest != digest:
        print(f"Seed {seed}, {kind}: {run.error or 'another digest'}", flush=True)
    return simulation.faults + Counter(differing=differs)


if __name__ == "__main__":
    seeds = int(sys.argv[1]) if len(sys.argv) > 1 else 1000
    with ProcessPoolExecutor(available_cores()) as pool:
        totals = Counter()
        for done, faults in enumerate(pool.map(simulate, range(seeds), chunksize=10), start=1):
            totals += faults
            if done % 100 == 0:
                print(f"{done:,} seeds, {totals['differing'] + totals['hang']} failed", flush=True)
    for fault in ("loss", "repeat", "stall", "crash", "torn write", "power cut", "cut after the end"):
        show(f"Faults in {seeds} seeds: {fault}", totals[fault])
    show("Runs that failed or whose digest differs", totals["differing"], "at most", 0)
    show("Runs that hang", totals["hang"], "at most", 0)
