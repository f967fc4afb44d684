"""Coloring by a random partition, for streams that are fixed in advance.

One pass, O(Δ) colors and O(n log n) stored edges, with high probability. It is not
robust: its answers show the blocks, and an adversary that joins vertices of one block
makes it run out of room. It then raises, and never answers wrongly.

A hash splits the vertices into about Δ/log n blocks, each with a palette of its own. Only
edges inside a block are stored, and a vertex has O(log n) of those. A graph of degeneracy κ
takes only O(κ) colors if the option `blocks` is set to about κ/log n.

Bera, Chakrabarti and Ghosh, "Graph Coloring via Degeneracy in Streaming and Other
Space-Conscious Models", 2020.
"""

import numpy as np

from streamcolor import AlgorithmError, Array, Graph, UsageError, flag, frozen, hookimpl
from streamcolor_plugins.algorithms._one_pass.blocks import (
    QUERY_BYTES_PER_EDGE,
    QUERY_BYTES_PER_VERTEX,
    BlockColorer,
    checked_blocks,
    random_block_colors,
    usual_block_count,
)
from streamcolor_plugins.algorithms._one_pass.oblivious import ObliviousAlgorithm
from streamcolor_plugins.algorithms._one_pass.sketches import alike, checked_count
from streamcolor_plugins.algorithms._published import published
from streamcolor_plugins.events.stored import BlocksStored

_BYTES_PER_VERTEX = QUERY_BYTES_PER_VERTEX + 8
_BYTES_PER_EDGE = QUERY_BYTES_PER_EDGE + 8


class Partition(ObliviousAlgorithm):
    """One pass and O(Δ) colors by random blocks. Not robust."""

    name = "partition"
    announces_blocks = True

    @published("partition")
    def __init__(
        self,
        seed: int | None = None,
        hash: object = "aes",
        offline: object = "smallest-last",
        blocks: int | None = None,
        max_edges: int | None = None,
    ) -> None:
        super().__init__(seed, hash)
        if not self._hasher.keyed_cipher and self._hasher.independence < 4:
            raise UsageError(
                "partition needs a keyed cipher or a 4-independent hash to bound its stored "
                f"edges, and {self._hasher.name} is neither. Use aes or polynomial."
            )
        self._colorer = BlockColorer(offline)
        self._given = checked_blocks(blocks)
        self._max_edges = checked_count("max_edges", max_edges)
        self.randomized = self._given != 1

    def _block_count(self, graph: Graph) -> int:
        return self._given or usual_block_count(graph)

    def memory_needed(self, graph: Graph) -> int:
        edges = self.stored_edges_bound(graph)
        return _BYTES_PER_VERTEX * graph.num_vertices + _BYTES_PER_EDGE * edges

    def _most_edges(self, graph: Graph) -> int:
        # A session cannot count its edges beforehand, and a skewed graph has far fewer than nΔ/2.
        if graph.num_edges is None and self._max_edges is not None:
            return min(self._max_edges, super()._most_edges(graph))
        return super()._most_edges(graph)

    def _refusal(self, reason: str) -> AlgorithmError:
        if self._overflowed and self._most_edges(self._graph) < super()._most_edges(self._graph):
            reason += f", which is its room at {flag('max_edges', self._max_edges)}"
        return super()._refusal(reason)

    def color_bound(self, graph: Graph) -> int:
        return min(graph.num_vertices, random_block_colors(graph, self._block_count(graph)))

    def _chance(self, graph: Graph) -> float:
        return 1 / self._block_count(graph)

    def _draw(self) -> None:
        count, blocks = self._graph.num_vertices, self._block_count(self._graph)
        key = self._hasher.derive(self._secret, "blocks", count, blocks)
        self._blocks = self._hasher.tabulate(key, blocks, np.empty(count, np.int64))
        self._run.report.update(blocks=blocks, offline=self._colorer.name)

    def _chosen(self, edges: Array) -> Array:
        return alike(edges, self._blocks)

    @hookimpl
    def on_query(self) -> Array:
        self._require_room()
        colors = self._colorer.color(self._blocks, [frozen(self._stored())])
        if colors.max(initial=-1) >= (bound := self.color_bound(self._graph)):
            raise self._refusal(f"its blocks need more than {bound:,} colors")
        if self._run.audited:
            self._run.announce(
                BlocksStored(
                    count=self._block_count(self._graph),
                    blocks=frozen(self._blocks),
                    edges=frozen(self._stored().copy()),
                    by_degeneracy=self._colorer.by_degeneracy,
                )
            )
        return colors
