"""The invariants of Algorithm 3, checked from its events and the edges."""

import functools
import math
from fractions import Fraction
from typing import Any

import numpy as np

from streamcolor import Answered, Array, Contract, Graph, Invariant, State, declared, hookimpl
from streamcolor_contracts.runtime._blocks import (
    BYTES_PER_VERTEX,
    NO_PASS,
    AnswerAudit,
    degrees_of,
    ends_of,
    hash_table,
    inner_keys,
    keys_of,
    require_few_colors,
    require_none,
    require_same_blocks,
)
from streamcolor_plugins.events.robust import CopiesFlushed, CopyColored

BUFFER = Invariant("lowrandom-buffer", "the buffer holds at most n edges", "Lemma 4.10")
COPY_SIZE = Invariant("lowrandom-copy-size", "|D| ≤ 7n/Δ + 1 for every copy", "Lemma 4.10")
SURVIVOR = Invariant(
    "lowrandom-survivor", "every epoch keeps at least one of its copies", "Lemma 4.8", always=False
)
BLOCK_EDGES = Invariant(
    "lowrandom-block-edges",
    "every edge inside a block is in the buffer or in the surviving copy",
    "Lemma 4.9",
)
PROPER = Invariant(
    "lowrandom-proper", "no answer gives both ends of an edge one color", "Lemma 4.9"
)
COLORS = Invariant("lowrandom-colors", "an answer has at most (Δ+1)·ℓ² colors", "Lemma 4.9")
BLOCK_COLORS = Invariant(
    "lowrandom-block-colors", "a block has at most its degree + 1 colors", "Lemma 4.9"
)
COPIES = Invariant(
    "lowrandom-copies",
    "an epoch has at least 10 log₂ n copies, or log₂(epochs / failure_probability)",
    "Lemma 4.8",
)
KEYS = Invariant(
    "lowrandom-keys", "keys differ between epochs, and between copies", "Lemma 4.8", always=False
)
HASHED_BLOCKS = Invariant(
    "lowrandom-blocks", "the blocks are those of the surviving copy's hash into [ℓ²]", "Algorithm 3"
)
CONTENTS = Invariant(
    "lowrandom-copy-contents",
    "the copy in use has no edge between blocks, and a copy is thrown away only when it is full",
    "Algorithm 3",
)

# A key that has been used is remembered, up to this many, so that its return is noticed.
_REMEMBERED_KEYS = 4096


class LowRandomContract(Contract):
    """Algorithm 3: its buffer, copies, blocks and colors."""

    _colored: CopyColored | None = None
    _graph_seen: Graph | None = None
    _flushed: CopiesFlushed | None = None
    _epoch_of_key: dict[bytes, int]

    def memory_needed(self, graph: Graph, algorithm: object) -> int:
        # Algorithm 2 is robust too, but announces nothing that is checked here.
        applies = declared(algorithm, "robust") and declared(algorithm, "name") != "robust"
        return BYTES_PER_VERTEX * graph.num_vertices if applies else 0

    @hookimpl
    def on_event(self, event: Any) -> None:
        if self._graph_seen is not self.graph:
            self._graph_seen, self._flushed, self._epoch_of_key = self.graph, None, {}
        if isinstance(event, CopiesFlushed):
            self._check_copies(event)
            self._check_flushed_keys(event)
            self._flushed = event
        elif isinstance(event, CopyColored):
            self._colored = event
            self._explain_unchecked(event)
        elif isinstance(event, Answered) and (colored := self._colored) is not None:
            self._colored = None
            everyone = np.ones(self.graph.num_vertices, np.bool_)
            parts = [(colored.buffer, everyone), (colored.sketch, everyone)]
            stored = inner_keys(colored.blocks, parts)
            self.ride_along(
                AnswerAudit(colored.blocks, stored, event.colors),
                functools.partial(self._check_answer, colored, stored, event.colors),
            )

    def _explain_unchecked(self, state: CopyColored) -> None:
        for invariant in (BUFFER, COPY_SIZE, BLOCK_EDGES, PROPER, COLORS, BLOCK_COLORS, CONTENTS):
            self.not_checked(invariant, NO_PASS)
        for invariant in (SURVIVOR, COPIES):
            self.not_checked(invariant, "no epoch has ended, so no copy has been fed")
        no_keys = "the algorithm does not announce its keys"
        for invariant in (KEYS, HASHED_BLOCKS):
            self.not_checked(invariant, no_keys if state.key is None else NO_PASS)

    def _block_count(self) -> int:
        power = 1
        while 2 * power <= self.graph.max_degree:
            power *= 2
        return power**2

    def _check_key(self, key: bytes, epoch: int, where: str) -> None:
        first = self._epoch_of_key.get(key, epoch)
        if len(self._epoch_of_key) < _REMEMBERED_KEYS:
            self._epoch_of_key[key] = first
        if first != epoch:
            where += f", where epoch {epoch} has a key of epoch {first}"
        self.at_most(KEYS, int(first != epoch), 0, where)

    def _check_flushed_keys(self, event: CopiesFlushed) -> None:
        """Look at the epoch that begins. Every epoch has its turn before any of its answers."""
        if event.keys is None or event.family is None or event.epoch + 1 not in event.sketches:
            return
        where, count = f"after epoch {event.epoch}", self.graph.num_vertices
        spent, keys = ([row.tobytes() for row in event.keys[event.epoch + i]] for i in (0, 1))
        self._check_key(spent[0], event.epoch, where)
        self._check_key(keys[0], event.epoch + 1, where)
        self.at_most(KEYS, len(keys) - len(set(keys) - set(spent)), 0, where)

        before = self._flushed.sketches.get(event.epoch + 1) if self._flushed else None
        if event.epoch == 1:
            before = [event.buffer[:0]] * len(keys)
        for copy, sketch in enumerate(event.sketches[event.epoch + 1] if before else ()):
            if sketch is None and before and (earlier := before[copy]) is not None:
                table = hash_table(event.family, keys[copy], count, self._block_count())
                alike = event.buffer[table[event.buffer[:, 0]] == table[event.buffer[:, 1]]]
                size = len(np.union1d(keys_of(earlier), keys_of(alike)))
                at = f"{where}, where copy {copy} was thrown away with {size} edges"
                self.at_most(CONTENTS, int(size < self._copy_limit() - 1), 0, at)

    def _copy_limit(self) -> Fraction:
        return Fraction(7 * self.graph.num_vertices, max(self.graph.max_degree, 1)) + 1

    def _least_copies(self, epochs: int) -> float:
        if (failure := self.run.report.get("failure_probability")) is None:
            return 10 * math.log2(self.graph.num_vertices)
        return math.log2(epochs / failure)

    def _check_copies(self, event: CopiesFlushed) -> None:
        when = f"after epoch {event.epoch}"
        self.at_most(BUFFER, len(event.buffer), self.graph.num_vertices, when)
        for epoch, copies in event.sketches.items():
            sizes = [len(copy) for copy in copies if copy is not None]
            where = f"{when}, among the copies for epoch {epoch}"
            self.at_most(COPY_SIZE, max(sizes, default=0), self._copy_limit(), where)
            self.at_least(SURVIVOR, len(sizes), 1, where)
            self.at_least(COPIES, len(copies), self._least_copies(epoch), where)

    def _check_answer(self, state: CopyColored, stored: Array, colors: Array, found: State) -> None:
        where = f"in epoch {state.epoch}, copy {state.copy}"
        self.at_most(BUFFER, len(state.buffer), self.graph.num_vertices, where)
        self.at_most(COPY_SIZE, len(state.sketch), self._copy_limit(), where)
        require_none(self, BLOCK_EDGES, found["missing"], where)
        require_none(self, PROPER, found["clashing"], where)
        count, blocks = self.graph.num_vertices, state.blocks
        most = (self.graph.max_degree + 1) * self._block_count()
        self.at_most(COLORS, len(np.unique(colors)), most, where)

        between = np.count_nonzero(blocks[state.sketch[:, 0]] != blocks[state.sketch[:, 1]])
        self.at_most(CONTENTS, int(between), 0, where)
        if state.key is not None and state.family is not None:
            self._check_key(state.key, state.epoch, where)
            expected = hash_table(state.family, state.key, count, self._block_count())
            require_same_blocks(self, HASHED_BLOCKS, blocks, expected, where)
        self.not_checked(BLOCK_COLORS, "the graph has no vertices")
        degrees = degrees_of(ends_of(stored), count)
        require_few_colors(self, BLOCK_COLORS, blocks, colors, degrees, where)
