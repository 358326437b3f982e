import pytest

from launch.experiment.design import Design
from launch.experiment.methods import strategy_method
from launch.records.setup import set_up
from planning.errors import InputError
from tests.support.days import customer, day_of

PLAIN, OPTIONAL = day_of(customer(1, 3, 4)), day_of(customer(1, 3, 4, value=9))


def test_a_day_gets_a_strategy_that_can_model_it():
    assert [set_up(day, None, {}, {}).settings.strategy for day in (PLAIN, OPTIONAL)] == ["sc-arnr", "lookahead"]


@pytest.mark.parametrize("strategy", ["sc-arnr", "sc-allv", "kw-arnr", "KW-ALLV"])
def test_a_thesis_strategy_refuses_what_it_cannot_model(strategy):
    with pytest.raises(InputError, match=r"optional orders\. Use lookahead"):
        set_up(OPTIONAL, strategy, {}, {})
    with pytest.raises(InputError, match="optional orders"):
        Design([PLAIN, OPTIONAL], [strategy_method(strategy, {})], [1])
