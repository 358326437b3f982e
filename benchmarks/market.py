"""Markets: each mechanism's travel, service under a lossy radio, promises, the example bidders and the environments.

python -m benchmarks.market [travel] [radio] [loss] [promises] [bidders] [environments]
                            [--every N] [--figures DIR]
"""

import argparse
from pathlib import Path
from statistics import fmean
from time import perf_counter, process_time

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure

from benchmarks.common import MECHANISMS, benchmark_days, gap_to_hindsight, hindsight, show, verifier_faults
from benchmarks.stopwatch import result_and_waits, show_waits
from launch import run
from launch.experiment.report.figures import COLOURS, STYLE
from launch.experiment.statistics import paired_difference
from tests.support.markets import broken_promises, harsh_run

EXAMPLES = Path(__file__).parents[1] / "examples"
GAPS = {"bundles": (12, 6), "trading": (4.9, 3.5)}  # the target and the aim
LOSSES = 0, 0.2, 0.4, 0.6, 0.8
HARSH_RUNS = 1000
FIXED = "detour,markup=0.2"


def measured(files, **options):
    """The results, which the verifier must accept, the CPU seconds of each, and each request's wait."""
    run(files[0], "auction", effort=0.01)  # loads the kernels
    results, seconds, waits = [], [], []
    for file in files:
        began = process_time()
        result, waited = result_and_waits(file, **options)
        seconds.append(process_time() - began)
        results.append(result)
        waits += waited
        if faults := verifier_faults(file, result):
            raise SystemExit(f"{file.stem} with {options}: {faults[0]}")
    return results, seconds, waits


def service(results):
    return 100 * sum(r.served for r in results) / sum(r.served + len(r.rejected) for r in results)


def travel(files, figures):
    """The figure shows every fourth day."""
    gaps = {}
    for mechanism in MECHANISMS:
        results, seconds, waits = measured(files, mechanism=mechanism)
        drawn = results[::4]
        gaps[mechanism] = gap_to_hindsight(drawn), [100 * (r.travel_time / hindsight(r.day) - 1) for r in drawn]
        target, aim = GAPS.get(mechanism, (None, None))
        label = f"{mechanism}: gap on {len(results)} days, %" + (f" (aim {aim})" if aim else "")
        show(label, gap_to_hindsight(results), target and "at most", target)
        show("  requests rejected", sum(len(r.rejected) for r in results), "at most", 0)
        show("  CPU seconds a day", fmean(seconds))
        show("  CPU seconds of the longest day (aim 5)", max(seconds), "at most", 20)
        show("  messages a request", fmean(r.messages_per_request for r in results))
        show_waits(mechanism, waits)
    if figures:
        with rc_context(STYLE):
            axes = (figure := Figure(figsize=(7, 2.6), layout="constrained")).subplots()
            for row, (total, daily) in enumerate(gaps.values()):
                axes.barh(row, total, 0.6, color=COLOURS[1])
                axes.scatter(daily, row + np.linspace(-0.22, 0.22, len(daily)), s=5, color="#333333", linewidths=0)
            axes.set_yticks(range(len(gaps)), [f"{name}: {total:.1f}%" for name, (total, _) in gaps.items()])
            axes.set(xlabel=f"Travel above hindsight (%): over {len(drawn)} days, and a dot for each")
            axes.invert_yaxis()
            figure.savefig(figures / "market-travel.svg", metadata={"Date": None})


def radio(files, _):
    results, seconds, _ = measured(files, mechanism="bundles", radio="delay=0.2,loss=0.2")
    show("bundles at delay 0.2 and loss 0.2: served, % (aim 99.5)", service(results), "at least", 97)
    show("  gap, %", gap_to_hindsight(results))
    show("  CPU seconds a day", fmean(seconds))


def loss(files, figures):
    curves = {}
    for mechanism in ("single", "bundles"):
        runs = (measured(files, mechanism=mechanism, radio={"delay": 0.2, "loss": each})[0] for each in LOSSES)
        curves[mechanism] = [(service(results), gap_to_hindsight(results)) for results in runs]
        for each, (served, gap) in zip(LOSSES, curves[mechanism], strict=True):
            show(f"{mechanism} at loss {each} on {len(files)} days, with a gap of {gap:.1f}%: served, %", served)
    if figures:
        with rc_context(STYLE):
            panels = (figure := Figure(figsize=(7, 2.8), layout="constrained")).subplots(1, 2)
            for column, label in enumerate(("Requests served (%)", "Travel above hindsight (%)")):
                for (name, points), colour, marker in zip(curves.items(), COLOURS[::2], "os", strict=False):
                    values = [point[column] for point in points]
                    panels[column].plot([100 * each for each in LOSSES], values, marker + "-", color=colour, label=name)
                panels[column].set(xlabel="Messages lost (%)", ylabel=label)
                panels[column].grid(axis="y", color="#e4e4e4")
            panels[0].legend(frameon=False)
            figure.savefig(figures / "market-radio.svg", metadata={"Date": None})


def promises(*_):
    """With seeds that the tests do not use. A run that hung would end with the referee's error."""
    broken = 0
    for seed in range(10_000, 10_000 + HARSH_RUNS):
        if found := broken_promises(harsh_run(seed)):
            print(f"  seed {seed}: {found[0]}", flush=True)
            broken += 1
    show(f"Runs with a broken promise, of {HARSH_RUNS:,} under harsh radios", broken, "at most", 0)


def bidders(files, _):
    """Under `single`. The learner meets each day once, with what it kept from the days before."""
    plain, foresighted = (
        {result.day: result.travel_time for result in measured(files, mechanism="single", bidder=bidder)[0]}
        for bidder in ("detour", f"{EXAMPLES}/forecast_bidder.py:Foresighted")
    )
    compare(f"Travel of the forecast bidder against detour's, {len(files)} days, %", foresighted, plain, "below")
    rivals, fixed, learnt, memory = {"mechanism": "single", "carriers": 2}, {}, {}, None
    for file in files:
        fixed[file] = run(file, bidder=FIXED, **rivals).result.market.carriers[0].profit
        finished = run(file, bidder=[f"{EXAMPLES}/learning_bidder.py:Learner", FIXED], memory=memory, **rivals)
        learnt[file], memory = finished.result.market.carriers[0].profit, finished.memory
    compare(f"Profit of the learning bidder against {FIXED}, %", learnt, fixed, "at least")


def compare(what, values, baseline, side):
    difference = paired_difference(values, baseline)
    low, high = difference.interval
    show(what, difference.mean)
    show(
        f"  its 95% interval is {low:+.1f} to {high:+.1f}, and its worse end", high if side == "below" else low, side, 0
    )


def environments(files, _):
    """Whole episodes with random actions, resets included."""
    from launch.learning import CarrierEnv, FleetEnv

    carrier, fleet, draw = CarrierEnv(files), FleetEnv(files), np.random.default_rng(1)

    def carrier_steps(seed):
        carrier.reset(seed=seed)
        while not carrier.step(draw.uniform(0, 0.3, 1))[2]:
            yield 1

    def fleet_steps(seed):
        fleet.reset(seed=seed)
        while fleet.agents:
            fleet.step(dict(zip(fleet.agents, draw.uniform(0, 0.3, (len(fleet.agents), 1)), strict=True)))
            yield 1

    for name, steps in (("CarrierEnv", carrier_steps), ("FleetEnv", fleet_steps)):
        sum(steps(0))
        began, wall = process_time(), perf_counter()
        count = sum(sum(steps(seed)) for seed in range(1, 11))
        show(f"{name}: steps a CPU second (aim 5,000)", round(count / (process_time() - began)), "at least", 500)
        show("  steps a second", round(count / (perf_counter() - wall)))


def main():
    parts = {part.__name__: part for part in (travel, radio, loss, promises, bidders, environments)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(parts)}; default: all")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take every Nth of the 48 days")
    parser.add_argument("--figures", type=Path, metavar="DIR", help="where travel and loss draw their figures")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - parts.keys():
        parser.error(f"there is no part {min(unknown)}")
    for name in arguments.parts or parts:
        parts[name](benchmark_days()[:: arguments.every], arguments.figures)


if __name__ == "__main__":
    main()
