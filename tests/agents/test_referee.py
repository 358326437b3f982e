"""Whatever users' code does, the run is possible or ends with the agent's name and the rule."""

import pytest

from agents import (
    EVERYONE,
    Award,
    Bid,
    Call,
    Cancelled,
    CustomerPolicy,
    Departed,
    Mechanism,
    Message,
    Routed,
    Served,
    Stopped,
    VehiclePolicy,
)
from agents.messages import Loaded
from launch import faults, load_run, run
from planning import InputError, Order, Place, Plan, RunError
from planning.files.native.dayfile import write_day
from tests.support.commands import finish
from tests.support.days import customer, day_of

DAY = day_of(customer(1, 10, 0, due=50), customer(2, 0, 10, due=50))


class Wanted(Message, frozen=True):
    order: Order


def market(request=None, hear=None):
    """A mechanism in which each customer tells vehicle 1, which accepts, unless these say otherwise."""

    class Customer(CustomerPolicy):
        def request(self):
            (request or (lambda c: c.send(Wanted(c.order), "vehicle:1")))(self)

    class Vehicle(VehiclePolicy):
        def hear(self, message, sender):
            if isinstance(message, Wanted):
                (hear or (lambda v, order: v.accept(order, 5)))(self, message.order)

    return type("Mine", (Mechanism,), {"customer": Customer, "vehicle": Vehicle})


def test_a_mechanism_that_keeps_the_rules_runs():
    result = run(DAY, mechanism=market()).result
    assert (result.served, result.market.carriers[0].revenue, faults(DAY, result)) == (2, 10, [])


def both(*actions):
    return lambda *arguments: [action(*arguments) for action in actions]


def accept(vehicle, order):
    vehicle.accept(order)


@pytest.mark.parametrize(
    ("mechanism", "fault"),
    [
        (
            market(lambda c: c.send(Award(c.order.id, 99, 1), EVERYONE)),
            "customer:1 .* names vehicle 99, which is not in",
        ),
        (
            market(lambda c: [c.send(Award(c.order.id, n, 1), f"vehicle:{n}") for n in (1, 2)]),
            "customer:1 .* double award: customer 1 goes to vehicle:2, and vehicle:1 has not yet answered",
        ),
        (market(lambda c: c.send(Wanted(c.order), EVERYONE)), "vehicle:2 .* double award: vehicle 1 has accepted"),
        (market(lambda c: None), "customer:1 broke a rule: its request was left unanswered"),
        (market(lambda c: [c.reject(), c.reject()]), "customer:1 .* was rejected: a request ends once"),
        (market(lambda c: c.send(Cancelled(c.order.id))), "customer:1 .* who has not withdrawn it"),
        (
            market(both(lambda c: c.send(Wanted(c.order), "vehicle:1"), lambda c: c.set_timer(c.reject, 1))),
            "customer:1 .* whom vehicle 1 has promised to serve",
        ),
        (market(hear=both(accept, lambda v, o: v.release([o.id]))), "vehicle:1 .* never served customer 1"),
        (market(hear=both(accept, lambda v, o: v.follow([]))), r"vehicle:1 .* cannot drop customer 1.*test_referee"),
        (market(hear=lambda v, o: v.accept(o, 1, [o, o])), "vehicle:1 .* cannot serve a customer twice"),
        (market(hear=lambda v, o: v.send(Served(1, o.id, 0))), "vehicle:1 .* a policy cannot send Served"),
        (market(hear=lambda v, o: v.take_over([o], 2, 0)), "vehicle:1 .* from vehicle 2, which never had it"),
        (market(hear=lambda v, o: v.send(Bid(o.id, 2, 1))), "vehicle:1 .* for vehicle 2, which only that vehicle may"),
        (
            market(hear=lambda v, o: v.send(Wanted(o), EVERYONE)),
            "Time stands still at 0, and vehicle:., vehicle:. will",
        ),
        (market(hear=lambda v, o: [v.send(Wanted(o), EVERYONE) for _ in "ab"]), "Time stands still at 0"),
        (market(lambda c: c.set_timer(c.request, c.now + 9)), "The day is over, and customer:1, customer:2 will not"),
    ],
)
def test_a_broken_rule_ends_the_run_with_the_agent_and_the_rule(mechanism, fault):
    with pytest.raises(RunError, match=fault):
        run(DAY, mechanism=mechanism, parameters={"most_rounds": 100})


def test_a_vehicle_cannot_accept_what_it_cannot_serve():
    with pytest.raises(RunError, match=r"vehicle:1 .* cannot serve customer 1: unreachable in time"):
        run(day_of(customer(1, 30, 0, due=20)), mechanism=market())


def test_an_award_to_a_built_in_vehicle_that_has_not_bid_names_its_sender():
    class Hasty(CustomerPolicy):
        def request(self):
            self.send(Award(self.order.id, 2, 0), "vehicle:2")

    with pytest.raises(RunError, match="customer:2 broke a rule: it awarded customer 2 to a vehicle that has not bid"):
        run(DAY, "auction", agents={"customer:2": Hasty})


def test_a_bid_for_an_invented_vehicle_ends_the_command_with_a_usable_log(tmp_path):
    source = (
        "from agents import Bid, Call\n"
        "class Outsider:\n"
        "    def step(self, turn):\n"
        "        for event in turn.events:\n"
        "            if isinstance(event.message, Call):\n"
        "                turn.send(Bid(event.message.order.id, vehicle=99, price=0.0), event.sender)\n"
    )
    (tmp_path / "invented.py").write_text(source)
    write_day(DAY, tmp_path / "day.json")
    flags = "--strategy", "auction", "--agent", "invented.py:Outsider", "--processes", 2, "--logs", "run"
    status, _, errors = finish("day.json", *flags, cwd=tmp_path)
    assert (status, "agent:Outsider broke a rule" in errors, "Traceback" in errors) == (1, True, False), errors
    assert "names vehicle 99" in load_run(tmp_path / "run").error


def test_a_replaced_vehicle_that_does_nothing_is_named():
    names = []
    with pytest.raises(RunError, match="vehicle:1 broke a rule: it never served customer 1"):
        run(DAY, lambda s: Plan({1: s.requests}), agents={"vehicle:1": lambda turn: names.append(turn.name)})
    assert set(names) == {"vehicle:1"}


def test_a_replaced_vehicle_that_reports_the_impossible_is_named():
    def teleport(turn):
        if any(isinstance(event.message, Routed) for event in turn.events):
            depot, there = Place(x=0, y=0), Place(x=10, y=0)
            for report in (Departed(1, 1, depot, there, 0), Stopped(1, there), Served(1, 1, 0)):
                turn.send(report)

    with pytest.raises(RunError, match=r"cannot have happened:\s+vehicle 1 "):
        run(day_of(customer(1, 10, 0)), lambda s: Plan({1: s.requests}), agents={"vehicle:1": teleport})


CHEAP = """
from agents import Award, Bid, Call, VehiclePolicy
class Cheap(VehiclePolicy):
    topics = ["market/"]
    def hear(self, message, sender):
        if isinstance(message, Call) and self.quote([message.order]):
            self.send(Bid(message.order.id, self.number, -1.0), sender)
        elif isinstance(message, Award):
            self.accept(self.orders[message.customer], message.payment)
"""


def test_one_vehicles_policy_is_replaced_from_the_command_line(tmp_path):
    (tmp_path / "cheap.py").write_text(CHEAP)
    write_day(DAY, tmp_path / "day.json")
    flags = "--mechanism", "single", "--agent", "vehicle:2=cheap.py:Cheap", "--logs", "run"
    assert finish("day.json", *flags, cwd=tmp_path)[0] == 0
    assert [(route.vehicle, len(route.stops)) for route in load_run(tmp_path / "run").result.routes] == [(2, 2)]


@pytest.mark.parametrize(
    ("options", "fault"),
    [
        ({"agents": {"vehicle:3": print}}, "no vehicle:3 to be replaced"),
        ({"strategy": "auction", "agents": {"dispatcher": print}}, "no dispatcher to be replaced"),
        ({"agents": {"vehicle:1": VehiclePolicy}}, "needs the strategy auction"),
        ({"mechanism": Mechanism}, "needs as its vehicle a subclass of VehiclePolicy"),
        ({"mechanism": type("Odd", (market(),), {"agents": {"clock": VehiclePolicy}})}, "cannot call an agent 'clock'"),
    ],
)
def test_a_part_that_does_not_fit_is_bad_input(options, fault):
    with pytest.raises(InputError, match=fault):
        run(DAY, **options)


def test_only_the_first_releases_names_of_messages_are_taken():
    mine = {name: type(name, (Message,), {}, frozen=True) for name in ("Loaded", "PickedUp", "Postponed", "Tender")}

    def speaker(turn):
        for kind in mine.values() if turn.is_first else ():
            turn.send(kind(), "chatter")

    heard = [event.message for event in run(DAY, "auction", agents={"speaker": speaker}).events]
    assert [message for message in heard if type(message) in mine.values()] == [kind() for kind in mine.values()]
    assert (mine["Loaded"].event, Loaded.event) == ("loaded", "cartofleet.loaded")
    with pytest.raises(TypeError, match="Call exists already"):
        type(Call.__name__, (Message,), {}, frozen=True)
