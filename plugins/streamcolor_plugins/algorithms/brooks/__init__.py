"""Brooks's theorem: Δ colors, unless a component is complete on Δ + 1 vertices or an odd cycle.

First-fit colors the graph in the memory that there is, or with `least_memory` in O(n) words. If
it takes Δ + 1 colors, one pass finds the components, and those with a vertex of the last color are
held and recolored, as many in a pass as fit. A component that does not fit alone is refused.

Assadi, Kumar and Mittal, "Brooks' Theorem in Graph Streams", 2022, reach Δ colors in one pass.
Their algorithm stores the whole graph until Δ passes a high power of log n. This one has their
guarantee on colors, and not theirs on passes and space.
"""

import attrs
import numpy as np

from streamcolor import Array, FoldAlgorithm, Graph, Passes, Run, UsageError, flag, frozen
from streamcolor_plugins.algorithms.brooks.components import FindComponents
from streamcolor_plugins.algorithms.brooks.recoloring import within_degree
from streamcolor_plugins.algorithms.deterministic.algorithm import degrees_of
from streamcolor_plugins.algorithms.deterministic.folds import UNFINISHED, CollectEdges
from streamcolor_plugins.algorithms.greedy import Greedy
from streamcolor_plugins.events.earlier import ComponentsRecolored
from streamcolor_plugins.kit.rows import adjacency

__all__ = ["Brooks"]

_BYTES_PER_VERTEX = 160
_BYTES_PER_EDGE = 34


class Brooks(FoldAlgorithm):
    """At most Δ colors on every graph that allows it."""

    name = "brooks"
    deterministic = True
    paper_regime = {"least_memory": True}
    stored_edges: int = 0

    def __init__(self, *, least_memory: bool = False) -> None:
        if not isinstance(least_memory, bool | np.bool_):
            raise UsageError(f"{flag('least_memory')} takes true or false, not {least_memory!r}.")
        self._least_memory = least_memory
        self._graph: Graph | None = None
        self._may_exceed_degree = True
        """False once a run has shown that Δ colors are enough for `_graph`."""

    def memory_needed(self, graph: Graph) -> int:
        return max(Greedy().memory_needed(_plain(graph)), _bytes(graph, 0))

    def color_bound(self, graph: Graph) -> int:
        return graph.max_degree + (graph is not self._graph or self._may_exceed_degree)

    def pass_bound(self, graph: Graph) -> int:
        # First-fit colors a vertex a pass at worst, and a component has over Δ vertices.
        return graph.num_vertices + 1 + graph.num_vertices // (graph.max_degree + 1)

    def stored_edges_bound(self, graph: Graph) -> int | None:
        return graph.num_edges

    def passes(self, graph: Graph, run: Run) -> Passes[Array]:
        self._graph, self._may_exceed_degree = graph, graph.max_degree < 2
        greedy, degree = Greedy(), graph.max_degree
        # Its events and its report would be about a coloring that is not the answer.
        quiet = attrs.evolve(run, announce=lambda _event: None, report={}, audited=False)
        if self._least_memory:
            quiet = attrs.evolve(quiet, memory=self.memory_needed(graph))
        first_fit = frozen((yield from greedy.passes(_plain(graph), quiet)))
        self.stored_edges, self.clique = greedy.stored_edges or 0, greedy.clique
        del greedy
        colors, count = first_fit.copy(), 0
        if degree >= 2 and first_fit.max() == degree:
            roots = yield FindComponents(graph.num_vertices)
            faulty = np.unique(roots[first_fit == degree])
            # First-fit gives Δ + 1 vertices as many colors only if they are all adjacent.
            is_complete = np.bincount(roots)[faulty] == degree + 1
            if is_complete.any():
                self._may_exceed_degree = True
                self.clique = np.flatnonzero(roots == faulty[is_complete][0])
            count = int(np.count_nonzero(~is_complete))
            yield from self._recolor(graph, run, colors, roots, faulty[~is_complete])
        run.report["recolored_components"] = count
        run.announce(ComponentsRecolored(components=count, first_fit=first_fit))
        return colors

    def _recolor(
        self, graph: Graph, run: Run, colors: Array, roots: Array, faulty: Array
    ) -> Passes[None]:
        """Recolor the components with these roots."""
        sizes = np.bincount(roots, degrees_of(graph))[faulty].astype(np.int64) // 2
        room = (run.memory - _bytes(graph, 0)) // _BYTES_PER_EDGE
        if (largest := int(sizes.max(initial=0))) > room:
            raise UsageError(
                f"brooks must hold a component of {largest:,} edges, in which first-fit took "
                f"Δ + 1 colors, and the budget is too small for that. "
                f"{flag('memory', run.budget_for(_bytes(graph, largest)))} would do."
            )
        while len(faulty):
            taken = int(np.cumsum(sizes).searchsorted(room, "right"))
            is_held = np.isin(roots, faulty[:taken])
            tags, most = (~is_held).astype(np.uint32), int(sizes[:taken].sum())
            edges = yield CollectEdges("holding components", tags, UNFINISHED, most)
            self.stored_edges = max(self.stored_edges, len(edges))
            edges = (np.cumsum(is_held, dtype=np.uint32) - np.uint32(1))[edges]
            rows = adjacency(int(is_held.sum()), edges)
            del edges
            colors[is_held] = within_degree(rows, graph.max_degree)
            del rows
            faulty, sizes = faulty[taken:], sizes[taken:]
        # An odd cycle is the only component that is held and still takes Δ + 1 colors.
        self._may_exceed_degree |= bool(graph.max_degree == 2 == colors.max())


def _plain(graph: Graph) -> Graph:
    """The graph without what its source recommends, so that it gets one round of first-fit."""
    return attrs.evolve(graph, orders=(), structure=None)


def _bytes(graph: Graph, held: int) -> int:
    return _BYTES_PER_VERTEX * graph.num_vertices + _BYTES_PER_EDGE * held
