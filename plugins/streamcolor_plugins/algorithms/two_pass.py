"""Deterministic coloring in exactly two passes, with O(Δ²) colors.

The vertices are split into 2^j blocks, each with a palette of its own, so only the edges inside
a block have to be stored. At most m / 2^j are, for every graph. With up to Δ blocks that is
under n edges, and at most Δ·(Δ+1) colors. More memory means fewer blocks and fewer colors.

A vertex's block is given by the parities of `x & s` for j seeds s. The trick is that a parity
separates the ends of an edge according to `u ^ v` alone. So the first pass counts the edges by
that value, and the Walsh-Hadamard transform of the counts shows the seed that separates the
most edges, which is at least half of them. Their counters are cleared, and the next seed is
found in the same way. The second pass stores the edges that no seed has separated.

The bound is that of Assadi, Chen and Sun, "Deterministic Graph Coloring in the Streaming
Model", 2022.
"""

import attrs
import numpy as np

from streamcolor import (
    Array,
    Fold,
    FoldAlgorithm,
    Graph,
    Passes,
    Run,
    State,
    UsageError,
    flag,
    frozen,
    kernel,
)
from streamcolor_plugins.algorithms import _walsh
from streamcolor_plugins.algorithms._one_pass.blocks import (
    QUERY_BYTES_PER_EDGE,
    QUERY_BYTES_PER_VERTEX,
    BlockColorer,
    checked_blocks,
)
from streamcolor_plugins.algorithms._one_pass.sketches import most_edges
from streamcolor_plugins.algorithms._published import published
from streamcolor_plugins.algorithms.deterministic.folds import RIVALS, CollectEdges
from streamcolor_plugins.events.stored import BlocksStored

_BYTES_PER_VERTEX = QUERY_BYTES_PER_VERTEX + 12
_BYTES_PER_EDGE = QUERY_BYTES_PER_EDGE + 8


@attrs.frozen(eq=False)
class CountDifferences(Fold):
    """For each value, the edges whose ends have it as their exclusive-or."""

    digest_key = "CountDifferences"
    title = "counting edges by the difference of their ends"
    size: int

    def empty(self) -> State:
        return {"counts": np.zeros(self.size, np.int64)}

    def add_edges(self, state: State, edges: Array) -> None:
        _count_differences(frozen(edges), state["counts"])


class TwoPass(FoldAlgorithm):
    """Exactly two passes and O(Δ²) colors, with no randomness."""

    name = "two-pass"
    deterministic = True
    paper_regime = {"blocks": "most"}
    announces_blocks = True
    stored_edges: int = 0

    @published("two-pass")
    def __init__(
        self, *, blocks: int | str | None = None, offline: object = "smallest-last"
    ) -> None:
        self._takes_most = isinstance(blocks, str) and blocks == "most"
        self._given = None if self._takes_most else checked_blocks(blocks)
        if self._given is not None and self._given.bit_count() != 1:
            below = 1 << self._given.bit_length() - 1
            raise UsageError(
                f"{flag('blocks')} must be a power of two for two-pass, and {self._given} is not. "
                f"Take {below} or {2 * below}."
            )
        self._colorer = BlockColorer(offline)
        self._settled: tuple[Graph, int] | None = None

    def _most_blocks(self, graph: Graph) -> int:
        return self._given or 1 << max(graph.max_degree, 1).bit_length() - 1

    def _blocks_for(self, graph: Graph) -> int | None:
        """The number of blocks, if it is known yet."""
        if self._settled and self._settled[0] is graph:
            return self._settled[1]
        return self._most_blocks(graph) if self._takes_most else self._given

    def memory_needed(self, graph: Graph) -> int:
        return _bytes(graph, most_edges(graph) // self._most_blocks(graph))

    def memory_wanted(self, graph: Graph) -> int:
        """What one block takes. Short of that, every further byte may save colors."""
        return _bytes(graph, most_edges(graph) // (self._blocks_for(graph) or 1))

    def color_bound(self, graph: Graph) -> int:
        return (self._blocks_for(graph) or self._most_blocks(graph)) * (graph.max_degree + 1)

    def pass_bound(self, graph: Graph) -> int:
        return 2

    def stored_edges_bound(self, graph: Graph) -> int:
        return most_edges(graph) // (self._blocks_for(graph) or 1)

    def passes(self, graph: Graph, run: Run) -> Passes[Array]:
        self._settled, self.stored_edges = None, 0
        counts = np.array((yield CountDifferences(_walsh.table_size(graph.num_vertices)))["counts"])
        total, count = int(counts.sum()), 1
        blocks, inside = np.zeros(graph.num_vertices, np.int64), total
        while count < self._most_blocks(graph) and (
            self._given or self._takes_most or _bytes(graph, inside) > run.memory
        ):
            count *= 2
            if inside:
                inside = _halve(counts, blocks)
        del counts
        self._settled = graph, count
        run.report.update(blocks=count, offline=self._colorer.name, holds_all_edges=inside == total)

        tags = blocks.astype(np.uint32) << np.uint32(1)
        edges = frozen((yield CollectEdges("storing the blocks", tags, RIVALS, inside)))
        self.stored_edges = len(edges)
        run.announce(
            BlocksStored(
                count=count,
                blocks=frozen(blocks),
                edges=edges,
                by_degeneracy=self._colorer.by_degeneracy,
                derandomized=True,
            )
        )
        return self._colorer.color(blocks, [edges])


def _bytes(graph: Graph, stored: int) -> int:
    return _BYTES_PER_VERTEX * graph.num_vertices + _BYTES_PER_EDGE * stored


def _halve(counts: Array, blocks: Array) -> int:
    """Split every block by the best parity, and return the number of edges still inside one."""
    odd = _walsh.parities(np.arange(len(counts)), _walsh.best_seed(counts.copy()))
    counts[odd == 1] = 0
    blocks <<= 1
    blocks |= odd[: len(blocks)]
    return int(counts.sum())


@kernel
def _count_differences(edges: Array, counts: Array) -> None:
    for index in range(len(edges)):
        counts[edges[index, 0] ^ edges[index, 1]] += 1
