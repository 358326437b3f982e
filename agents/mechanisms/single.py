"""The baseline: one sealed-bid auction for each request, and the award is final."""

from agents import Mechanism
from agents.mechanisms.bidding import BiddingVehicle
from agents.mechanisms.calling import CallingCustomer


class Single(Mechanism):
    """The mechanism `single`."""

    vehicle = BiddingVehicle
    customer = CallingCustomer
