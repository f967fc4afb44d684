"""First-fit: each vertex has the least color that its earlier neighbors leave."""

from typing import Any

import numpy as np

from streamcolor import (
    Answered,
    Array,
    Contract,
    Fold,
    Graph,
    Invariant,
    State,
    frozen,
    hookimpl,
    kernel,
)
from streamcolor_plugins.events.greedy import FirstFitKept

FIRST_FIT = Invariant(
    "first-fit",
    "each vertex has the least color that its earlier neighbors leave",
    "the definition of greedy coloring",
)


class _EarlierColors(Fold):
    """For each ordered vertex, which colors up to its own are on an earlier neighbor."""

    digest_key = "_EarlierColors"

    def __init__(self, kept: FirstFitKept, degrees: Array) -> None:
        self.colors = kept.colors
        self.ranks = np.where(kept.colors >= 0, -1, len(degrees)).astype(np.int32)
        self.ranks[kept.order] = np.arange(len(kept.order))
        self.offsets = np.zeros(len(degrees) + 1, np.int64)
        self.offsets[kept.order + 1] = np.minimum(kept.colors, degrees)[kept.order] + 1
        np.cumsum(self.offsets, out=self.offsets)

    def empty(self) -> State:
        return {"seen": np.zeros(self.offsets[-1] // 8 + 1, np.uint8)}

    def add_edges(self, state: State, edges: Array) -> None:
        _mark(edges, frozen(self.colors), frozen(self.ranks), frozen(self.offsets), state["seen"])

    def merge(self, state: State, other: State) -> State:
        state["seen"] |= other["seen"]
        return state

    def finish(self, state: State) -> Array:
        return _least_unseen(self.offsets, state["seen"])


@kernel
def _mark(edges: Array, colors: Array, ranks: Array, offsets: Array, seen: Array) -> None:
    for index in range(len(edges)):
        earlier, later = edges[index, 0], edges[index, 1]
        if ranks[earlier] > ranks[later]:
            earlier, later = later, earlier
        if 0 <= colors[earlier] < offsets[later + 1] - offsets[later]:
            bit = offsets[later] + colors[earlier]
            seen[bit >> 3] |= 1 << (bit & 7)


@kernel
def _least_unseen(offsets: Array, seen: Array) -> Array:
    least = np.zeros(len(offsets) - 1, np.int64)
    for vertex in range(len(least)):
        bit = offsets[vertex]
        while bit < offsets[vertex + 1] and seen[bit >> 3] >> (bit & 7) & 1:
            bit += 1
        least[vertex] = bit - offsets[vertex]
    return least


class GreedyContract(Contract):
    """Each vertex has the least color that its earlier neighbors leave."""

    _kept: FirstFitKept | None = None

    def memory_needed(self, graph: Graph, algorithm: object) -> int:
        if getattr(algorithm, "name", None) != "greedy":
            return 0
        # A first-fit color is at most the number of earlier neighbors.
        return 40 * graph.num_vertices + (graph.num_edges or 0) // 8

    @hookimpl
    def on_event(self, event: Any) -> None:
        if isinstance(event, FirstFitKept):
            self._kept = event
        elif isinstance(event, Answered) and self._kept and self.graph.degrees is not None:
            kept, self._kept = self._kept, None
            fold = _EarlierColors(kept, self.graph.degrees)
            self.ride_along(fold, lambda least: self._compare(kept.order, event.colors, least))

    def _compare(self, order: Array, colors: Array, least: Array) -> None:
        if len(order):
            vertex = int(order[np.argmax((colors != least)[order])])
            where = f"at vertex {self.graph.labels[vertex]!r}"
            self.at_most(FIRST_FIT, int(colors[vertex]), int(least[vertex]), where)
            self.at_least(FIRST_FIT, int(colors[vertex]), int(least[vertex]), where)
