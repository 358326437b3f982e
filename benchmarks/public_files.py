"""Other people's files: each loads, runs to a result that the checker accepts, and has its published cost.

python -m benchmarks.public_files [--effort 0.1] [--only TEXT]
"""

import argparse
import time

from benchmarks.common import shared, show
from launch import run
from planning.checker import faults, solution_faults
from planning.days.generator import generate
from planning.days.load import load_day
from planning.files.results.solution import read_solution

STRATEGIES = ("sc-arnr", "reoptimize")


def has_published_cost(day, path):
    routes, cost = read_solution(day, path)
    found = solution_faults(day, routes, cost)
    print(f"{path.name:<50} cost {cost:>10,.1f}, rounding {day.rounding}: {found[0] if found else 'reproduced'}")
    return not found


def runs_feasibly(path, day, strategy, effort):
    if all(customer.is_static for customer in day.customers):
        day = generate(day, "M")
    started = time.perf_counter()
    result = run(day, strategy=strategy, effort=effort, logs=None).result
    found = faults(day, result)
    figures = f"travel {result.travel_time:>10,.1f}, {len(result.rejected)} rejected"
    verdict = found[0] if found else "feasible"
    print(f"{path.name:<42} {strategy:<10} {figures}, {time.perf_counter() - started:.1f} s: {verdict}", flush=True)
    return not found


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--effort", type=float, default=1.0)
    parser.add_argument("--only", default="", help="only the files whose path holds this text")
    arguments = parser.parse_args()
    paths = [path for path in sorted(shared("public").glob("*/*")) if arguments.only in str(path)]
    days = {path: load_day(path) for path in paths if path.suffix != ".sol"}
    solutions = {path.with_suffix(".sol"): day for path, day in days.items()}
    costs = [has_published_cost(solutions[path], path) for path in paths if path.suffix == ".sol"]
    runs = [
        runs_feasibly(path, day, strategy, arguments.effort) for path, day in days.items() for strategy in STRATEGIES
    ]
    show("Instances that load", len(days))
    show("Published solutions whose cost the checker reproduces", sum(costs), "at least", len(costs))
    show("Runs whose result the checker accepts", sum(runs), "at least", len(runs))


if __name__ == "__main__":
    main()
