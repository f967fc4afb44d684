"""Largest-first: first-fit by falling degree (Welsh and Powell, 1967)."""

import numpy as np

from streamcolor import Array, Rows
from streamcolor_plugins.offline.first_fit import FirstFit


class LargestFirst(FirstFit):
    """Greedy coloring by falling degree, with ties in vertex order."""

    def order(self, neighbors: Rows) -> Array:
        falling = neighbors.offsets[:-1] - neighbors.offsets[1:]
        return np.argsort(falling, kind="stable").astype(np.int64, copy=False)
