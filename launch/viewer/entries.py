"""Events as the page gets them. An auction's many messages become the explanation of its outcome, or are left out."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from agents import messages
from agents.auction.messages import Award, Bid, Call, NoBid, Traded
from agents.messages import Event, Message
from launch.viewer.scene import Json, Projection, as_text, describe
from planning.model.stops import CustomerId
from planning.model.strategy import Explanation


@dataclass
class _Auction:
    """A customer's latest attempt to find a vehicle."""

    attempt: int
    regions: list[int | None] = field(default_factory=list)
    offers: list[Json] = field(default_factory=list)
    payment: float | None = None

    def explanation(self) -> Json:
        return {
            "regions": [region for region in self.regions if region is not None],
            "offers": self.offers,
            "auction": {"attempt": self.attempt, "wholeFleet": None in self.regions, "payment": self.payment},
        }


class EntryBuilder:
    """Makes the page's entries from a run's events, in order, all at once or as they come."""

    def __init__(self, projection: Projection) -> None:
        self._projection = projection
        self._auctions: dict[CustomerId, _Auction] = {}

    def entries(self, events: Iterable[Event]) -> list[Json]:
        entries = []
        for event in events:
            self._follow_auction(event.message)
            for fields in self._fields(event.message):
                entry = {"type": event.message.event, "time": event.time, **fields}
                if (customer := getattr(event.message, "customer", None)) is not None:
                    entry["customer"] = str(customer)
                if (vehicle := getattr(event.message, "vehicle", None)) is not None:
                    entry["vehicle"] = vehicle
                entries.append(entry)
        return entries

    def _fields(self, message: Message) -> Iterator[Json]:
        """What each entry for the message has besides its type, its time and the message's customer and vehicle."""
        place = self._projection.place
        match message:
            case messages.Requested(order):
                yield {"customer": str(order.id), "order": describe(order, self._projection)}
            case messages.Accepted(customer, _, expected, explanation):
                yield {"expected": expected, "explanation": self._explain(customer, explanation)}
            case messages.Rejected(customer, reason, explanation):
                yield {"reason": reason, "explanation": self._explain(customer, explanation)}
            case messages.Routed():
                yield self._plan(message)
            case messages.Departed(_, to, origin, destination, arrival, kind, rests):
                ends = {"origin": place(origin), "destination": place(destination)}
                more = {key: value for key, value in {"kind": kind, "rests": rests}.items() if value}
                yield {"to": as_text(to), "arrival": arrival, **ends, **more}
            case messages.Stopped(_, where):
                yield {"place": place(where)}
            case messages.Served(until=until) | messages.PickedUp(until=until):
                yield {"until": until}
            case messages.Loaded(_, depot, until, loads, unloads):
                goods = {"loads": list(map(str, loads)), "unloads": list(map(str, unloads))}
                yield {"depot": as_text(depot), "until": until, **goods}
            case (
                messages.Cancelled()
                | messages.Dropped()
                | messages.Passed()
                | messages.Finished()
                | messages.BrokeDown()
            ):
                yield {}
            case Traded(transfers=transfers, saving=saving):
                for transfer in transfers:
                    parties = {"from": transfer.giver, "vehicle": transfer.taker}
                    yield {"customer": str(transfer.customer), "saving": round(saving, 4), **parties}

    def _plan(self, routed: messages.Routed) -> Json:
        """The services ahead, and the whole `way` if it has other stops: pickups, depots and short cuts."""
        short_cuts, way = {order.id: order for order in routed.surprises if order.via is not None}, list[Json]()
        for token in routed.route:
            if isinstance(token, tuple):
                way.append({"kind": token[0], "id": as_text(token[1])})
            elif cut := short_cuts.get(token):
                way.append({"kind": cut.kind, "id": str(cut.via), "place": self._projection.place(cut)})
            else:
                way.append({"kind": "service", "id": str(token)})
        stops = [stop["id"] for stop in way if stop["kind"] == "service"] if way else list(map(str, routed.stops))
        return {"stops": stops, "tentative": list(map(str, routed.tentative))} | ({"way": way} if way else {})

    def _follow_auction(self, message: Message) -> None:
        auctions = self._auctions
        match message:
            case Call(order, attempt, region):
                if order.id not in auctions or auctions[order.id].attempt != attempt:
                    auctions[order.id] = _Auction(attempt)
                auctions[order.id].regions.append(region)
            case Bid(customer, vehicle, price) if customer in auctions:
                auctions[customer].offers.append(_offer(vehicle, price))
            case NoBid(customer, vehicle, reason) if customer in auctions:
                auctions[customer].offers.append(_offer(vehicle, None) | {"reason": reason.partition(":")[0]})
            case Award(customer, _, payment) if customer in auctions:
                auctions[customer].payment = payment

    def _explain(self, customer: CustomerId, explanation: Explanation | None) -> Json | None:
        if auction := self._auctions.pop(customer, None):
            return auction.explanation()
        if explanation is None:
            return None
        offers = [_offer(candidate.vehicle, candidate.detour) for candidate in explanation.candidates]
        return {"regions": explanation.regions, "offers": offers, "newRoute": explanation.new_route}


def _offer(vehicle: int, cost: float | None) -> Json:
    return {"vehicle": vehicle, "cost": None if cost is None else round(cost, 6)}
