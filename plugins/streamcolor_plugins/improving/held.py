"""Holding a graph, or the part among some of its vertices, so that work on it needs no passes."""

from collections.abc import Callable

import numpy as np

from streamcolor import (
    Array,
    Fold,
    Graph,
    Passes,
    Rows,
    State,
    distinct_edges,
    frozen,
    kernel,
)
from streamcolor_plugins.improving.orders import by_key
from streamcolor_plugins.kit.peeling import by_least_degree
from streamcolor_plugins.kit.rows import fill_rows
from streamcolor_plugins.offline.first_fit import first_fit


def bytes_for(num_vertices: int, num_edges: int) -> int:
    """Enough to collect such a graph, and later for its rows and work on them."""
    return 18 * num_edges + 96 * num_vertices


def bytes_to_hold(graph: Graph) -> int:
    return bytes_for(graph.num_vertices, graph.num_edges or 0)


class CollectAmong(Fold):
    """The edges with both ends among some vertices, under those vertices' new numbers.

    `numbers` (int32) is negative for the other vertices. There are at most `most` such edges.
    """

    digest_key = "CollectAmong"
    title = "holding edges"

    def __init__(self, numbers: Array, most: int) -> None:
        self.numbers, self.most = frozen(numbers), most

    def empty(self) -> State:
        return {"edges": np.empty((self.most + 1, 2), np.uint32), "count": np.zeros(1, np.int64)}

    def state_bytes(self) -> int:
        # Pages count once they are written, and together the threads write each edge once.
        return 1 << 16

    def add_edges(self, state: State, edges: Array) -> None:
        count = state["count"]
        count[0] = _collect(frozen(edges), frozen(self.numbers), state["edges"], count[0])

    def seal(self, state: State) -> State:
        return {"edges": state["edges"][: state["count"][0]]}

    def merge(self, state: State, other: State) -> State:
        return {"edges": np.concatenate([state["edges"], other["edges"]])}


@kernel
def _collect(edges: Array, numbers: Array, kept: Array, count: int) -> int:
    for index in range(len(edges)):
        one, other = numbers[edges[index, 0]], numbers[edges[index, 1]]
        # The last row takes what is not wanted, and all that a changed input has too much of.
        kept[count, 0], kept[count, 1] = one, other
        count += int((one >= 0) & (other >= 0) & (count < len(kept) - 1))
    return count


def hold_among(numbers: Array, num_vertices: int, num_edges: int) -> Passes[Rows]:
    """Rising neighbors for each vertex of `CollectAmong`, whatever the order of the stream."""
    state = yield CollectAmong(numbers, num_edges)
    return Rows(*fill_rows(num_vertices, distinct_edges(state.pop("edges"))))


def hold(graph: Graph) -> Passes[Rows]:
    count = graph.num_vertices
    return hold_among(np.arange(count, dtype=np.int32), count, graph.num_edges or 0)


def starting_order(name: str, neighbors: Rows, pause: Callable[[], None] = lambda: None) -> Array:
    """First-fit by the classes of an offline coloring gives that very coloring."""
    from streamcolor_plugins.offline import dsatur

    if name == "dsatur":
        return by_key(dsatur.Dsatur().color_with_pauses(neighbors, None, pause))
    return by_key(first_fit(by_least_degree(neighbors, pause)[0][::-1].copy(), neighbors))
