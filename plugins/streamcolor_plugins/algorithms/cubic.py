"""Robust coloring with O(Δ³) colors in Õ(n) space, given a random oracle.

A keyed cipher gives each vertex a secret list of k numbers below 2Δ² for each degree. The color
of a vertex is its degree and a member of that degree's list. An edge is stored if the lists of
its ends meet at some degree that both can still have, which has a chance of at most k²/(2Δ).
At a query, each vertex whose degree has grown takes the first member of its new list that no
stored neighbor of its degree has.

The trick is that a list is first shown only after every edge that it must survive is fixed. The
neighbors hold at most Δ of the 2Δ² numbers, so all k members are taken with a chance of at most
(2Δ)^-k. The query then raises, and never answers wrongly.

The bound is that of Chakrabarti, Ghosh and Stoeckl, "Adversarially Robust Coloring for Graph
Streams", 2022. The method is a reconstruction.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from streamcolor import AlgorithmError, Array, Graph, Run, UsageError, frozen, hookimpl, kernel
from streamcolor_plugins.algorithms._one_pass import arithmetic, sketches
from streamcolor_plugins.algorithms._one_pass.blocks import (
    QUERY_BYTES_PER_EDGE,
    QUERY_BYTES_PER_VERTEX,
    ranks,
)
from streamcolor_plugins.algorithms._one_pass.buffered import BufferedAlgorithm, replay
from streamcolor_plugins.algorithms._one_pass.hashing import (
    SECRET_SIZE,
    Hasher,
    checked_seed,
    random_bytes,
)
from streamcolor_plugins.algorithms._published import published
from streamcolor_plugins.events.earlier import ListsColored
from streamcolor_plugins.kit.rows import fill_rows

_NO_MEMBER = -1
# A member of a list, its place in the cipher's stream, and the cipher's work on that place.
_BYTES_PER_MEMBER = 80


def _range_size(graph: Graph) -> int:
    return min(2 * max(graph.max_degree, 1) ** 2, 1 << 61)


def _list_size(graph: Graph) -> int:
    """The least k with which any of the nΔ lists fails with a chance under 1/n and 2⁻²⁰."""
    count, degree = max(graph.num_vertices, 1), max(graph.max_degree, 1)
    return math.ceil(math.log(count * degree * max(count, 1 << 20), _range_size(graph) / degree))


class Cubic(BufferedAlgorithm):
    """One pass and O(Δ³) colors against an adaptive adversary, by a list for each degree."""

    name = "robust-cubic"
    randomized = True

    @published("robust-cubic")
    def __init__(self, seed: int | None = None, hash: object = "aes") -> None:
        self._seed = checked_seed(seed)
        self._hasher = Hasher(hash)
        if not self._hasher.keyed_cipher:
            raise UsageError(
                f"robust-cubic needs a keyed cipher, and the hash {self._hasher.name} is not one. "
                "Answers reveal some lists while the others must stay unpredictable. Use aes."
            )

    def memory_needed(self, graph: Graph) -> int:
        per_vertex = QUERY_BYTES_PER_VERTEX + _BYTES_PER_MEMBER * _list_size(graph)
        edges = self.stored_edges_bound(graph)
        return graph.num_vertices * per_vertex + (QUERY_BYTES_PER_EDGE + 8) * edges

    def color_bound(self, graph: Graph) -> int:
        return min(graph.num_vertices, 1 + graph.max_degree * _range_size(graph))

    def pass_bound(self, graph: Graph) -> int:
        return 1

    def stored_edges_bound(self, graph: Graph) -> int:
        count, edges = graph.num_vertices, sketches.most_edges(graph)
        mean = edges * self._storing_rate(graph)
        likely = sketches.spread_limit(mean, mean, count)
        # While a full buffer is flushed, it is held beside the edges that were chosen from it.
        return edges if edges <= count else count + min(edges, likely, math.comb(count, 2))

    def _storing_rate(self, graph: Graph) -> float:
        """The most that an edge's chance of being stored can be."""
        return min(1.0, graph.max_degree * _list_size(graph) ** 2 / _range_size(graph))

    @hookimpl
    def on_pass_start(self, graph: Graph, run: Run) -> None:
        self._open(graph, run, max(graph.num_vertices, 1))
        self._secret = random_bytes(self._seed, SECRET_SIZE)
        self._sketch = sketches.NO_EDGES
        self._flushed_degrees = np.zeros(graph.num_vertices, np.uint32)
        self._shown_degrees = np.zeros(graph.num_vertices, np.uint32)
        self._members = np.zeros(graph.num_vertices, np.int64)
        run.report.update(hash=self._hasher.name, list_size=_list_size(graph))

    def _key(self, degree: int) -> bytes:
        domain = self._graph.num_vertices * _list_size(self._graph)
        return self._hasher.derive(
            self._secret, f"lists {degree}", domain, _range_size(self._graph)
        )

    def _lists(self, vertices: Array, degree: int) -> Array:
        """A row for each vertex: its list for this degree."""
        graph, size = self._graph, _list_size(self._graph)
        places = (vertices.astype(np.int64)[:, None] * size + np.arange(size)).ravel()
        domain = graph.num_vertices * size
        hashed = self._hasher.hash(self._key(degree), places, domain, _range_size(graph))
        return hashed.reshape(-1, size)

    def _flush(self, buffer: Array) -> None:
        # An edge's ends can have the same degree only from its `first` to its `last`.
        graph, first = self._graph, replay(buffer, self._flushed_degrees)
        last = np.full(len(buffer), graph.max_degree, np.uint32)
        if graph.degrees is not None:
            last[:] = graph.degrees[buffer].min(axis=1)
        chosen, degree = np.zeros(len(buffer), np.bool_), int(first.min())
        # Half of the edges that are left reach their last degree in each turn of this loop.
        while len(rows := np.flatnonzero(~chosen & (last >= np.maximum(first, degree)))):
            vertices, ends = np.unique(buffer[rows].ravel(), return_inverse=True)
            stop = int(np.median(last[rows])) + 1
            for shared in range(degree, stop):
                _mark_meeting(
                    chosen, rows, ends, first, last, shared, self._lists(vertices, shared)
                )
            degree = stop
        self._sketch = sketches.extended(self._sketch, sketches.chosen_keys([(buffer, chosen)]))
        self._count_sketched(len(self._sketch))

    @hookimpl
    def on_query(self) -> Array:
        buffer, degrees = self._buffer(), self._flushed_degrees.copy()
        replay(buffer, degrees)
        parts = [(edges, sketches.alike(edges, degrees)) for edges in (self._sketch, buffer)]
        rows = fill_rows(len(degrees), sketches.edges_of(sketches.chosen_keys(parts)))
        grown = np.flatnonzero(degrees != self._shown_degrees)
        grown = grown[np.argsort(degrees[grown], kind="stable")]
        members = self._members.copy()
        members[grown] = _NO_MEMBER
        for peers in np.split(grown, np.flatnonzero(np.diff(degrees[grown])) + 1):
            if len(peers):
                _take_members(members, peers, self._lists(peers, int(degrees[peers[0]])), *rows)
        if members.min(initial=0) == _NO_MEMBER:
            raise AlgorithmError(
                f"robust-cubic cannot answer: the neighbors of vertex "
                f"{self._graph.labels[int(members.argmin())]!r} hold all of its list. With a keyed "
                "cipher, the chance of that is under 1 in a million. Run it again with new keys."
            )
        self._shown_degrees, self._members = degrees, members
        if self._run.audited:
            self._run.announce(
                ListsColored(
                    list_size=_list_size(self._graph),
                    degrees=frozen(degrees),
                    members=frozen(members),
                    edges=self._sketch,
                    buffer=buffer,
                    family=self._hasher.family,
                    key=self._key,
                )
            )
        return ranks(arithmetic.palette_color(ranks(degrees), ranks(members), len(members)))

    def save_state(self) -> tuple[dict[str, Any], dict[str, Array]]:
        fields = {"secret": self._secret.hex(), "hash": self._hasher.fingerprint()}
        return self._saved_counters() | fields, {
            "buffer": self._buffer(),
            "sketch": self._sketch,
            "degrees": self._flushed_degrees,
            "shown_degrees": self._shown_degrees,
            "members": self._members,
        }

    def load_state(self, fields: Mapping[str, Any], arrays: Mapping[str, Array]) -> None:
        self._hasher.require_fingerprint(fields["hash"])
        self._load_buffer(fields, arrays["buffer"])
        self._secret = bytes.fromhex(fields["secret"])
        self._sketch = frozen(sketches.saved_edges(arrays["sketch"], self._graph.num_vertices))
        self._flushed_degrees[:] = arrays["degrees"]
        self._shown_degrees[:] = arrays["shown_degrees"]
        self._members[:] = arrays["members"]
        self._count_sketched(len(self._sketch))


@kernel
def _mark_meeting(
    chosen: Array, rows: Array, ends: Array, first: Array, last: Array, degree: int, lists: Array
) -> None:
    """Choose the edges whose ends can both have this degree, and whose lists for it meet."""
    for index in range(len(rows)):
        row, u, v = rows[index], ends[2 * index], ends[2 * index + 1]
        if first[row] <= degree <= last[row]:
            meet = False
            for left in range(lists.shape[1]):
                for right in range(lists.shape[1]):
                    meet |= lists[u, left] == lists[v, right]
            chosen[row] |= meet


@kernel
def _take_members(
    members: Array, vertices: Array, lists: Array, offsets: Array, neighbors: Array
) -> None:
    for row in range(len(vertices)):
        vertex = vertices[row]
        for column in range(lists.shape[1]):
            is_free = True
            for index in range(offsets[vertex], offsets[vertex + 1]):
                is_free &= members[neighbors[index]] != lists[row, column]
            if is_free:
                members[vertex] = lists[row, column]
                break
