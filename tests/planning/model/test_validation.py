import math

import numpy as np
import pytest
from hypothesis import given
from msgspec.structs import replace

from planning.errors import InputError
from planning.model.day import Breakdown, Customer, Day
from planning.model.validation import day_faults, validate
from tests.support.days import awkward_days, customer, day_of

ONE = customer(1, 3, 4)


@given(awkward_days())
def test_awkward_days_are_valid(day):
    assert list(day_faults(day)) == []


@pytest.mark.parametrize(
    ("day", "message"),
    [
        (day_of(ONE, customer("1", 0, 0)), "customers[1].id '1' repeats the id at customers[0].id"),
        (day_of(customer(True, 0, 0)), "id is True, but must be an integer or a string"),
        (day_of(customer(2**64, 0, 0)), "too large"),
        (day_of(customer("\ud800", 0, 0)), "valid Unicode"),
        (day_of(customer(1, np.int64(1), 0)), "a plain int or float"),
        (day_of(customer(1, 0, 0, due=math.inf)), "due is inf"),
        (day_of(customer(1, 0, 0, probability=1.5)), "at most 1"),
        (day_of(customer(1, 0, 0, request_time=5, cancel_time=4)), "before the request at 5"),
        (day_of(customer(1, 0, 0, probability=0.5, cancel_time=4)), "never requests"),
        (day_of(ONE, vehicles=10**9), "from 1 to 10,000"),
        (day_of(ONE, capacity=0), "more than zero"),
        (day_of(ONE, breakdowns=[Breakdown(3, 1)]), "vehicle is 3, but must be a whole number from 1 to 2"),
        (day_of(ONE, breakdowns=[Breakdown(1, 1), Breakdown(1, 2)]), "already breaks down"),
        (day_of(ONE, matrix=[[0, 1], [1]]), "matrix[1] has 1 travel times"),
        (day_of(ONE, matrix=[[0, math.nan], [1, 0]]), "matrix[0][1] is nan"),
        (day_of(ONE, matrix=[[0, 1], [1, 1]]), "from a place to itself"),
        (day_of(ONE, geographic=True), "vehicle_speed is missing"),
        (day_of(ONE, vehicle_speed=30), "applies only to latitude and longitude"),
        (day_of(ONE, times="datetime"), "epoch is missing"),
        (day_of(ONE, rounding="neerest"), "Did you mean 'nearest'?"),
    ],
    ids=range(20),
)
def test_a_fault_is_named(day, message):
    with pytest.raises(InputError) as caught:
        validate(day)
    assert message in str(caught.value)


@pytest.mark.parametrize("junk", [math.nan, b"x", {"a": 1}, [None]], ids=repr)
def test_junk_in_any_field_is_a_fault_of_that_field(junk):
    for field in Day.__struct_fields__:
        assert (field,) in [fault.path[:1] for fault in day_faults(replace(day_of(ONE), **{field: junk}))]
    spoiled = Customer(**dict.fromkeys(Customer.__struct_fields__, junk))
    assert {fault.path[2] for fault in day_faults(day_of(spoiled))} == set(Customer.__struct_fields__)
