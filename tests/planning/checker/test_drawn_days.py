"""Days that mix every feature, with cancellations and breakdowns, planned and then held against the checker."""

import pytest
from msgspec.structs import replace

from launch import faults, load_day, run, solve
from planning.days.checking import outcome_of
from planning.files.results.solution import write_schedule
from tests.support.days import shared
from tests.support.fleets import fleet_day

TRAVEL = ("plane", "matrix", "rounded", "globe")


def drawn(seed):
    """The seed also says where travel times come from."""
    travel = TRAVEL[seed % len(TRAVEL)]
    day = fleet_day(seed, mishaps=True, matrix=travel == "matrix")
    if travel == "globe":  # a degree takes about a minute
        return replace(day, geographic=True, vehicle_speed=6000)
    return replace(day, rounding="nearest") if travel == "rounded" else day


@pytest.mark.parametrize("strategy", ["reoptimize", "lookahead"])
@pytest.mark.parametrize("seed", range(24))
def test_every_run_is_possible(seed, strategy):
    day = drawn(seed)
    assert faults(day, run(day, strategy, effort=0.02, threads=1)) == []


@pytest.mark.parametrize("seed", range(24))
def test_every_solution_is_possible_as_json_and_as_a_sol_file(tmp_path, seed):
    day = drawn(seed)
    solution = solve(day, iterations=300, threads=1)
    (tmp_path / "a.json").write_text(solution.to_json())
    assert faults(day, solution) == faults(day, tmp_path / "a.json") == []
    write_schedule(day, outcome_of(solution), tmp_path / "a.sol")
    required = {customer.id for customer in day.customers if customer.value is None}
    left_out = [entry.customer for entry in solution.unserved if entry.customer in required]
    assert faults(day, tmp_path / "a.sol") == [f"customer {id} made a request, but has no outcome" for id in left_out]


@pytest.mark.filterwarnings("ignore:.*divided by 100")
@pytest.mark.parametrize(
    ("name", "rounding", "scale"),
    [
        ("HFVRP/X101-FSMFD", "exact", 100_000),
        ("MDVRPTW/PR11A", "exact", 1000),
        ("MTVRPTWR/R202R0.5", "dimacs", 10),
        ("PCVRPTW/C1_10_1", "dimacs", 10),
        ("SDVRPTW/PR01", "exact", 1000),
    ],
)
def test_pyvrp_reads_our_solutions_and_finds_them_feasible_at_our_cost(tmp_path, name, rounding, scale):
    pyvrp, path = pytest.importorskip("pyvrp"), shared(f"public/fleets/{name}.vrp")
    ours = solve(day := load_day(path), iterations=3000, threads=1)
    write_schedule(day, outcome_of(ours), tmp_path / "a.sol")
    data = pyvrp.read(path, rounding)
    theirs = pyvrp.read_solution(tmp_path / "a.sol", data)
    assert theirs.is_feasible()
    assert pyvrp.CostEvaluator([0], 0, 0).cost(theirs) / scale == pytest.approx(ours.cost, abs=0.1)
