from clock.packets import Hello
from clock.registry import HostRegistry


def hello(host, *agents):
    return Hello(host, "1", list(agents), False, 0, True, {})


def test_a_second_claim_is_refused_once_the_first_host_speaks_again():
    registry = HostRegistry(["a", "b"], timeout=30, join_timeout=120)
    assert registry.claim(hello("first", "a"))
    assert not registry.claim(hello("second", "a", "b"))
    assert registry.objection(hello("second", "a", "b")) is None
    registry.heard("first")
    assert registry.objection(hello("second", "a", "b")).startswith("a cannot join twice")
    assert (registry.host_of("a"), registry.awaited()) == ("first", ["b"])


def test_a_silent_host_can_be_replaced():
    registry = HostRegistry(["a", "b"], timeout=30, join_timeout=120)
    registry.claim(hello("first", "a", "b"))
    registry.pass_time(6)
    assert registry.claim(hello("second", "a"))
    assert (registry.host_of("a"), registry.awaited()) == ("second", ["b"])


def test_join_timeout_is_for_agents_that_never_joined():
    registry = HostRegistry(["a", "b", "c"], timeout=30, join_timeout=120)
    registry.claim(hello("first", "a", "b"))
    registry.pass_time(29)
    assert registry.lost() == []
    registry.pass_time(2)
    assert registry.lost() == ["a", "b"]
    registry.pass_time(90)
    assert registry.lost() == ["a", "b", "c"]


def test_a_host_that_leaves_before_the_day_is_not_missed():
    registry = HostRegistry(["a", "b"], timeout=30, join_timeout=120)
    registry.claim(hello("first", "a"))
    registry.pass_time(31)
    registry.release_quiet_hosts()
    assert (registry.lost(), registry.awaited()) == ([], ["a", "b"])


def test_an_agent_left_behind_by_a_replaced_host_is_still_lost_in_time():
    registry = HostRegistry(["a", "b"], timeout=30, join_timeout=120)
    registry.claim(hello("first", "a", "b"))
    registry.pass_time(6)
    registry.claim(hello("second", "a"))
    registry.pass_time(31)
    registry.heard("second")
    assert registry.lost() == ["b"]
