"""Which of the vehicles that stand by answers calls. Only one of each kind need, since all would bid the same."""

from bisect import bisect_right
from collections.abc import Callable

from agents import SPARES, Standby, VehiclePolicy


class StandbyLine:
    """A vehicle's place among its peers. Of those that are awake and free, the lowest number is on duty.

    A vehicle sleeps, and hears nothing of this, until the one before it has first had something to do.
    """

    def __init__(self, vehicle: VehiclePolicy, starts_busy: Callable[[int], bool]) -> None:
        peers = vehicle.peers_of(vehicle.number)
        after = bisect_right(peers, vehicle.number)
        self._vehicle, self._topic = vehicle, vehicle.own_topic(f"market/standby/{peers[0]}/")
        self._is_awake = after == 1 or starts_busy(peers[after - 2])
        self._is_free = self._is_awake and not starts_busy(vehicle.number)
        self._asleep = [] if starts_busy(vehicle.number) else [f"vehicle:{n}" for n in peers[after : after + 1]]
        self._ahead: set[int] = set()

    @property
    def topics(self) -> list[str]:
        return [] if not self._is_free else [self._topic] if self._ahead else [self._topic, SPARES]

    def hear(self, standby: Standby) -> None:
        self._is_awake, own = True, self._vehicle.number
        if not self._is_free:
            return
        if standby.is_free and standby.vehicle < own:
            self._ahead.add(standby.vehicle)
        elif standby.is_free and not self._ahead:
            self._vehicle.send(Standby(own, True), f"vehicle:{standby.vehicle}")
        elif not standby.is_free and standby.vehicle in self._ahead:
            self._ahead.remove(standby.vehicle)
            if not self._ahead:
                self._vehicle.send(Standby(own, True), self._topic)

    def update(self, is_free: bool) -> None:
        woken = [] if is_free else self._asleep
        if self._is_awake and (woken or is_free != self._is_free):
            self._vehicle.send(Standby(self._vehicle.number, is_free), self._topic, *woken)
            self._is_free, self._ahead, self._asleep = is_free, set(), self._asleep if is_free else []
