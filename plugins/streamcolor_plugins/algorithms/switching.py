"""Robust coloring with O(Δ²) colors in Õ(n√Δ) space, for streams that also remove edges.

A stream of at most L updates is cut into chunks of √(nL). Each chunk has a secret sketch, the
edges inside about Δ/log n random blocks, which is fed from the start of the stream. At the
chunk's end its sketch gives a checkpoint, a proper coloring with O(Δ) colors, and is destroyed.
An answer pairs the checkpoint's color with a greedy color for the edges that were added since.

The trick is that a sketch is shown only once, after its last update, so the adversary cannot aim
at it. A removal takes the edge out of each sketch that has it, and never spoils a checkpoint.

The bound is that of Chakrabarti, Ghosh and Stoeckl, "Adversarially Robust Coloring for Graph
Streams", 2022. The method is a reconstruction.
"""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from streamcolor import Algorithm, Array, Graph, InputError, Run, UsageError, flag, frozen, hookimpl
from streamcolor_plugins.algorithms._one_pass import arithmetic, sketches
from streamcolor_plugins.algorithms._one_pass.blocks import (
    QUERY_BYTES_PER_EDGE,
    QUERY_BYTES_PER_VERTEX,
    BlockColorer,
    random_block_colors,
    usual_block_count,
)
from streamcolor_plugins.algorithms._one_pass.hashing import (
    SECRET_SIZE,
    Hasher,
    checked_seed,
    random_bytes,
)
from streamcolor_plugins.algorithms._published import published
from streamcolor_plugins.events.earlier import ChunkEnded, PairsColored

# An update in the buffer, and the copies of it that are made to net a chunk's updates.
_BYTES_PER_UPDATE = 64
_BYTES_PER_SKETCH = 600


class Counted(NamedTuple):
    """Distinct edges as rising keys, each with how many times more it was added than removed."""

    keys: Array
    counts: Array

    @classmethod
    def net(cls, keys: Array, counts: Array) -> "Counted":
        order = np.argsort(keys, kind="stable")
        keys = keys[order]
        starts = np.flatnonzero(np.concatenate([[len(keys) > 0], keys[1:] != keys[:-1]]))
        sums = np.add.reduceat(counts[order], starts, dtype=np.int64)
        return cls(keys[starts[sums != 0]], sums[sums != 0])

    def plus(self, keys: Array, counts: Array) -> "Counted":
        return self.net(np.concatenate([self.keys, keys]), np.concatenate([self.counts, counts]))

    def present(self) -> Array:
        return frozen(sketches.edges_of(self.keys[self.counts > 0]))


_NOTHING = Counted(np.empty(0, np.uint64), np.empty(0, np.int64))


class SketchSwitching(Algorithm):
    """One pass and O(Δ²) colors against an adaptive adversary, which may also remove edges."""

    name = "sketch-switching"
    one_pass = robust = randomized = takes_removals = True
    stored_edges: int = 0

    @published("sketch-switching")
    def __init__(
        self,
        seed: int | None = None,
        hash: object = "aes",
        offline: object = "smallest-last",
        max_updates: int | None = None,
    ) -> None:
        self._seed = checked_seed(seed)
        self._hasher, self._colorer = Hasher(hash), BlockColorer(offline)
        if not self._hasher.keyed_cipher:
            raise UsageError(
                "sketch-switching needs a keyed cipher to bound the degrees in its blocks, and "
                f"the hash {self._hasher.name} is not one. Use aes."
            )
        self._max_updates = sketches.checked_count("max_updates", max_updates)

    def _most_updates(self, graph: Graph) -> int:
        """The length L for which the stream is sized."""
        if self._max_updates is not None:
            return self._max_updates
        return graph.num_vertices * graph.max_degree if graph.num_edges is None else graph.num_edges

    def _chunk_size(self, graph: Graph) -> int:
        return math.isqrt(max(graph.num_vertices * self._most_updates(graph) - 1, 0)) + 1

    def _sketch_count(self, graph: Graph) -> int:
        """The last chunk needs no sketch, since no answer follows its end."""
        return arithmetic.epoch_count(self._most_updates(graph), self._chunk_size(graph)) - 1

    def _most_sketched(self, graph: Graph) -> int:
        # After i chunks the graph has at most i chunks of edges, and i - 1 sketches are gone.
        count, size = self._sketch_count(graph), self._chunk_size(graph)
        edges = min(sketches.most_edges(graph), math.comb(graph.num_vertices, 2))
        offered = max(((count - i) * min((i + 1) * size, edges) for i in range(count)), default=0)
        mean = offered / usual_block_count(graph)
        return min(offered, sketches.spread_limit(mean, mean, graph.num_vertices))

    def memory_needed(self, graph: Graph) -> int:
        return (
            (QUERY_BYTES_PER_VERTEX + 16) * graph.num_vertices
            + _BYTES_PER_UPDATE * self._chunk_size(graph)
            + (QUERY_BYTES_PER_EDGE + 16) * self._most_sketched(graph)
            + _BYTES_PER_SKETCH * self._sketch_count(graph)
        )

    def color_bound(self, graph: Graph) -> int:
        checkpoint = random_block_colors(graph, usual_block_count(graph))
        return min(graph.num_vertices, checkpoint * (graph.max_degree + 1))

    def pass_bound(self, graph: Graph) -> int:
        return 1

    def stored_edges_bound(self, graph: Graph) -> int:
        return self._chunk_size(graph) + self._most_sketched(graph)

    @hookimpl
    def on_pass_start(self, graph: Graph, run: Run) -> None:
        self._graph, self._run = graph, run
        self._secret = random_bytes(self._seed, SECRET_SIZE)
        self._keys = np.empty(self._chunk_size(graph), np.uint64)
        self._signs = np.empty(len(self._keys), np.int8)
        self._sketches = dict.fromkeys(range(1, self._sketch_count(graph) + 1), _NOTHING)
        self._checkpoint = frozen(np.zeros(graph.num_vertices, np.int64))
        self._chunk, self._filled, self._sketched, self.stored_edges = 1, 0, 0, 0
        run.report.update(hash=self._hasher.name, offline=self._colorer.name)
        run.report.update(blocks=usual_block_count(graph), max_updates=self._most_updates(graph))
        self._update_report()

    @property
    def updates_left(self) -> int:
        """How many more edges may be added or removed."""
        done = (self._chunk - 1) * len(self._keys) + self._filled
        return self._most_updates(self._graph) - done

    @hookimpl
    def on_edge(self, edges: Array) -> None:
        self._update(edges, 1)

    @hookimpl
    def on_edge_removed(self, edges: Array) -> None:
        self._update(edges, -1)

    def _update(self, edges: Array, sign: int) -> None:
        if len(edges) > self.updates_left:
            raise InputError(
                f"sketch-switching was sized for {self._most_updates(self._graph):,} updates, and "
                f"the stream has more. Give a larger {flag('max_updates')}."
            )
        while len(edges):
            if self._filled == len(self._keys):
                self._end_chunk()
            taken = edges[: len(self._keys) - self._filled]
            places = slice(self._filled, self._filled + len(taken))
            self._keys[places] = sketches.chosen_keys([(taken, np.ones(len(taken), np.bool_))])
            self._signs[places] = sign
            self._filled, edges = places.stop, edges[len(taken) :]
            self._update_report()

    def _update_report(self) -> None:
        self.stored_edges = max(self.stored_edges, self._filled + self._sketched)
        self._run.report.update(chunks=self._chunk, holds_all_edges=self._chunk == 1)

    def _buffered(self) -> Counted:
        return Counted.net(self._keys[: self._filled], self._signs[: self._filled])

    def _key(self, chunk: int) -> bytes:
        count, blocks = self._graph.num_vertices, usual_block_count(self._graph)
        return self._hasher.derive(self._secret, f"chunk {chunk}", count, blocks)

    def _end_chunk(self) -> None:
        keys, counts = self._buffered()
        blocks = np.empty(self._graph.num_vertices, np.int64)
        # This chunk's own sketch comes last, so that the table then has its blocks.
        for chunk in sorted(self._sketches, reverse=True):
            self._hasher.tabulate(self._key(chunk), usual_block_count(self._graph), blocks)
            inside = sketches.alike(frozen(sketches.edges_of(keys)), blocks)
            self._sketches[chunk] = self._sketches[chunk].plus(keys[inside], counts[inside])
        self._count_sketches()
        sketch = self._sketches.pop(self._chunk).present()
        self._checkpoint = frozen(self._colorer.color(blocks, [sketch]))
        self._run.announce(
            ChunkEnded(
                chunk=self._chunk,
                updates=self._filled,
                key=self._key(self._chunk),
                blocks=frozen(blocks),
                sketch=sketch,
                checkpoint=self._checkpoint,
                later_sketches={
                    chunk: frozen(sketches.edges_of(later.keys))
                    for chunk, later in self._sketches.items()
                },
            )
        )
        self._chunk, self._filled = self._chunk + 1, 0
        self._count_sketches()

    def _count_sketches(self) -> None:
        self._sketched = sum(len(sketch.keys) for sketch in self._sketches.values())
        self._update_report()

    @hookimpl
    def on_query(self) -> Array:
        added = self._buffered().present()
        if self._run.audited:
            self._run.announce(
                PairsColored(
                    chunk=self._chunk,
                    updates=self._filled,
                    checkpoint=self._checkpoint,
                    added=added,
                )
            )
        return self._colorer.color(self._checkpoint, [added])

    def save_state(self) -> tuple[dict[str, Any], dict[str, Array]]:
        fields = {"secret": self._secret.hex(), "hash": self._hasher.fingerprint()}
        held = self._sketches
        arrays = {
            "buffer": sketches.edges_of(self._keys[: self._filled]),
            "signs": self._signs[: self._filled],
            "checkpoint": self._checkpoint,
            "counts": np.concatenate([_NOTHING.counts, *(one.counts for one in held.values())]),
            **sketches.pack({i: sketches.edges_of(one.keys) for i, one in held.items()}, "later"),
        }
        return fields | {"chunk": self._chunk, "stored_edges": self.stored_edges}, arrays

    def load_state(self, fields: Mapping[str, Any], arrays: Mapping[str, Array]) -> None:
        self._hasher.require_fingerprint(fields["hash"])
        self._secret, count = bytes.fromhex(fields["secret"]), self._graph.num_vertices
        self._chunk, self.stored_edges = int(fields["chunk"]), int(fields["stored_edges"])
        self._filled = len(arrays["buffer"])
        self._keys[: self._filled] = sketches.keys_of(sketches.saved_edges(arrays["buffer"], count))
        self._signs[: self._filled] = arrays["signs"]
        self._checkpoint = frozen(arrays["checkpoint"].astype(np.int64).reshape(count))
        self._sketches, counts = {}, arrays["counts"]
        for chunk, edges in sketches.unpack(arrays, "later", count).items():
            self._sketches[chunk] = Counted(sketches.keys_of(edges), counts[: len(edges)].copy())
            counts = counts[len(edges) :]
        self._count_sketches()
