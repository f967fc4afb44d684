"""Peeling a graph in memory: removing vertices of low degree, which first-fit can color last.

`by_least_degree` removes them all, and `to_core` stops at a given degree. The colorings of
smallest-last and of the search rest on the two orders of removal, so neither replaces the other.
"""

from collections.abc import Callable

import numpy as np

from streamcolor import Array, Rows, kernel
from streamcolor_plugins.kit.slices import slices


def to_core(rows: Rows, fixed: Array, num_colors: int) -> tuple[Array, Array]:
    """The vertices of the core, rising, and the others in an order for first-fit (uint32).

    A vertex with fewer than `num_colors` neighbors left is removed, unless it is `fixed`.
    """
    degrees = np.diff(rows.offsets)
    order = np.empty(len(degrees), np.uint32)
    count = _peel(*rows, fixed, num_colors, degrees, order)
    return np.flatnonzero(fixed | (degrees >= num_colors)).astype(np.uint32), order[:count][::-1]


@kernel
def _peel(
    offsets: Array, neighbors: Array, fixed: Array, least: int, degrees: Array, order: Array
) -> int:
    count = done = 0
    for vertex in range(len(degrees)):
        if degrees[vertex] < least and not fixed[vertex]:
            order[count] = vertex
            count += 1
    while done < count:
        for index in range(offsets[order[done]], offsets[order[done] + 1]):
            other = neighbors[index]
            degrees[other] -= 1
            if degrees[other] == least - 1 and not fixed[other]:
                order[count] = other
                count += 1
        done += 1
    return count


def by_least_degree(rows: Rows, pause: Callable[[], None] = lambda: None) -> tuple[Array, Array]:
    """The vertices in order of removal, and each vertex's degree when it was removed.

    The vertices not yet removed stay sorted by remaining degree in one array, so a degree falls
    by one swap with the first vertex of the same degree. `pause` is called several times a
    second, and may raise.
    """
    (offsets, neighbors), count = rows, rows.num_rows
    order, place, degree = (np.empty(count, np.int32) for _ in range(3))
    state = (order, place, degree, np.zeros(count + 2, np.int32))
    _sort_by_degree(offsets, *state)
    for start, stop in slices(rows, pause):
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
