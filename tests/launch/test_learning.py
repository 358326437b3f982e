"""The environments keep their libraries' rules, and their episodes are real days."""

import warnings

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from pettingzoo.test import parallel_api_test, parallel_seed_test

from launch import faults, run
from launch.learning import CarrierEnv, FleetEnv
from planning import InputError
from tests.support.days import random_day
from tests.support.sample import sample_day

DAYS = [random_day(seed, customers=12, vehicles=4) for seed in (1, 2)]


def an_eighth_more(view):
    return view.detour + 0.125 * view.problem.round_trip(view.order)


def test_gymnasiums_own_checks_pass():
    with warnings.catch_warnings(action="error"):
        check_env(gymnasium.make("Cartofleet-v0", days=DAYS).unwrapped)


def test_pettingzoos_own_checks_pass():
    with warnings.catch_warnings(action="error"):
        parallel_api_test(FleetEnv(DAYS, carriers=2, radio="loss=0.2"), num_cycles=200)
        parallel_seed_test(lambda: FleetEnv(DAYS), num_cycles=200)


def test_a_carriers_episode_is_the_run_of_the_same_bidder_and_its_rewards_are_its_profit():
    env, earned, is_over = CarrierEnv(sample_day(), rivals=["detour,markup=0.5"]), 0.0, False
    env.reset(seed=3)
    while not is_over:
        observation, reward, is_over, _, info = env.step(np.array([0.125], np.float32))
        earned += reward
        assert observation in env.observation_space
    result = info["result"]
    options = {"mechanism": "single", "carriers": 2, "effort": 1e-6, "seed": result.seed}
    alike = run(sample_day(), bidder=[an_eighth_more, "detour,markup=0.5"], **options).result
    assert (result.digest, result.market.carriers) == (alike.digest, alike.market.carriers)
    assert earned == pytest.approx(result.market.carriers[0].profit) and earned != 0
    with pytest.raises(gymnasium.error.ResetNeeded):
        env.step(np.zeros(1))


def test_each_vehicles_rewards_are_its_profit():
    env = FleetEnv(sample_day())
    observations, _ = env.reset(seed=1)
    earned = dict.fromkeys(env.agents, 0.0)
    while env.agents:
        assert {agent for agent, seen in observations.items() if seen[0]} == env.views.keys() != set()
        observations, rewards, *_ = env.step({agent: env.action_space(agent).sample() for agent in env.agents})
        earned = {agent: earned[agent] + rewards[agent] for agent in earned}
    assert faults(sample_day(), env.result) == []
    profits = {f"vehicle_{account.vehicle}": account.profit for account in env.result.market.accounts}
    assert earned == pytest.approx(dict.fromkeys(earned, 0.0) | profits)


def test_days_with_fleets_of_different_sizes_are_refused():
    with pytest.raises(InputError, match="not of 4 and 8"):
        FleetEnv([*DAYS, random_day(3)])
