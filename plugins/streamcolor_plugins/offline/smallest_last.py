"""Smallest-last: at most degeneracy + 1 colors, in linear time (Matula and Beck, 1983).

Remove a vertex of least remaining degree until none is left, and color first-fit in the
reverse order. Each vertex then meets at most `degeneracy` colored neighbors.
"""

import numpy as np

from streamcolor import Array, Rows
from streamcolor_plugins.kit.peeling import by_least_degree
from streamcolor_plugins.offline.first_fit import FirstFit


class SmallestLast(FirstFit):
    """Greedy coloring in degeneracy order."""

    bound = "degeneracy"

    def order(self, neighbors: Rows) -> Array:
        return by_least_degree(neighbors)[0][::-1].astype(np.int64)
