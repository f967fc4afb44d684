"""The invariants of `linear`, `robust-cubic`, `sketch-switching` and `brooks`."""

import functools
import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import attrs
import numpy as np

from streamcolor import Answered, Array, Contract, Fold, Graph, Invariant, State, hookimpl
from streamcolor_contracts.runtime._blocks import BYTES_PER_VERTEX, NO_PASS, keys_of
from streamcolor_plugins.events.earlier import (
    ChunkEnded,
    ComponentsRecolored,
    HashTried,
    ListsColored,
    PairsColored,
)

_ACS, _CGS = "Assadi, Chen and Sun", "Chakrabarti, Ghosh and Stoeckl"
CLASHES = Invariant("linear-clashes", "at most |U|/3 edges clash under a round's hash", _ACS)
KEPT = Invariant(
    "linear-kept", "a vertex keeps its color, or takes its hash just when no edge clashes", _ACS
)
SHRINKS = Invariant("linear-shrinks", "a round leaves at most 2|U|/3 vertices uncolored", _ACS)
LINEAR_COLORS = Invariant("linear-colors", "every color is below 6Δ", _ACS)
ON_LIST = Invariant(
    "cubic-lists", "a vertex has a member of its list for its true degree, from [2Δ²]", _CGS
)
MEETING = Invariant("cubic-edges", "an edge is stored if its ends' present lists meet", _CGS)
CUBIC_KEYS = Invariant("cubic-keys", "each degree has a key of its own", _CGS, always=False)
CUBIC_COLORS = Invariant("cubic-colors", "a color is a degree and a member, and no more", _CGS)
CHUNK = Invariant("switching-chunk", "a chunk has at most ⌈√(nL)⌉ updates", _CGS)
SWITCHING_KEYS = Invariant("switching-keys", "no two chunks have one key", _CGS, always=False)
CHECKPOINT = Invariant(
    "switching-checkpoint", "a checkpoint has at most 4Δ + 5·blocks·log n colors", _CGS, False
)
COVERED = Invariant(
    "switching-edges", "the checkpoint parts the ends of each edge that is not in the buffer", _CGS
)
PAIRS = Invariant(
    "switching-colors", "an answer has at most Δ+1 times its checkpoint's colors", _CGS
)
BROOKS = Invariant(
    "brooks-colors", "only a complete component or an odd cycle has color Δ", "Brooks's theorem"
)
UNTOUCHED = Invariant(
    "brooks-recolored", "no color changes unless first-fit has used color Δ", "Brooks's theorem"
)

_REMEMBERED_KEYS = 4096


@attrs.frozen(eq=False)
class _CountAtEnds(Fold):
    """Counts each vertex's edges, and those among them that `chooses` picks."""

    digest_key = "_CountAtEnds"
    title = "checking the invariants"
    count: int
    chooses: Callable[[Array], Array]

    def empty(self) -> State:
        return {name: np.zeros(self.count, np.int64) for name in ("degrees", "chosen")}

    def add_edges(self, state: State, edges: Array) -> None:
        np.add.at(state["degrees"], edges.ravel(), 1)
        np.add.at(state["chosen"], edges[self.chooses(edges)].ravel(), 1)


def _alike(values: Array, edges: Array) -> Array:
    alike: Array = values[edges[:, 0]] == values[edges[:, 1]]
    return alike


def _unlisted(chosen: Array, keys: Array, edges: Array) -> Array:
    """Narrow a mask of edges to those that are not among some rising keys."""
    wanted = keys_of(edges[chosen])
    chosen[chosen] = keys.searchsorted(wanted) == keys.searchsorted(wanted, "right")
    return chosen


class _EarlierContract(Contract):
    _algorithm: str

    def memory_needed(self, graph: Graph, algorithm: object) -> int:
        applies = getattr(algorithm, "name", None) == self._algorithm
        return BYTES_PER_VERTEX * graph.num_vertices * applies

    def _require_none(self, invariant: Invariant, faulty: Array, where: str) -> None:
        if faulty.any():
            where += f", at vertex {self.graph.labels[int(faulty.argmax())]!r}"
        self.at_most(invariant, int(np.count_nonzero(faulty)), 0, where)

    def _count(self, chooses: Callable[[Array], Array], then: Callable[[State], None]) -> None:
        self.ride_along(_CountAtEnds(self.graph.num_vertices, chooses), then)


class LinearContract(_EarlierContract):
    """Each round of `linear`: its clashes, its progress and its colors."""

    _algorithm = "linear"

    @hookimpl
    def on_event(self, event: Any) -> None:
        if isinstance(event, HashTried):
            check = functools.partial(self._check_round, event)
            self._count(functools.partial(_alike, event.proposals), check)

    def _check_round(self, event: HashTried, found: State) -> None:
        where, before = f"in round {event.round}", event.before
        uncolored = int(np.count_nonzero(before < 0))
        self.at_most(CLASHES, int(found["chosen"].sum()) // 2, Fraction(uncolored, 3), where)
        due = np.where((before >= 0) | (found["chosen"] > 0), before, event.proposals)
        self._require_none(KEPT, event.colors != due, where)
        left = int(np.count_nonzero(event.colors < 0))
        self.at_most(SHRINKS, left, Fraction(2 * uncolored, 3), where)
        self.at_most(LINEAR_COLORS, int(event.colors.max()) + 1, 6 * self.graph.max_degree, where)


class CubicContract(_EarlierContract):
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
    chosen = _alike(degrees, edges)
    left, right = (lists[edges[chosen, side]] for side in (0, 1))
    chosen[chosen] = np.any([(right == column[:, None]).any(axis=1) for column in left.T], axis=0)
    return _unlisted(chosen, stored, edges)


class SwitchingContract(_EarlierContract):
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
    return _unlisted(_alike(checkpoint, edges), added, edges)


@attrs.frozen(eq=False)
class _Components(Fold):
    """Labels each vertex with the least one that the edges so far connect it to."""

    digest_key = "_Components"
    title = "checking the components"
    count: int

    def empty(self) -> State:
        return {"least": np.arange(self.count)}

    def add_edges(self, state: State, edges: Array) -> None:
        least = state["least"]
        while len(edges := edges[~_alike(least, edges)]):
            ends = least[edges]
            np.minimum.at(least, ends.max(axis=1), ends.min(axis=1))
            while (least[least] != least).any():
                least[:] = least[least]

    def merge(self, state: State, other: State) -> State:
        self.add_edges(state, np.column_stack([np.arange(self.count), other["least"]]))
        return state


class BrooksContract(_EarlierContract):
    """`brooks` uses a color more than Δ only where the theorem allows it."""

    _algorithm = "brooks"
    _recolored: ComponentsRecolored | None = None

    @hookimpl
    def on_event(self, event: Any) -> None:
        if isinstance(event, ComponentsRecolored):
            self._recolored = event
        elif isinstance(event, Answered) and (state := self._recolored) is not None:
            self._recolored, top = None, self.graph.max_degree
            if state.first_fit.max(initial=0) < top:
                self._require_none(UNTOUCHED, event.colors != state.first_fit, "in the answer")
            if event.colors.max(initial=0) < top:
                self.at_most(BROOKS, 0, 0, "in the answer")
            else:
                check = functools.partial(self._check_components, state.first_fit, event.colors)
                self.ride_along(_Components(self.graph.num_vertices), check)

    def _check_components(self, first_fit: Array, colors: Array, found: State) -> None:
        least, top, where = found["least"], self.graph.max_degree, "in the answer"
        sizes = np.bincount(least)[least]
        is_regular = ~np.isin(least, least[self.graph.degrees != top])
        is_exception = is_regular & ((sizes == top + 1) | ((top == 2) & (sizes % 2 == 1)))
        self._require_none(BROOKS, colors >= top + is_exception, where)
        was_faulty = np.isin(least, least[first_fit == top])
        self._require_none(UNTOUCHED, ~was_faulty & (colors != first_fit), where)
