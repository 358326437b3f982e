"""What a bidder hears and keeps, and one that is a program of its own."""

import ast
import json
import math
import subprocess
import sys

import pytest

from launch import run
from planning import RunError
from planning.files.native.dayfile import write_day
from tests.support.commands import PATIENCE, Command, finish, reserved_address
from tests.support.days import ROOT, customer, day_of, random_day
from tests.support.markets import broken_promises
from tests.support.sample import EFFORT, sample_arguments, sample_day

LEARNER = f"{ROOT}/examples/learning_bidder.py:Learner"


class Diarist:
    def __init__(self, extra):
        self.extra, self.outcomes, self.earnings = extra, [], []

    def bid(self, view):
        return view.detour + self.extra

    def learn(self, outcome):
        self.outcomes.append(outcome)

    def end_day(self, earnings):
        self.earnings.append(earnings)


@pytest.mark.parametrize(("mechanism", "rivals"), [("single", (25, 22)), ("bundles", (None, None))])
def test_a_bidder_hears_of_wins_losses_prices_and_the_days_end(mechanism, rivals):
    cheap, dear = Diarist(2), Diarist(5)
    run(day_of(customer(1, 10, 0)), mechanism=mechanism, carriers=2, bidder=[cheap, dear])
    told = [(o.vehicle, o.order.id, o.bid, o.detour, o.won, o.price, o.rival) for o in cheap.outcomes + dear.outcomes]
    assert told == [(1, 1, 22, 20, True, 22, rivals[0]), (2, 1, 25, 20, False, 22, rivals[1])]
    assert [(e.vehicle, e.served, e.profit) for e in cheap.earnings + dear.earnings] == [
        (1, 1, pytest.approx(2)),
        (2, 0, 0),
    ]


@pytest.mark.parametrize("mechanism", ["trading", "reauction", "bundles"])
def test_each_vehicle_knows_its_profit(mechanism):
    diarist = Diarist(1)
    accounts = run(random_day(4), mechanism=mechanism, bidder=diarist, effort=0.1).result.market.accounts
    known = {earnings.vehicle: earnings.profit for earnings in diarist.earnings}
    assert [known[account.vehicle] for account in accounts] == pytest.approx([a.profit for a in accounts], abs=1e-3)


def test_parameters_reach_a_class_and_a_function(tmp_path):
    source = "def flat(view, price, unit='x'):\n    return price * len(unit)\n"
    source += "class Flat:\n    def __init__(self, problem, settings, price):\n        self.bid = lambda view: price\n"
    (tmp_path / "flat.py").write_text(source + "    bid = None\n")
    for name, paid in (("flat,price=.5,unit=abc", 1.5), ("Flat,price=4", 4)):
        market = run(day_of(customer(1, 3, 4)), bidder=f"{tmp_path}/flat.py:{name}").result.market
        assert market.payments[0].amount == paid


def test_memory_passes_from_day_to_day_in_a_script_and_in_a_file(tmp_path):
    options = {"mechanism": "single", "carriers": 2, "bidder": [LEARNER, "detour,markup=0.9"], "effort": EFFORT}
    first = run(sample_day(), **options)
    second = run(sample_day(), memory=first.memory, **options)
    assert first.memory.keys() == {1, 3} and first.memory != second.memory
    flags = "--mechanism", "single", "--carriers", 2, "--bidder", LEARNER, "--bidder", "detour,markup=0.9"
    flags += "--memory", tmp_path / "memory.json", "--processes", 2
    for number, expected in enumerate((first, second)):
        status, out, _ = finish(*sample_arguments(tmp_path, "auction"), *flags, "--logs", tmp_path / str(number))
        assert (status, json.loads(out)["market"]) == (0, json.loads(expected.result.to_json())["market"])
        kept = json.loads((tmp_path / "memory.json").read_text())["vehicles"]
        assert kept == {str(vehicle): memory for vehicle, memory in expected.memory.items()}
    assert finish("replay", tmp_path / "0", "--verify")[0] == 0


def test_a_file_that_is_no_memory_is_left_alone(tmp_path):
    write_day(sample_day(), file := tmp_path / "day.json")
    before = file.read_text()
    status, _, errors = finish(file, "--memory", file, cwd=tmp_path)
    assert (status, "is not a file of bidders' memory" in errors, file.read_text()) == (2, True, before)


def test_a_memory_that_json_cannot_hold_names_the_bidder():
    class Hoarder(Diarist):
        def end_day(self, earnings):
            return object()

    with pytest.raises(RunError, match=r"Hoarder.* returned from end_day what JSON cannot hold"):
        run(day_of(customer(1, 3, 4)), bidder=Hoarder(0))


def test_a_bidder_with_nothing_but_pyzmq_and_msgpack_takes_part(tmp_path):
    program, market = ROOT / "examples/remote_bidder.py", ("--mechanism", "reauction", "--carriers", 2)
    imports = (
        node for node in ast.walk(ast.parse(program.read_text())) if isinstance(node, ast.Import | ast.ImportFrom)
    )
    assert {alias.name for node in imports for alias in node.names} == {"sys", "zmq", "msgpack"}
    flags = (
        *market,
        "--bidder",
        "remote",
        "--agents",
        "vehicles",
        "customers",
        "--processes",
        2,
        "--logs",
        tmp_path / "run",
    )
    with (
        reserved_address() as address,
        Command("serve", *sample_arguments(tmp_path, "auction"), "--bind", address, *flags) as server,
    ):
        bidder = subprocess.run([sys.executable, "-I", program, address], capture_output=True, timeout=PATIENCE)
        assert (bidder.returncode, b"earned" in bidder.stdout) == (0, True), bidder.stderr
        result = server.result
    alike = run(sample_day(), mechanism="reauction", carriers=2, bidder="detour,markup=0.1", effort=EFFORT).result
    assert (result["digest"], result["served"]) == (alike.digest, alike.served)
    assert result["market"]["payments"] == json.loads(alike.to_json())["market"]["payments"]
    assert finish("replay", tmp_path / "run", "--verify")[0] == 0


def test_the_example_contract_net_is_short_and_keeps_its_promises():
    file = ROOT / "examples/contract_net.py"
    assert len(file.read_text().splitlines()) <= 80
    assert run(random_day(1), mechanism=f"{file}:ContractNet").result.rejected == []
    for seed in range(6):
        finished = run(sample_day(), mechanism=f"{file}:ContractNet", radio=f"delay={seed},loss=0.2", seed=seed)
        assert broken_promises(finished) == []


def test_the_example_forecast_bidder_keeps_room_for_a_likely_request():
    """Customer 2 is a small detour from 1, but 3 is next to 1, and no vehicle has room for all three."""
    likely = customer(3, 41, 0, demand=5, ready=60, probability=0.9, request_time=5)
    day = day_of(customer(1, 40, 0, demand=5), customer(2, 0, 5, demand=5), likely, due=200)
    bidders = "detour", f"{ROOT}/examples/forecast_bidder.py:Foresighted"
    travel = [run(day, mechanism="single", bidder=bidder).result.travel_time for bidder in bidders]
    assert travel == pytest.approx([45 + math.hypot(40, 5) + 82, 82 + 10])
