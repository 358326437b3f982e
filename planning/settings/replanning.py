"""The parameters of `reoptimize` and `lookahead`."""

from msgspec import Struct


class ReplanningParameters(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    pass
