"""The parameters of the auction."""

from msgspec import Struct


class AuctionParameters(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    pass
