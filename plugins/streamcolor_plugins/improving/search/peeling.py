"""Peeling a graph that does not fit, a layer a pass, until the rest does.

A layer is all the vertices that have fewer than some number of neighbors left. That number starts
below the colors sought, so that the rest serves for the next few counts too, and rises towards
them while layers are thin. Peeling can crawl, as on a path, so its passes are bounded.
"""

import numpy as np

from streamcolor import Array, Fold, Graph, Passes, State, frozen, kernel
from streamcolor_plugins.improving.held import bytes_for, hold_among
from streamcolor_plugins.improving.workspace import Region, Workspace
from streamcolor_plugins.kit.rows import numbered_anew

MOST_PASSES = 16


class CountAmong(Fold):
    """Each vertex's neighbors among those whose layer is 0. The others get no count."""

    digest_key = "CountAmong"
    title = "peeling"

    def __init__(self, layers: Array) -> None:
        self.layers = frozen(layers)

    def empty(self) -> State:
        return {"degrees": np.zeros(len(self.layers), np.uint32)}

    def add_edges(self, state: State, edges: Array) -> None:
        _count(frozen(edges), frozen(self.layers), state["degrees"])

    def state_bytes(self) -> int:
        return 4 * len(self.layers)


@kernel
def _count(edges: Array, layers: Array, degrees: Array) -> None:
    for index in range(len(edges)):
        one, other = edges[index, 0], edges[index, 1]
        if not layers[one] | layers[other]:
            degrees[one] += 1
            degrees[other] += 1


class Peeling:
    def __init__(self, graph: Graph) -> None:
        assert graph.degrees is not None
        self._presets, self._degrees = graph.precolored, graph.degrees
        self.layers = np.zeros(graph.num_vertices, np.uint8)
        """The pass in which each vertex was set aside, from 1 on, or 0."""
        self.passes = self.least = 0
        """First-fit has a color below `least` for every vertex that is set aside."""
        self.num_vertices, self.num_edges = graph.num_vertices, graph.num_edges or 0

    @property
    def bytes_to_hold(self) -> int:
        return bytes_for(self.num_vertices, self.num_edges)

    def next_layer(self, least: int | Array) -> Array:
        leaving: Array = (self._degrees < least) & (self.layers == 0)
        if self._presets is not None:
            leaving &= self._presets < 0
        return leaving

    def remove(self, leaving: Array) -> Passes[None]:
        self.passes += 1
        self.layers[leaving] = self.passes
        self._degrees = (yield CountAmong(self.layers))["degrees"]
        self.num_vertices -= int(np.count_nonzero(leaving))
        self.num_edges = int(self._degrees.sum(dtype=np.int64)) // 2

    def until_it_fits(self, least: int, num_colors: int, room: int) -> Passes[bool]:
        """Peel for `num_colors`, and for as few as `least` if that is no slower."""
        while (excess := self.bytes_to_hold - room) > 0:
            leaving = self.next_layer(least)
            ends = int(self._degrees.sum(dtype=np.int64, where=leaving))
            gain = bytes_for(int(np.count_nonzero(leaving)), ends)
            if least < num_colors and 4 * gain < excess:
                least = (least + num_colors + 1) // 2
            # Layers may yet thicken, so only a pace far too slow for the passes left is hopeless.
            elif 4 * gain * (MOST_PASSES - self.passes) < excess:
                return False
            else:
                self.least = least
                yield from self.remove(leaving)
        return True

    def by_choices(self, choices: Array, room: int) -> Passes[bool]:
        """Peel the vertices that have fewer neighbors left than classes to choose from."""
        while self.bytes_to_hold > room:
            if self.passes == MOST_PASSES or not (leaving := self.next_layer(choices)).any():
                return False
            yield from self.remove(leaving)
        return True

    def hold(self, workspace: Workspace) -> Passes[Region]:
        """The graph among the vertices that are left."""
        vertices = np.flatnonzero(self.layers == 0).astype(np.uint32)
        numbers = numbered_anew(vertices, len(self.layers))
        rows = yield from hold_among(numbers, self.num_vertices, self.num_edges)
        workspace.stored_edges = max(workspace.stored_edges, self.num_edges)
        workspace.core = Region(rows, vertices, self.layers)
        return workspace.core
