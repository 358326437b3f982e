"""A customer who calls for bids on its request, region by region, and awards it."""

from collections.abc import Callable, Sequence
from enum import Enum, auto

from agents.auction.market import EVERYONE, SPARES, Stage, region_topics
from agents.auction.messages import Award, Bid, Call, NoBid, Plea, Postponed, Stale, Stranded
from agents.auction.views import Winner
from agents.customer import Intention
from agents.messages import REQUESTS, Accepted, Rejected, Requested, Served, Withdrawn, to_customer, to_vehicle
from agents.turn import Phase, Turn
from planning.model.reasons import SENTENCES, Reason
from planning.settings.auction import AuctionParameters


class _Progress(Enum):
    SILENT = auto()
    CALLING = auto()
    RETRYING = auto()
    WAITING = auto()  # for the winner's answer, and then for the vehicle


class AuctionCustomer:
    topics = ()
    _intention: Intention

    def __init__(
        self, intention: Intention | None, parameters: AuctionParameters, award: Callable[[Sequence[Bid]], Winner]
    ) -> None:
        if intention:  # a live order's comes by letter
            self._intention = intention
        self._parameters, self._award = parameters, award
        self._progress = _Progress.SILENT
        self._attempt = self._level = 0
        self._bids: list[Bid] = []
        self._refusals: list[NoBid] = []
        self._may_plead = parameters.trading
        self._promises: int | None = None  # the fleet's, when last nobody bid
        self._stranded_by: int | None = None

    def step(self, turn: Turn) -> None:
        for event in turn.events:
            match message := event.message:
                case Intention():
                    self._intention = message
                    turn.wake_at(message.request_time, Phase.HAPPEN)
                case Bid():
                    self._bids.append(message)
                case NoBid():
                    self._refusals.append(message)
                case Accepted():
                    turn.wake_at(self._intention.cancel_time, Phase.HAPPEN)
                case Postponed():
                    self._progress = _Progress.RETRYING
                    turn.wake_at(turn.now, Stage.LAST_CALL)
                case Stale():
                    self._open_auction(turn)
                case Stranded():
                    self._stranded_by, self._may_plead = message.vehicle, self._parameters.trading
                    self._promises = None
                    self._open_auction(turn)
                case Served():
                    turn.wake_at(None)
        if turn.rang:
            self._act(turn)

    def _act(self, turn: Turn) -> None:
        intention = self._intention
        match self._progress:
            case _Progress.SILENT if turn.is_first and not intention.is_static:
                turn.wake_at(intention.request_time, Phase.HAPPEN)
            case _Progress.SILENT:
                turn.send(Requested(intention.order), REQUESTS)
                self._open_auction(turn)
            case _Progress.RETRYING:
                self._open_auction(turn)
            case _Progress.CALLING:
                self._weigh_bids(turn)
            case _Progress.WAITING:  # whichever vehicle has the request by now hears its smallest region
                turn.send(Withdrawn(intention.order.id), REQUESTS, region_topics(intention.regions)[0])

    def _open_auction(self, turn: Turn) -> None:
        self._progress, self._attempt, self._bids, self._refusals = _Progress.CALLING, self._attempt + 1, [], []
        self._call(turn, 0)

    def _call(self, turn: Turn, level: int) -> None:
        """The levels are the customer's regions, then the vehicles at work, then every vehicle."""
        regions, self._level = self._intention.regions, level
        call = Call(self._intention.order, self._attempt, regions[level] if level < len(regions) else None)
        turn.send(call, [*region_topics(regions), EVERYONE][level], *([] if level else [SPARES]))
        turn.wake_at(turn.now, Stage.AWARD)

    def _weigh_bids(self, turn: Turn) -> None:
        """Widen until enough vehicles have bid, as ARNR does (thesis, section 4.2.4)."""
        whole_map = len(self._intention.regions)
        too_few = sum(not bid.idle for bid in self._bids) < self._parameters.enough_bids
        if (too_few and self._level < whole_map) or (not self._bids and self._level == whole_map):
            self._call(turn, self._level + 1)
        elif self._bids:
            vehicle, payment = self._award(tuple(sorted(self._bids, key=lambda bid: (bid.price, bid.vehicle))))
            turn.send(Award(self._intention.order.id, vehicle, payment), to_vehicle(vehicle))
            self._progress = _Progress.WAITING
        else:
            self._go_without(turn)

    def _go_without(self, turn: Turn) -> None:
        """Call again if a trade, or a stop that another auction is adding, may yet make a way. Otherwise give up."""
        closest = min(self._refusals, key=lambda refusal: refusal.cause.remoteness)
        promises = None if closest.promises is None else sum(refusal.promises or 0 for refusal in self._refusals)
        if pleads := self._may_plead and closest.cause.is_for_want_of_room:
            turn.send(Plea(closest.customer, closest.vehicle), to_vehicle(closest.vehicle))
            self._may_plead = False
        if pleads or promises != self._promises:
            turn.wake_at(turn.now, Stage.RETRY)
            self._progress, self._promises = _Progress.RETRYING, promises
        else:
            mishap = f"vehicle {self._stranded_by} broke down; " if self._stranded_by else ""
            cause, reason = closest.cause, closest.reason
            if cause == Reason.FULL and any(r.cause in (Reason.NO_RETURN, Reason.UNREACHABLE) for r in self._refusals):
                cause, reason = Reason.BUSY, SENTENCES[Reason.BUSY]  # those that are too far may have room
            turn.send(Rejected(closest.customer, mishap + reason, cause=cause), to_customer(closest.customer))
