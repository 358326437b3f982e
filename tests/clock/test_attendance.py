from clock.attendance import Attendance
from clock.packets import Hello


def hello(host, *agents):
    return Hello(host, "1", list(agents), False, 0, True, {})


def test_a_second_claim_is_refused_once_the_first_host_speaks_again():
    attendance = Attendance(["a", "b"], timeout=30, patience=120)
    assert attendance.claim(hello("first", "a"))
    assert not attendance.claim(hello("second", "a", "b"))
    assert attendance.objection(hello("second", "a", "b")) is None
    attendance.heard("first")
    assert attendance.objection(hello("second", "a", "b")).startswith("a cannot join twice")
    assert (attendance.host_of("a"), attendance.awaited()) == ("first", ["b"])


def test_a_silent_host_can_be_replaced():
    attendance = Attendance(["a", "b"], timeout=30, patience=120)
    attendance.claim(hello("first", "a", "b"))
    attendance.pass_time(6)
    assert attendance.claim(hello("second", "a"))
    assert (attendance.host_of("a"), attendance.awaited()) == ("second", ["b"])


def test_patience_is_for_agents_that_never_joined():
    attendance = Attendance(["a", "b", "c"], timeout=30, patience=120)
    attendance.claim(hello("first", "a", "b"))
    attendance.pass_time(29)
    assert attendance.lost() == []
    attendance.pass_time(2)
    assert attendance.lost() == ["a", "b"]
    attendance.pass_time(90)
    assert attendance.lost() == ["a", "b", "c"]


def test_a_host_that_leaves_before_the_day_is_not_missed():
    attendance = Attendance(["a", "b"], timeout=30, patience=120)
    attendance.claim(hello("first", "a"))
    attendance.pass_time(31)
    attendance.release_the_quiet()
    assert (attendance.lost(), attendance.awaited()) == ([], ["a", "b"])


def test_an_agent_left_behind_by_a_replaced_host_is_still_lost_in_time():
    attendance = Attendance(["a", "b"], timeout=30, patience=120)
    attendance.claim(hello("first", "a", "b"))
    attendance.pass_time(6)
    attendance.claim(hello("second", "a"))
    attendance.pass_time(31)
    attendance.heard("second")
    assert attendance.lost() == ["b"]
