"""Robust coloring from few random bits: Theorem 4 of the paper.

It uses at most (Δ+1)·ℓ² ≤ (Δ+1)·Δ² colors, where ℓ is Δ rounded down to a power of two,
and Õ(n) bits of space, its random bits included. It needs n and a bound Δ on the degrees
in advance, and a 4-independent hash. It rests on no cipher.

As in Algorithm 2, each epoch's hash splits the vertices into blocks, and is used only once
its sketch is complete. The trick is to do without concentration: 4-independence keeps a
sketch small with probability 1/2 only, so each epoch has ⌈10 log n⌉ copies, and one that
outgrows 7n/Δ edges is thrown away. Any survivor holds all earlier edges inside its blocks.
If none survives, the query raises. The option `failure_probability` sets another number of copies.

Repeats can make Δ, and with it the number of epochs, far larger than n. Where the keys of all
epochs would take more room than a complete graph, it keeps the distinct edges instead, and
draws an epoch's keys and builds its copies from those edges when the epoch begins.

Assadi, Chakrabarti, Ghosh and Stoeckl, "Coloring in Graph Streams via Deterministic and
Adversarially Robust Algorithms", Algorithm 3.
"""

import hashlib
import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from streamcolor import AlgorithmError, Array, Graph, Run, UsageError, frozen, hookimpl
from streamcolor_plugins.algorithms._one_pass import arithmetic, sketches
from streamcolor_plugins.algorithms._one_pass.blocks import (
    QUERY_BYTES_PER_EDGE,
    QUERY_BYTES_PER_VERTEX,
    BlockColorer,
)
from streamcolor_plugins.algorithms._one_pass.buffered import BufferedAlgorithm
from streamcolor_plugins.algorithms._one_pass.hashing import Hasher, checked_seed, random_bytes
from streamcolor_plugins.algorithms._published import published
from streamcolor_plugins.algorithms.lowrandom.collisions import Collisions
from streamcolor_plugins.events.robust import CopiesFlushed, CopyColored

# The arrays around one copy's edges.
_BYTES_PER_COPY = 400
# A distinct edge, its copy while more are merged in, and its place among those to be hashed.
_BYTES_PER_DISTINCT_EDGE = 28
_NEGLIGIBLE_BYTES = 1 << 20


class Sizes(NamedTuple):
    """The paper's parameters."""

    capacity: int
    epochs: int
    copies: int
    """P."""
    blocks: int
    """ℓ²."""
    copy_capacity: int

    @classmethod
    def of(cls, graph: Graph) -> "Sizes":
        count, degree = max(graph.num_vertices, 1), max(graph.max_degree, 1)
        return cls(
            capacity=count,
            epochs=arithmetic.epoch_count(sketches.most_edges(graph), count),
            copies=max(1, (count**10 - 1).bit_length()),
            blocks=4 ** (degree.bit_length() - 1),
            copy_capacity=arithmetic.copy_capacity(count, degree),
        )


class LowRandom(BufferedAlgorithm):
    """One pass, O(Δ³) colors and Õ(n) random bits, against an adaptive adversary."""

    name = "robust-lowrandom"
    randomized = True
    _distinct: Array | None = None
    """The distinct edges of earlier epochs, if it keeps those and builds its copies late."""

    @published("robust-lowrandom")
    def __init__(
        self,
        seed: int | None = None,
        hash: object = "polynomial",
        offline: object = "smallest-last",
        failure_probability: float | None = None,
    ) -> None:
        self._failure = sketches.checked_failure_probability(failure_probability)
        # Half of it is for an epoch with no surviving copy, and half for the stored edges.
        self._chance = self._failure and self._failure / 2
        self._seed = checked_seed(seed)
        self._hasher = Hasher(hash)
        if self._hasher.independence < 4:
            raise UsageError(
                f"robust-lowrandom needs a 4-independent hash to bound the variance of a "
                f"sketch's size, and {self._hasher.name} declares independence "
                f"{self._hasher.independence}. Use polynomial."
            )
        self._colorer = BlockColorer(offline)

    def _sizes_for(self, graph: Graph) -> Sizes:
        sizes = Sizes.of(graph)
        if self._chance is None:
            return sizes
        # Each copy survives with a chance of at least 1/2, and every epoch needs one that does.
        return sizes._replace(copies=math.ceil(math.log2(sizes.epochs / self._chance)))

    def _bytes_per_epoch(self, graph: Graph) -> int:
        sizes = self._sizes_for(graph)
        key_size = self._hasher.key_size(graph.num_vertices, sizes.blocks)
        return sizes.copies * (_BYTES_PER_COPY + key_size)

    def _builds_late(self, graph: Graph) -> bool:
        """Whether it keeps the distinct edges, and builds an epoch's copies only as that begins."""
        if self._has_begun(graph):
            return self._distinct is not None
        all_epochs = self._sizes_for(graph).epochs * self._bytes_per_epoch(graph)
        complete = _BYTES_PER_DISTINCT_EDGE * math.comb(graph.num_vertices, 2)
        has_repeats = graph.max_degree >= graph.num_vertices
        return has_repeats and all_epochs > max(complete, _NEGLIGIBLE_BYTES)

    def memory_needed(self, graph: Graph) -> int:
        sizes = self._sizes_for(graph)
        if self._builds_late(graph):
            return (
                graph.num_vertices * QUERY_BYTES_PER_VERTEX
                + (sizes.capacity + sizes.copy_capacity) * (QUERY_BYTES_PER_EDGE + 8)
                + 2 * self._bytes_per_epoch(graph)
                + _BYTES_PER_DISTINCT_EDGE * math.comb(graph.num_vertices, 2)
            )
        # After e epochs, each copy of the other epochs has seen e buffers. The product is
        # largest halfway, and there is room for twice its mean.
        buffers_seen = sizes.epochs**2 // 4
        mean = sizes.copies * buffers_seen * sizes.capacity / sizes.blocks
        sketched = min(math.ceil(2 * mean), self.stored_edges_bound(graph))
        queried = sizes.capacity + min(sizes.copy_capacity, sketched)
        return (
            graph.num_vertices * QUERY_BYTES_PER_VERTEX
            + queried * (QUERY_BYTES_PER_EDGE + 8)
            + sizes.epochs * self._bytes_per_epoch(graph)
            + 8 * sketched
        )

    def color_bound(self, graph: Graph) -> int:
        return min(graph.num_vertices, (graph.max_degree + 1) * self._sizes_for(graph).blocks)

    def stored_edges_bound(self, graph: Graph) -> int:
        sizes = self._sizes_for(graph)
        per_epoch = sizes.copies * sizes.copy_capacity
        if self._builds_late(graph):
            return sizes.capacity + per_epoch + math.comb(graph.num_vertices, 2)
        # Two values collide with a chance of at most 9/(8ℓ²), and 4-independence leaves only
        # edges with a common end correlated, which keeps the variance within 5 times the mean.
        offered = sizes.copies * math.comb(sizes.epochs, 2) * sizes.capacity
        mean = 9 * offered / (8 * sizes.blocks)
        likely = sketches.spread_limit(mean, 5 * mean, graph.num_vertices, self._chance)
        return sizes.capacity + min((sizes.epochs - 1) * per_epoch, likely)

    def pass_bound(self, graph: Graph) -> int:
        return 1

    @hookimpl
    def on_pass_start(self, graph: Graph, run: Run) -> None:
        self._distinct = sketches.NO_EDGES if self._builds_late(graph) else None
        self._sizes = sizes = self._sizes_for(graph)
        self._open(graph, run, sizes.capacity)
        ahead = sizes.epochs if self._distinct is None else 1
        self._keys = self._draw_keys(self._seed, ahead)
        self._sketches: dict[int, list[Array | None]] = {
            epoch: [sketches.NO_EDGES] * sizes.copies for epoch in range(1, ahead + 1)
        }
        run.report.update(
            random_bits=8 * self._keys.size,
            copies=sizes.copies,
            invalidated_copies=0,
            hash=self._hasher.name,
            offline=self._colorer.name,
        )
        if self._failure is not None:
            run.report["failure_probability"] = self._failure

    def _draw_keys(self, seed: int | None, epochs: int) -> Array:
        key_size = self._hasher.key_size(self._graph.num_vertices, self._sizes.blocks)
        shape = epochs, self._sizes.copies, key_size
        return np.frombuffer(random_bytes(seed, math.prod(shape)), np.uint8).reshape(shape)

    def _keys_of(self, epoch: int) -> Array:
        """A row of bytes for each copy. If it builds late, only the latest epoch has keys."""
        keys: Array = self._keys[epoch - 1 if self._distinct is None else 0]
        return keys

    def _open_next_epoch(self, distinct: Array) -> None:
        seed = self._seed
        if seed is not None:
            digest = hashlib.sha256(f"{seed} epoch {self._epoch + 1}".encode()).digest()
            seed = int.from_bytes(digest)
        self._distinct, self._keys = distinct, self._draw_keys(seed, 1)
        self._sketches[self._epoch + 1] = [sketches.NO_EDGES] * self._sizes.copies
        self._run.report["random_bits"] += 8 * self._keys.size

    def _flush(self, buffer: Array) -> None:
        spent_keys, spent = self._keys_of(self._epoch), self._sketches.pop(self._epoch)
        sketched = self._sketched - sum(len(sketch) for sketch in spent if sketch is not None)
        del spent
        unseen = buffer
        if self._distinct is not None:
            everything = sketches.chosen_keys([(buffer, np.ones(len(buffer), np.bool_))])
            unseen = sketches.extended(self._distinct, everything)
            sketched = len(unseen)
            self._open_next_epoch(unseen)
        collisions = Collisions(self._hasher, unseen, self._graph.num_vertices, self._sizes.blocks)
        for epoch, copies in self._sketches.items():
            for copy, keys in collisions.under(self._keys_of(epoch)):
                if (before := copies[copy]) is not None:
                    copies[copy] = after = self._kept(sketches.extended(before, keys))
                    sketched += (0 if after is None else len(after)) - len(before)
                    self._run.report["invalidated_copies"] += after is None
        self._count_sketched(sketched)
        self._run.announce(
            CopiesFlushed(
                epoch=self._epoch,
                stored_edges=len(buffer) + self._sketched,
                buffer=buffer,
                sketches={epoch: tuple(copies) for epoch, copies in self._sketches.items()},
                family=self._hasher.family,
                keys={self._epoch: spent_keys} | {i: self._keys_of(i) for i in self._sketches},
            )
        )

    def _kept(self, sketch: Array) -> Array | None:
        return sketch if len(sketch) <= self._sizes.copy_capacity else None

    def _numbered_sketches(self) -> dict[int, Array]:
        return {
            epoch * self._sizes.copies + copy: sketch
            for epoch, copies in self._sketches.items()
            for copy, sketch in enumerate(copies)
            if sketch is not None
        }

    def _survivor(self) -> tuple[int, Array]:
        for copy, sketch in enumerate(self._sketches[self._epoch]):
            if sketch is not None:
                return copy, sketch
        raise AlgorithmError(
            f"robust-lowrandom cannot answer in epoch {self._epoch}: all {self._sizes.copies} "
            f"copies of its sketch outgrew {self._sizes.copy_capacity:,} edges. With a "
            f"4-independent hash, the chance of that is at most 2^-{self._sizes.copies}. "
            "Run it again with new keys."
        )

    def _blocks(self, copy: int) -> Array:
        table = np.empty(self._graph.num_vertices, np.int64)
        key = self._keys_of(self._epoch)[copy].tobytes()
        return self._hasher.tabulate(key, self._sizes.blocks, table)

    @hookimpl
    def on_query(self) -> Array:
        copy, sketch = self._survivor()
        blocks = self._blocks(copy)
        colors = self._colorer.color(blocks, [self._buffer(), sketch])
        if self._run.audited:
            hashed_by = self._hasher.family, self._keys_of(self._epoch)[copy].tobytes()
            self._run.announce(
                CopyColored(self._epoch, copy, frozen(blocks), self._buffer(), sketch, *hashed_by)
            )
        return colors

    def save_state(self) -> tuple[dict[str, Any], dict[str, Array]]:
        fields = self._saved_counters() | {
            "hash": self._hasher.fingerprint(),
            "invalidated_copies": self._run.report["invalidated_copies"],
        }
        arrays = {"buffer": self._buffer(), "keys": self._keys}
        if self._distinct is not None:
            arrays["distinct"] = self._distinct
        return fields, arrays | sketches.pack(self._numbered_sketches(), "copies")

    def load_state(self, fields: Mapping[str, Any], arrays: Mapping[str, Array]) -> None:
        self._hasher.require_fingerprint(fields["hash"])
        self._load_buffer(fields, arrays["buffer"])
        self._distinct, last = None, self._epochs
        if "distinct" in arrays:
            self._distinct = frozen(
                sketches.saved_edges(arrays["distinct"], self._graph.num_vertices)
            )
            last = self._epoch
        held = self._epochs if self._distinct is None else 1
        self._keys = arrays["keys"].reshape(held, *self._keys.shape[1:])
        self._run.report["random_bits"] = 8 * last * self._keys[0].size
        numbered = sketches.unpack(arrays, "copies", self._graph.num_vertices)
        copies = self._sizes.copies
        self._sketches = {
            epoch: [numbered.get(epoch * copies + copy) for copy in range(copies)]
            for epoch in range(self._epoch, last + 1)
        }
        self._count_sketched(sum(map(len, [*numbered.values(), arrays.get("distinct", ())])))
        self._run.report["invalidated_copies"] = int(fields["invalidated_copies"])
