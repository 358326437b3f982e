from clock.restartable import RestartableAgent
from clock.turns import Grant, TurnOutcome


class Recorder:
    def __init__(self):
        self.times = []

    def take(self, grant, memos=()):
        self.times.append(grant.time)
        return TurnOutcome(memos=list(self.times))


def grant(number, time, previous):
    return Grant("a", number, time, True, [], previous, mark=time)


FIRST, SECOND, THIRD = grant(1, 10, 0), grant(2, 20, 10), grant(3, 30, 20)


def test_a_turn_is_taken_once_and_only_in_order():
    agent = RestartableAgent(Recorder)
    outcomes = [agent.outcome_of(turn) for turn in (FIRST, THIRD, SECOND, FIRST, SECOND, THIRD)]
    assert [outcome and outcome.memos for outcome in outcomes] == [[10], None, [10, 20], [10], [10, 20], [10, 20, 30]]


def test_a_grant_that_contradicts_the_past_makes_the_agent_start_afresh():
    for other in (grant(2, 15, 10), grant(3, 30, 15)):
        agent = RestartableAgent(Recorder)
        agent.outcome_of(FIRST)
        agent.outcome_of(SECOND)
        assert (agent.outcome_of(other), agent.taken) == (None, 0)
        assert [agent.outcome_of(turn).memos for turn in (FIRST, grant(2, 15, 10))] == [[10], [10, 15]]
