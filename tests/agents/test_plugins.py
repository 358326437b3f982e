import math
import re
import threading
from contextlib import suppress

import psutil
import pytest

from agents import Message, Phase
from launch import run
from planning import InputError, Plan, RunError
from tests.support.commands import survivors, until
from tests.support.days import customer, day_of

DAY = day_of(customer(1, 10, 0, due=10, demand=6), customer(2, -10, 0, due=50, demand=6))


def one_each(situation):
    return Plan({order.id: [order] for order in situation.requests})


def raises(situation):
    return 1 / 0


def hangs(situation):
    while True:
        threading.Event().wait(0.01)


def line_of(function, offset=0):
    return re.escape(f"({__file__}, line {function.__code__.co_firstlineno + offset})")


def test_an_exception_names_the_plug_in_and_its_line():
    with pytest.raises(RunError, match=f"dispatcher.*:raises raised ZeroDivisionError.*{line_of(raises, 1)}"):
        run(DAY, raises)


def test_a_plug_in_that_hangs_is_named_with_where_it_hangs():
    with pytest.raises(RunError, match=f":hangs gave no answer in 0.2 s {line_of(hangs, 2)}"):
        run(DAY, hangs, parameters={"plugin_timeout": 0.2})


@pytest.mark.parametrize(
    ("strategy", "fault"),
    [
        (lambda s: None, "returned None, which is not a Plan"),
        (lambda s: Plan({1: s.requests}), "vehicle 1 would deliver 12, over its capacity of 10"),
        (lambda s: Plan({1: s.requests[:1]}, {1: 5}), "would reach customer 1 at 15.00"),
        (lambda s: Plan({1: s.requests[:1], 2: s.requests[:1]}), "visits customer 1 twice"),
        (lambda s: Plan({3: s.requests[:1]}), "planned for vehicle 3"),
        (lambda s: Plan({1: [1]}), "the stop 1, which is not an open order"),
        (lambda s: Plan({1: 7}), "returned a bad plan"),
        (lambda s: Plan(holds={1: math.nan}), "returned nan as the hold of vehicle 1"),
        (lambda s: Plan(wake=s.now), "not after the present time"),
        (lambda s: Plan({2: s.requests[1:]}, wake=s.now + 1), "dropped customer 2, whose request was accepted"),
    ],
)
def test_a_bad_plan_names_the_plug_in_its_line_and_the_fault(strategy, fault):
    with pytest.raises(RunError, match=f"{line_of(strategy)}.*{fault}"):
        run(DAY, strategy)


def test_a_request_left_off_the_routes_is_rejected_as_declined():
    assert [r.reason.partition(",")[0] for r in run(DAY, lambda s: Plan()).result.rejected] == ["declined"] * 2


def test_a_class_is_made_with_the_problem_and_settings_if_it_takes_them():
    class Picky:
        def __init__(self, problem, settings):
            self.wanted = problem.static[settings.seed]

        def decide(self, situation):
            return Plan({1: [self.wanted]} if situation.requests else {})

    assert [run(DAY, Picky, seed=seed).result.routes[0].stops[0].customer for seed in (0, 1)] == [1, 2]


@pytest.mark.parametrize(
    ("source", "name", "message"),
    [
        (None, "Mine", "FileNotFoundError"),
        ("class Mine: pass", "Mien", "has no 'Mien'. Did you mean 'Mine'"),
        ("\n\nimport nothing_of_the_kind", "Mine", r"ModuleNotFoundError.*mine\.py, line 3"),
        ("\ndef (", "Mine", "SyntaxError.*line 2"),
    ],
)
def test_a_plug_in_that_does_not_load_is_bad_input(tmp_path, source, name, message):
    if source:
        (tmp_path / "mine.py").write_text(source)
    with pytest.raises(InputError, match=message):
        run(DAY, f"{tmp_path}/mine.py:{name}")


class Tally(Message, frozen=True):
    served: int


class Counter:
    topics = ("fleet/",)

    def __init__(self):
        self.served = 0

    def step(self, turn):
        self.served += sum(event.message.event == "served" for event in turn.events)
        if turn.is_first:
            turn.wake_at(100, Phase.MOVE)
        elif turn.rang:
            turn.send(Tally(self.served), "tallies")


@pytest.mark.parametrize("processes", [0, 2])
def test_an_agent_of_ones_own_listens_wakes_and_speaks(processes):
    counter = Counter()
    finished = run(DAY, one_each, agents={"counter": counter}, processes=processes)
    last = finished.events[-1]
    assert (last.time, last.sender, last.message, counter.served) == (100, "agent:counter", Tally(2), 2)
    assert finished.result.digest == run(DAY, one_each).result.digest


async def test_a_day_runs_inside_a_running_event_loop():
    assert run(DAY, one_each).result.travel_time == 40


def test_a_message_with_a_field_of_the_wrong_type_is_blamed_on_its_sender():
    def sloppy(turn):
        turn.send(Tally(1.5), "tallies")

    with pytest.raises(RunError, match=f"agent:sloppy.*Expected `int`.*{line_of(sloppy, 1)}"):
        run(DAY, one_each, agents={"sloppy": sloppy})


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"strategy": Counter}, "no method decide"),
        ({"agents": {"a": object()}}, "no method step"),
        ({"agents": [Counter()]}, "by name"),
        ({"speed": "fast"}, "speed must be"),
        ({"processes": "2"}, "processes cannot be"),
    ],
)
def test_bad_arguments_are_bad_input(arguments, message):
    with pytest.raises(InputError, match=message):
        run(DAY, **arguments)


def test_a_process_that_a_plug_in_starts_ends_with_the_run(tmp_path):
    start = f"open({str(tmp_path / 'pid')!r}, 'w').write(str(subprocess.Popen(['sleep', '600']).pid))"
    (tmp_path / "mine.py").write_text(f"import subprocess\ndef step(turn):\n    turn.is_first and {start}\n")
    run(DAY, one_each, agents={"mine": f"{tmp_path}/mine.py:step"}, processes=1)
    with suppress(psutil.NoSuchProcess):
        child = psutil.Process(int((tmp_path / "pid").read_text()))
        until(lambda: not survivors([child]), "the end of the plug-in's process")
