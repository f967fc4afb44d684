"""Small graphs in memory, as the offline colorers take them."""

import numpy as np

from streamcolor import Array, Rows, kernel


def distinct_edges(edges: Array) -> Array:
    """Each edge of a `(k, 2)` uint32 array once, in an order that depends on the set alone."""
    low, high = np.minimum(edges[:, 0], edges[:, 1]), np.maximum(edges[:, 0], edges[:, 1])
    keys = high.astype(np.uint64) << np.uint64(32) | low
    keys.sort()
    fresh = np.ones(len(keys), np.bool_)
    np.not_equal(keys[1:], keys[:-1], out=fresh[1:])
    distinct: Array = keys[fresh]
    return distinct.view(np.uint32).reshape(-1, 2)


def adjacency(num_vertices: int, edges: Array) -> Rows:
    """Each vertex's neighbors. Repeats are merged, and the order of `edges` has no effect."""
    return Rows(*fill_rows(num_vertices, distinct_edges(edges)))


@kernel
def fill_rows(num_vertices: int, edges: Array) -> tuple[Array, Array]:
    """The offsets and values of `adjacency`, for edges taken as they are."""
    offsets = np.zeros(num_vertices + 2, np.int64)
    for index in range(len(edges)):
        offsets[edges[index, 0] + 2] += 1
        offsets[edges[index, 1] + 2] += 1
    for vertex in range(num_vertices):
        offsets[vertex + 2] += offsets[vertex + 1]
    neighbors = np.empty(2 * len(edges), np.uint32)
    for index in range(len(edges)):
        for side in range(2):
            cursor = edges[index, side] + 1
            neighbors[offsets[cursor]] = edges[index, 1 - side]
            offsets[cursor] += 1
    return offsets[:-1], neighbors
