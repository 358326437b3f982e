"""What the benchmarks share: the data in `../shared`, its independent verifier, and how a figure is shown."""

import json
import operator
import runpy
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import psutil

from tests.support.commands import Command

COMPARISONS = {"at most": operator.le, "at least": operator.ge, "below": operator.lt}


def shared(relative):
    """A path in `../shared`. Ends the benchmark, saying why, where it is absent."""
    path = Path(__file__).parents[2] / "shared" / relative
    if not path.exists():
        print(f"Skipped: ../shared/{relative} is absent, and third-party data is not part of the project.")
        sys.exit(0)
    return path


def benchmark_days():
    """The files of the 48 days."""
    return sorted(shared("days").glob("RC*.json"))


def gap_to_hindsight(results):
    """In per cent, over the results of any of the 48 days."""
    hindsight = json.loads(shared("days/hindsight.json").read_text())
    return 100 * (sum(r.travel_time for r in results) / sum(hindsight[r.day] for r in results) - 1)


def verifier_faults(day_file, result):
    """What the independent verifier finds wrong with a result."""
    faults = runpy.run_path(str(shared("verify.py")))["faults"]
    return list(faults(json.loads(Path(day_file).read_text()), json.loads(result.to_json())))


def show(what, figure, comparison=None, target=None):
    """Print a figure beside its target, if it has one, and say whether that is met."""
    verdict = ""
    if comparison:
        verdict = f"{comparison} {target:,g}: {'met' if COMPARISONS[comparison](figure, target) else 'MISSED'}"
    print(f"{what:<62} {figure:>12,.{0 if isinstance(figure, int) else 2}f}  {verdict}", flush=True)


class Measured(NamedTuple):
    result: dict
    seconds: float
    gigabytes: float


def measure_command(day, *flags, env=None, sample_every=1.0):
    """Run a day from the command line. The peak PSS of all its processes is sampled every so many seconds, or never."""
    with TemporaryDirectory() as logs:
        started, peak = time.monotonic(), 0
        with Command(day, *flags, "--logs", logs, "--json", env=env) as command:
            while command.process.poll() is None:
                with suppress(subprocess.TimeoutExpired):
                    command.process.wait(sample_every)
                with suppress(psutil.Error):
                    processes = [psutil.Process(command.process.pid), *command.descendants()]
                    peak = max(peak, sum(process.memory_full_info().pss for process in processes))
            return Measured(command.result, time.monotonic() - started, peak / 1e9)
