"""A large independent set of a sparse graph.

Taking a vertex of least remaining degree, again and again, gives at least n²/(2m + n) of
them (Turán's bound), in linear time.
"""

import numpy as np

from streamcolor import Array, Rows, kernel


def independent_set(neighbors: Rows) -> Array:
    """Whether each vertex is in the set."""
    return _least_degree_first(neighbors.offsets, neighbors.values)


@kernel
def _least_degree_first(offsets: Array, neighbors: Array) -> Array:
    size = len(offsets) - 1
    chosen, gone = np.zeros(size, np.bool_), np.zeros(size, np.bool_)
    degrees = np.empty(size, np.int32)
    # A stack for each degree. A vertex is pushed again whenever its degree falls, which
    # each edge causes once, and its older entries surface only after it is gone.
    tops = np.full(size + 1, -1, np.int32)
    stacked = np.empty(size + len(neighbors) // 2, np.int32)
    below = np.empty(len(stacked), np.int32)
    for vertex in range(size):
        degrees[vertex] = degree = offsets[vertex + 1] - offsets[vertex]
        stacked[vertex], below[vertex], tops[degree] = vertex, tops[degree], vertex
    pushed, least = size, 0
    while least < size:
        if tops[least] < 0:
            least += 1
            continue
        taken = stacked[tops[least]]
        tops[least] = below[tops[least]]
        if gone[taken]:
            continue
        chosen[taken] = gone[taken] = True
        for index in range(offsets[taken], offsets[taken + 1]):
            dropped = neighbors[index]
            if gone[dropped]:
                continue
            gone[dropped] = True
            for further in range(offsets[dropped], offsets[dropped + 1]):
                other = neighbors[further]
                if not gone[other]:
                    degrees[other] = degree = degrees[other] - 1
                    stacked[pushed], below[pushed], tops[degree] = other, tops[degree], pushed
                    pushed += 1
                    least = min(least, degree)
    return chosen
