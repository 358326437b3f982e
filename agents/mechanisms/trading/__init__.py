"""The cooperative auction: each request is auctioned, and neighbours then re-plan their routes together."""

from agents import Mechanism
from agents.mechanisms.trading.customer import PleadingCustomer
from agents.mechanisms.trading.vehicle import TradingVehicle


class Trading(Mechanism):
    """The mechanism `trading`."""

    vehicle = TradingVehicle
    customer = PleadingCustomer
