"""`reoptimize` and `lookahead`: gap to hindsight, time to answer, large days, and what each ingredient gives."""

import argparse
import time
import warnings
from statistics import mean

import msgspec
from msgspec.structs import replace

from benchmarks.common import benchmark_days, gap_to_hindsight, measure_command, shared, show, verifier_faults
from benchmarks.stopwatch import result_and_waits, show_waits
from launch import run
from planning.days.load import load_day
from planning.model.result import Result
from tests.support.days import with_history

TARGETS = {"lookahead": (2.4, 20), "reoptimize": (7.5, 3)}  # per cent above hindsight, and seconds a day
PAST_DAYS = 30
LARGE_DAYS = ["RC1_10_1-M.json", "RC2_10_4-M.json"]
LIGHT = {"opening_plans": 12, "opening_iterations": 20_000, "review_iterations": 6000}  # what the ablation starts from
ABLATIONS = {
    "reoptimize": [
        {},
        {"event_iterations": 0},
        {"late_leaving": False},
        {"late_leaving": False, "lingering": False},
    ],
    "lookahead": [
        {},
        {"opening_plans": 1},
        {"fading": False},
        {"late_leaving": False},
        {"forecast_price": 0},
    ],
}


def the_days(strategy, files):
    gap_target, seconds_target = TARGETS[strategy]
    run(files[0], strategy, effort=0.001)  # loads the kernels
    results, waits = [], []
    for file in files:
        result, waited = result_and_waits(file, strategy, threads=1)
        results.append(result)
        waits += waited
    faults = sum(len(verifier_faults(file, result)) for file, result in zip(files, results, strict=True))
    seconds = [result.seconds.total for result in results]
    show(f"{strategy}: per cent above hindsight, {len(files)} days", gap_to_hindsight(results), "at most", gap_target)
    show(f"{strategy}: requests rejected", sum(len(result.rejected) for result in results), "at most", 0)
    show(f"{strategy}: faults found by the verifier", faults, "at most", 0)
    show(f"{strategy}: seconds a day, mean", mean(seconds))
    show(f"{strategy}: seconds a day, longest", max(seconds), "at most", seconds_target)
    show_waits(strategy, waits)


def from_history(files):
    """Each day with its probabilities, and with past days drawn from them in their place."""
    known, learned, faults = [], [], 0
    for file in files:
        day = load_day(file)
        known.append(run(day, "lookahead").result)
        learned.append(run(with_history(day, PAST_DAYS, seed=day.name), "lookahead").result)
        faults += len(verifier_faults(file, learned[-1]))
    label, gaps = f"lookahead, {PAST_DAYS} past days", (gap_to_hindsight(known), gap_to_hindsight(learned))
    show(f"lookahead, probabilities: per cent above hindsight, {len(files)} days", gaps[0])
    show(f"{label}: per cent above hindsight", gaps[1])
    show(f"{label}: points lost", gaps[1] - gaps[0], "at most", 1)
    show(f"{label}: requests rejected", sum(len(result.rejected) for result in learned), "at most", 0)
    show(f"{label}: faults found by the verifier", faults, "at most", 0)


def wrong_histories(files):
    """Each day with no probabilities, and with a history that is empty or another town's."""
    days = [with_history(load_day(file), PAST_DAYS, seed=file.stem) for file in files]
    blind = sum(run(day, "reoptimize").result.travel_time for day in days)
    for label, history in (
        ("no past orders", lambda day: ((),) * PAST_DAYS),
        ("a town far away", lambda day: moved(day.history, 500)),
        ("other customers of this town", lambda day: moved(day.history, 3.5)),
    ):
        with warnings.catch_warnings(action="ignore"):
            travel = sum(run(replace(day, history=history(day)), "lookahead").result.travel_time for day in days)
        show(f"lookahead, {label}: per cent above reoptimize", 100 * (travel / blind - 1), "at most", 1)


def moved(history, distance):
    return tuple(tuple(replace(old, x=old.x + distance) for old in day) for day in history)


def large_days(strategy):
    for name in LARGE_DAYS:
        file, label = shared(f"public/homberger/{name}"), f"{strategy} on {name.removesuffix('.json')}"
        measured = measure_command(file, "--strategy", strategy, "--processes", 4)
        result = msgspec.convert(measured.result, Result)
        show(f"{label}: travel time", result.travel_time)
        show(f"{label}: requests rejected", len(result.rejected))
        show(f"{label}: faults found by the verifier", len(verifier_faults(file, result)), "at most", 0)
        show(f"{label}: seconds", measured.seconds, "at most", 180)
        show(f"{label}: peak GB of PSS", measured.gigabytes, "at most", 2)


def ablation(strategy, files):
    print(f"| `{strategy}` with | Per cent above hindsight | Rejected | CPU seconds a day |\n| --- | --- | --- | --- |")
    for changes in ABLATIONS[strategy]:
        started = time.process_time()
        results = [run(file, strategy, threads=1, parameters=LIGHT | changes).result for file in files]
        seconds, rejected = (time.process_time() - started) / len(files), sum(len(r.rejected) for r in results)
        label = ", ".join(f"`{name}={value}`".lower() for name, value in changes.items()) or "everything"
        print(f"| {label} | {gap_to_hindsight(results):.2f} | {rejected} | {seconds:.1f} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--parts",
        nargs="+",
        choices=["days", "history", "wrong-history", "large", "ablation"],
        default=["days", "large"],
    )
    parser.add_argument("--strategy", choices=[*TARGETS, "sc-arnr"], help="only this one")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="only every Nth of the 48 days")
    arguments = parser.parse_args()
    days = benchmark_days()[:: arguments.every]
    replanners = [name for name in TARGETS if arguments.strategy in (None, name)]
    for name in replanners if "days" in arguments.parts else ():
        the_days(name, days)
    if "history" in arguments.parts:
        from_history(days)
    if "wrong-history" in arguments.parts:
        wrong_histories(days)
    if "large" in arguments.parts:
        for name in [arguments.strategy] if arguments.strategy else ["sc-arnr", "lookahead"]:
            large_days(name)
    for name in replanners if "ablation" in arguments.parts else ():
        ablation(name, days)
