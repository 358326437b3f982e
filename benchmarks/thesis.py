"""The thesis's four strategies on the 48 days, and its memetic algorithm on Solomon's 56 instances.

The targets are for the whole sets, so a part of them (--match, --effort) shows its figures without a verdict.
"""

import argparse
import time
from fnmatch import fnmatch
from statistics import fmean

from benchmarks.common import benchmark_days, gap_to_hindsight, show, solomon_days, verifier_faults
from benchmarks.stopwatch import result_and_waits, show_waits
from planning.model.problem import fleet_at_depot
from planning.model.route import route_fault, travel_time
from planning.settings.run import Settings
from planning.thesis.memetic.algorithm import solve
from planning.thesis.memetic.loading import load_kernels

STRATEGIES = ("sc-arnr", "sc-allv", "kw-arnr", "kw-allv")


def strategies(files, settings, show):
    results, faults = {strategy: [] for strategy in STRATEGIES}, 0
    waits = {strategy: [] for strategy in STRATEGIES}
    options = {"seed": settings.seed, "effort": settings.effort, "threads": settings.threads}
    for file in files:
        for strategy in STRATEGIES:
            result, waited = result_and_waits(file, strategy, **options)
            waits[strategy] += waited
            results[strategy].append(result)
            faults += len(verifier_faults(file, result))
        print(f"{file.stem:<9}", *(f"{name} {results[name][-1].travel_time:7.1f} " for name in STRATEGIES), flush=True)
    travel = {name: sum(result.travel_time for result in results[name]) for name in STRATEGIES}
    rejected = {name: sum(len(result.rejected) for result in results[name]) for name in STRATEGIES}
    considered = {
        name: fmean(result.vehicles_considered for result in results[name] if result.vehicles_considered is not None)
        for name in ("sc-arnr", "sc-allv")
    }
    show("Faults that the verifier finds", faults, "at most", 0)
    show("Requests that the sc- strategies reject", rejected["sc-arnr"] + rejected["sc-allv"], "at most", 0)
    show("Requests that the kw- strategies reject", rejected["kw-arnr"] + rejected["kw-allv"])
    show("sc-arnr, gap to hindsight (%)", gap_to_hindsight(results["sc-arnr"]), "at most", 14)
    for name in STRATEGIES[1:]:
        show(f"{name}, gap to hindsight (%)", gap_to_hindsight(results[name]))
    show("sc-arnr, more travel than sc-allv (%)", 100 * (travel["sc-arnr"] / travel["sc-allv"] - 1), "at most", 1.5)
    show("sc-arnr, less travel than kw-arnr (%)", 100 * (1 - travel["sc-arnr"] / travel["kw-arnr"]), "at least", 18)
    fewer = 100 * (1 - considered["sc-arnr"] / considered["sc-allv"])
    show("sc-arnr, fewer vehicles considered than sc-allv (%)", fewer, "at least", 40)
    for name in STRATEGIES:
        show_waits(name, waits[name])


def memetic_algorithm(days, settings, show):
    total, seconds, incomplete = 0.0, [], 0
    for day in days:
        problem, began = day.hindsight(), time.perf_counter()
        routes = solve(problem, settings, "ma")
        seconds.append(time.perf_counter() - began)
        vehicles = [vehicle.with_route(route) for vehicle, route in zip(fleet_at_depot(problem), routes, strict=False)]
        served = {order for vehicle in vehicles if not route_fault(problem, vehicle) for order in vehicle.route}
        incomplete += served != set(problem.static)
        travel = sum(travel_time(problem, vehicle) for vehicle in vehicles)
        total += travel
        print(f"{day.name:<9} {travel:8.2f} {len(routes):3} routes {seconds[-1]:5.1f} s", flush=True)
    show("MA, instances not feasibly served in full", incomplete, "at most", 0)
    show("MA, total travel time", total, "at most", 55_300)
    show("MA, mean seconds for an instance", fmean(seconds), "at most", 5)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--part", choices=["strategies", "ma"], help="only this part")
    parser.add_argument("--match", default="*", help="only the days and instances named like this, as in 'RC2*'")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--effort", type=float, default=1.0)
    parser.add_argument("--threads", type=int)
    options = parser.parse_args()
    settings = Settings(seed=options.seed, effort=options.effort, threads=options.threads)
    shown = show if options.match == "*" and options.effort == 1 else lambda what, figure, *_: show(what, figure)
    load_kernels()
    if options.part != "ma" and (files := [file for file in benchmark_days() if fnmatch(file.stem, options.match)]):
        strategies(files, settings, shown)
    if options.part != "strategies" and (days := [day for day in solomon_days() if fnmatch(day.name, options.match)]):
        memetic_algorithm(days, settings, shown)


if __name__ == "__main__":
    main()
