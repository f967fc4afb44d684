"""First-fit in a given order, a window of vertices at a time."""

import collections
import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from streamcolor import Array, Graph, Passes, frozen, group_keys, kernel
from streamcolor_plugins.algorithms.greedy.gathering import Gathered, GatherRun, group_starts
from streamcolor_plugins.kit.cliques import clique_by_first_fit

_HIGHEST_COLOR = 2**31 - 2
_KEYS_AT_A_TIME = 1 << 20
# A stretch of this many keys stays in the cache between being grouped and being colored.
_KEYS_IN_THE_CACHE = 1 << 17
_MOST_HELPERS = 3
_ROOM_WORTH_FILLING = 1 << 27


def room_for_cheap_passes(graph: Graph) -> int:
    """The most room worth using where the edges are in memory already.

    A few passes over a large graph there take less time than making a second copy of it, since
    most edges then only set a bit. This much room makes three passes of a uniform graph, which
    measured faster than two or five.
    """
    return max(_ROOM_WORTH_FILLING, 4 * (graph.num_edges or 0) // 3, 64 * graph.num_vertices)


class StreamedFirstFit:
    """`order` (uint32) has the vertices that are not precolored. `room` bytes are to work in."""

    def __init__(
        self,
        graph: Graph,
        order: Array,
        room: int,
        most_kept: int | None,
        seek_clique: bool,
        workers: int = 1,
    ) -> None:
        assert graph.degrees is not None
        self._graph, self._degrees, self.order = graph, graph.degrees, order
        self._room, self._most_kept, self._seek_clique = room, most_kept, seek_clique
        self._workers = workers
        self._keys_at_a_time = max(1024, min(_KEYS_AT_A_TIME, room // 256))
        self._place = np.empty(graph.num_vertices, np.int32)
        self._palette = 0
        if graph.precolored is not None:
            self._place[:] = -1 - np.minimum(graph.precolored, _HIGHEST_COLOR)
            self._palette = min(int(graph.precolored.max(initial=-1)), _HIGHEST_COLOR) + 1
        self._place[order] = np.arange(len(order), dtype=np.int32)
        self.colored = self.passes = self.stored_edges = 0
        self.clique = np.empty(0, np.uint32)

    def color(self, most_passes: int | None) -> Passes[Array]:
        """The colors, with -1 for the vertices that the passes did not reach."""
        while self.colored < len(self.order) and self.passes != most_passes:
            fold = self._next_fold(exact=most_passes is not None)
            self._color_window((yield fold), fold.bit_offsets)
            del fold
        colors = np.subtract(-1, self._place, dtype=np.int64)
        np.maximum(colors, -1, out=colors)
        if (presets := self._graph.precolored) is not None:
            np.maximum(colors, presets, out=colors)
        return colors

    def _next_fold(self, exact: bool) -> GatherRun:
        length = len(self.order) - self.colored
        bit_offsets = np.zeros(1, np.int64)
        if self._palette:
            length = max(1, min(length, self._room // 32))
            bit_offsets = np.zeros(length + 1, np.int64)
            # First-fit never passes a vertex's degree, and no neighbor is past the palette.
            widths = self._degrees[self.order[self.colored : self.colored + length]]
            np.cumsum(np.minimum(widths, self._palette, out=widths), out=bit_offsets[1:])
        # The rest of the room is for the keys that are copied to color the window.
        room = self._room * 7 // 8 - bit_offsets.nbytes
        return GatherRun(
            self._place,
            self.colored,
            length,
            bit_offsets,
            room,
            self._graph.num_edges or 0,
            exact,
            self._most_kept,
        )

    def _color_window(self, window: Gathered, bit_offsets: Array) -> None:
        colors = np.empty(window.length, np.int32)
        barred_for = np.full(
            min(self._graph.max_degree, self._graph.num_vertices) + 2, -1, np.int32
        )
        vertices = self.order[self.colored : self.colored + window.length]
        seeks = self._seek_clique and not self.passes
        size = min(self._keys_at_a_time // 2, _KEYS_IN_THE_CACHE)
        stretches = _stretches(window, self._keys_at_a_time if seeks else size, size)
        helpers = min(self._workers, _MOST_HELPERS, self._room // (256 * size))
        is_large = self._workers > 1 and sum(map(len, window.keys)) > 2 * self._keys_at_a_time
        for first, offsets, keys in _prepared(stretches, helpers * is_large):
            _first_fit(first, offsets, keys, frozen(bit_offsets), window.taken, barred_for, colors)
            if seeks and not first:
                keys.sort()
                found = clique_by_first_fit(keys, colors[: len(offsets) - 1], self._keys_at_a_time)
                self.clique = vertices[found]
            del keys
        self._palette = max(self._palette, int(colors.max()) + 1)
        self._place[vertices] = np.subtract(-1, colors, out=colors)
        self.colored += window.length
        self.passes += 1
        self.stored_edges = max(self.stored_edges, window.most_kept)


class _Stretch(NamedTuple):
    """The vertices from `first` up to `last`, and their keys, in parts."""

    first: int
    last: int
    parts: list[Array]

    def by_vertex(self) -> tuple[int, Array, Array]:
        """`first`, where each vertex's keys start, and the keys."""
        joined = np.concatenate([np.empty(0, np.uint64), *self.parts])
        keys = np.empty_like(joined)
        return self.first, group_keys(joined, 32, self.first, self.last - self.first, keys), keys


def _stretches(window: Gathered, first_size: int, size: int) -> Iterator[_Stretch]:
    """The window in stretches of about `size` keys, or of `first_size` for the first."""
    pieces, shift, length = window.keys, window.shift, window.length
    if sum(map(len, pieces)) + 2 * length <= first_size:
        yield _Stretch(0, length, pieces)
        return
    starts = group_starts(pieces, length, shift)
    # A vertex counts as a key too, for its place in the offsets.
    before = starts.sum(axis=0, dtype=np.int64) + (np.arange(starts.shape[1]) << shift)
    group = 0
    while group < len(before) - 1:
        most = size if group else first_size
        past = max(group + 1, int(before.searchsorted(before[group] + most, side="right")) - 1)
        bounds = zip(pieces, starts[:, group].tolist(), starts[:, past].tolist(), strict=True)
        parts = [piece[start:stop] for piece, start, stop in bounds if start < stop]
        stretch = _Stretch(group << shift, min(past << shift, length), parts)
        if before[past] - before[group] <= max(first_size, 2 * size):
            yield stretch
        else:
            yield from _cut_finer(stretch, most)
        group = past


def _cut_finer(stretch: _Stretch, size: int) -> Iterator[_Stretch]:
    """Cut up one group that has too many keys, as the hubs of a skewed graph may."""
    first, end, parts = stretch
    for part in parts:
        part.sort()
    while first < end:
        share = max(1, size // max(1, len(parts)))
        lasts = [(int(part[share]) >> 32) + 1 for part in parts if len(part) > share]
        last = min([end, first + size, *lasts])
        cuts = [(part, int(part.searchsorted(np.uint64(last << 32)))) for part in parts]
        yield _Stretch(first, last, [part[:cut] for part, cut in cuts])
        first, parts = last, [part[cut:] for part, cut in cuts if cut < len(part)]


def _prepared(stretches: Iterator[_Stretch], helpers: int) -> Iterator[tuple[int, Array, Array]]:
    """Each stretch by vertex. Coloring is serial, so helper threads prepare those ahead of it."""
    if not helpers:
        yield from map(_Stretch.by_vertex, stretches)
        return
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(helpers) as pool:
        futures = (pool.submit(stretch.by_vertex) for stretch in stretches)
        ahead = collections.deque(itertools.islice(futures, helpers + 1))
        while ahead:
            yield ahead.popleft().result()
            ahead.extend(itertools.islice(futures, 1))


@kernel
def _first_fit(
    first: int,
    offsets: Array,
    keys: Array,
    bit_offsets: Array,
    taken: Array,
    barred_for: Array,
    colors: Array,
) -> None:
    for vertex in range(first, first + len(offsets) - 1):
        for index in range(offsets[vertex - first], offsets[vertex - first + 1]):
            barred_for[np.uint32(colors[np.uint32(keys[np.uint64(index)])])] = vertex
        start = stop = 0
        if len(bit_offsets) > 1:
            start, stop = bit_offsets[vertex], bit_offsets[vertex + 1]
        color = 0
        while color < len(barred_for) - 1:
            bit = start + color
            if barred_for[color] != vertex and not (
                bit < stop and taken[bit >> 3] >> (bit & 7) & 1
            ):
                break
            color += 1
        colors[vertex] = color
