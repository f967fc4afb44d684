"""Algorithm 2's rule for its sketches and blocks, applied again to the announced keys.

An answer can be proper while a hash that should be secret is in use, or while a sketch is fed
after its hash has been shown. Only a comparison with the rule itself notices that.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from streamcolor import Array, Contract, Graph, Invariant, frozen, kernel
from streamcolor_contracts.runtime._blocks import hash_table, keys_of, require_same_blocks
from streamcolor_plugins.events.robust import BlocksColored, BufferFlushed, Hashes

KEYS = Invariant(
    "robust-keys", "every h[i] and every g[ℓ] has a key of its own", "Lemma 4.3", always=False
)
SLOW_CONTENTS = Invariant(
    "slow-sketch-contents",
    "A[i] is kept until epoch i, with exactly the earlier edges whose ends h[i] hashes alike",
    "Algorithm 2",
)
FAST_CONTENTS = Invariant(
    "fast-sketch-contents",
    "C[ℓ] has exactly the edges that g[ℓ] hashes alike and that came with both ends below level ℓ",
    "Algorithm 2",
)
HASHED_BLOCKS = Invariant(
    "robust-blocks",
    "the slow blocks are those of h[curr], and the fast blocks of level ℓ are those of g[ℓ]",
    "Algorithm 2",
)
WHOLE_STREAM = Invariant(
    "robust-whole-stream",
    "every edge, repeats included, has been through the buffer exactly once",
    "Algorithm 2",
)

_NO_EDGES = np.empty((0, 2), np.uint32)
_HASHES_A_FLUSH = 1 << 18
_TURNS = 16


class Sizes(NamedTuple):
    """The paper's parameters. The two limits bound a vertex's degree over all A, and all C."""

    capacity: int
    width: int
    epochs: int
    levels: int
    slow_blocks: int
    fast_blocks: int
    slow_limit: float
    fast_limit: float


def sizes_of(graph: Graph, beta: float, failure: float | None) -> Sizes:
    """`failure` is the option `failure_probability`, of which each limit gets a quarter."""
    count, degree = max(graph.num_vertices, 1), max(graph.max_degree, 1)

    def power(exponent: float, factor: int = 1) -> int:
        exact: float = factor * degree**exponent
        return (
            round(exact) if math.isclose(exact, round(exact), rel_tol=1e-13) else math.ceil(exact)
        )

    def limit(sketches: int, blocks: int) -> float:
        mean = degree * sketches / blocks
        trials = max(count, 2) ** 4 if failure is None else 4 * max(count, 2) / failure
        return mean + max(3 * mean, math.log2(trials))

    capacity, width = power(beta, count), power((1 + beta) / 2)
    slow, fast = min(power(2 - 2 * beta), 1 << 61), power(1.5 * (1 - beta))
    epochs, levels = math.ceil(count * degree / 2 / capacity), math.ceil(degree / width)
    limits = limit(epochs, slow), limit(levels, fast)
    # A file's edges are counted beforehand, so it has sketches only for the epochs that it reaches.
    edges = count * degree // 2 if graph.num_edges is None else graph.num_edges
    return Sizes(capacity, width, -(-edges // capacity), levels, slow, fast, *limits)


class SketchChecks:
    """Follows one run's flushes. After a session is loaded, it trusts what it first sees."""

    def __init__(self, contract: Contract) -> None:
        self._contract, self.graph = contract, contract.graph
        self._last: BufferFlushed | None = None

    def flushed(self, event: BufferFlushed, sizes: Sizes, where: str) -> None:
        if event.hashes is None or event.degrees is None:
            return
        hashes, last = event.hashes, self._last
        self._last = event
        later, levels = range(event.epoch + 1, sizes.epochs + 1), range(1, sizes.levels + 1)
        slow_keys = {epoch: hashes.slow_key(epoch) for epoch in later}
        fast_keys = {level: hashes.fast_key(level) for level in levels}
        keys = [hashes.slow_key(event.epoch), *slow_keys.values(), *fast_keys.values()]
        self._contract.at_most(KEYS, len(keys) - len(set(keys)), 0, where)

        degrees = event.degrees.astype(np.int64)
        on_arrival = _rewind(frozen(event.buffer), degrees)
        slow: Mapping[int, Array] = {}
        fast: Mapping[int, Array] = {}
        if event.epoch == 1:
            self._require_equal(degrees, np.zeros_like(degrees), where)
        elif last is not None and last.degrees is not None:
            slow, fast = last.slow_sketches, last.fast_sketches
            self._require_equal(degrees, last.degrees, where)
        else:
            slow, fast = event.slow_sketches, event.fast_sketches

        def selected(key: bytes, blocks: int, most_degree: int) -> Array:
            table = hash_table(hashes.family, key, len(degrees), blocks)
            edges: Array = event.buffer[
                _selected(frozen(event.buffer), on_arrival, most_degree, table)
            ]
            return edges

        for epoch in self._in_turn(later, event.slow_sketches, event.epoch):
            due = [_NO_EDGES]
            if epoch in later:
                due = [slow.get(epoch, _NO_EDGES)]
                due.append(selected(slow_keys[epoch], sizes.slow_blocks, self.graph.max_degree))
            held = event.slow_sketches.get(epoch, _NO_EDGES)
            self._require_edges(SLOW_CONTENTS, held, due, f"{where}, in A[{epoch}]")
        for level in self._in_turn(levels, event.fast_sketches, event.epoch):
            due = [_NO_EDGES]
            if level in levels:
                due = [fast.get(level, _NO_EDGES)]
                due.append(selected(fast_keys[level], sizes.fast_blocks, (level - 1) * sizes.width))
            held = event.fast_sketches.get(level, _NO_EDGES)
            self._require_edges(FAST_CONTENTS, held, due, f"{where}, in C[{level}]")

    def _in_turn(self, due: range, held: Mapping[int, Array], epoch: int) -> list[int]:
        """The sketches to compare with the rule at this flush.

        Comparing one costs more than feeding it. So where there is much to hash, the sketches
        take turns, and any that should not be there at all is always compared.
        """
        if len(due) * self.graph.num_vertices <= _HASHES_A_FLUSH:
            return sorted({*due, *held})
        ends = (due[0], due[-1]) if epoch % 4 == 1 else ()
        return sorted({*due[epoch % _TURNS :: _TURNS], *ends, *held.keys() - set(due)})

    def answered(self, state: BlocksColored, sizes: Sizes, degrees: Array, where: str) -> None:
        """`degrees` are those of the true stream."""
        flushed = degrees.copy()
        _rewind(frozen(state.buffer), flushed)
        if state.epoch == 1:
            self._require_equal(flushed, np.zeros_like(flushed), where)
        elif self._last is not None and self._last.degrees is not None:
            self._require_equal(flushed, self._last.degrees, where)
        if state.hashes is not None:
            expected = _blocks(state.hashes, state, sizes)
            require_same_blocks(self._contract, HASHED_BLOCKS, state.blocks, expected, where)

    def _require_equal(self, degrees: Array, expected: Array, where: str) -> None:
        wrong = np.flatnonzero(degrees != expected)
        if len(wrong):
            where += f", in the degree of vertex {self.graph.labels[int(wrong[0])]!r}"
        self._contract.at_most(WHOLE_STREAM, len(wrong), 0, where)

    def _require_edges(self, invariant: Invariant, held: Array, due: list[Array], at: str) -> None:
        wrong = np.setxor1d(keys_of(held), keys_of(np.concatenate(due)))
        if len(wrong):
            u, v = (self.graph.labels[end] for end in divmod(int(wrong[0]), 1 << 32))
            verb = "has" if wrong[0] in keys_of(held) else "lacks"
            at += f", which {verb} the edge ({v!r}, {u!r})"
        self._contract.at_most(invariant, len(wrong), 0, at)


def _blocks(hashes: Hashes, state: BlocksColored, sizes: Sizes) -> Array:
    count = len(state.levels)
    blocks = hash_table(hashes.family, hashes.slow_key(state.epoch), count, sizes.slow_blocks)
    for level in np.unique(state.levels[state.levels > 0]).tolist():
        table = hash_table(hashes.family, hashes.fast_key(level), count, sizes.fast_blocks)
        blocks = np.where(state.levels == level, -1 - table - level * sizes.fast_blocks, blocks)
    return blocks


@kernel
def _rewind(buffer: Array, degrees: Array) -> Array:
    """Take the buffer out of `degrees`. Return each edge's larger degree as it arrived."""
    on_arrival = np.empty(len(buffer), np.int32)
    for index in range(len(buffer) - 1, -1, -1):
        u, v = buffer[index, 0], buffer[index, 1]
        on_arrival[index] = max(degrees[u], degrees[v])
        degrees[u] -= 1
        degrees[v] -= 1
    return on_arrival


@kernel
def _selected(buffer: Array, on_arrival: Array, most_degree: int, table: Array) -> Array:
    chosen = np.empty(len(buffer), np.bool_)
    for index in range(len(buffer)):
        alike = table[buffer[index, 0]] == table[buffer[index, 1]]
        chosen[index] = alike and on_arrival[index] <= most_degree
    return chosen
