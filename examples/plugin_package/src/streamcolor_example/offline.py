"""First-fit in breadth-first order, which gives a bipartite graph two colors."""

import collections
import itertools

import numpy as np

import streamcolor


class BreadthFirst(streamcolor.OfflineColorer):
    """First-fit in breadth-first order, in plain Python."""

    bound = "degree"

    def color(self, neighbors, allowed=None):
        colors = [-1] * neighbors.num_rows
        for vertex in breadth_first(neighbors):
            taken = {colors[other] for other in neighbors.row(vertex).tolist()}
            choices = itertools.count() if allowed is None else allowed.row(vertex).tolist()
            colors[vertex] = next(color for color in choices if color not in taken)
        return np.array(colors, np.int64)


def breadth_first(neighbors):
    seen = set()
    for root in range(neighbors.num_rows):
        waiting = collections.deque([root])
        while waiting:
            if (vertex := waiting.popleft()) not in seen:
                seen.add(vertex)
                yield vertex
                waiting.extend(neighbors.row(vertex).tolist())
