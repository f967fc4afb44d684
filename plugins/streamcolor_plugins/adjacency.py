"""Small graphs in memory, as the offline colorers take them."""

import numpy as np

from streamcolor import Array, Rows, distinct_edges, kernel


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
