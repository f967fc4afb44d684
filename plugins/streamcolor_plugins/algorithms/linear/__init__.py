"""Deterministic coloring with O(Δ) colors, in O(log Δ) rounds of a few passes each.

There are C colors, with 3Δ ≤ C ≤ 6Δ. In a round, every uncolored vertex proposes its hash. A
vertex has at most Δ edges, so under a random hash at most |U|/3 edges clash on average, and a
search finds a hash that does as well. One more pass stores the clashing edges, and every vertex
on none of them keeps its color, which is at least a third of U. When the vertices left have at
most n edges, a last pass stores those and colors them greedily.

The bound is that of Assadi, Chen and Sun, "Deterministic Graph Coloring in the Streaming
Model", 2022. The method is a reconstruction.
"""

import numpy as np

from streamcolor import Array, FoldAlgorithm, Graph, InputError, Passes, Run, flag, frozen
from streamcolor_plugins.algorithms._published import published
from streamcolor_plugins.algorithms.deterministic import arithmetic
from streamcolor_plugins.algorithms.deterministic.algorithm import (
    degrees_of,
    one_of,
    unfinished_edges,
)
from streamcolor_plugins.algorithms.deterministic.completion import complete, ranges
from streamcolor_plugins.algorithms.deterministic.epoch import Partial
from streamcolor_plugins.algorithms.deterministic.folds import RIVALS, CollectEdges
from streamcolor_plugins.algorithms.linear.search import Search
from streamcolor_plugins.events.earlier import HashTried
from streamcolor_plugins.offline.first_fit import FirstFit

__all__ = ["Linear"]

_BYTES_PER_VERTEX = 136
# A color and one more bit must fit the 32 bits of a tag.
_MOST_COLORS = 1 << 30


class Linear(FoldAlgorithm):
    """At most 6Δ colors with no randomness, in fewer passes than Δ+1 colors take."""

    name = "linear"
    deterministic = True
    stored_edges: int = 0

    @published("linear")
    def __init__(self, *, search: str = "batched") -> None:
        one_of("search", search, "batched", "exhaustive", "parity")
        self._search = search

    def memory_needed(self, graph: Graph) -> int:
        return _BYTES_PER_VERTEX * graph.num_vertices + Search(graph, self._search).table_bytes

    def color_bound(self, graph: Graph) -> int:
        return min(graph.num_vertices, Search(graph, self._search).num_colors)

    def pass_bound(self, graph: Graph) -> int:
        passes, uncolored = 1, graph.num_vertices
        while arithmetic.needs_epoch(uncolored * graph.max_degree, graph.num_vertices):
            passes += Search(graph, self._search).most_passes + 1
            uncolored = 2 * uncolored // 3
        return passes

    def stored_edges_bound(self, graph: Graph) -> int:
        return graph.num_vertices

    def passes(self, graph: Graph, run: Run) -> Passes[Array]:
        search, degrees = Search(graph, self._search), degrees_of(graph)
        if search.num_colors > _MOST_COLORS:
            raise InputError(
                f"a degree of {graph.max_degree:,} is past the range of this algorithm's "
                f"arithmetic. Use {flag('algorithm', 'greedy')}."
            )
        partial = Partial.of(np.full(graph.num_vertices, -1, np.int64), degrees)
        self.stored_edges = rounds = 0
        while arithmetic.needs_epoch(partial.degree_sum, graph.num_vertices):
            rounds += 1
            partial = Partial.of((yield from self._round(run, rounds, partial, search)), degrees)
        run.report["rounds"] = rounds
        if not len(partial.uncolored):
            return partial.colors
        edges = np.zeros((0, 2), np.uint32)
        if partial.degree_sum:
            edges = yield unfinished_edges(partial)
        self.stored_edges = max(self.stored_edges, len(edges))
        return complete(partial, edges, ranges(degrees[partial.uncolored] + 1), FirstFit())

    def _round(self, run: Run, number: int, partial: Partial, search: Search) -> Passes[Array]:
        found = yield from search.find(partial, number)
        # Colored vertices never clash with each other, so they need no mark in their tags.
        tags = found.proposals.astype(np.uint32) << np.uint32(1)
        clashing = np.zeros((0, 2), np.uint32)
        if found.most_clashes:
            clashing = yield CollectEdges("collecting clashes", tags, RIVALS, found.most_clashes)
        self.stored_edges = max(self.stored_edges, len(clashing))
        colors = found.proposals.copy()
        colors[clashing] = partial.colors[clashing]
        run.announce(
            HashTried(
                round=number,
                uncolored=len(partial.uncolored),
                clashes=len(clashing),
                search=found.search,
                before=partial.colors,
                proposals=frozen(found.proposals),
                colors=frozen(colors),
            )
        )
        return colors
