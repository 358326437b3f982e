"""The parameters of the thesis's memetic algorithms."""

from typing import Annotated

from msgspec import Meta, Struct

Share = Annotated[float, Meta(ge=0, le=1)]


class MemeticParameters(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """The defaults are those of Tables 4 and 8."""

    population: Annotated[int, Meta(ge=1)] = 100
    generations: Annotated[int, Meta(ge=0)] = 1000
    crossover_rate: Share = 0.9
    local_search_rate: Share = 0.03
