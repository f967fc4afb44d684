"""First-fit by the quickest means at hand. All of them give the same colors."""

import attrs

from streamcolor import Array, Graph, Passes, Run
from streamcolor_plugins.algorithms.greedy.streamed import StreamedFirstFit, room_for_cheap_passes
from streamcolor_plugins.improving.workspace import Fitted, Workspace
from streamcolor_plugins.offline.first_fit import first_fit


class Fitter(Workspace):
    """Colors by the source's structure, by the graph in memory, or else by passes."""

    def __init__(
        self,
        graph: Graph,
        room: int,
        run: Run,
        most_kept: int | None,
        most_passes: int | None,
        seeks_cliques: bool,
    ) -> None:
        super().__init__(graph, room, run)
        self._most_kept, self._most_passes = most_kept, most_passes
        self._seeks_cliques = seeks_cliques
        self.may_hold, self.bounds_passes = most_kept is None, most_passes is not None
        self._structure = graph.structure if self.may_hold and not self.bounds_passes else None

    def first_fit(
        self, order: Array, presets: Array | None, seek_clique: bool = False
    ) -> Passes[Fitted]:
        if presets is not None:
            order = order[presets[order] < 0]
        if self._structure is not None:
            return Fitted(self._structure.first_fit(order, presets), order)
        if self.neighbors is not None and not seek_clique:
            return Fitted(first_fit(order, self.neighbors, presets), order)
        return (yield from self._by_passes(order, presets, seek_clique, self._most_passes))

    def seek_clique(self, order: Array) -> Passes[None]:
        if (presets := self.graph.precolored) is not None:
            order = order[presets[order] < 0]
        if self._structure is None:
            yield from self._by_passes(order, presets, seek_clique=True, most_passes=1)

    def _by_passes(
        self, order: Array, presets: Array | None, seek_clique: bool, most_passes: int | None
    ) -> Passes[Fitted]:
        # Only a pass finds a clique, and it needs the room of a graph that is held.
        self.neighbors = None
        graph, room, seek_clique = self.graph, self.room, seek_clique and self._seeks_cliques
        if presets is not graph.precolored:
            graph = attrs.evolve(graph, precolored=presets)
        if self.run.cheap_passes and not self.bounds_passes:
            room = min(room, room_for_cheap_passes(graph))
        fit = StreamedFirstFit(graph, order, room, self._most_kept, seek_clique, self.run.workers)
        colors = yield from fit.color(most_passes)
        self.stored_edges = max(self.stored_edges, fit.stored_edges)
        self.clique = max(fit.clique, self.clique, key=len)
        return Fitted(colors, order[: fit.colored], fit.passes, fit.colored == len(order))
