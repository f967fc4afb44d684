"""What lets `dynamic` drop an edge for good: its ends are in two blocks, and will stay so."""

from typing import Any

import numpy as np

from streamcolor import Answered, Array, Contract, Fold, Graph, Invariant, State, declared, hookimpl
from streamcolor_contracts.runtime._blocks import NO_PASS
from streamcolor_plugins.events.dynamic import BlocksKept

_SOURCE = "the method of dynamic"
REFINE = Invariant(
    "blocks-only-refine", "two vertices that were in two blocks are never in one again", _SOURCE
)
PALETTES = Invariant("blocks-share-no-color", "no color is used in two blocks", _SOURCE)
DROPPED = Invariant(
    "dropped-edges-join-blocks", "every edge that is not stored joins two blocks", _SOURCE
)

_UNKNOWN = -1
# The blocks of two answers, and the sorted pairs by which they are compared.
_BYTES_PER_VERTEX = 56


class _Unstored(Fold):
    """Counts the edges inside a block that are not among the stored ones."""

    digest_key = "_Unstored"
    title = "checking the dropped edges"

    def __init__(self, blocks: Array, stored: Array) -> None:
        self.blocks, self.stored = blocks, stored

    def empty(self) -> State:
        return {"missing": np.zeros(1, np.int64)}

    def add_edges(self, state: State, edges: Array) -> None:
        inside = edges[self.blocks[edges[:, 0]] == self.blocks[edges[:, 1]]]
        keys = np.sort(inside, axis=1).view(np.uint64).reshape(-1)
        found = self.stored.searchsorted(keys, "right") > self.stored.searchsorted(keys)
        state["missing"] += np.count_nonzero(~found)


def _straddling(groups: Array, parts: Array) -> int:
    """The number of vertices whose part is not that of the first vertex of their group."""
    _, first, group_of = np.unique(groups, return_index=True, return_inverse=True)
    return int(np.count_nonzero(parts != parts[first][group_of]))


class DynamicContract(Contract):
    """Blocks only refine and share no color, and every dropped edge joins two of them."""

    _graph_seen: Graph | None = None
    _announced = False

    def memory_needed(self, graph: Graph, algorithm: object) -> int:
        return _BYTES_PER_VERTEX * graph.num_vertices * (declared(algorithm, "grows") is True)

    def _earlier_blocks(self) -> Array:
        if self._graph_seen is not self.graph:
            self._graph_seen, self._answers = self.graph, 0
            self._blocks = np.empty(0, np.int64)
        return self._blocks

    def _release(self, vertices: Array) -> None:
        """A vertex without edges has no dropped edge either, and may go to any block."""
        earlier = self._earlier_blocks()
        earlier[vertices[vertices < len(earlier)]] = _UNKNOWN

    @hookimpl
    def on_vertices_removed(self, vertices: Array) -> None:
        self._release(vertices)

    @hookimpl
    def on_start_colors(self, vertices: Array) -> None:
        self._release(vertices)

    @hookimpl
    def on_event(self, event: Any) -> None:
        if isinstance(event, BlocksKept):
            self._check_blocks(event)
        elif isinstance(event, Answered) and self._announced:
            self._announced = False
            self.at_most(PALETTES, _straddling(event.colors, self._blocks), 0, self._where())

    def _where(self) -> str:
        return f"at query {self._answers}"

    def _check_blocks(self, event: BlocksKept) -> None:
        earlier = self._earlier_blocks()
        self._answers += 1
        known, where = np.flatnonzero(earlier != _UNKNOWN), self._where()
        self.at_most(REFINE, _straddling(event.blocks[known], earlier[known]), 0, where)
        self._blocks, self._announced = event.blocks.copy(), True
        self.not_checked(DROPPED, NO_PASS)
        self.ride_along(
            _Unstored(event.blocks, event.edges.view(np.uint64).reshape(-1)),
            lambda state: self.at_most(DROPPED, int(state["missing"][0]), 0, where),
        )
