"""Smallest-last: at most degeneracy + 1 colors, in linear time (Matula and Beck, 1983).

Remove a vertex of least remaining degree until none is left, and color first-fit in the
reverse order. Each vertex then meets at most `degeneracy` colored neighbors.

The vertices not yet removed stay sorted by remaining degree in one array, so a degree
falls by one swap with the first vertex of the same degree.
"""

from collections.abc import Callable

import numpy as np

from streamcolor import Array, Rows, kernel
from streamcolor_plugins.offline._slices import slices
from streamcolor_plugins.offline.first_fit import FirstFit


class SmallestLast(FirstFit):
    """Greedy coloring in degeneracy order."""

    bound = "degeneracy"

    def order(self, neighbors: Rows) -> Array:
        return peel(*neighbors)[0][::-1].astype(np.int64)


def peel(
    offsets: Array, neighbors: Array, pause: Callable[[], None] = lambda: None
) -> tuple[Array, Array]:
    """The vertices in order of removal, and each vertex's degree when it was removed.

    `pause` is called several times a second, and may raise.
    """
    count = len(offsets) - 1
    order, place, degree = (np.empty(count, np.int32) for _ in range(3))
    state = (order, place, degree, np.zeros(count + 2, np.int32))
    _sort_by_degree(offsets, *state)
    for start, stop in slices(Rows(offsets, neighbors), pause):
        _remove(offsets, neighbors, *state, start, stop)
    return order, degree


@kernel
def _sort_by_degree(
    offsets: Array, order: Array, place: Array, degree: Array, first_of_degree: Array
) -> None:
    count = len(order)
    for vertex in range(count):
        degree[vertex] = offsets[vertex + 1] - offsets[vertex]
        first_of_degree[degree[vertex]] += 1
    for value in range(count):
        first_of_degree[value + 1] += first_of_degree[value]
    for vertex in range(count - 1, -1, -1):
        first_of_degree[degree[vertex]] -= 1
        place[vertex] = first_of_degree[degree[vertex]]
        order[place[vertex]] = vertex


@kernel
def _remove(
    offsets: Array,
    neighbors: Array,
    order: Array,
    place: Array,
    degree: Array,
    first_of_degree: Array,
    start: int,
    stop: int,
) -> None:
    for removed in range(start, stop):
        vertex = order[removed]
        for index in range(offsets[vertex], offsets[vertex + 1]):
            neighbor = neighbors[index]
            if place[neighbor] > removed:
                first = max(first_of_degree[degree[neighbor]], removed + 1)
                displaced = order[first]
                order[place[neighbor]] = displaced
                place[displaced] = place[neighbor]
                order[first] = neighbor
                place[neighbor] = first
                first_of_degree[degree[neighbor]] = first + 1
                degree[neighbor] -= 1
