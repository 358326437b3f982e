"""Environments in which bidders are trained. They need the extra `learning`, and `docs/bidders.md` describes them."""

from importlib.util import find_spec

if not (find_spec("gymnasium") and find_spec("pettingzoo")):
    raise ImportError("The environments need Gymnasium and PettingZoo: pip install 'cartofleet[learning]'")

from launch.learning.environments import CarrierEnv, FleetEnv

__all__ = ["CarrierEnv", "FleetEnv"]
