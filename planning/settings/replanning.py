"""The parameters of `reoptimize` and `lookahead`."""

from typing import Annotated

from msgspec import Meta, Struct

Iterations = Annotated[int, Meta(ge=0, le=1_000_000_000)]
Factor = Annotated[float, Meta(ge=0, le=1000)]


class ReplanningParameters(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """`docs/replanning.md` describes each. Iterations are for 100 open orders at an effort of 1."""

    morning_iterations: Iterations = 30_000
    event_iterations: Iterations = 12_000
    neighbourhood_stops: Annotated[int, Meta(ge=1, le=1_000_000)] = 120
    lingering: bool = True
    late_leaving: bool = True
    time_reserve: Factor = 0.2

    reviews: Annotated[int, Meta(ge=1, le=100_000)] = 32
    opening_plans: Annotated[int, Meta(ge=1, le=1000)] = 12
    opening_iterations: Iterations = 50_000
    review_iterations: Iterations = 10_000
    forecast_price: Factor = 1.2
    fading: bool = True
    futures: Annotated[int, Meta(ge=0, le=10_000)] = 8
    future_iterations: Iterations = 1500
    candidate_moves: Annotated[int, Meta(ge=1, le=100)] = 3
    move_iterations: Iterations = 800
    evidence: Factor = 0.04
    caution: Factor = 0.5
