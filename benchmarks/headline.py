"""The README's table: each strategy's travel above hindsight, and how it moves with the generator's bias.

It needs only Solomon's instances. Each bias is an experiment in a folder below --out, so it continues where it stopped.
"""

import argparse
import csv
import subprocess
import sys
from collections import Counter
from pathlib import Path

from benchmarks.common import named_days
from launch.experiment.days import SETS
from planning.days.generator import EARLY_BIAS

STRATEGIES = ("sc-arnr", "kw-arnr", "reoptimize", "auction", "lookahead")
WEAK_BIAS = 0.5


def column(files, out, flags):
    """A cell for each strategy, and one for what sc-arnr saves against kw-arnr."""
    command = [sys.executable, "-m", "launch", "experiment", "--days", *files, "--strategies", *STRATEGIES]
    subprocess.run([*command, "--out", out, *flags], check=True, stdout=subprocess.DEVNULL)
    travel, hindsight, rejected = Counter(), Counter(), Counter()
    with (out / "results.csv").open(newline="", encoding="utf-8") as file:
        for row in csv.DictReader(file):
            travel[row["method"]] += float(row["travel_time"])
            hindsight[row["method"]] += float(row["hindsight"])
            rejected[row["method"]] += int(row["rejected"])
    cells = [f"{travel[name] / hindsight[name] - 1:.1%}, {rejected[name]} rejected" for name in STRATEGIES]
    return [*cells, f"{travel['sc-arnr'] / travel['kw-arnr'] - 1:+.1%}"]


def main():
    parser = argparse.ArgumentParser(description=__doc__, epilog="Other flags, such as --workers, go to `experiment`.")
    parser.add_argument("--bias", type=float, nargs="+", default=[EARLY_BIAS, WEAK_BIAS])
    parser.add_argument("--every", type=int, default=1, metavar="N", help="only every Nth of the 48 named days")
    parser.add_argument("--runs", default="1")
    parser.add_argument("--out", type=Path, default=Path("logs/headline"))
    options, flags = parser.parse_known_args()
    names, flags = SETS["thesis"][:: options.every], ["--runs", options.runs, *flags]
    columns = [column(named_days(bias, names), options.out / f"bias-{bias:g}", flags) for bias in options.bias]
    print(f"| Above hindsight on {len(names)} days |", *(f"Bias {bias:g} |" for bias in options.bias))
    for row in zip([*STRATEGIES, "sc-arnr against kw-arnr"], *columns, strict=True):
        print("|", " | ".join(row), "|")


if __name__ == "__main__":
    main()
