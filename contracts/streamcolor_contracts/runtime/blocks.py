"""The invariants of `two-pass` and `partition`, checked from their blocks and the edges."""

import functools
from fractions import Fraction
from typing import Any

import numpy as np

from streamcolor import Answered, Array, Contract, Graph, Invariant, State, declared, hookimpl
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
from streamcolor_plugins.events.stored import BlocksStored

COUNT = Invariant("block-count", "there are no more blocks than announced", "the method of blocks")
STORED = Invariant("block-edges", "every edge inside a block is stored", "the method of blocks")
ONLY_INSIDE = Invariant(
    "block-edges-only", "no edge between two blocks is stored", "the method of blocks"
)
COLORS = Invariant(
    "block-colors",
    "a block has at most its degree + 1 colors, and its degeneracy + 1 under smallest-last",
    "Bera, Chakrabarti and Ghosh",
)
HALVED = Invariant(
    "blocks-halve-edges",
    "two-pass leaves at most m / blocks edges inside its blocks",
    "Assadi, Chen and Sun",
)


class _CountingAudit(AnswerAudit):
    """Also counts the edges inside a block, with their repeats."""

    digest_key = "_CountingAudit"

    def empty(self) -> State:
        return super().empty() | {"inside": np.zeros(1, np.int64)}

    def add_edges(self, state: State, edges: Array) -> None:
        super().add_edges(state, edges)
        state["inside"] += np.count_nonzero(self._blocks[edges[:, 0]] == self._blocks[edges[:, 1]])

    def merge(self, state: State, other: State) -> State:
        state["inside"] += other["inside"]
        return super().merge(state, other)


class BlockContract(Contract):
    """Coloring by blocks: what is stored, and the colors of each block."""

    _stored: BlocksStored | None = None

    def memory_needed(self, graph: Graph, algorithm: object) -> int:
        if not getattr(algorithm, "announces_blocks", False):
            return 0
        # An algorithm that can go on after an answer has to announce a copy of its edges.
        goes_on = declared(algorithm, "one_pass")
        copied = (goes_on and declared(algorithm, "stored_edges_bound")(graph)) or 0
        return BYTES_PER_VERTEX * graph.num_vertices + 8 * int(copied)

    @hookimpl
    def on_event(self, event: Any) -> None:
        if isinstance(event, BlocksStored):
            self._stored = event
        elif isinstance(event, Answered) and (stored := self._stored) is not None:
            self._stored = None
            self._check_stored(stored, event.colors)

    def _check_stored(self, stored: BlocksStored, colors: Array) -> None:
        blocks, count, where = stored.blocks, self.graph.num_vertices, "in the answer"
        self.at_most(COUNT, len(np.unique(blocks)), stored.count, where)
        between = sum(
            np.count_nonzero(blocks[piece[:, 0]] != blocks[piece[:, 1]])
            for piece in np.array_split(stored.edges, 16)
        )
        self.at_most(ONLY_INSIDE, int(between), 0, where)

        keys = inner_keys(blocks, [(stored.edges, np.ones(count, np.bool_))])
        limits = degrees_of(ends_of(keys), count)
        if stored.by_degeneracy:
            limits = core_numbers(ends_of(keys), limits)
        for invariant in (STORED, COLORS):
            self.not_checked(invariant, NO_PASS)
        check = functools.partial(self._check_edges, stored, colors, limits, where)
        self.ride_along(_CountingAudit(blocks, keys, colors), check)

    def _check_edges(
        self, stored: BlocksStored, colors: Array, limits: Array, where: str, found: State
    ) -> None:
        require_none(self, STORED, found["missing"], where)
        require_few_colors(self, COLORS, stored.blocks, colors, limits, where)
        if stored.derandomized:
            most = Fraction(int(found["degrees"].sum()) // 2, stored.count)
            self.at_most(HALVED, int(found["inside"][0]), most, where)
