"""The graph of a symmetric pattern, colored so that every entry of the matrix can be recovered.

Entry (i, j) can be read from the product with the seed of j's color if no other column of that
color has an entry in row i. By symmetry it is enough that this holds for (i, j) or for (j, i).
No one method is best, so each order is tried with two star colorings and with a plain coloring
of the columns, which wins on stencils.
"""

import functools
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from streamcolor import Array, Rows, Source, Structure, kernel
from streamcolor.formats import SourceSize
from streamcolor_plugins.conflicts.derivatives import star
from streamcolor_plugins.conflicts.sets.degrees import count_degrees
from streamcolor_plugins.conflicts.sets.family import Family, family_of
from streamcolor_plugins.conflicts.sets.first_fit import first_fit
from streamcolor_plugins.conflicts.sets.memberships import Memberships
from streamcolor_plugins.conflicts.sets.sizes import bytes_for_family, bytes_to_gather
from streamcolor_plugins.conflicts.sets.structure import small_colors
from streamcolor_plugins.kit.bitsets import bit
from streamcolor_plugins.kit.cliques import clique_among_busiest
from streamcolor_plugins.kit.integers import HALF
from streamcolor_plugins.kit.peeling import by_least_degree

_BATCH = 1 << 15
_ENTRIES_A_PART = 1 << 20


class HessianMemberships(Memberships):
    """The entries of both triangles, with the rows as the sets. `graph` adds the diagonal."""

    _on_diagonal = 0

    def _tally(self, sets: Array, items: Array) -> None:
        self._on_diagonal += int(np.count_nonzero(sets == items))

    def size(self, items: int, more: int = 0) -> SourceSize:
        """It follows `HessianGraph`."""
        memberships = self._size + more
        entries = max(0, memberships - max(self._on_diagonal, items))
        kept = bytes_for_family(entries + items, items, min(items, entries))
        kept += (4 + star.BYTES_AN_ENTRY) * entries + (8 + star.BYTES_A_VERTEX) * items
        return SourceSize(items, bytes_to_gather(memberships, items), kept, entries // 2)

    def graph(self, count: int, labels: Sequence[Any] | None, format: str | None) -> Source:
        on_diagonal = self._on_diagonal + count
        self.add_diagonal(count)
        # Past a given budget the diagonal is only counted, and is not tallied.
        self._on_diagonal = on_diagonal
        graph = HessianGraph(self.keys(count, labels), count, labels, self._inputs.workers)
        graph.format = format
        return graph


class HessianGraph(Source):
    """`keys` has `row << 32 | column` for both triangles and the diagonal, and gets sorted."""

    name = "the Hessian's pattern"

    def __init__(self, keys: Array, count: int, labels: Sequence[Any] | None, workers: int) -> None:
        self.num_vertices, self.labels = count, labels
        columns = family_of(keys, count)
        offsets, neighbors = np.zeros(count + 1, np.int64), np.empty(len(keys), np.uint32)
        _off_diagonal(keys, offsets, neighbors)
        neighbors.resize(int(np.cumsum(offsets, out=offsets)[-1]), refcheck=False)
        self._offsets, self._neighbors = offsets, neighbors
        self.structure = _Recoverable(offsets, neighbors, columns, workers)
        self.num_parts = max(1, -(-len(neighbors) // _ENTRIES_A_PART))
        fill = functools.partial(_set_neighbor_bits, offsets, neighbors)
        self.clique = clique_among_busiest(self.degrees(), fill)
        held = columns.nbytes + offsets.nbytes + neighbors.nbytes
        self.nbytes = held + star.BYTES_AN_ENTRY * len(neighbors) + star.BYTES_A_VERTEX * count

    def degrees(self) -> Array:
        return np.diff(self._offsets)

    def edges(self, part: int) -> Iterator[Array]:
        stop = min(len(self._neighbors), (part + 1) * _ENTRIES_A_PART)
        for start in range(part * _ENTRIES_A_PART, stop, _BATCH):
            places = np.arange(start, min(stop, start + _BATCH))
            rows = self._offsets.searchsorted(places, "right") - 1
            entries = np.column_stack([rows.astype(np.uint32), self._neighbors[places]])
            yield entries[entries[:, 0] < entries[:, 1]]


class _Recoverable(Structure):
    rule = "each entry of the Hessian can be recovered"

    def __init__(self, offsets: Array, neighbors: Array, columns: Family, workers: int) -> None:
        self._rows, self._columns, self._workers = (offsets, neighbors), columns, workers
        self._degrees = np.diff(offsets)
        self._latest: _Counted | None = None
        self._is_trying_orders = False

    def first_fit(self, order: Array, presets: Array | None) -> Array:
        """While `orders` are tried, this gives the best coloring so far unless it finds a better.

        A star coloring can then give up as soon as it has no fewer colors than that.
        """
        best = self._latest if self._is_trying_orders else None
        # A plain coloring takes a color for each entry of the longest row.
        if best is None or best.num_colors > self._degrees.max(initial=0) + 1:
            best = _better(best, first_fit(self._columns, order, presets))
        for wary in (False, True):
            colors = star.star_first_fit(*self._rows, order, presets, wary, best.num_colors - 1)
            best = best if colors is None else _better(best, colors)
        self._latest = best
        return best.colors

    def orders(self, objective: str | None) -> Iterator[tuple[str, Array]]:
        self._is_trying_orders = True
        try:
            yield "natural", np.arange(len(self._degrees))
            yield "largest-first, ties reversed", np.argsort(self._degrees, kind="stable")[::-1]
            yield "smallest-last", by_least_degree(Rows(*self._rows))[0][::-1]
            overlaps = count_degrees(self._columns, self._workers)
            yield "most overlaps first", np.argsort(-overlaps, kind="stable")
        finally:
            self._is_trying_orders = False

    def check(self, colors: Array) -> tuple[int, int, int] | None:
        classes, (offsets, neighbors) = small_colors(colors), self._rows
        faults, is_alone = np.zeros((2, 3), np.int64), np.empty(len(neighbors), np.bool_)
        _find_faults(offsets, neighbors, classes, is_alone, faults)
        return next(((one, other, count) for one, other, count in faults.tolist() if count), None)

    def is_clique(self, vertices: Array) -> bool:
        offsets, neighbors = self._rows
        is_member = np.zeros(len(offsets), np.bool_)
        is_member[vertices] = True
        rows = (neighbors[offsets[vertex] : offsets[vertex + 1]] for vertex in vertices)
        return all(is_member[row].sum() == len(vertices) - 1 for row in rows)


class _Counted(NamedTuple):
    colors: Array
    num_colors: int


def _better(best: _Counted | None, colors: Array) -> _Counted:
    count = int(np.count_nonzero(np.bincount(small_colors(colors))))
    return best if best is not None and best.num_colors <= count else _Counted(colors, count)


@kernel
def _off_diagonal(keys: Array, sizes: Array, neighbors: Array) -> None:
    size = 0
    for index in range(len(keys)):
        row, column = np.uint32(keys[index] >> HALF), np.uint32(keys[index])
        if row != column and (index == 0 or keys[index] != keys[index - 1]):
            neighbors[size] = column
            sizes[row + 1] += 1
            size += 1


@kernel
def _set_neighbor_bits(
    offsets: Array, neighbors: Array, vertices: Array, places: Array, rows: Array
) -> int:
    for place, vertex in enumerate(vertices):
        for other in neighbors[offsets[vertex] : offsets[vertex + 1]]:
            if places[other] >= 0:
                rows[place, places[other] >> 6] |= bit(places[other])
    return len(vertices)


@kernel
def _find_faults(
    offsets: Array, neighbors: Array, colors: Array, is_alone: Array, faults: Array
) -> None:
    """The first entry and the count: of those with one color at both ends, then of those lost."""
    count = len(offsets) - 1
    # The last slot is for columns without a color.
    in_row = np.zeros(count + 1, np.int64)
    for row in range(count):
        start, stop = offsets[row], offsets[row + 1]
        for column in neighbors[start:stop]:
            in_row[colors[column]] += 1
        for place in range(start, stop):
            is_alone[place] = in_row[colors[neighbors[place]]] == 1
        for column in neighbors[start:stop]:
            in_row[colors[column]] = 0
    # Rows are sorted, so going through them in order meets each row's entries in order too.
    mirrors = offsets.copy()
    for row in range(count):
        for place in range(offsets[row], offsets[row + 1]):
            column = neighbors[place]
            is_lost = not (is_alone[place] or is_alone[mirrors[column]])
            mirrors[column] += 1
            if row < column and colors[row] >= 0 and colors[column] >= 0:
                kind = 0 if colors[row] == colors[column] else 1
                if kind == 0 or is_lost:
                    if not faults[kind, 2]:
                        faults[kind, 0], faults[kind, 1] = row, column
                    faults[kind, 2] += 1
