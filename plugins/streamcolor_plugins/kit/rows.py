"""Building the rows of a graph: each vertex's neighbors, as `Rows`."""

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


def numbered_anew(vertices: Array, num_vertices: int) -> Array:
    """Each vertex's place (int32) among some of them, or -1."""
    numbers = np.full(num_vertices, -1, np.int32)
    numbers[vertices] = np.arange(len(vertices), dtype=np.int32)
    return numbers


def rows_among(rows: Rows, vertices: Array) -> Rows:
    """The graph among some rising vertices, which are numbered anew."""
    if len(vertices) == rows.num_rows:
        return rows
    numbers = numbered_anew(vertices, rows.num_rows)
    offsets = np.zeros(len(vertices) + 1, np.int64)
    _among(*rows, vertices, numbers, offsets, np.empty(0, np.uint32))
    neighbors = np.empty(offsets[-1], np.uint32)
    _among(*rows, vertices, numbers, offsets, neighbors)
    return Rows(offsets, neighbors)


@kernel
def _among(
    offsets: Array, neighbors: Array, vertices: Array, numbers: Array, starts: Array, kept: Array
) -> None:
    """Counts into `starts`, and fills `kept` as far as that has room."""
    count = 0
    for row in range(len(vertices)):
        for index in range(offsets[vertices[row]], offsets[vertices[row] + 1]):
            number = numbers[neighbors[index]]
            if count < len(kept):
                kept[count] = number
            count += int(number >= 0)
        starts[row + 1] = count
