import numpy as np
import pytest
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import pdist, squareform

from planning.thesis.upgma import upgma


@pytest.mark.parametrize("grid", [3, 12, 10**9], ids=["coinciding", "tied", "scattered"])
@pytest.mark.parametrize("count", [2, 3, 7, 40, 150])
def test_the_dendrogram_is_scipys(count, grid):
    for seed in range(10):
        distances = pdist(np.random.default_rng(seed).integers(grid, size=(count, 2)))
        expected = [(first, second) for first, second, *_ in linkage(distances, "average").tolist()]
        assert upgma(squareform(distances)) == expected


@pytest.mark.parametrize("count", [0, 1])
def test_fewer_than_two_items_are_not_merged(count):
    assert upgma(np.zeros((count, count))) == []
