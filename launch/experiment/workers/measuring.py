"""Doing one run, checking it and timing it."""

import hashlib
import platform
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import msgspec
from msgspec.structs import replace

from agents.plugins import describe, is_plugin
from launch.api import run
from launch.experiment.design import Batch, RunJob
from launch.experiment.methods import MORNINGS
from launch.experiment.records import Measures, RunRecord, record_of
from launch.experiment.sources import own_fingerprint, unpacked
from launch.version import VERSION
from planning.checker import faults, solution_cost, solution_faults
from planning.cores import available_cores
from planning.days.checking import check_outcome, outcome_of
from planning.errors import InputError, RunError
from planning.model.margin import Margin
from planning.model.problem import Problem
from planning.model.stops import Order
from planning.settings.auction import split_parameters
from planning.settings.run import Settings


@dataclass
class Stopwatch:
    """Adds up seconds. CPU time is that of the whole process, which does one run at a time."""

    cpu: float = 0.0
    wall: float = 0.0

    @contextmanager
    def running(self) -> Iterator[None]:
        cpu, wall = time.process_time(), time.perf_counter()
        yield
        self.cpu += time.process_time() - cpu
        self.wall += time.perf_counter() - wall


def measure(batch: Batch) -> Iterator[RunRecord]:
    """A record for each job in turn, whatever goes wrong."""
    morning = Stopwatch()
    for job in batch:
        try:
            if job.version != VERSION:
                raise RunError(f"the worker has Cartofleet {VERSION}, not {job.version}")
            if job.code != own_fingerprint():
                raise RunError("the worker's Cartofleet has other source code than the command's had when it started")
            record = _run_day(job, morning) if job.method.kind == "strategy" else _solve(job)
        except (InputError, RunError) as error:
            record = record_of(job, error=str(error))
        except Exception as error:
            record = record_of(job, error=describe(error, ours=True))
        yield replace(record, hardware=hardware())


@cache
def hardware() -> str:
    processor = platform.processor() or platform.machine()
    with suppress(OSError, StopIteration):
        lines = Path("/proc/cpuinfo").read_text().splitlines()
        processor = next(line for line in lines if line.startswith("model name")).partition(":")[2].strip()
    cores = available_cores()
    return f"{cores} core{'s' * (cores > 1)} of {processor}, {platform.system()}, Python {platform.python_version()}"


def _run_day(job: RunJob, morning: Stopwatch) -> RunRecord:
    method, changes, scenarios = job.method, job.method.changes | {"seed": job.seed}, None
    if method.name in MORNINGS:
        scenarios = _plan_morning(job.day.problem(), Settings().changed(changes), MORNINGS[method.name], morning)
    elif not is_plugin(str(changes["strategy"])):
        _load_search(job.day.hindsight())
    stopwatch = Stopwatch(morning.cpu, morning.wall)
    with ExitStack() as stack:
        places = {name: stack.enter_context(unpacked(source)) for name, source in method.plugins.items()}
        parameters = {name: _placed(value, places) for name, value in changes.items()}
        with stopwatch.running():
            result = run(job.day, futures=_placed(method.futures, places), parameters=parameters).result
    measures = Measures(
        travel_time=result.travel_time,
        cost=result.cost,
        vehicles_used=result.vehicles_used,
        served=result.served,
        rejected=len(result.rejected),
        vehicles_considered=result.vehicles_considered,
        digest=result.digest,
    )
    if delays := result.delays:
        measures = replace(measures, late_stops=delays.late_stops, late_minutes=delays.late_minutes)
    if result.market and result.market.carriers:
        profits = [carrier.profit for carrier in result.market.carriers]
        spread, messages = max(profits) - min(profits), result.messages_per_request
        measures = replace(measures, profit=sum(profits), profit_spread=spread, messages_per_request=messages)
    return replace(_checked(job, measures, stopwatch, result, faults(job.day, result)), scenarios=scenarios)


def _placed(setting: Any, places: dict[str, str]) -> Any:
    """The setting's value with each plug-in named by its place on this machine."""
    if isinstance(setting, list):
        return [_placed(each, places) for each in setting]
    if not isinstance(setting, str):
        return setting
    plain = split_parameters(setting)[0]
    return places.get(plain, plain) + setting.removeprefix(plain)


def _plan_morning(problem: Problem, settings: Settings, kind: str, stopwatch: Stopwatch) -> Any:
    """Make the plan, which the process then remembers, so that each run that shares it can be charged its time."""
    from planning.thesis import morning
    from planning.thesis.memetic import loading

    loading.load_kernels()
    if settings.margin_share:
        problem = Margin(problem, settings.margin_share).narrowed_problem
    with stopwatch.running():
        (morning.scenario_plan if kind == "scenarios" else morning.known_requests_plan)(problem, settings)
    return morning.scenario_pool(problem, settings)[1:] if kind == "scenarios" else None


def _solve_fleet(job: RunJob) -> RunRecord:
    from planning.solve import solve

    _load_search(problem := job.day.hindsight())
    with (stopwatch := Stopwatch()).running():
        solution = solve(job.day, iterations=_iterations(job, problem), threads=1)
    measures = Measures(
        travel_time=solution.travel_time,
        cost=solution.cost,
        vehicles_used=len(solution.routes),
        served=len(problem.static) - len(solution.unserved),
        rejected=len(solution.unserved),
        digest=hashlib.sha256(msgspec.json.encode(solution.schedule)).hexdigest(),
    )
    return _checked(job, measures, stopwatch, solution, check_outcome(job.day, outcome_of(solution)))


def _solve(job: RunJob) -> RunRecord:
    if job.day.format > 1 and job.method.kind == "hindsight":
        return _solve_fleet(job)
    day, problem, stopwatch = job.day, job.day.hindsight(), Stopwatch()
    solver = _search if job.method.kind == "hindsight" else _evolve
    routes = [[order.id for order in route] for route in solver(job, problem, stopwatch) if route]
    left_out = {order.id for order in problem.static} - {id for route in routes for id in route}
    measures = Measures(
        travel_time=solution_cost(day, routes),
        vehicles_used=len(routes),
        served=len(problem.static) - len(left_out),
        rejected=len(left_out),
        digest=hashlib.sha256(msgspec.json.encode(routes)).hexdigest(),
    )
    # What did not fit counts as rejected, so the routes are checked as if it had never been requested.
    customers = [replace(c, probability=0.0, request_time=None) if c.id in left_out else c for c in day.customers]
    found = solution_faults(replace(day, customers=customers), routes)
    return _checked(job, measures, stopwatch, {"travel_time": measures.travel_time, "routes": routes}, found)


def _evolve(job: RunJob, problem: Problem, stopwatch: Stopwatch) -> list[list[Order]]:
    from planning.thesis.memetic import algorithm, loading

    loading.load_kernels()
    with stopwatch.running():
        return algorithm.solve(problem, Settings().changed(job.method.changes | {"seed": job.seed}), job.method.name)


def _search(job: RunJob, problem: Problem, stopwatch: Stopwatch) -> list[list[Order]]:
    from planning.search.budget import Iterations
    from planning.search.static import plan_routes

    _load_search(problem)
    with stopwatch.running():
        return [vehicle.orders for vehicle in plan_routes(problem, Iterations(_iterations(job, problem)))]


def _iterations(job: RunJob, problem: Problem) -> int:
    return job.method.decisive["iterations_per_order"] * len(problem.static)


def _load_search(problem: Problem) -> None:
    from planning.search.static import load_kernels

    load_kernels(problem)


def _checked(job: RunJob, measures: Measures, stopwatch: Stopwatch, result: object, found: list[str]) -> RunRecord:
    raw = msgspec.Raw(msgspec.json.encode(result))
    if found:
        return record_of(
            job, error=f"the result fails its check: {'; '.join(found[:3])}", faults=len(found), result=raw
        )
    timed = replace(measures, cpu_seconds=round(stopwatch.cpu, 4), wall_seconds=round(stopwatch.wall, 4))
    return record_of(job, measures=timed, result=raw)
