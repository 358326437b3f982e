"""What a vehicle can do until the next review, and what that leaves of a draft."""

from typing import NamedTuple

from msgspec.structs import replace

from planning.model.fleet import VehicleState
from planning.model.route import after_serving, departure, latest_departure, next_stop, start_times
from planning.model.stops import Order
from planning.replanning.draft import Draft
from planning.replanning.futures import Outlooks
from planning.replanning.waiting import MARGIN, can_wait


def peers(draft: Draft, number: int) -> list[VehicleState]:
    """The vehicle and those that could take its place: all that are still at the depot are alike."""
    vehicle = draft.vehicles[number]
    return [vehicle] if vehicle.has_left else [other for other in draft.vehicles.values() if not other.has_left]


class Wait(NamedTuple):
    """The vehicle and its peers stay where they are."""

    vehicle: int
    until: float

    def suits(self, draft: Draft) -> bool:
        return all(can_wait(draft.problem, peer, self.until) for peer in peers(draft, self.vehicle))

    def made(self, draft: Draft) -> tuple[Draft, float]:
        """The draft after the move, whose routes may need repair, and the travel that the move took."""
        waiting = peers(draft, self.vehicle)
        for_home = latest_departure(draft.problem, waiting[0].with_route(())) - MARGIN
        free_at = max(waiting[0].free_at, min(self.until, for_home))
        return draft.with_vehicles(replace(vehicle, free_at=free_at) for vehicle in waiting), 0.0


class Go(NamedTuple):
    """The vehicle sets out for `order`. If that is only forecast, it learns at `known_at` whether it went in vain."""

    vehicle: int
    order: Order
    known_at: float | None

    def suits(self, draft: Draft) -> bool:
        return any(peer.route and peer.route[0].id == self.order.id for peer in peers(draft, self.vehicle))

    def made(self, draft: Draft) -> tuple[Draft, float]:
        """The draft after the move, whose routes may need repair, and the travel that the move took."""
        travel, order = draft.problem.travel, self.order
        in_vain = self.known_at is not None and order.id not in draft.options
        draft = self._with_best_peer(draft).without({order.id})
        vehicle = draft.vehicles[self.vehicle]
        drive = travel.time(vehicle.place, order)
        bound = vehicle.with_route((order, *vehicle.route))
        arrival = start_times(draft.problem, vehicle.with_route([order]))[0]
        if not in_vain:
            moved = after_serving(bound, arrival)
        elif travel.can_divert and self.known_at is not None and self.known_at < arrival and drive > 0:
            share = max(0.0, 1 - (arrival - self.known_at) / drive)
            place = travel.along(vehicle.place, order, share)
            moved, drive = replace(vehicle, place=place, free_at=max(vehicle.free_at, self.known_at)), share * drive
        else:
            moved = replace(vehicle, place=order.point, free_at=arrival)
        return draft.with_vehicles([replace(moved, has_left=True)]), drive

    def _with_best_peer(self, draft: Draft) -> Draft:
        """Give the vehicle the route, of all its peers' routes, that passes nearest to the order early on."""
        vehicle, time = draft.vehicles[self.vehicle], draft.problem.travel.time

        def misfit(peer: VehicleState) -> tuple[bool, bool, float]:
            first = next_stop(draft.problem, peer)
            return first != self.order, self.order not in peer.route, time(self.order, first)

        peer = min(peers(draft, self.vehicle), key=misfit)
        return draft.with_vehicles([peer.with_route(vehicle.route), vehicle.with_route(peer.route)])


Move = Wait | Go


def departures(draft: Draft, number: int, until: float, outlook: Outlooks) -> list[Go]:
    """The moves that the vehicle or a peer would begin before `until`. From the depot, only those that cannot wait."""
    firsts = ((peer, peer.route[0]) for peer in peers(draft, number) if peer.route)
    return [
        Go(number, first, outlook[first.id].deadline if first.id in outlook else None)
        for peer, first in firsts
        if departure(draft.problem, peer) < until and (peer.has_left or not can_wait(draft.problem, peer, until))
    ]
