"""Messages are late, lost and out of range as the radio says, promises hold, and rivals hear no secrets."""

import json
import os
import signal

import pytest

from agents import EVERYONE, Accepted, Award, Bid, Call, Confirmed, Departed, Routed, Traded, VehiclePolicy
from agents.market.messages import DoorAnswer
from launch import load_run, run
from planning import Day, Depot
from planning.model.day import VehicleType
from tests.support.commands import Command, finish, pids
from tests.support.days import ROOT, customer, day_of, random_day
from tests.support.markets import broken_promises, harsh_run
from tests.support.sample import EFFORT, sample_arguments, sample_day

RADIO = "delay=0.3,loss=0.3,range=35"


def sent(finished, kind):
    return [event for event in finished.events if isinstance(event.message, kind)]


def test_each_message_takes_the_delay_after_the_morning():
    day = day_of(customer(1, 10, 0), customer(2, 20, 0, request_time=5))
    finished = run(day, mechanism="single", radio={"delay": 1.5})
    assert [[event.time for event in sent(finished, kind)] for kind in (Call, Award, Accepted)] == [
        [0, 5],
        [0, 8],
        [0, 9.5],
    ]


def test_the_share_that_is_lost_is_the_loss_and_follows_from_the_seed():
    def counts(seed):
        day = random_day(1, customers=40)
        return run(day, mechanism="single", radio="loss=0.3", seed=seed, effort=0.01).result.market.radio

    assert counts(1) == counts(1) != counts(2)
    assert (counts(1).lost / counts(1).sent, counts(1).out_of_range) == (pytest.approx(0.3, abs=0.06), 0)


@pytest.mark.parametrize("mechanism", ["single", "bundles"])
def test_with_everything_lost_only_the_morning_is_served(mechanism):
    day = day_of(customer(1, 10, 0), customer(2, 20, 0, request_time=5))
    result = run(day, mechanism=mechanism, radio="loss=1").result
    assert (result.served, [r.reason.partition(":")[0] for r in result.rejected]) == (1, ["no answer"])
    assert result.market.radio.sent == result.market.radio.lost > 0


@pytest.mark.parametrize("mechanism", ["single", "bundles"])
def test_a_customer_out_of_range_is_heard_once_a_vehicle_passes(mechanism):
    day = day_of(customer(1, 60, 0, due=60), customer(2, 50, 0, request_time=1, due=150), vehicles=1, due=200)
    finished = run(day, mechanism=mechanism, radio="range=15")
    assert (finished.result.served, finished.result.market.radio.lost) == (2, 0)
    assert sent(finished, Accepted)[1].time >= 35


def test_an_award_is_repeated_until_it_is_answered_and_accepted_once():
    finished = run(random_day(2, customers=30), mechanism="single", radio="delay=0.1,loss=0.5", effort=0.01)
    accepted = [event.message.customer for event in sent(finished, Accepted)]
    assert sent(finished, Confirmed) and len(accepted) == len(set(accepted)) == finished.result.served


def test_an_order_that_two_vehicles_hold_is_served_by_the_first_to_come():
    turned_away = 0
    for seed in range(6):
        finished = run(random_day(seed, 30), mechanism="reauction", radio="delay=4,loss=0.5", effort=0.01)
        assert broken_promises(finished) == [], seed
        turned_away += sum(not event.message.is_wanted for event in sent(finished, DoorAnswer))
    assert turned_away


def test_harsh_radios_break_no_promise():
    assert {seed: found for seed in range(80) if (found := broken_promises(harsh_run(seed)))} == {}


@pytest.mark.parametrize("mechanism", ["bundles", f"{ROOT}/examples/contract_net.py:ContractNet"], ids=["ours", "own"])
def test_one_digest_across_layouts_crashes_and_replay(tmp_path, mechanism):
    alone = run(sample_day(), mechanism=mechanism, carriers=2, radio=RADIO, effort=EFFORT).result
    assert alone.market.radio.lost and alone.market.radio.out_of_range
    flags = *sample_arguments(tmp_path, "auction"), "--mechanism", mechanism, "--carriers", 2, "--radio", RADIO
    with Command(*flags, "--logs", tmp_path / "packed", "--processes", 2) as packed:
        assert packed.result["digest"] == alone.digest
    with Command(*flags, "--logs", (logs := tmp_path / "apart"), "--speed", 100) as apart:
        central = "auctioneer" if mechanism == "bundles" else "manager"
        for index, victim in enumerate(["clock", central, "vehicle:2"]):
            apart.reach(logs, 20 + 30 * index)
            os.kill(pids(logs)[victim], signal.SIGKILL)
        assert (apart.result["digest"], apart.stderr.count("has been restarted")) == (alone.digest, 3)
        assert apart.result["market"] == json.loads(alone.to_json())["market"]
    assert load_run(logs).result.market == alone.market
    status, _, errors = finish("replay", logs, "--verify")
    assert status == 0, errors


class Eavesdropper(VehiclePolicy):
    topics = (EVERYONE, "")

    def start(self):
        self.heard = []

    def hear(self, message, sender):
        self.heard.append((type(message), sender))


@pytest.mark.parametrize("mechanism", ["trading", "reauction", "bundles"])
def test_a_vehicle_that_listens_to_everything_hears_no_rivals_routes_or_bids(mechanism):
    spy = Eavesdropper()
    finished = run(random_day(1), mechanism=mechanism, carriers=2, agents={"vehicle:8": spy}, effort=0.05)
    secret = {Departed, Routed, Bid, Traded, Accepted, Award}
    own, rivals = ({f"vehicle:{n}" for n in range(first, 9, 2)} for first in (2, 1))
    assert sent(finished, Departed) and any(event.sender in rivals for event in sent(finished, Routed))
    assert {sender for kind, sender in spy.heard if kind in secret} <= own
    assert {kind.__name__ for kind, sender in spy.heard if sender in rivals} <= {"ForSale"}


def test_a_vehicle_knows_its_own_carriers_costs_alone():
    fleet = [VehicleType(carrier=name, fixed_cost=cost, travel_cost=cost) for name, cost in (("a", 2), ("b", 3))]
    day = Day(name="own", depots=[Depot(id=0, x=0, y=0, ready=0, due=99)], fleet=fleet, customers=[customer(1, 3, 4)])
    seen = {}

    def bidder(view):
        seen[view.vehicle.number] = [(own.fixed_cost, own.travel_cost) for own in view.problem.fleet]
        return view.detour

    run(day, bidder=bidder)
    assert seen == {1: [(2, 2), (0, 1)], 2: [(0, 1), (3, 3)]}
