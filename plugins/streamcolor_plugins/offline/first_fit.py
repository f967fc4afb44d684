"""First-fit: visit the vertices in some order, and give each its least free color."""

from typing import Literal

import numpy as np

from streamcolor import Array, OfflineColorer, Rows, kernel
from streamcolor_plugins.offline._checking import checked_rows


class FirstFit(OfflineColorer):
    """Greedy coloring in vertex order."""

    bound: Literal["degree", "degeneracy"] = "degree"

    def order(self, neighbors: Rows) -> Array:
        """The vertices (int64), in the order in which they are colored."""
        return np.arange(neighbors.num_rows, dtype=np.int64)

    def color(self, neighbors: Rows, allowed: Rows | None = None) -> Array:
        neighbors, allowed = checked_rows(neighbors, allowed)
        order = self.order(neighbors)
        if allowed is None:
            return first_fit(order, neighbors)
        return _first_allowed(order, *neighbors, *allowed)


def first_fit(order: Array, neighbors: Rows, presets: Array | None = None) -> Array:
    """Color the vertices of `order` in turn. The others keep their preset color, or -1."""
    colors = np.full(neighbors.num_rows, -1, np.int64) if presets is None else presets.copy()
    barred_for = np.full(neighbors.num_rows + 2, -1, np.int64)
    _complete(order.astype(np.uint32, copy=False), *neighbors, barred_for, colors)
    return colors


@kernel
def _complete(
    order: Array, offsets: Array, neighbors: Array, barred_for: Array, colors: Array
) -> None:
    # Uncolored neighbors, and presets too high to matter, mark the last slot, which is not read.
    last = np.uint64(len(barred_for) - 1)
    for vertex in order:
        for neighbor in neighbors[offsets[vertex] : offsets[vertex + 1]]:
            barred_for[min(np.uint64(colors[neighbor]), last)] = vertex
        color = 0
        while barred_for[color] == vertex:
            color += 1
        colors[vertex] = color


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
