"""The search beside PyVRP, each on one thread, in two processes that run at the same time.

python -m benchmarks.search                           # about 8 minutes
python -m benchmarks.search solomon --peer-seconds 20  # about 19 minutes
python -m benchmarks.search ingredients                # what each part of the search contributes
"""

import argparse
import math
import multiprocessing
import statistics
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np

from benchmarks.common import shared, show, solomon_days
from planning.checker import solution_cost, solution_faults
from planning.days.load import load_day
from planning.files.results.solution import read_solution
from planning.model.matrix import travel_matrix
from planning.search.budget import Iterations
from planning.search.kernels.state import Tuning
from planning.search.static import plan_routes
from planning.search.workers import Components
from planning.solve import solve

SCALES = {"exact": 10_000, "one-decimal": 10, "nearest": 1}  # PyVRP counts in integers
ABLATIONS = {
    "Everything": Components(),
    "No population": Components(population=False),
    "No districts": Components(districts=False),
    "No rewiring": Components(Tuning(rewire_rate=0.0)),
    "No overloads": Components(overloads=False),
    "No packing": Components(packing=False),
    "No giving up early": Components(Tuning(gives_up_early=False)),
}
HARD_SOLOMON = ("R108", "R112", "RC101", "RC103", "R202", "R210", "R211", "RC208")


def ours(day, seconds, seed):
    solution = solve(day, seconds=seconds, seed=seed, threads=1)
    return solution.routes, solution.seconds


def pyvrp_routes(day, seconds, seed):
    """Durations are rounded up, so that PyVRP's plans stay feasible. Loads are scaled too, to suit its penalties."""
    import pyvrp
    from pyvrp.stop import MaxRuntime

    problem, scale = day.hindsight(), 1 if day.matrix else SCALES[day.rounding]
    depot, sites = problem.depot, [problem.depot, *problem.static]
    times = travel_matrix(problem.travel, sites, sites) * scale

    def window(site):
        return {"tw_early": round(site.ready * scale), "tw_late": round(site.due * scale)}

    clients = [
        pyvrp.Client(row, [round(order.demand * scale)], service_duration=round(order.service * scale), **window(order))
        for row, order in enumerate(problem.static, start=1)
    ]
    data = pyvrp.ProblemData(
        [pyvrp.Location(site.x, site.y) for site in sites],
        clients,
        [pyvrp.Depot(0, **window(depot))],
        [pyvrp.VehicleType(problem.vehicles, [round(problem.capacity * scale)], **window(depot))],
        [np.round(times).astype(np.int64)],
        [np.ceil(times - 1e-6).astype(np.int64)],
    )
    began = time.perf_counter()
    best = pyvrp.solve(data, MaxRuntime(seconds), seed=seed, collect_stats=False).best
    routes = [[problem.static[visit.idx].id for visit in route if visit.is_client()] for route in best.routes()]
    return routes, time.perf_counter() - began


def race(pool, day, seconds, options):
    """Our travel time and PyVRP's, both recomputed by the checker; infinite for a plan that it refuses."""
    runs = {
        "ours": pool.submit(ours, day, options.seconds or seconds, options.seed),
        "PyVRP": pool.submit(pyvrp_routes, day, options.peer_seconds or options.seconds or seconds, options.seed),
    }
    costs, line = [], f"  {day.name:<44}"
    for name, run in runs.items():
        routes, took = run.result()
        costs.append(math.inf if solution_faults(day, routes) else solution_cost(day, routes))
        line += f"  {name} {costs[-1]:>10,.2f} in {took:5.2f} s"
    print(line, flush=True)
    return costs


def with_best_known(folder, pattern, **options):
    """The days of a folder that have a `.sol` file, each with that file's cost."""
    days = [(load_day(path, **options), path) for path in sorted(shared(folder).glob(pattern))]
    return [(day, read_solution(day, path.with_suffix(".sol")).cost) for day, path in days]


def homberger_days():
    return with_best_known("public/homberger", "*.vrp", rounding="one-decimal")


def gaps(pool, days, seconds, options):
    """For each day, ours and PyVRP's in per cent above the best known."""
    return [[100 * (cost / best - 1) for cost in race(pool, day, seconds, options)] for day, best in days]


def solomon(pool, options):
    total, peer = np.sum([race(pool, day, 2, options) for day in solomon_days()], axis=0)
    show("Solomon's 56, total", total, "at most", 54_780)
    show("Solomon's 56, total (aim)", total, "at most", 54_708)
    show("Solomon's 56, PyVRP's total", peer)
    show("Solomon's 56, total against PyVRP's", total, "below", peer)


def homberger(pool, options):
    gap, peer = np.mean(gaps(pool, homberger_days(), 60, options), axis=0)
    show("1,000 customers, PyVRP's mean gap in %", peer)
    show("1,000 customers, mean gap in %", gap, "at most", peer)
    show("1,000 customers, mean gap in % (aim)", gap, "at most", peer / 2)


def ortec(pool, options):
    days = with_best_known("public/ortec", "*.txt")
    for (day, _), (gap, peer) in zip(days, gaps(pool, days, 30, options), strict=True):
        show(f"{day.name}, gap in %", gap, "at most", 1)
        show(f"{day.name}, PyVRP's gap in %", peer)


def ablate(days, iterations, seed, ingredients):
    """The days' mean travel time, and the mean CPU seconds spent on one."""
    costs, began = [], time.process_time()
    for day in days:
        routes = plan_routes(day.hindsight(), Iterations(iterations), seed, 1, ingredients)
        costs.append(solution_cost(day, [[order.id for order in vehicle.orders] for vehicle in routes]))
    return statistics.mean(costs), (time.process_time() - began) / len(days)


def ingredients(options):
    """Budgeted in iterations, so that the travel times are the same on any machine under any load."""
    small = [day for day in solomon_days() if day.name.upper() in HARD_SOLOMON]
    large = [day for day, _ in homberger_days()]
    solve(small[0], iterations=1)
    print("| Search | 100 customers: mean travel | CPU s | 1,000 customers: mean travel | CPU s |")
    for name, parts in ABLATIONS.items():
        cells = [
            "{:,.1f} | {:.1f}".format(*ablate(days, round(iterations * options.effort), options.seed, parts))
            if applies
            else "– | –"
            for days, iterations, applies in (
                (small, 120_000, parts.districts and parts.packing),
                (large, 400_000, parts.population),
            )
        ]
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


def main():
    races = {"solomon": solomon, "homberger": homberger, "ortec": ortec}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("part", nargs="?", choices=[*races, "ingredients"], help="default: all but ingredients")
    parser.add_argument("--seconds", type=float, help="for each day, instead of the 2, 60 and 30 of the targets")
    parser.add_argument("--peer-seconds", type=float, help="for PyVRP, if not the same")
    parser.add_argument("--effort", type=float, default=1.0, help="scales the iterations of the ingredients")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    if options.part == "ingredients":
        ingredients(options)
        return
    solve(solomon_days()[0], iterations=1)  # compiles, so that neither side has the machine to itself meanwhile
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        for part in [options.part] if options.part else races:
            races[part](pool, options)


if __name__ == "__main__":
    main()
