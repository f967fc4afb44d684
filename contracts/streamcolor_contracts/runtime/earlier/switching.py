"""The invariants of `sketch-switching`."""

import functools
import math
from typing import Any

import numpy as np

from streamcolor import Answered, Array, Graph, Invariant, hookimpl
from streamcolor_contracts.runtime._blocks import NO_PASS, keys_of
from streamcolor_contracts.runtime.earlier._counting import EarlierContract, alike, unlisted
from streamcolor_plugins.events.earlier import (
    ChunkEnded,
    PairsColored,
)

_SOURCE = "Chakrabarti, Ghosh and Stoeckl"
CHUNK = Invariant("switching-chunk", "a chunk has at most ⌈√(nL)⌉ updates", _SOURCE)
SWITCHING_KEYS = Invariant("switching-keys", "no two chunks have one key", _SOURCE, always=False)
CHECKPOINT = Invariant(
    "switching-checkpoint", "a checkpoint has at most 4Δ + 5·blocks·log n colors", _SOURCE, False
)
COVERED = Invariant(
    "switching-edges",
    "the checkpoint parts the ends of each edge that is not in the buffer",
    _SOURCE,
)
PAIRS = Invariant(
    "switching-colors", "an answer has at most Δ+1 times its checkpoint's colors", _SOURCE
)

_REMEMBERED_KEYS = 4096


class SwitchingContract(EarlierContract):
    """The chunks, checkpoints and answers of `sketch-switching`."""

    _algorithm = "sketch-switching"
    _graph_seen: Graph | None = None
    _colored: PairsColored | None = None

    @hookimpl
    def on_event(self, event: Any) -> None:
        if self._graph_seen is not self.graph:
            self._graph_seen = self.graph
            self._keys: set[bytes] = set()
        if isinstance(event, ChunkEnded):
            self._check_chunk(event, f"after chunk {event.chunk}")
        elif isinstance(event, PairsColored):
            self._colored = event
        elif isinstance(event, Answered) and (state := self._colored) is not None:
            self._colored = None
            self._check_answer(state, event.colors, f"in chunk {state.chunk}")

    def _check_updates(self, updates: int, where: str) -> None:
        graph = self.graph
        most = self.run.report.get("max_updates", graph.num_vertices * graph.max_degree)
        self.at_most(CHUNK, updates, math.isqrt(graph.num_vertices * most) + 1, where)

    def _check_chunk(self, event: ChunkEnded, where: str) -> None:
        self._check_updates(event.updates, where)
        self.at_most(SWITCHING_KEYS, int(event.key in self._keys), 0, where)
        if len(self._keys) < _REMEMBERED_KEYS:
            self._keys.add(event.key)
        log_count = math.log2(max(self.graph.num_vertices, 2))
        most = 4 * self.graph.max_degree + 5 * len(np.unique(event.blocks)) * log_count
        self.at_most(CHECKPOINT, len(np.unique(event.checkpoint)), most, where)

    def _check_answer(self, state: PairsColored, colors: Array, where: str) -> None:
        self._check_updates(state.updates, where)
        most = len(np.unique(state.checkpoint)) * (self.graph.max_degree + 1)
        self.at_most(PAIRS, len(np.unique(colors)), most, where)
        for invariant in (SWITCHING_KEYS, CHECKPOINT):
            self.not_checked(invariant, "no chunk has ended")
        self.not_checked(COVERED, NO_PASS)
        self._count(
            functools.partial(_uncovered, state.checkpoint, np.sort(keys_of(state.added))),
            lambda found: self._require_none(COVERED, found["chosen"] > 0, where),
        )


def _uncovered(checkpoint: Array, added: Array, edges: Array) -> Array:
    return unlisted(alike(checkpoint, edges), added, edges)
