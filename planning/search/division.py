"""Dividing routes and loose orders into parts of about one size, each of which lies together."""

from collections.abc import Sequence

import numpy as np

from planning.model.fleet import VehicleState
from planning.model.matrix import travel_matrix
from planning.model.problem import Problem
from planning.model.stops import Order
from planning.model.travel import Place

Piece = VehicleState | Order  # a vehicle at work, or an order that is on no route


def divided(problem: Problem, pieces: list[Piece], count: int, random: np.random.Generator) -> list[list[Piece]]:
    """Halve the pieces, again and again, by which of two random places they lie nearer to."""
    if (count := min(count, len(pieces))) <= 1:
        return [pieces]
    groups = [places_of(piece) for piece in pieces]
    sizes, places = np.array([len(group) for group in groups]), [place for group in groups for place in group]
    one, other = (places[index] for index in random.choice(len(places), 2, replace=False))
    times = travel_matrix(problem.travel, [one, other if random.random() < 0.7 else problem.depot], places)
    leaning = np.add.reduceat(times[0] - times[1], np.cumsum(sizes) - sizes) / sizes
    ranking, half = np.argsort(leaning, kind="stable"), count // 2
    cut = 1 + int(np.abs(np.cumsum(sizes[ranking]) - len(places) * half / count).argmin())
    cut = min(max(cut, half), len(pieces) - (count - half))
    ranked = [pieces[index] for index in ranking]
    return divided(problem, ranked[:cut], half, random) + divided(problem, ranked[cut:], count - half, random)


def places_of(piece: Piece) -> Sequence[Place]:
    return [piece] if isinstance(piece, Order) else piece.orders or [piece.place]
