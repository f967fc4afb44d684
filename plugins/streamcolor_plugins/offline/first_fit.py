"""First-fit: visit the vertices in some order, and give each its least free color."""

from typing import Literal

import numpy as np

from streamcolor import Array, OfflineColorer, Rows, kernel


class FirstFit(OfflineColorer):
    """Greedy coloring in vertex order."""

    bound: Literal["degree", "degeneracy"] = "degree"

    def order(self, neighbors: Rows) -> Array:
        """The vertices (int64), in the order in which they are colored."""
        return np.arange(neighbors.num_rows, dtype=np.int64)

    def color(self, neighbors: Rows, allowed: Rows | None = None) -> Array:
        order = self.order(neighbors)
        if allowed is None:
            return first_fit(order, *neighbors)
        return _first_allowed(order, *neighbors, *allowed)


@kernel
def first_fit(order: Array, offsets: Array, neighbors: Array) -> Array:
    colors = np.full(len(order), -1, np.int64)
    # Shifted by one, so that an uncolored neighbor marks a slot that nobody reads.
    taken_for = np.full(len(order) + 2, -1, np.int64)
    for vertex in order:
        for index in range(offsets[vertex], offsets[vertex + 1]):
            taken_for[colors[neighbors[index]] + 1] = vertex
        color = 0
        while taken_for[color + 1] == vertex:
            color += 1
        colors[vertex] = color
    return colors


@kernel
def _first_allowed(
    order: Array, offsets: Array, neighbors: Array, allowed_offsets: Array, allowed: Array
) -> Array:
    colors = np.full(len(order), -1, np.int64)
    taken = np.zeros(len(allowed), np.bool_)
    for vertex in order:
        start, stop = allowed_offsets[vertex], allowed_offsets[vertex + 1]
        for index in range(offsets[vertex], offsets[vertex + 1]):
            color = colors[neighbors[index]]
            place = start + np.searchsorted(allowed[start:stop], color)
            if place < stop and allowed[place] == color:
                taken[place] = True
        for place in range(start, stop):
            if not taken[place]:
                colors[vertex] = allowed[place]
                break
    return colors
