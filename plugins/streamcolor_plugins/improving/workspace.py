"""What all stages work with: the graph, the memory, and a way to color first-fit."""

from typing import NamedTuple

import numpy as np

from streamcolor import Array, Graph, Passes, Refutation, Rows, Run
from streamcolor_plugins.improving import held

# The edges that sets imply are listed for a search only if they are this few, or are no more than
# this many for each membership.
_FEW_EDGES, _EDGES_FOR_A_MEMBERSHIP = 1 << 23, 8


class Fitted(NamedTuple):
    """A coloring, and how first-fit came to it."""

    colors: Array
    order: Array
    """The vertices that were given their least free color, in turn."""
    passes: int = 0
    is_whole: bool = True
    """False if a bound on passes stopped it."""


def not_first_fit(colors: Array) -> Fitted:
    return Fitted(colors, np.empty(0, np.uint32))


class Region(NamedTuple):
    """As much of the graph as is held: all of it, or what peeling by passes has left."""

    rows: Rows
    vertices: Array | None = None
    """Those of the graph that it has, rising, unless it has all."""
    layers: Array | None = None
    """For each vertex of the graph, the pass in which it was peeled, or 0."""

    def part_of(self, values: Array) -> Array:
        """The values for its own vertices, out of those for all of the graph's."""
        return values if self.vertices is None else values[self.vertices]

    def in_graph(self, places: Array) -> Array:
        """The vertices (int64) at some places of the region."""
        return (places if self.vertices is None else self.vertices[places]).astype(np.int64)


class Workspace:
    """A subclass supplies first-fit. `room` bytes are there to work in."""

    may_hold = True
    bounds_passes = False
    """Whether the user has bounded the passes, so that only first-fit may ask for any."""

    def __init__(self, graph: Graph, room: int, run: Run) -> None:
        self.graph, self.run, self.whole_room = graph, run, room
        self._reserved: dict[object, int] = {}
        self.neighbors: Rows | None = None
        """The whole graph, once it is held."""
        self.core: Region | None = None
        """What a search holds of a graph that does not fit."""
        self.stored_edges = 0
        self.clique: Array = np.empty(0, np.int64) if graph.clique is None else graph.clique
        self.refutation: Refutation | None = None
        """The latest proof that some number of colors is too few. It has been checked."""
        self.wanted_room: int | None = None
        """The room that would have done for a search that did not fit."""

    @property
    def room(self) -> int:
        """The bytes that no stage has reserved."""
        return self.whole_room - sum(self._reserved.values())

    @property
    def region(self) -> Region | None:
        return self.core if self.neighbors is None else Region(self.neighbors)

    @property
    def proved_floor(self) -> int:
        """The refutation, if there is one, shows that no valid coloring has fewer colors."""
        refutation = self.refutation
        return 0 if refutation is None or refutation.colors is None else refutation.colors + 1

    def is_preset(self) -> Array:
        presets = self.graph.precolored
        return np.zeros(self.graph.num_vertices, np.bool_) if presets is None else presets >= 0

    def budget_for_room(self, room: int) -> str:
        """The budget under which the stages would have this room, as a user would write it."""
        return self.run.budget_for(self.run.memory - self.whole_room + room)

    def reserve(self, owner: object, size: int) -> None:
        """Set aside bytes that a stage keeps between its turns, in place of any that it had."""
        self._reserved[owner] = size

    @property
    def sets(self) -> tuple[Rows, Rows] | None:
        """The sets that imply the edges, if the source has them."""
        structure = self.graph.structure
        return None if structure is None or not self.may_hold else structure.conflict_sets()

    def hold(self) -> Passes[Rows]:
        if self.neighbors is None:
            self.neighbors = yield from held.hold(self.graph)
            self.stored_edges = self.graph.num_edges or 0
        return self.neighbors

    def hold_if_it_fits(self) -> Passes[None]:
        if self.may_hold and held.bytes_to_hold(self.graph) <= self.room:
            yield from self.hold()

    def hold_unless_sets_serve(self, searches: bool = False) -> Passes[None]:
        """Sets serve to visit each vertex once. A search is quicker on edges, if they are few."""
        if (sets := self.sets) is not None:
            most = max(_FEW_EDGES, _EDGES_FOR_A_MEMBERSHIP * len(sets[0].values))
            if not searches or (self.graph.num_edges or 0) > most:
                return
        yield from self.hold_if_it_fits()

    def first_fit(
        self, order: Array, presets: Array | None, seek_clique: bool = False
    ) -> Passes[Fitted]:
        """Color the vertices of `order` that have no preset, whatever the other constraints."""
        raise NotImplementedError

    def seek_clique(self, order: Array) -> Passes[None]:
        """Look for a clique among the first vertices of an order, in at most one pass."""
        raise NotImplementedError
