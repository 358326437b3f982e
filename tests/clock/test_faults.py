from collections import Counter

import pytest

from launch.api import set_up
from tests.support.faults import FaultyRun
from tests.support.sample import EFFORT, sample_day, undisturbed


@pytest.mark.parametrize("strategy", ["sc-arnr", "auction"])
def test_loss_repeats_reordering_stalls_and_crashes_change_nothing(strategy, tmp_path_factory):
    setup, faults = set_up(sample_day(), strategy, {"effort": EFFORT}, {}), Counter()
    for seed in range(12):
        simulation = FaultyRun(setup, tmp_path_factory.mktemp("run"), seed)
        run = simulation.run()
        assert (run.error, run.result.complete, run.result.digest) == (None, True, undisturbed(strategy)), seed
        faults += simulation.faults
    assert faults.keys() == {"loss", "repeat", "stall", "crash", "torn write"}
