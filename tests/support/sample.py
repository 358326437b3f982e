"""One small day with every kind of event, and what it comes to when nothing disturbs it."""

from functools import cache

from msgspec.structs import replace

from launch import run
from planning.files.native.dayfile import write_day
from planning.model.day import Breakdown
from tests.support.days import random_day

EFFORT = 0.02
STRATEGIES = ["sc-arnr", "sc-allv", "kw-arnr", "kw-allv", "reoptimize", "lookahead", "auction"]


def sample_day():
    day = random_day(3, customers=12, vehicles=4)
    customers = [
        replace(c, cancel_time=(c.request_time or 0) + 5) if c.requests and c.id % 5 == 0 else c for c in day.customers
    ]
    return replace(day, customers=tuple(customers), breakdowns=(Breakdown(1, 120),))


def sample_arguments(folder, strategy="sc-arnr"):
    """The sample day's file and flags for the command line."""
    if not (folder / "sample.json").exists():
        write_day(sample_day(), folder / "sample.json")
    return folder / "sample.json", "--strategy", strategy, "--effort", EFFORT, "--json"


@cache
def undisturbed(strategy="sc-arnr"):
    return run(sample_day(), strategy, effort=EFFORT).result.digest
