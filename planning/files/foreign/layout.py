"""A map for an instance that has travel times but no coordinates."""

import math
from collections.abc import Callable, Sequence


def coordinates_from(matrix: Sequence[Sequence[float]]) -> list[tuple[float, float]]:
    """Points whose distances resemble the times, by FastMap (Faloutsos and Lin, 1995)."""

    def squared(a: int, b: int) -> float:
        mean = (matrix[a][b] + matrix[b][a]) / 2
        return mean * mean

    xs = _axis(len(matrix), squared)
    ys = _axis(len(matrix), lambda a, b: max(squared(a, b) - (xs[a] - xs[b]) * (xs[a] - xs[b]), 0))
    return [(round(x, 4), round(y, 4)) for x, y in zip(xs, ys, strict=True)]


def _axis(size: int, squared: Callable[[int, int], float]) -> list[float]:
    """Each place's projection on the line through two places that are far apart."""
    start = max(range(size), key=lambda place: squared(0, place))
    end = max(range(size), key=lambda place: squared(start, place))
    span = squared(start, end)
    if span < 1e-9:
        return [0.0] * size
    return [(squared(start, place) + span - squared(end, place)) / (2 * math.sqrt(span)) for place in range(size)]
