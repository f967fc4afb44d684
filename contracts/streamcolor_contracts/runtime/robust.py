"""The invariants of Algorithm 2, checked from its events and the edges.

The sizes are worked out again from n, Δ and the announced β, and the degrees from the
stream. Only the state is taken from the algorithm: its keys, blocks, buffer and sketches.
"""

import functools
from collections.abc import Mapping
from typing import Any

import numpy as np

from streamcolor import (
    Answered,
    Array,
    Contract,
    Graph,
    Invariant,
    State,
    declared,
    flag,
    frozen,
    hookimpl,
    kernel,
)
from streamcolor_contracts.runtime import _robust_sketches as rule
from streamcolor_contracts.runtime._blocks import (
    BYTES_PER_VERTEX,
    NO_PASS,
    AnswerAudit,
    core_numbers,
    degrees_of,
    ends_of,
    inner_keys,
    require_few_colors,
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
BLOCK_COLORS = Invariant(
    "robust-block-colors",
    "a slow block has at most its degree + 1 colors, and a fast one its degeneracy + 1",
    "Lemma 4.6",
)

_OF_FLUSHES = (SLOW_SKETCHES, FAST_SKETCHES)
_OF_FLUSHED_KEYS = (rule.KEYS, rule.SLOW_CONTENTS, rule.FAST_CONTENTS)
_OF_FAST_BLOCKS = (FAST_DEGENERACY, ROOT_DEGENERACY)
_OF_ANSWERS = (BUFFER, BLOCK_EDGES, PROPER, SLOW_DEGREE, LEVELS, COLORS, BLOCK_COLORS)


class RobustContract(Contract):
    """Algorithm 2: its buffer, sketches, blocks and colors."""

    _colored: BlocksColored | None = None
    _following: rule.SketchChecks | None = None

    def memory_needed(self, graph: Graph, algorithm: object) -> int:
        return BYTES_PER_VERTEX * graph.num_vertices if declared(algorithm, "robust") else 0

    @hookimpl
    def on_event(self, event: Any) -> None:
        if isinstance(event, BufferFlushed):
            sizes, where = self._sizes(event.beta), f"after epoch {event.epoch}"
            self.at_most(BUFFER, len(event.buffer), sizes.capacity, where)
            self._check_sketches(SLOW_SKETCHES, event.slow_sketches, sizes.slow_limit, where)
            self._check_sketches(FAST_SKETCHES, event.fast_sketches, sizes.fast_limit, where)
            self._rule().flushed(event, sizes, where)
        elif isinstance(event, BlocksColored):
            self._colored = event
            self._explain_unchecked(event)
        elif isinstance(event, Answered) and (colored := self._colored) is not None:
            self._colored = None
            parts = [(colored.buffer, colored.levels >= 0), *_sketch_parts(colored)]
            stored = inner_keys(colored.blocks, parts)
            self.ride_along(
                AnswerAudit(colored.blocks, stored, event.colors),
                functools.partial(self._check_answer, colored, stored, event.colors),
            )

    def _sizes(self, beta: float) -> rule.Sizes:
        return rule.sizes_of(self.graph, beta, self.run.report.get("failure_probability"))

    def _rule(self) -> rule.SketchChecks:
        if self._following is None or self._following.graph is not self.graph:
            self._following = rule.SketchChecks(self)
        return self._following

    def _explain_unchecked(self, state: BlocksColored) -> None:
        """Give each invariant the reason that the report shows if it gets no check."""
        unflushed = "the buffer never overflowed, so nothing was sketched"
        if state.epoch > 1:
            unflushed = "no epoch has ended since the session was loaded"
        no_fast = "no vertex was fast, with over w edges in the buffer, at any answer"
        if state.beta == 1:
            unflushed = no_fast = (
                f"at beta 1 the whole graph is kept as one block; try {flag('beta', 0)}"
            )
        no_keys = "the algorithm does not announce its keys" if state.hashes is None else None
        reasons = {
            _OF_FLUSHES: unflushed,
            _OF_FLUSHED_KEYS: no_keys or unflushed,
            _OF_FAST_BLOCKS: NO_PASS if state.levels.any() else no_fast,
            (*_OF_ANSWERS, rule.WHOLE_STREAM): NO_PASS,
            (rule.HASHED_BLOCKS,): no_keys or NO_PASS,
        }
        for invariants, reason in reasons.items():
            for invariant in invariants:
                self.not_checked(invariant, reason)

    def _check_sketches(
        self, invariant: Invariant, sketches: Mapping[int, Array], limit: float, where: str
    ) -> None:
        edges = np.concatenate([np.empty((0, 2), np.uint32), *sketches.values()])
        degrees = degrees_of(edges, self.graph.num_vertices)
        vertex = int(degrees.argmax())
        self.at_most(invariant, int(degrees[vertex]), limit, f"{where}, at {self._name(vertex)}")

    def _name(self, vertex: int) -> str:
        return f"vertex {self.graph.labels[vertex]!r}"

    def _check_answer(
        self, state: BlocksColored, stored: Array, colors: Array, found: State
    ) -> None:
        sizes, where = self._sizes(state.beta), f"in epoch {state.epoch}"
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
        self.not_checked(SLOW_DEGREE, "no vertex was slow at any answer")
        if fast.any():
            cores = core_numbers(ends_of(stored), np.where(fast, degrees, 0))
            self._check_each(FAST_DEGENERACY, fast, cores, bounds, where)
            likely = np.full(count, sizes.width + sizes.fast_limit)
            self._check_each(ROOT_DEGENERACY, fast, cores, likely, where)
            degrees[fast] = cores[fast]

        slow_palette = sizes.width + int(sketched[~fast].max(initial=0)) + 1
        fast_palette = sizes.width + int(sketched[fast].max(initial=0)) + 1
        bound = sizes.slow_blocks * slow_palette + sizes.levels * sizes.fast_blocks * fast_palette
        self.at_most(COLORS, len(np.unique(colors)), bound, where)
        self._check_levels(state, found["degrees"], sizes.width, where)
        del sketched, blocks, largest, bounds
        self._rule().answered(state, sizes, found["degrees"], where)
        self.not_checked(BLOCK_COLORS, "the graph has no vertices")
        require_few_colors(self, BLOCK_COLORS, state.blocks, colors, degrees, where)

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
