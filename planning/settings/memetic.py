"""The parameters of the thesis's memetic algorithms."""

from typing import Annotated

from msgspec import Meta, Struct

Share = Annotated[float, Meta(ge=0, le=1)]
Clusters = Annotated[int, Meta(ge=1, le=1_000_000)]
Penalty = Annotated[float, Meta(gt=0, le=1e12)]


class MemeticParameters(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """The parameters of MA and MA', by default those of Tables 4 and 8 and of Figure 17.

    `docs/thesis.md` gives each one's symbol. `max_clusters` is the size of the fleet unless it is set.
    """

    population: Annotated[int, Meta(ge=1, le=10_000)] = 100
    generations: Annotated[int, Meta(ge=0, le=1_000_000_000)] = 1000
    crossover_rate: Share = 0.9
    local_search_rate: Share = 0.03
    inter_route_iterations: Annotated[int, Meta(ge=0, le=100_000)] = 50
    initial_temperature: Annotated[float, Meta(ge=0, le=1e15)] = 100_000.0
    cooling_rate: Annotated[float, Meta(ge=1e-6, le=1)] = 0.001
    min_clusters: Clusters = 2
    max_clusters: Clusters | None = None
    lateness_penalty: Penalty = 1000.0
    overload_penalty: Penalty = 1000.0
    clustered_share: Share = 0.6
    travel_weight: Share = 0.333
    delay_weight: Share = 0.333
    urgency_weight: Share = 0.333

    def __post_init__(self) -> None:
        if self.max_clusters is not None and self.max_clusters < self.min_clusters:
            raise ValueError(f"max_clusters ({self.max_clusters}) would be below min_clusters ({self.min_clusters})")
