"""The throughput of two workers against one, and with --quick the time of `experiment --thesis --quick`."""

import csv
import os
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.common import show, solomon_days
from planning.days.store import solomon_cache

WORK = "--days", "RC10[1-4]-?", "--strategies", "sc-arnr", "sc-allv", "--runs", "1"


def timed(*flags, **environment):
    """The wall seconds of the whole command, start-up and report included, and its digests."""
    environment = {"CARTOFLEET_DATA": str(solomon_cache())} | os.environ | environment
    with TemporaryDirectory() as out:
        began = time.perf_counter()
        command = [sys.executable, "-m", "launch", "experiment", "--out", out, *flags]
        subprocess.run(command, env=environment, check=True, stdout=subprocess.DEVNULL)
        seconds = time.perf_counter() - began
        with Path(out, "results.csv").open(newline="", encoding="utf-8") as file:
            return seconds, [row["digest"] for row in csv.DictReader(file)]


def main():
    solomon_days()  # never stand-ins
    timed("--days", "RC101-L", "--strategies", "sc-arnr", "--runs", "1", "--effort", "0.01")  # compiles
    (one, alone), (two, together) = (timed(*WORK, "--workers", workers) for workers in "12")
    show(f"Seconds for {len(alone)} runs on one worker", one)
    show("Seconds on two workers", two)
    show("Throughput of two workers against one", one / two, "at least", 1.7)
    show("Digests that differ", sum(a != b for a, b in zip(alone, together, strict=True)), "at most", 0)
    if "--quick" in sys.argv:
        with TemporaryDirectory() as cache:
            seconds, _ = timed("--thesis", "--quick", CARTOFLEET_CACHE=cache)
        show("Seconds for --thesis --quick, compiling included", seconds, "below", 300)


if __name__ == "__main__":
    main()
