"""Clustering by average linkage, UPGMA, along chains of nearest neighbours (Murtagh, 1983).

It gives SciPy's dendrogram, ties included. Importing SciPy's takes longer than clustering some thousands of customers.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

Merge = tuple[int, int]


def upgma(distances: NDArray[np.float64]) -> list[Merge]:
    """The pairs of clusters that are merged in turn. The square matrix of `distances` is used up.

    Of n items, cluster i < n is item i alone, and each merge takes the next number.
    """
    cluster_of = list(range(len(distances)))  # by the item that stands for it
    merges: list[Merge] = []
    for _, absorbed, kept in sorted(_mutual_neighbours(distances), key=lambda pair: pair[0]):
        one, other = cluster_of[absorbed], cluster_of[kept]
        cluster_of[kept] = len(distances) + len(merges)
        merges.append((min(one, other), max(one, other)))
    return merges


def _mutual_neighbours(distances: NDArray[np.float64]) -> Iterator[tuple[float, int, int]]:
    """Merge two clusters that are each other's nearest, until one is left. Its last item stands for a cluster."""
    np.fill_diagonal(distances, np.inf)
    sizes, heights = np.ones(len(distances)), np.zeros(len(distances))
    gone = np.zeros(len(distances))  # infinite for an item that no longer stands for a cluster
    chain: list[int] = []
    for _ in range(len(distances) - 1):
        chain = chain or [int(gone.argmin())]
        while True:
            row = distances[chain[-1]] + gone
            nearest = int(row.argmin())
            if len(chain) > 1 and row[chain[-2]] <= row[nearest]:
                break
            chain.append(nearest)
        absorbed, kept = sorted((chain.pop(), chain.pop()))
        # Rounding must not put a merge before those that made its parts.
        heights[kept] = max(distances[absorbed, kept], heights[absorbed], heights[kept])
        yield heights[kept], absorbed, kept
        total = sizes[absorbed] * distances[absorbed] + sizes[kept] * distances[kept]
        sizes[kept] += sizes[absorbed]
        distances[kept] = distances[:, kept] = total / sizes[kept]
        gone[absorbed] = np.inf
