"""Coloring components in memory with Δ colors, in linear time.

First-fit stays below Δ at a vertex that still has an uncolored neighbor. So each component gets
a few late vertices, and the others are colored from the farthest inward. Each late vertex but
the last is adjacent to a later one. The last has a degree below Δ, or two neighbors of one color.

Where all degrees are Δ, walk from an induced path of three vertices until no step is left.
If the walk covers the component, its first and third vertices take one color, and the second
comes last. Otherwise its end closes a cycle, and has no neighbor off that cycle. Some vertex of
the cycle has a neighbor off it while the next vertex has none, so that next vertex can take that
neighbor's color. This follows Zając's proof of the theorem, and needs no search for cut vertices.
"""

import numpy as np

from streamcolor import Array, Rows, kernel
from streamcolor_plugins.offline.first_fit import first_fit

_NONE = -1


def within_degree(rows: Rows, max_degree: int) -> Array:
    """Colors below Δ ≥ 2, for components that are not complete. An odd cycle takes a third."""
    count = rows.num_rows
    order, seen = np.empty(count, np.int64), np.zeros(count, np.bool_)
    starts = _components(*rows, order, seen)
    if max_degree == 2:
        # Breadth-first, the colors of a path or an even cycle alternate.
        return first_fit(order, rows)
    # A twin is a vertex that takes the color of another, its model, which is no neighbor of it.
    model = np.full(count, _NONE, np.int64)
    late = _late_vertices(*rows, order, starts, max_degree, model)
    twins = np.flatnonzero(model != _NONE)
    sources = len(late) + len(twins)
    order[:sources], seen[:] = np.concatenate([late, twins]), False
    seen[order[:sources]] = True
    _spread(*rows, order, seen, 0, sources)
    colors = first_fit(order[sources:][::-1], rows)
    colors[twins] = colors[model[twins]]
    return first_fit(late, rows, colors)


@kernel
def _spread(
    offsets: Array, neighbors: Array, queue: Array, seen: Array, head: int, tail: int
) -> int:
    """Go on breadth-first from `queue[head:tail]`, and return where the queue then ends."""
    while head < tail:
        for index in range(offsets[queue[head]], offsets[queue[head] + 1]):
            if not seen[neighbors[index]]:
                seen[neighbors[index]], queue[tail] = True, neighbors[index]
                tail += 1
        head += 1
    return tail


@kernel
def _components(offsets: Array, neighbors: Array, order: Array, seen: Array) -> Array:
    """Fill `order` with one component after another, and return their bounds in it."""
    starts, count = np.zeros(len(order) + 1, np.int64), 0
    for vertex in range(len(order)):
        if not seen[vertex]:
            start = starts[count]
            seen[vertex], order[start] = True, vertex
            count += 1
            starts[count] = _spread(offsets, neighbors, order, seen, start, start + 1)
    return starts[: count + 1]


@kernel
def _late_vertices(
    offsets: Array, neighbors: Array, order: Array, starts: Array, max_degree: int, model: Array
) -> Array:
    """The late vertices, in order. `model` gets the vertex whose color each twin is to take."""
    late, count = np.empty(len(order), np.int64), 0
    path, place = np.empty(len(order), np.int64), np.full(len(order), _NONE, np.int64)
    for component in range(len(starts) - 1):
        start, size = starts[component], starts[component + 1] - starts[component]
        last = _NONE
        for vertex in order[start : start + size]:
            if offsets[vertex + 1] - offsets[vertex] < max_degree:
                last = vertex
        if last != _NONE:
            late[count] = last
            count += 1
            continue
        # In breadth-first order, the root's Δ neighbors are followed by one at distance two.
        path[0], path[2] = order[start], order[start + max_degree + 1]
        for vertex in order[start + 1 : start + max_degree + 1]:
            for index in range(offsets[vertex], offsets[vertex + 1]):
                if neighbors[index] == path[2]:
                    path[1] = vertex
        length = _walk(offsets, neighbors, path, place)
        if length == size:
            model[path[2]] = path[0]
            turn = _places_beside(offsets, neighbors, place, path[1])[1]
            stretches = ((3, turn, 1), (length - 1, turn - 1, -1), (1, 2, 1))
        else:
            first = _places_beside(offsets, neighbors, place, path[length - 1])[0]
            turn, outside = length - 1, _NONE
            while outside == _NONE:
                turn -= 1
                for index in range(offsets[path[turn]], offsets[path[turn] + 1]):
                    if place[neighbors[index]] < first:
                        outside = np.int64(neighbors[index])  # type: ignore[assignment]
            model[path[turn + 1]] = outside
            stretches = ((turn + 2, length, 1), (first, turn, 1), (turn, turn + 1, 1))
        for begin, end, step in stretches:
            for index in range(begin, end, step):
                late[count] = path[index]
                count += 1
    return late[:count]


@kernel
def _walk(offsets: Array, neighbors: Array, path: Array, place: Array) -> int:
    """Extend a path of three vertices until its end has no new neighbor. Return its length."""
    length = 0
    while True:
        vertex = path[length]
        place[vertex] = length
        length += 1
        if length >= 3:
            index = offsets[vertex]
            while index < offsets[vertex + 1] and place[neighbors[index]] != _NONE:
                index += 1
            if index == offsets[vertex + 1]:
                return length
            path[length] = neighbors[index]


@kernel
def _places_beside(offsets: Array, neighbors: Array, place: Array, vertex: int) -> tuple[int, int]:
    """The first and the last place on the path among a vertex's neighbors, which are all on it."""
    first, last = len(place), 0
    for index in range(offsets[vertex], offsets[vertex + 1]):
        first, last = min(first, place[neighbors[index]]), max(last, place[neighbors[index]])
    return first, last
