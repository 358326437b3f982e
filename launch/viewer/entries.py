"""Events as the page gets them. An auction's many messages become the explanation of its outcome, or are left out."""

from collections.abc import Iterable, Iterator

from agents import messages
from agents.events import OURS, Event, Message
from agents.market.messages import Traded
from launch.viewer.market import MarketFollower, offer
from launch.viewer.placements import PlacementFollower
from launch.viewer.scene import Json, Projection, as_text, order_json
from planning.model.day import Day
from planning.model.stops import CustomerId
from planning.model.strategy import Explanation


class EntryBuilder:
    """Makes the page's entries from a run's events, in order, all at once or as they come."""

    def __init__(self, day: Day) -> None:
        self._projection = Projection(day)
        self._market, self._placements = MarketFollower(), PlacementFollower(day)

    def entries(self, events: Iterable[Event]) -> list[Json]:
        entries: list[Json] = []
        for event in events:
            entries += [*self._placements.entries(event), *self._market.entries(event)]
            for fields in self._fields(event.message):
                entry = {"type": event.message.event.removeprefix(OURS), "time": event.time, **fields}
                if (customer := getattr(event.message, "customer", None)) is not None:
                    entry["customer"] = str(customer)
                if (vehicle := getattr(event.message, "vehicle", None)) is not None:
                    entry["vehicle"] = vehicle
                entries.append(entry)
        return entries + self._placements.settled()

    def _fields(self, message: Message) -> Iterator[Json]:
        """What each entry for the message has besides its type, its time and the message's customer and vehicle."""
        place = self._projection.place
        match message:
            case messages.Requested(order):
                yield {"customer": str(order.id), "order": order_json(order, self._projection)}
            case messages.Accepted(customer, _, expected, explanation):
                yield {"expected": expected, "explanation": self._explain(customer, explanation)}
            case messages.Rejected(customer, reason, explanation):
                yield {"reason": reason, "explanation": self._explain(customer, explanation)}
            case messages.Routed():
                yield self._plan(message)
            case messages.Departed(_, to, origin, destination, arrival, kind, rests):
                ends = {"origin": place(origin), "destination": place(destination)}
                way = {"kind": kind, "rests": rests, "corners": self._projection.corners(origin, destination)}
                more = {key: value for key, value in way.items() if value}
                yield {"to": as_text(to), "arrival": arrival, **ends, **more}
            case messages.Retimed(_, arrival, rests):
                yield {"arrival": arrival, "rests": rests}
            case messages.Slipped(_, _, expected, late):
                yield {"expected": expected, "late": late}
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
            case Traded(portfolios, payments, saving, transfers):
                paid = {portfolio.vehicle: round(each, 4) for portfolio, each in zip(portfolios, payments, strict=True)}
                for transfer in transfers:
                    parties = {"from": transfer.giver, "vehicle": transfer.taker, "paid": paid.get(transfer.taker)}
                    yield {"customer": str(transfer.customer), "saving": saving and round(saving, 4), **parties}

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

    def _explain(self, customer: CustomerId, explanation: Explanation | None) -> Json | None:
        if auction := self._market.explanation(customer):
            return auction
        if explanation is None:
            return None
        offers = [offer(candidate.vehicle, candidate.detour) for candidate in explanation.candidates]
        return {"regions": explanation.regions, "offers": offers, "newRoute": explanation.new_route}
