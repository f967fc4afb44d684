"""First-fit by the quickest means at hand. All of them give the same colors."""

from typing import NamedTuple

import attrs
import numpy as np

from streamcolor import Array, Graph, Passes, Rows, Run
from streamcolor_plugins.algorithms.greedy import held
from streamcolor_plugins.algorithms.greedy.streamed import StreamedFirstFit, room_for_cheap_passes
from streamcolor_plugins.offline.first_fit import first_fit


class Fitted(NamedTuple):
    colors: Array
    order: Array
    """The vertices that were given their least free color, in turn."""
    passes: int = 0
    is_whole: bool = True


def not_first_fit(colors: Array) -> Fitted:
    return Fitted(colors, np.empty(0, np.uint32))


def class_sizes(colors: Array) -> Array:
    """The sizes of the classes that are not empty, by rising color."""
    if colors.max(initial=0) > len(colors):
        return np.unique(colors, return_counts=True)[1]
    sizes = np.bincount(colors)
    return sizes[sizes > 0]


class Fitter:
    """Colors by the source's structure, by the graph in memory, or else by passes."""

    def __init__(
        self, graph: Graph, room: int, run: Run, most_kept: int | None, most_passes: int | None
    ) -> None:
        self.graph, self._most_kept, self.most_passes = graph, most_kept, most_passes
        self._run = run
        self.room = room
        """Bytes to work in. Whoever keeps something for long takes it from here."""
        self.structure = graph.structure if most_kept is None and most_passes is None else None
        self.neighbors: Rows | None = None
        self.stored_edges = 0
        self.clique: Array = np.empty(0, np.int64) if graph.clique is None else graph.clique

    def hold(self) -> Passes[Rows]:
        if self.neighbors is None:
            self.neighbors = yield from held.hold(self.graph)
            self.stored_edges = self.graph.num_edges or 0
        return self.neighbors

    def hold_if_it_fits(self) -> Passes[None]:
        if held.bytes_to_hold(self.graph) <= self.room and self._most_kept is None:
            yield from self.hold()

    def color(
        self, order: Array, presets: Array | None, seek_clique: bool = False
    ) -> Passes[Fitted]:
        """Color the vertices of `order` that have no preset."""
        if presets is not None:
            order = order[presets[order] < 0]
        if self.structure is not None:
            return Fitted(self.structure.first_fit(order, presets), order)
        if self.neighbors is not None and not seek_clique:
            return Fitted(first_fit(order, self.neighbors, presets), order)
        # Only a pass finds a clique, and it needs the room.
        self.neighbors = None
        graph = attrs.evolve(self.graph, precolored=presets)
        room, workers = self.room, self._run.workers
        if self._run.cheap_passes and self.most_passes is None:
            room = min(room, room_for_cheap_passes(graph))
        fit = StreamedFirstFit(graph, order, room, self._most_kept, seek_clique, workers)
        colors = yield from fit.color(self.most_passes)
        self.stored_edges = max(self.stored_edges, fit.stored_edges)
        self.clique = max(fit.clique, self.clique, key=len)
        return Fitted(colors, order[: fit.colored], fit.passes, fit.colored == len(order))
