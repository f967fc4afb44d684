"""The invariants of Algorithm 2, checked from its events and the edges.

The sizes are worked out again from n, Δ and the announced β, and the degrees from the
stream. Only the state is taken from the algorithm: its blocks, buffer and sketches.
"""

import functools
import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from streamcolor import (
    Answered,
    Array,
    Contract,
    Graph,
    Invariant,
    State,
    declared,
    frozen,
    hookimpl,
    kernel,
)
from streamcolor_contracts.runtime._blocks import (
    BYTES_PER_VERTEX,
    AnswerAudit,
    degrees_of,
    ends_of,
    inner_keys,
    require_none,
)
from streamcolor_plugins.events.robust import BlocksColored, BufferFlushed

BUFFER = Invariant("robust-buffer", "the buffer holds at most n·Δ^β edges", "Lemma 4.4")
BLOCK_EDGES = Invariant(
    "robust-block-edges",
    "every edge inside a block is in the buffer or in that block's sketch",
    "Lemma 4.6",
)
PROPER = Invariant("robust-proper", "no answer gives both ends of an edge one color", "Lemma 4.6")
SLOW_DEGREE = Invariant(
    "slow-block-degree",
    "a slow block's degree is at most w + its largest degree in A[curr]",
    "Lemma 4.6",
)
FAST_DEGENERACY = Invariant(
    "fast-block-degeneracy",
    "a fast block's degeneracy is at most w + its largest degree in C[ℓ]",
    "Lemma 4.5",
)
LEVELS = Invariant(
    "robust-levels",
    "a vertex is fast just when it has over w buffered edges, and its level is ⌈degree / w⌉",
    "Lemma 4.2",
)
COLORS = Invariant(
    "robust-colors",
    "an answer has at most slow blocks·(w + a + 1) + levels·fast blocks·(w + c + 1) colors",
    "Lemma 4.6",
)
SLOW_SKETCHES = Invariant(
    "slow-sketch-degree",
    "a vertex's degree over all A is at most μ + max(3μ, 4 log n)",
    "Lemma 4.3",
    always=False,
)
FAST_SKETCHES = Invariant(
    "fast-sketch-degree",
    "a vertex's degree over all C is at most μ + max(3μ, 4 log n)",
    "Lemma 4.2",
    always=False,
)
ROOT_DEGENERACY = Invariant(
    "fast-block-root-degeneracy",
    "a fast block's degeneracy is at most w + μ + max(3μ, 4 log n): O(√Δ + log n) at β = 0",
    "Lemma 4.5",
    always=False,
)


class _Sizes(NamedTuple):
    capacity: int
    width: int
    levels: int
    slow_blocks: int
    fast_blocks: int
    slow_limit: float
    fast_limit: float


def _sizes(graph: Graph, beta: float) -> _Sizes:
    count, degree = max(graph.num_vertices, 1), max(graph.max_degree, 1)

    def power(exponent: float, factor: int = 1) -> int:
        exact: float = factor * degree**exponent
        return (
            round(exact) if math.isclose(exact, round(exact), rel_tol=1e-13) else math.ceil(exact)
        )

    def limit(sketches: int, blocks: int) -> float:
        mean = degree * sketches / blocks
        return mean + max(3 * mean, 4 * math.log2(max(count, 2)))

    capacity, width = power(beta, count), power((1 + beta) / 2)
    slow, fast = power(2 - 2 * beta), power(1.5 * (1 - beta))
    epochs, levels = math.ceil(count * degree / 2 / capacity), math.ceil(degree / width)
    return _Sizes(capacity, width, levels, slow, fast, limit(epochs, slow), limit(levels, fast))


class RobustContract(Contract):
    """Algorithm 2: its buffer, sketches, blocks and colors."""

    _colored: BlocksColored | None = None

    def memory_needed(self, graph: Graph, algorithm: object) -> int:
        return BYTES_PER_VERTEX * graph.num_vertices if declared(algorithm, "robust") else 0

    @hookimpl
    def on_event(self, event: Any) -> None:
        if isinstance(event, BufferFlushed):
            sizes, where = _sizes(self.graph, event.beta), f"after epoch {event.epoch}"
            self.at_most(BUFFER, len(event.buffer), sizes.capacity, where)
            self._check_sketches(SLOW_SKETCHES, event.slow_sketches, sizes.slow_limit, where)
            self._check_sketches(FAST_SKETCHES, event.fast_sketches, sizes.fast_limit, where)
        elif isinstance(event, BlocksColored):
            self._colored = event
        elif isinstance(event, Answered) and (colored := self._colored) is not None:
            self._colored = None
            parts = [(colored.buffer, colored.levels >= 0), *_sketch_parts(colored)]
            stored = inner_keys(colored.blocks, parts)
            self.ride_along(
                AnswerAudit(colored.blocks, stored, event.colors),
                functools.partial(self._check_answer, colored, stored, event.colors),
            )

    def _check_sketches(
        self, invariant: Invariant, sketches: Mapping[int, Array], limit: float, where: str
    ) -> None:
        degrees = np.zeros(self.graph.num_vertices, np.int64)
        for edges in sketches.values():
            np.add.at(degrees, edges.ravel(), 1)
        vertex = int(degrees.argmax())
        self.at_most(invariant, int(degrees[vertex]), limit, f"{where}, at {self._name(vertex)}")

    def _name(self, vertex: int) -> str:
        return f"vertex {self.graph.labels[vertex]!r}"

    def _check_answer(
        self, state: BlocksColored, stored: Array, colors: Array, found: State
    ) -> None:
        sizes, where = _sizes(self.graph, state.beta), f"in epoch {state.epoch}"
        self.at_most(BUFFER, len(state.buffer), sizes.capacity, where)
        require_none(self, BLOCK_EDGES, found["missing"], where)
        require_none(self, PROPER, found["clashing"], where)

        count, fast = self.graph.num_vertices, state.levels > 0
        parts = _sketch_parts(state)
        if fast.any():
            # The next flush will give C[ℓ] the edges that arrived below level ℓ.
            floors = (state.levels - 1) * sizes.width
            due = _arrived_below(frozen(state.buffer), found["degrees"], floors)
            parts.append((state.buffer[due], fast))
        sketched = degrees_of(ends_of(inner_keys(state.blocks, parts)), count)
        blocks = np.unique(state.blocks, return_inverse=True)[1]
        largest = np.zeros(count, np.int64)
        np.maximum.at(largest, blocks, sketched)
        bounds = sizes.width + largest[blocks]

        degrees = degrees_of(ends_of(stored), count)
        self._check_each(SLOW_DEGREE, ~fast, degrees, bounds, where)
        if fast.any():
            cores = _core_numbers(ends_of(stored), np.where(fast, degrees, 0))
            self._check_each(FAST_DEGENERACY, fast, cores, bounds, where)
            likely = np.full(count, sizes.width + sizes.fast_limit)
            self._check_each(ROOT_DEGENERACY, fast, cores, likely, where)

        slow_palette = sizes.width + int(sketched[~fast].max(initial=0)) + 1
        fast_palette = sizes.width + int(sketched[fast].max(initial=0)) + 1
        bound = sizes.slow_blocks * slow_palette + sizes.levels * sizes.fast_blocks * fast_palette
        self.at_most(COLORS, len(np.unique(colors)), bound, where)
        self._check_levels(state, found["degrees"], sizes.width, where)

    def _check_levels(self, state: BlocksColored, degrees: Array, width: int, where: str) -> None:
        # A level that is too high leaves the answer proper, but gives away a secret hash.
        fast = degrees_of(state.buffer, len(degrees)) > width
        wrong = np.flatnonzero(state.levels != np.where(fast, -(-degrees // width), 0))
        if len(wrong):
            where += f", at {self._name(int(wrong[0]))}"
        self.at_most(LEVELS, len(wrong), 0, where)

    def _check_each(
        self, invariant: Invariant, among: Array, values: Array, bounds: Array, where: str
    ) -> None:
        if among.any():
            worst = int(np.where(among, values / bounds, -1).argmax())
            where += f", in the block of {self._name(worst)}"
            self.at_most(invariant, values[worst].item(), bounds[worst].item(), where)


def _sketch_parts(state: BlocksColored) -> list[tuple[Array, Array]]:
    """Each sketch in use, with the vertices that it serves."""
    sketches = {**state.fast_sketches, 0: state.slow_sketch}
    in_use = np.flatnonzero(np.bincount(state.levels)).tolist()
    return [(sketches[level], state.levels == level) for level in in_use if level in sketches]


@kernel
def _arrived_below(buffer: Array, degrees: Array, floors: Array) -> Array:
    """Whether neither end of each edge had passed its floor on arrival, going back in time."""
    degrees = degrees.copy()
    below = np.empty(len(buffer), np.bool_)
    for index in range(len(buffer) - 1, -1, -1):
        u, v = buffer[index, 0], buffer[index, 1]
        below[index] = degrees[u] <= floors[u] and degrees[v] <= floors[v]
        degrees[u] -= 1
        degrees[v] -= 1
    return below


@kernel
def _core_numbers(edges: Array, degrees: Array) -> Array:
    """For each vertex, the largest k such that it is in a subgraph of least degree k.

    Only edges between vertices whose given degree is positive count.
    """
    count = len(degrees)
    stop = np.cumsum(degrees)
    start = stop.copy()
    neighbors = np.empty(degrees.sum(), np.uint32)
    for index in range(len(edges)):
        u, v = edges[index, 0], edges[index, 1]
        if degrees[u] and degrees[v]:
            start[u] -= 1
            start[v] -= 1
            neighbors[start[u]], neighbors[start[v]] = v, u
    left = stop - start
    cores = np.full(count, -1, np.int64)
    removed, done, found, core = np.empty(count, np.int64), 0, 0, 0
    while done < count:
        for vertex in range(count):
            if cores[vertex] < 0 and left[vertex] <= core:
                cores[vertex], removed[found] = core, vertex
                found += 1
        while done < found:
            for other in neighbors[start[removed[done]] : stop[removed[done]]]:
                left[other] -= 1
                if cores[other] < 0 and left[other] <= core:
                    cores[other], removed[found] = core, other
                    found += 1
            done += 1
        core += 1
    return cores
