"""NetworkX, rustworkx and igraph graphs.

Each is read a chunk of vertices at a time, so that its edges are never copied whole. The
loops over edges are those inside `itertools`, `map` and `np.fromiter`.
"""

import itertools
import operator
import struct
from collections.abc import Collection, Iterable, Iterator
from typing import Any

import numpy as np

from streamcolor._base.kernel import Array
from streamcolor._input.objects.arrays import BATCH, NumberedReader
from streamcolor._labels.sequences import IntegerLabels, Labels, ObjectLabels, RangeLabels
from streamcolor._text.context import ReadContext

_flatten = itertools.chain.from_iterable
_ROWS_AT_A_TIME = 2048


def _row_numbers(first: int, sizes: list[int] | Array) -> Array:
    return np.arange(first, first + len(sizes), dtype=np.uint32).repeat(sizes)


def _chunks(rows: Iterable[Collection[Any]], first: int = 0) -> Iterator[tuple[Array, list[Any]]]:
    """Consecutive rows with about a batch of entries, and the row number of each entry."""
    chunk: list[Any] = []
    sizes: list[int] = []
    total = 0
    for row in rows:
        chunk.append(row)
        sizes.append(len(row))
        total += sizes[-1] + 4
        if total >= BATCH:
            yield _row_numbers(first, sizes), chunk
            first, total, chunk, sizes = first + len(chunk), 0, [], []
    if chunk:
        yield _row_numbers(first, sizes), chunk


def _pairs(tails: Array, heads: Array, keep: Array | None) -> Array:
    edges = np.empty((len(tails), 2), np.uint32)
    edges[:, 0], edges[:, 1] = tails, heads
    return edges if keep is None else edges.compress(keep, axis=0)


class NetworkxReader(NumberedReader):
    name = "the graph"
    format = "networkx"

    def __init__(self, graph: Any, _context: ReadContext) -> None:
        self._graph = graph
        # A filtered view may list its adjacency in another order than its nodes.
        self._nodes = nodes = list(graph)
        numbered = set(map(type, nodes)) <= {int} and nodes == list(range(len(nodes)))
        self._vertex_of = None if numbered else dict(zip(nodes, itertools.count()))
        self.nbytes += (8 if numbered else 100) * len(nodes)

    def read(self) -> Iterator[Array]:
        graph = self._graph
        for tails, rows in self._rows():
            heads = self._vertices_in(rows, len(tails))
            if graph.is_multigraph():
                keys = _flatten(row.values() for row in rows)
                copies = np.fromiter(map(len, keys), np.intp, len(tails))
                tails, heads = tails.repeat(copies), heads.repeat(copies)
            yield _pairs(tails, heads, None if graph.is_directed() else tails <= heads)

    def _vertices_in(self, rows: list[Any], count: int) -> Array:
        # Packing takes two thirds of the time of `np.fromiter`.
        if self._vertex_of is None:
            try:
                return np.frombuffer(struct.pack(f"={count}I", *_flatten(rows)), np.uint32)
            except (struct.error, TypeError):  # An edge may name the node 1 as 1.0.
                return np.fromiter(_flatten(rows), np.uint32, count)
        # One call for all keys is faster than a call for each. The two further keys make it
        # return a tuple however few the others are.
        found = operator.itemgetter(*_flatten(rows), *self._nodes[:1] * 2)(self._vertex_of)
        return np.frombuffer(struct.pack(f"={count + 2}I", *found), np.uint32)[:count]

    def _rows(self) -> Iterator[tuple[Array, list[Any]]]:
        # The plain dicts are several times faster than the views that wrap them.
        adjacency = iter(self._graph.adjacency())
        for first in range(0, len(self._nodes), _ROWS_AT_A_TIME):
            nodes = self._nodes[first : first + _ROWS_AT_A_TIME]
            listed = dict(itertools.islice(adjacency, len(nodes)))
            is_in_order = list(listed) == nodes
            rows = list(listed.values() if is_in_order else map(self._graph.adj.get, nodes))
            if self._graph.is_multigraph() and not isinstance(rows[0], dict):
                # A view's length counts the neighbors whose edges it has all filtered out.
                rows = list(map(dict, rows))
            sizes = np.fromiter(map(len, rows), np.intp, len(rows))
            if sizes.sum() <= BATCH:
                yield _row_numbers(first, sizes), rows
            else:
                yield from _chunks(rows, first)

    def finish(self) -> Labels:
        if self._vertex_of is None:
            return RangeLabels(len(self._nodes))
        return ObjectLabels(self._nodes)


class RustworkxReader(NumberedReader):
    """The labels are node indices, as in rustworkx's own colorings: payloads may repeat."""

    name = "the graph"
    format = "rustworkx"

    def __init__(self, graph: Any, context: ReadContext) -> None:
        self._graph = graph
        self._indices = np.sort(np.asarray(graph.node_indices()).astype(np.int64))
        self._has_gaps = bool(len(self._indices) and self._indices[-1] >= len(self._indices))
        self.nbytes += self._indices.nbytes
        # The edge list, and its array, are much the faster way where there is room for them.
        self._whole = 32 * graph.num_edges() <= context.budget.total // 4
        self.nbytes += 32 * graph.num_edges() * self._whole

    def read(self) -> Iterator[Array]:
        for edges in self._read_indices():
            if self._has_gaps:
                edges = np.searchsorted(self._indices, edges)
            yield edges.astype(np.uint32, order="C")

    def _read_indices(self) -> Iterator[Array]:
        graph = self._graph
        if self._whole:
            edges = np.asarray(graph.edge_list()).reshape(-1, 2)
            for start in range(0, len(edges), BATCH):
                yield edges[start : start + BATCH].astype(np.int64)
            return
        directed = hasattr(graph, "predecessors")
        for rows, chunk in _chunks(map(graph.out_edges, map(int, self._indices))):
            tails = self._indices[rows].astype(np.uint32)
            heads = np.fromiter(map(operator.itemgetter(1), _flatten(chunk)), np.uint32, len(tails))
            yield _pairs(tails, heads, None if directed else tails <= heads)

    def finish(self) -> Labels:
        return IntegerLabels(self._indices) if self._has_gaps else RangeLabels(len(self._indices))


class IgraphReader(NumberedReader):
    """The labels are the attribute "name" if it tells all vertices apart, and else indices."""

    name = "the graph"
    format = "igraph"

    def __init__(self, graph: Any, context: ReadContext) -> None:
        self._graph = graph
        self._count = graph.vcount()
        self._names = graph.vs["name"] if "name" in graph.vertex_attributes() else None
        if self._names is not None and not _all_distinct(self._names):
            self._names = None
            context.notice("the graph's vertex names are not distinct, so indices label them.")

    def read(self) -> Iterator[Array]:
        graph = self._graph
        for tails, rows in _chunks(graph.neighbors(v, "out") for v in range(self._count)):
            heads = np.fromiter(_flatten(rows), np.uint32, len(tails))
            keep = None
            if not graph.is_directed():
                keep = tails < heads
                # An undirected loop is listed once for each of its ends.
                keep[np.flatnonzero(tails == heads)[::2]] = True
            yield _pairs(tails, heads, keep)

    def finish(self) -> Labels:
        return super().finish() if self._names is None else ObjectLabels(self._names)


def _all_distinct(names: list[Any]) -> bool:
    try:
        return len(set(names)) == len(names)
    except TypeError:
        return False
