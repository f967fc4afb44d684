"""Palette sparsification, for streams that are fixed in advance.

One pass, Δ+1 colors and O(n log² n) stored edges, with high probability. It is not
robust: its answers show colors on the lists, and an adversary that joins vertices of one
color makes it run out of room. It then raises, and never answers wrongly.

Each vertex draws a list of O(log n) of the Δ+1 colors. Only an edge whose ends share a
listed color can ever be monochromatic, so only those are stored. The theorem is that the
lists almost surely admit a proper coloring. To find one, vertices take a free listed
color, and one that has none shifts its neighbors' colors along an augmenting path. In a
clique that is bipartite matching, and so exact; in general it is a heuristic, tried in
several orders before the query raises.

When the user gives lists, each vertex samples O(log² n) colors of its own list, which must
be longer than its degree. The lists then have to arrive before the edges.

Assadi, Chen and Khanna, "Sublinear Algorithms for (Δ+1) Vertex Coloring", 2019. For lists:
Halldórsson, Kuhn, Nolin and Tonoyan, "Near-Optimal Distributed Degree+1 Coloring", 2022.
"""

import math

import numpy as np

from streamcolor import AlgorithmError, Array, Graph, UsageError, frozen, hookimpl, kernel
from streamcolor_plugins.algorithms._one_pass.blocks import QUERY_BYTES_PER_VERTEX, ranks
from streamcolor_plugins.algorithms._one_pass.oblivious import ObliviousAlgorithm
from streamcolor_plugins.algorithms._one_pass.sketches import most_edges, tail_limit
from streamcolor_plugins.algorithms._published import published
from streamcolor_plugins.events.stored import SamplesColored
from streamcolor_plugins.kit.rows import fill_rows

_ATTEMPTS = 8
_FREE, _SHARED = -1, -2
# A random number below this, taken modulo a list's length, is as good as uniform.
_WORD = 1 << 61
# A color sampled from a list takes 8 bytes, and 12 for its name and its number in the search.
# If all such colors differ, the search's four tables over the colors take 32 more.
_BYTES_PER_SAMPLE = 52


def _has_lists(graph: Graph) -> bool:
    return graph.has_list is not None and bool(graph.has_list.any())


def _palette_size(graph: Graph) -> int:
    # Repeats can take the degrees past n, but not the number of neighbors.
    return min(graph.max_degree + 1, max(graph.num_vertices, 1))


def _list_size(graph: Graph) -> int:
    # A clique on Δ+1 vertices needs every color listed, and misses each with chance e^-size.
    log_n = math.log(graph.num_vertices + 1)
    size = math.ceil(2 * log_n) + 2
    if _has_lists(graph):
        return min(graph.max_degree + 1, max(size, math.ceil(log_n**2 / 4)))
    return min(_palette_size(graph), size)


class Palette(ObliviousAlgorithm):
    """One pass and Δ+1 colors by palette sparsification. Not robust."""

    name = "palette"
    takes_lists = True
    lists_first = True
    announces_samples = True

    @published("palette")
    def __init__(self, seed: int | None = None, hash: object = "aes") -> None:
        super().__init__(seed, hash)
        if not self._hasher.keyed_cipher:
            raise UsageError(
                "palette needs a keyed cipher, since its theorem takes all lists to be "
                f"independent, and the hash {self._hasher.name} is not one. Use aes."
            )

    def memory_needed(self, graph: Graph) -> int:
        per_sample = _BYTES_PER_SAMPLE if _has_lists(graph) else 5
        per_vertex = QUERY_BYTES_PER_VERTEX + per_sample * _list_size(graph)
        return graph.num_vertices * per_vertex + 16 * self.stored_edges_bound(graph)

    def color_bound(self, graph: Graph) -> int:
        if _has_lists(graph):
            return graph.num_vertices
        return min(graph.num_vertices, graph.max_degree + 1)

    def stored_edges_bound(self, graph: Graph) -> int:
        if not _has_lists(graph) or graph.degrees is None:
            return super().stored_edges_bound(graph)
        # Charge each edge to its end of lower degree. The other end's list is longer than that
        # degree, so whatever a vertex samples, it is charged for size² stored edges on average.
        charged = tail_limit(_list_size(graph) ** 2, max(graph.num_vertices, 1 << 10) ** 2)
        return min(most_edges(graph), int(np.minimum(graph.degrees, charged).sum()))

    def _chance(self, graph: Graph) -> float:
        colors, size = _palette_size(graph), _list_size(graph)
        return 1 - math.comb(colors - size, size) / math.comb(colors, size)

    def _draw(self) -> None:
        self._lists_to_come = 0
        self._run.report.update(list_size=_list_size(self._graph))
        if _has_lists(self._graph):
            self._draw_for_lists()
        else:
            self._draw_from_all_colors()

    def _draw_for_lists(self) -> None:
        """Give each vertex random numbers, which become its sample once its list is known."""
        graph = self._graph
        assert graph.has_list is not None
        assert graph.degrees is not None
        count = graph.num_vertices
        self._lists = np.empty((count, _list_size(graph)), np.int64)
        drawn = np.empty(count, np.int64)
        for column in range(self._lists.shape[1]):
            key = self._hasher.derive(self._secret, f"place {column}", count, _WORD)
            self._lists[:, column] = self._hasher.tabulate(key, _WORD, drawn)
        unlisted = np.flatnonzero(np.logical_not(graph.has_list))
        _sample_places(self._lists, unlisted, graph.degrees[unlisted].astype(np.int64) + 1)
        self._lists_to_come = count - len(unlisted)

    @hookimpl
    def on_list(self, vertices: Array, offsets: Array, colors: Array) -> None:
        _sample_places(self._lists, vertices.astype(np.int64), np.diff(offsets))
        self._lists[vertices] = colors[self._lists[vertices] + offsets[:-1, None]]
        self._lists_to_come -= len(vertices)

    def _draw_from_all_colors(self) -> None:
        count = self._graph.num_vertices
        colors, size = _palette_size(self._graph), _list_size(self._graph)
        self._lists = np.empty((count, size), np.int32)
        drawn = np.empty(count, np.int64)
        # Floyd's sampling without replacement, a column at a time.
        for column, last in enumerate(range(colors - size, colors)):
            key = self._hasher.derive(self._secret, f"list {column}", count, last + 1)
            self._hasher.tabulate(key, last + 1, drawn)
            repeated = (self._lists[:, :column] == drawn[:, None]).any(axis=1)
            self._lists[:, column] = np.where(repeated, last, drawn)
        self._lists.sort(axis=1)

    def _chosen(self, edges: Array) -> Array:
        if self._lists_to_come:
            raise AlgorithmError(
                "palette needs every list before any edge, and an edge came first."
            )
        return _share_a_color(edges, self._lists)

    @hookimpl
    def on_query(self) -> Array:
        self._require_room()
        if _has_lists(self._graph):
            # The search keeps a table over the colors, so they are numbered without gaps for it.
            names = np.unique(self._lists)
            numbered = np.searchsorted(names, self._lists).astype(np.int32)
            answer = colors = names[self._search(numbered, len(names))]
        else:
            colors = self._search(self._lists, _palette_size(self._graph))
            answer = ranks(colors)
        if self._run.audited:
            edges = frozen(self._stored().copy())
            samples = frozen(self._lists)
            self._run.announce(SamplesColored(samples=samples, edges=edges, colors=frozen(colors)))
        return answer

    def _search(self, samples: Array, colors_in_all: int) -> Array:
        offsets, neighbors = fill_rows(self._graph.num_vertices, self._stored())
        order = np.argsort(offsets[:-1] - offsets[1:], kind="stable")
        for attempt in range(_ATTEMPTS):
            colors = _list_color(order, offsets, neighbors, samples, colors_in_all)
            if colors.min(initial=0) >= 0:
                return colors
            order = np.random.default_rng(attempt).permutation(order)
        raise self._refusal("it found no coloring from the lists that it drew")


@kernel
def _sample_places(rows: Array, vertices: Array, lengths: Array) -> None:
    """Turn each vertex's random numbers into rising places in a list of the given length.

    This is Floyd's sampling without replacement. A short list is taken whole, and its last
    place fills the rest of the row.
    """
    size = rows.shape[1]
    for index in range(len(vertices)):
        row, length = rows[vertices[index]], lengths[index]
        for column in range(size):
            if length <= size:
                row[column] = min(column, length - 1)
                continue
            last = length - size + column
            place = row[column] % (last + 1)
            for earlier in range(column):
                place = last if row[earlier] == place else place
            while column and row[column - 1] > place:
                row[column] = row[column - 1]
                column -= 1
            row[column] = place


@kernel
def _share_a_color(edges: Array, lists: Array) -> Array:
    shared = np.zeros(len(edges), np.bool_)
    size = lists.shape[1]
    for index in range(len(edges)):
        u, v = edges[index, 0], edges[index, 1]
        left = right = 0
        while left < size and right < size:
            at_u, at_v = lists[u, left], lists[v, right]
            shared[index] |= at_u == at_v
            left += at_u <= at_v
            right += at_v <= at_u
    return shared


@kernel
def _list_color(order: Array, offsets: Array, neighbors: Array, lists: Array, size: int) -> Array:
    """Listed colors for the vertices, in order, up to the first for which none is found."""
    colors = np.full(len(order), -1, np.int64)
    # For each color: the one neighbor of the vertex at hand that has it, _FREE or _SHARED.
    holder = np.empty(size, np.int64)
    # A search claims each color once, so no two vertices on its path move to the same one.
    claimed_by = np.full(size, -1, np.int64)
    # The search tree: each vertex, and the place of the one that wants its color.
    queue, wanted_by = np.empty(size + 1, np.int64), np.empty(size + 1, np.int64)
    for start in order:
        queue[0], wanted_by[0] = start, -1
        head, tail, free = -1, 1, -1
        while free < 0:
            head += 1
            if head == tail:
                return colors
            vertex = queue[head]
            for color in lists[vertex]:
                holder[color] = _FREE
            for neighbor in neighbors[offsets[vertex] : offsets[vertex + 1]]:
                color = colors[neighbor]
                if color >= 0:
                    holder[color] = np.int64(neighbor) if holder[color] == _FREE else _SHARED
            for color in lists[vertex]:
                if claimed_by[color] == start or holder[color] == _SHARED:
                    continue
                if holder[color] == _FREE:
                    free = color
                    break
                claimed_by[color] = start
                queue[tail], wanted_by[tail] = holder[color], head
                tail += 1
        while head >= 0:
            released = colors[queue[head]]
            colors[queue[head]] = free
            free, head = released, wanted_by[head]
    return colors
