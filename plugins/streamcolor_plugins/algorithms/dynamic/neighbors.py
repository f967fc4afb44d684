"""Each vertex's neighbors, as a small hash table, so that no update scans a hub.

The tables lie end to end in `slots`. The slot before a table names its vertex, and a stretch
that is no longer used starts with its length, negated. A table that grows moves to the end, and
`compact` closes the gaps in place.
"""

import numpy as np

from streamcolor import Array, kernel
from streamcolor_plugins.algorithms.dynamic.layout import (
    DEGREE,
    NOBODY,
    SIZE,
    SLOTS_USED,
    START,
)
from streamcolor_plugins.kit.integers import wide
from streamcolor_plugins.kit.randomness import hash_below


@kernel
def size_for(degree: int) -> int:
    """The size of a table that is made for this many neighbors."""
    return degree + 2 * degree // 3 + 2 if degree else 0


@kernel
def is_full(degree: int, size: int) -> bool:
    """Whether a table must grow before it takes a neighbor. One slot always stays empty."""
    return 8 * (degree + 1) > 7 * size


@kernel
def slot_of(slots: Array, start: int, size: int, neighbor: int) -> int:
    """Where a table of some size has a neighbor, or else the empty slot where it belongs."""
    at = start + hash_below(neighbor, size)
    while slots[at] != neighbor and slots[at] != NOBODY:
        at = at + 1 if at + 1 < start + size else start
    return at


@kernel
def are_joined(slots: Array, vertices: Array, u: int, v: int) -> bool:
    size = wide(vertices[u, SIZE])
    return bool(size and slots[slot_of(slots, wide(vertices[u, START]), size, v)] == v)


@kernel
def link(slots: Array, vertices: Array, counters: Array, vertex: int, neighbor: int) -> None:
    """Add a neighbor that is not there. The caller has seen to room for the table to grow."""
    if is_full(vertices[vertex, DEGREE], vertices[vertex, SIZE]):
        rebuild(slots, vertices, counters, vertex, size_for(vertices[vertex, DEGREE] + 1))
    start, size = wide(vertices[vertex, START]), wide(vertices[vertex, SIZE])
    slots[slot_of(slots, start, size, neighbor)] = neighbor
    vertices[vertex, DEGREE] += 1


@kernel
def unlink(slots: Array, vertices: Array, counters: Array, vertex: int, neighbor: int) -> None:
    """Remove a neighbor that is there, and move back those that had to pass its slot."""
    start, size = wide(vertices[vertex, START]), wide(vertices[vertex, SIZE])
    hole = at = slot_of(slots, start, size, neighbor) - start
    while True:
        at = at + 1 if at + 1 < size else 0
        later = wide(slots[start + at])
        if later == NOBODY:
            break
        first = hash_below(later, size)
        if (at - first + size * (at < first)) >= (at - hole + size * (at < hole)):
            slots[start + hole], hole = later, at
    slots[start + hole] = NOBODY
    vertices[vertex, DEGREE] -= 1
    degree = wide(vertices[vertex, DEGREE])
    if 3 * degree + 2 < size:
        rebuild(slots, vertices, counters, vertex, size_for(degree))


@kernel
def rebuild(slots: Array, vertices: Array, counters: Array, vertex: int, size: int) -> None:
    """Put the neighbors in a vertex's slots into a table of this size: in place, if it fits."""
    start, before = wide(vertices[vertex, START]), wide(vertices[vertex, SIZE])
    neighbors, degree = np.empty(before, np.int32), 0
    for at in range(start, start + before):
        neighbors[degree] = slots[at]
        degree += slots[at] != NOBODY
    if before and not 0 < size <= before:
        slots[start - 1] = -1 - before
    elif size < before:
        slots[start + size] = size - before
    if size > before:
        start = counters[SLOTS_USED] + 1
        slots[start - 1], counters[SLOTS_USED] = vertex, start + size
    for at in range(start, start + size):
        slots[at] = NOBODY
    for index in range(degree):
        slots[slot_of(slots, start, size, wide(neighbors[index]))] = neighbors[index]
    vertices[vertex, START], vertices[vertex, SIZE], vertices[vertex, DEGREE] = start, size, degree


@kernel
def compact(slots: Array, vertices: Array, counters: Array) -> None:
    at = kept = 0
    while at < counters[SLOTS_USED]:
        vertex = slots[at]
        if vertex < 0:
            at -= vertex
            continue
        length = vertices[vertex, SIZE] + 1
        for offset in range(length):
            slots[kept + offset] = slots[at + offset]
        vertices[vertex, START] = kept + 1
        at, kept = at + length, kept + length
    counters[SLOTS_USED] = kept


@kernel
def list_edges(slots: Array, vertices: Array, edges: Array) -> None:
    """Fill `edges` with the stored ones, each with its lower end first."""
    count = 0
    for vertex in range(len(vertices)):
        for at in range(vertices[vertex, START], vertices[vertex, START] + vertices[vertex, SIZE]):
            if slots[at] > vertex:
                edges[count, 0], edges[count, 1] = vertex, slots[at]
                count += 1
