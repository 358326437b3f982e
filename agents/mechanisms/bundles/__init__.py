"""The combinatorial auction: vehicles bid on sets of orders, and an auctioneer chooses the cheapest cover."""

from types import MappingProxyType

from agents import Mechanism
from agents.mechanisms.bundles.auctioneer import Auctioneer
from agents.mechanisms.bundles.customer import SubmittingCustomer
from agents.mechanisms.bundles.messages import AUCTIONEER
from agents.mechanisms.bundles.vehicle import BundleVehicle


class Bundles(Mechanism):
    """The mechanism `bundles`."""

    vehicle = BundleVehicle
    customer = SubmittingCustomer
    agents = MappingProxyType({AUCTIONEER: Auctioneer})
