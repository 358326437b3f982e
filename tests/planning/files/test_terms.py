from datetime import UTC, datetime, time, timedelta

import pytest

from planning import InputError, Pickup
from planning.files.terms import DayTerms

PLANE = DayTerms(False, "number", None, False, 0, 1000)
CLOCK = DayTerms(True, "clock", None, True, 480, 1020)
NIGHT = DayTerms(True, "clock", None, True, 1320, 1800)
DATED = DayTerms(True, "datetime", "2025-03-14T00:00+01:00", True, 480, 1020)
WEEK = DayTerms(True, "datetime", "2025-03-14T00:00", True, 480, 9000)


@pytest.mark.parametrize(
    ("terms", "written", "fields"),
    [
        (PLANE, {"x": 1, "due": "840", "demand": "20, 0.2"}, {"x": 1, "due": 840, "demand": [20, 0.2]}),
        (PLANE, {"pickup": Pickup(x=1, y=2, due=9)}, {"pickup": {"x": 1, "y": 2, "due": 9, "service": 0}}),
        (CLOCK, {"latitude": 50.2, "longitude": -9, "due": "14:00"}, {"x": -9, "y": 50.2, "due": 840}),
        (CLOCK, {"window": "2:00-4:30 pm", "service": "1h 30m"}, {"ready": 840, "due": 990, "service": 90}),
        (CLOCK, {"ready": time(7, 15), "due": 840}, {"ready": 435, "due": 840}),
        (CLOCK, {"service": timedelta(seconds=90), "release": "09:00"}, {"service": 1.5, "release": 540}),
        (CLOCK, {"pickup": {"latitude": 1, "longitude": 2, "due": "10:00"}}, {"pickup": {"x": 2, "y": 1, "due": 600}}),
        (NIGHT, {"window": "23:30-01:00", "release": "00:10"}, {"ready": 1410, "due": 1500, "release": 1450}),
        (NIGHT, {"window": ("01:00", "02:00")}, {"ready": 1500, "due": 1560}),
        (NIGHT, {"ready": "21:00", "due": "25:00"}, {"ready": 1260, "due": 1500}),
        (DATED, {"ready": "2025-03-14 09:00", "due": "14:00"}, {"ready": 540, "due": 840}),
        (DATED, {"due": datetime(2025, 3, 14, 13, tzinfo=UTC)}, {"due": 840}),
        (WEEK, {"due": "2025-03-15 01:00"}, {"due": 1500}),
    ],
)
def test_an_order_is_read_in_the_days_terms(terms, written, fields):
    assert terms.order(written) == fields


@pytest.mark.parametrize(
    ("terms", "written", "cause"),
    [
        (PLANE, {"latitude": 50}, "x and y on a plane"),
        (PLANE, {"due": "14:00"}, "due is 14:00, but this day's times are plain numbers"),
        (PLANE, {"service": "5 min"}, "no unit"),
        (PLANE, {"x": float("nan")}, "x must be a finite number"),
        (PLANE, {"pickup": (1, 2)}, "must be a Pickup"),
        (CLOCK, {"x": 1, "longitude": 1}, "both x and longitude"),
        (CLOCK, {"ready": "9"}, "write it like 09:00"),
        (CLOCK, {"due": "noon"}, "a time like 08:30"),
        (CLOCK, {"due": "2025-03-14 09:00"}, "have no date"),
        (CLOCK, {"window": "13:00-14:00", "due": "15:00"}, "in place of ready and due"),
        (CLOCK, {"demand": "2 t"}, "units of the day's loads"),
        (CLOCK, {"pickup": {"lattitude": 1}}, "'latitude'"),
        (WEEK, {"due": "14:00"}, "has no date"),
        (WEEK, {"due": "2025-03-15T01:00Z"}, "no time zone"),
    ],
)
def test_what_could_be_misread_is_refused(terms, written, cause):
    with pytest.raises(InputError, match=cause):
        terms.order(written)


def test_times_are_shown_to_the_minute():
    assert [terms.show(544.99) for terms in (PLANE, CLOCK, WEEK)] == ["544.99", "09:05", "2025-03-14 09:05"]
