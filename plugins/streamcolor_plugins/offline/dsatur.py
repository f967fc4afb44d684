"""DSATUR: color next the vertex that sees the most distinct colors (Brélaz, 1979).

Ties go to the most uncolored neighbors, and then to the least vertex. With lists, a
vertex counts only those of its own colors that its neighbors have taken.

The vertices wait in a heap. A rising saturation moves a vertex up at once. A falling
degree is left unrecorded until the vertex reaches the top, so most edges cost no heap
work. Each vertex keeps one bit for each color that it sees, up to eight times its
degree; for a color beyond that it looks through its few neighbors instead.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from streamcolor import Array, OfflineColorer, Rows, kernel
from streamcolor_plugins.kit.slices import slices
from streamcolor_plugins.offline._checking import checked_rows

# A vertex's row of state. The first 64 bits sit beside the counters, in one cache line.
_PRIORITY, _PLACE, _FIRST_BITS, _MORE_BITS = range(4)
# A priority is saturation · _SATURATION + uncolored neighbors.
_SATURATION = 1 << 31
_COLORED = -1


class Dsatur(OfflineColorer):
    """Greedy coloring by saturation."""

    bound = "degree"

    def color(self, neighbors: Rows, allowed: Rows | None = None) -> Array:
        return self.color_with_pauses(*checked_rows(neighbors, allowed), lambda: None)

    def color_with_pauses(
        self, neighbors: Rows, allowed: Rows | None, pause: Callable[[], None]
    ) -> Array:
        """As `color`. `pause` is called several times a second, and may raise."""
        if allowed is None:
            allowed = Rows(np.empty(0, np.int64), np.empty(0, np.int64))
        count = neighbors.num_rows
        state, heap = np.zeros((count + 1, 4), np.int64), np.empty((count, 2), np.int64)
        _fill_heap(neighbors.offsets, allowed.offsets, state, heap)
        more_bits = np.zeros(state[count, _MORE_BITS], np.int64)
        colors = np.full(count, -1, np.int64)
        for start, stop in slices(neighbors, pause):
            _dsatur(*neighbors, *allowed, state, heap, more_bits, colors, start, stop)
        return colors


@kernel
def _fill_heap(offsets: Array, allowed_offsets: Array, state: Array, heap: Array) -> None:
    listed = len(allowed_offsets) > 0
    for vertex in range(len(heap)):
        degree = offsets[vertex + 1] - offsets[vertex]
        bits = allowed_offsets[vertex + 1] - allowed_offsets[vertex] if listed else 8 * degree
        state[vertex + 1, _MORE_BITS] = state[vertex, _MORE_BITS] + bits // 64
        state[vertex, _PRIORITY] = degree
        _move_up(heap, state, vertex, vertex)


@kernel
def _dsatur(
    offsets: Array,
    neighbors: Array,
    allowed_offsets: Array,
    allowed: Array,
    state: Array,
    heap: Array,
    more_bits: Array,
    colors: Array,
    start: int,
    stop: int,
) -> None:
    listed = len(allowed_offsets) > 0
    for waiting in range(len(heap) - start, len(heap) - stop, -1):
        while heap[0, 0] != state[heap[0, 1], _PRIORITY]:
            _replace_top(heap, state, heap[0, 1], waiting)
        vertex = heap[0, 1]
        _replace_top(heap, state, heap[waiting - 1, 1], waiting - 1)
        state[vertex, _PLACE] = _COLORED

        free, word = 0, state[vertex, _FIRST_BITS]
        while word == -1:
            word = more_bits[state[vertex, _MORE_BITS] + free // 64]
            free += 64
        while word >> (free & 63) & 1:
            free += 1
        color = allowed[allowed_offsets[vertex] + free] if listed else free

        for index in range(offsets[vertex], offsets[vertex + 1]):
            other: Any = np.int64(neighbors[index])
            if state[other, _PLACE] == _COLORED:
                continue
            state[other, _PRIORITY] -= 1
            bit = color
            if listed:
                choices = allowed[allowed_offsets[other] : allowed_offsets[other + 1]]
                bit = np.searchsorted(choices, color)
                if bit == len(choices) or choices[bit] != color:
                    continue
            slot, mask = state[other, _MORE_BITS] + bit // 64 - 1, 1 << (bit & 63)
            if bit < 64:
                fresh = state[other, _FIRST_BITS] & mask == 0
                state[other, _FIRST_BITS] |= mask
            elif slot < state[other + 1, _MORE_BITS]:
                fresh = more_bits[slot] & mask == 0
                more_bits[slot] |= mask
            else:
                fresh = True
                for around in range(offsets[other], offsets[other + 1]):
                    fresh &= colors[neighbors[around]] != color
            if fresh:
                state[other, _PRIORITY] += _SATURATION
                _move_up(heap, state, other, state[other, _PLACE])
        colors[vertex] = color


@kernel
def _move_up(heap: Array, state: Array, vertex: int, place: int) -> None:
    priority = state[vertex, _PRIORITY]
    while place:
        parent = (place - 1) // 2
        above, other = heap[parent, 0], heap[parent, 1]
        if above > priority or (above == priority and other < vertex):
            break
        heap[place, 0], heap[place, 1], state[other, _PLACE] = above, other, place
        place = parent
    heap[place, 0], heap[place, 1], state[vertex, _PLACE] = priority, vertex, place


@kernel
def _replace_top(heap: Array, state: Array, vertex: int, size: int) -> None:
    priority = state[vertex, _PRIORITY]
    place = 0
    while 2 * place + 1 < size:
        child = 2 * place + 1
        if child + 1 < size:
            lead = heap[child + 1, 0] - heap[child, 0]
            if lead > 0 or (lead == 0 and heap[child + 1, 1] < heap[child, 1]):
                child += 1
        below, other = heap[child, 0], heap[child, 1]
        if below < priority or (below == priority and other > vertex):
            break
        heap[place, 0], heap[place, 1], state[other, _PLACE] = below, other, place
        place = child
    heap[place, 0], heap[place, 1], state[vertex, _PLACE] = priority, vertex, place
