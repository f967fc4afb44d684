"""First-fit in a given order, a run of vertices at a time."""

from collections.abc import Iterator

import numpy as np

from streamcolor import Array, Graph, Passes, frozen, kernel
from streamcolor_plugins.algorithms.greedy.clique import find_clique
from streamcolor_plugins.algorithms.greedy.gathering import Gathered, GatherRun, before

_HIGHEST_COLOR = 2**31 - 2
_KEYS_AT_A_TIME = 1 << 20


class StreamedFirstFit:
    """`order` (uint32) has the vertices that are not precolored. `room` bytes are to work in."""

    def __init__(
        self, graph: Graph, order: Array, room: int, most_kept: int | None, seek_clique: bool
    ) -> None:
        assert graph.degrees is not None
        self._graph, self._degrees, self.order = graph, graph.degrees, order
        self._room, self._most_kept, self._seek_clique = room, most_kept, seek_clique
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
            self._color_run((yield fold), fold.bit_offsets)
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
        # The rest of the room is for the keys that are copied to color the run.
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

    def _color_run(self, run: Gathered, bit_offsets: Array) -> None:
        colors = np.empty(run.length, np.int32)
        barred_for = np.full(
            min(self._graph.max_degree, self._graph.num_vertices) + 2, -1, np.int32
        )
        vertices = self.order[self.colored : self.colored + run.length]
        for first, last, keys, bounds in self._stretches(run):
            _first_fit(
                first, last, keys, bounds, frozen(bit_offsets), run.taken, barred_for, colors
            )
            if self._seek_clique and not self.passes and not first:
                keys.sort()
                self.clique = vertices[find_clique(keys, colors[:last], self._keys_at_a_time)]
        self._palette = max(self._palette, int(colors.max()) + 1)
        self._place[vertices] = np.subtract(-1, colors, out=colors)
        self.colored += run.length
        self.passes += 1
        self.stored_edges = max(self.stored_edges, run.most_kept)

    def _stretches(self, run: Gathered) -> Iterator[tuple[int, int, Array, Array]]:
        """A few vertices at a time: their keys from every part, and where each part's start."""
        parts, first = run.keys, 0
        share = max(1, self._keys_at_a_time // len(parts))
        while first < run.length:
            lasts = [(int(keys[share]) >> 32) + 1 for keys in parts if len(keys) > share]
            last = min([run.length, first + self._keys_at_a_time, *lasts])
            cuts = [before(keys, last) for keys in parts]
            joined = np.concatenate([keys[:cut] for keys, cut in zip(parts, cuts, strict=True)])
            yield first, last, joined, np.cumsum([0, *cuts])
            parts, first = [keys[cut:] for keys, cut in zip(parts, cuts, strict=True)], last


@kernel
def _first_fit(
    first: int,
    last: int,
    keys: Array,
    bounds: Array,
    bit_offsets: Array,
    taken: Array,
    barred_for: Array,
    colors: Array,
) -> None:
    cursors = bounds[:-1].copy()
    for vertex in range(first, last):
        for part in range(len(cursors)):
            cursor = cursors[part]
            while cursor < bounds[part + 1] and keys[cursor] >> np.uint64(32) == np.uint64(vertex):
                barred_for[np.uint32(colors[np.uint32(keys[cursor])])] = vertex
                cursor += 1
            cursors[part] = cursor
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
