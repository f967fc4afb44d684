"""The invariants of `robust-cubic`."""

import functools
from typing import Any

import numpy as np

from streamcolor import Answered, Array, Graph, Invariant, State, hookimpl
from streamcolor_contracts.runtime._blocks import NO_PASS, keys_of
from streamcolor_contracts.runtime.earlier._counting import EarlierContract, alike, unlisted
from streamcolor_plugins.events.earlier import (
    ListsColored,
)

_SOURCE = "Chakrabarti, Ghosh and Stoeckl"
ON_LIST = Invariant(
    "cubic-lists", "a vertex has a member of its list for its true degree, from [2Δ²]", _SOURCE
)
MEETING = Invariant("cubic-edges", "an edge is stored if its ends' present lists meet", _SOURCE)
CUBIC_KEYS = Invariant("cubic-keys", "each degree has a key of its own", _SOURCE, always=False)
CUBIC_COLORS = Invariant("cubic-colors", "a color is a degree and a member, and no more", _SOURCE)


class CubicContract(EarlierContract):
    """Each answer of `robust-cubic`: the lists, the stored edges and the keys."""

    _algorithm = "robust-cubic"
    _colored: ListsColored | None = None

    def memory_needed(self, graph: Graph, algorithm: Any) -> int:
        if not (for_vertices := super().memory_needed(graph, algorithm)):
            return 0
        return 3 * for_vertices + 8 * int(algorithm.stored_edges_bound(graph))

    @hookimpl
    def on_event(self, event: Any) -> None:
        if isinstance(event, ListsColored):
            self._colored = event
        elif isinstance(event, Answered) and (state := self._colored) is not None:
            self._colored = None
            self._check_answer(state, event.colors, "in the answer")

    def _check_answer(self, state: ListsColored, colors: Array, where: str) -> None:
        count, size = self.graph.num_vertices, state.list_size
        numbers = min(2 * max(self.graph.max_degree, 1) ** 2, 1 << 61)
        lists, degrees = np.zeros((count, size), np.int64), np.unique(state.degrees).tolist()
        for degree in filter(None, degrees):
            peers = np.flatnonzero(state.degrees == degree)
            places = np.add.outer(peers * size, np.arange(size)).ravel()
            hashed = state.family.hash(state.key(degree), places, count * size, numbers)
            lists[peers] = np.reshape(hashed, (-1, size))
        nearby = {other for degree in degrees for other in (degree, degree + 1)}
        self.at_most(CUBIC_KEYS, len(nearby) - len(set(map(state.key, nearby))), 0, where)
        pairs = np.unique(np.column_stack([state.degrees, state.members]), axis=0)
        self.at_most(CUBIC_COLORS, len(np.unique(colors)), len(pairs), where)
        is_off_list = ~(lists == state.members[:, None]).any(axis=1)

        def check(found: State) -> None:
            self._require_none(ON_LIST, is_off_list | (found["degrees"] != state.degrees), where)
            self._require_none(MEETING, found["chosen"] > 0, where)

        for invariant in (ON_LIST, MEETING):
            self.not_checked(invariant, NO_PASS)
        stored = np.sort(np.concatenate([keys_of(state.edges), keys_of(state.buffer)]))
        self._count(functools.partial(_meeting_unstored, state.degrees, lists, stored), check)


def _meeting_unstored(degrees: Array, lists: Array, stored: Array, edges: Array) -> Array:
    chosen = alike(degrees, edges)
    left, right = (lists[edges[chosen, side]] for side in (0, 1))
    chosen[chosen] = np.any([(right == column[:, None]).any(axis=1) for column in left.T], axis=0)
    return unlisted(chosen, stored, edges)
