import math

from clock.pacing import Pace
from clock.scheduler import Scheduler
from clock.turns import Alarm, Letter, TurnOutcome


def letter(sender, *topics, time=0.0):
    return Letter("note", time, sender, list(topics), {})


def play(schedule, **outcomes):
    grants = schedule.begin_round()
    schedule.end_round(grants, {agent: outcomes.get(agent, TurnOutcome()) for agent in grants})
    return grants


def test_time_jumps_to_the_earliest_alarm_and_wakes_nobody_else():
    schedule = Scheduler("abc", start=0)
    assert list(play(schedule, a=TurnOutcome(alarm=Alarm(9, 0)), b=TurnOutcome(alarm=Alarm(4, 0)))) == ["a", "b", "c"]
    assert (list(play(schedule)), schedule.time) == (["b"], 4)
    assert (list(play(schedule)), schedule.time) == (["a"], 9)
    assert schedule.upcoming() is None


def test_mail_comes_before_any_alarm_and_phases_ring_in_order():
    schedule = Scheduler("abc", start=0)
    play(schedule, a=TurnOutcome([letter("a", "c/")], Alarm(0, 2)), b=TurnOutcome(alarm=Alarm(0, 1)))
    rounds = [play(schedule) for _ in range(3)]
    assert [(agent, grant.rang) for grants in rounds for agent, grant in grants.items()] == [
        ("c", False),
        ("b", True),
        ("a", True),
    ]


def test_a_replaced_alarm_does_not_ring():
    schedule = Scheduler("ab", start=0)
    play(schedule, a=TurnOutcome(alarm=Alarm(5, 0)), b=TurnOutcome([letter("b", "a/")]))
    play(schedule, a=TurnOutcome(alarm=Alarm(7, 0)))
    assert schedule.upcoming() == Alarm(7, 0)


def test_topics_match_by_whole_parts_and_a_letter_arrives_once():
    schedule = Scheduler("abcd", start=0)
    sent = letter("a", "fleet/10/", "b/")
    subscribed = {
        "b": TurnOutcome(topics=["fleet/"]),
        "c": TurnOutcome(topics=["fleet/1/"]),
        "d": TurnOutcome(topics=[""]),
    }
    play(schedule, a=TurnOutcome([sent], topics=[""]), **subscribed)
    assert {agent: grant.inbox for agent, grant in play(schedule).items()} == {"b": [sent], "d": [sent]}


def test_simultaneous_letters_arrive_in_the_order_of_the_roster():
    schedule = Scheduler("zya", start=0)
    play(schedule, y=TurnOutcome([letter("y", "a/")]), z=TurnOutcome([letter("z", "a/")]))
    assert [sent.sender for sent in play(schedule)["a"].inbox] == ["z", "y"]


def test_an_input_enrols_a_new_agent_and_moves_time():
    schedule = Scheduler("a", start=0)
    play(schedule)
    schedule.admit("new", letter("outside", "new/", time=3.5))
    assert [(grant.agent, grant.number, grant.time) for grant in play(schedule).values()] == [("new", 1, 3.5)]


def test_pace_counts_from_its_anchor_and_stands_still_when_paused():
    pace = Pace(60)
    pace.anchor(time=0, now=100)
    assert (pace.wall_time_of(960), pace.time_at(102)) == (116, 120)
    pace.paused = True
    assert (pace.wall_time_of(1), pace.time_at(102)) == (math.inf, 0)
