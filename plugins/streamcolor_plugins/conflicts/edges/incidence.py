"""A partial edge coloring, kept so that each question about it takes constant time.

Each vertex has a table from a color to the neighbor that an edge of that color leads to. A vertex
of high degree has a slot for every color. Any other has a hash table with two slots an edge, so
that one hub does not make every table large. Edges have no numbers here, since the repeats of an
edge are interchangeable.

Each vertex also has a bit for each low color that it has, which makes free colors quick to find.
There are more bits than it has edges, so one of them is always clear.
"""

from typing import NamedTuple

import numpy as np

from streamcolor import Array, lean
from streamcolor_plugins.kit.bitsets import FULL, ONE, bit, lowest_bit
from streamcolor_plugins.kit.integers import wide
from streamcolor_plugins.kit.randomness import hash_below

NONE = -1
_FIRST_WORD, _FULL_WORDS = range(2)


class Incidence(NamedTuple):
    """Following a path waits for memory at each step, so what a step reads is kept small."""

    tables: Array
    """For each vertex: twice the first slot of its table, plus one if the table is hashed."""
    neighbors: Array
    """For each slot, a neighbor or NONE."""
    colors: Array
    """For each slot of a hashed table that has a neighbor, the color."""
    bitsets: Array
    """For each vertex: its first word, and how many words from there on are known to be full."""
    words: Array

    @classmethod
    def empty(cls, degrees: Array, most_colors: int) -> "Incidence":
        tables = np.zeros(len(degrees) + 1, np.int64)
        bitsets = np.zeros((len(degrees) + 1, 2), np.int64)
        sizes = np.minimum(2 * degrees, most_colors)
        np.cumsum(2 * sizes, out=tables[1:])
        tables[:-1] += sizes < most_colors
        np.cumsum(degrees // 64 + 1, out=bitsets[1:, _FIRST_WORD])
        neighbors = np.full(tables[-1] // 2, NONE, np.int32)
        words = np.zeros(bitsets[-1, _FIRST_WORD], np.uint64)
        return cls(tables, neighbors, np.empty_like(neighbors), bitsets, words)


@lean
def _slot(at: Incidence, vertex: int, color: int) -> int:
    """The slot that has a color of a vertex, or else the empty one in which it belongs."""
    first: int = at.tables[vertex] >> 1
    if not at.tables[vertex] & 1:
        return first + color
    stop = at.tables[vertex + 1] >> 1
    slot = first + hash_below(color, stop - first)
    while at.neighbors[slot] != NONE and at.colors[slot] != color:
        slot = slot + 1 if slot + 1 < stop else first
    return slot


@lean
def neighbor_by(at: Incidence, vertex: int, color: int) -> int:
    """Where the vertex's edge of this color leads, or NONE."""
    return wide(at.neighbors[_slot(at, vertex, color)])


@lean
def attach(at: Incidence, vertex: int, color: int, neighbor: int) -> None:
    """Enter one end of an edge, under a color that is free there."""
    slot = _slot(at, vertex, color)
    at.neighbors[slot] = neighbor
    if at.tables[vertex] & 1:
        at.colors[slot] = color
    first = at.bitsets[vertex, _FIRST_WORD]
    if first + (color >> 6) < at.bitsets[vertex + 1, _FIRST_WORD]:
        at.words[first + (color >> 6)] |= bit(color)
        while at.words[first + at.bitsets[vertex, _FULL_WORDS]] == FULL:
            at.bitsets[vertex, _FULL_WORDS] += 1


@lean
def detach(at: Incidence, vertex: int, color: int) -> None:
    """Remove one end of an edge."""
    first, stop = at.tables[vertex] >> 1, at.tables[vertex + 1] >> 1
    gap = slot = _slot(at, vertex, color)
    # A later entry moves into the gap if a search for it would otherwise stop there.
    while at.tables[vertex] & 1:
        slot, size = slot + 1 if slot + 1 < stop else first, stop - first
        if at.neighbors[slot] == NONE:
            break
        hashed = first + hash_below(wide(at.colors[slot]), size)
        if (slot - hashed) % size >= (slot - gap) % size:
            at.neighbors[gap], at.colors[gap], gap = at.neighbors[slot], at.colors[slot], slot
    at.neighbors[gap] = NONE
    word = at.bitsets[vertex, _FIRST_WORD] + (color >> 6)
    if word < at.bitsets[vertex + 1, _FIRST_WORD]:
        at.words[word] &= ~bit(color)
        at.bitsets[vertex, _FULL_WORDS] = min(at.bitsets[vertex, _FULL_WORDS], color >> 6)


@lean
def free_color(at: Incidence, one: int, other: int, start: int, stop: int) -> int:
    """The least color in `start:stop` that is free at two vertices, which may be one, or NONE."""
    word = max(start >> 6, at.bitsets[one, _FULL_WORDS], at.bitsets[other, _FULL_WORDS])
    while 64 * word < stop:
        free = FULL if word > start >> 6 else ~(bit(start) - ONE)
        has_bits = True
        for vertex in (one, other):
            if at.bitsets[vertex, _FIRST_WORD] + word < at.bitsets[vertex + 1, _FIRST_WORD]:
                free &= ~at.words[at.bitsets[vertex, _FIRST_WORD] + word]
            else:
                has_bits = False
        while free:
            color: int = 64 * word + lowest_bit(free)
            if color >= stop:
                return NONE
            if has_bits or neighbor_by(at, one, color) == NONE == neighbor_by(at, other, color):
                return color
            free &= free - ONE
        word += 1
    return NONE


@lean
def swap_path(at: Incidence, start: int, has: int, lacks: int) -> tuple[int, int]:
    """Exchange two colors along their path from a vertex that has one of them and lacks the other.

    Returns the other end of the path, and its length.
    """
    before, vertex, length = start, neighbor_by(at, start, has), 1
    detach(at, start, has)
    attach(at, start, lacks, vertex)
    while True:
        after = neighbor_by(at, vertex, lacks)
        if after == NONE:
            break
        at.neighbors[_slot(at, vertex, lacks)], at.neighbors[_slot(at, vertex, has)] = before, after
        before, vertex, has, lacks, length = vertex, after, lacks, has, length + 1
    detach(at, vertex, has)
    attach(at, vertex, lacks, before)
    return vertex, length


@lean
def read_colors(at: Incidence, ends: Array, places: Array, colors: Array) -> None:
    """Give each edge of `ends` its color. They are sorted, and each has its lower end first.

    `places` has room for a number for each vertex.
    """
    for edge in range(len(ends) - 1, -1, -1):
        vertex = ends[edge, 0]
        places[ends[edge, 1]] = edge
        if edge == 0 or ends[edge - 1, 0] != vertex:
            first, is_hashed = at.tables[vertex] >> 1, at.tables[vertex] & 1
            for slot in range(first, at.tables[vertex + 1] >> 1):
                neighbor = at.neighbors[slot]
                if neighbor > vertex:
                    colors[places[neighbor]] = at.colors[slot] if is_hashed else slot - first
                    places[neighbor] += 1
