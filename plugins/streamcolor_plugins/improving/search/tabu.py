"""Tabu search for a coloring with k colors and no clash (TabuCol: Hertz and de Werra, 1987).

Each move recolors a clashing vertex so as to leave the fewest clashes, and forbids its return
for a while. `table[c, v]` counts the neighbors of v that have color c, and its highest bit marks
a color that v has or may not take. The clashing vertices have copies of their entries side by
side in `blocks`, where one instruction finds the better of two colors for many of them. On a
dense graph a move likewise changes the table by a whole row of the adjacency matrix.
"""

from typing import Any

import numpy as np

from streamcolor import Array, kernel
from streamcolor_plugins.improving.search.core import Core
from streamcolor_plugins.improving.search.minima import BLOCK, take_least
from streamcolor_plugins.kit.randomness import draw

BARRED = 1 << 15
"""The mark in the table. Every vertex must have fewer than half this many neighbors."""
# Bans wait on a wheel with a slot for each coming move. None lasts a whole turn of it.
_WHEEL = 1 << 10
_DENSE_DEGREE, _DENSE_SHARE = 40, 16
_CLASHES, _CLASHING, _MOVES, _FEWEST = range(4)
# The rows of `lists`: the clashing vertices that may move, the clashes of each, those whose moves
# tie, and every vertex's place among them.
_MEMBERS, _OWN, _TIED, _PLACES = range(4)
_NOWHERE = 2**32 - 1


def matrix_width(num_vertices: int, num_edges: int) -> int:
    """The length of the adjacency matrix's rows, or 0 if the graph is too sparse for one."""
    is_dense = 2 * num_edges > num_vertices * max(_DENSE_DEGREE, num_vertices // _DENSE_SHARE)
    return -(-num_vertices // 64) * 64 if is_dense else 0


def adjacency_matrix(core: Core) -> Array:
    """What `Tabu` takes as `joined`. Searches may share it."""
    count = len(core.fixed)
    width = matrix_width(count, len(core.rows.values) // 2)
    joined = np.zeros((count if width else 0, width), np.uint8)
    _join(*core.rows, joined)
    return joined


@kernel
def _join(offsets: Array, neighbors: Array, joined: Array) -> None:
    for vertex in range(len(joined)):
        for index in range(offsets[vertex], offsets[vertex + 1]):
            joined[vertex, neighbors[index]] = 1


class Tabu:
    def __init__(self, core: Core, colors: Array, random_state: Array, joined: Array) -> None:
        self._core, self._random_state, self._joined = core, random_state, joined
        # Padded, so that a vertex's entries do not all fall in the same few sets of the cache.
        width = -(-len(colors) // 64) * 64 + BLOCK
        self.table = np.empty((core.num_colors, width), np.uint16)
        self._blocks = np.zeros((width // BLOCK, core.num_colors, BLOCK), np.uint16)
        self._lows = np.empty(width, np.uint16)
        self._lists = np.empty((4, len(colors)), np.uint32)
        # For each slot its first ban; for each ban the next of its slot, its vertex and its color.
        self._bans = np.empty((4, _WHEEL), np.int32)
        self._counts = np.zeros(4, np.int64)
        self.restart(colors)

    def restart(self, colors: Array) -> None:
        """Go on from another whole coloring. Its table is made by the next `run`."""
        self.colors, self.best, self.spent = colors, colors.copy(), 0
        self._counts[:] = -1, 0, 0, -1

    @property
    def clashes(self) -> int:
        return int(self._counts[_CLASHES])

    @property
    def fewest(self) -> int:
        """The clashes of `best`."""
        return int(self._counts[_FEWEST])

    @property
    def solved(self) -> bool:
        return self.clashes == 0

    def run(self, work: int) -> None:
        graph = (*self._core.rows, self._joined, self._core.fixed)
        state = (self.colors, self.table, self._blocks, self._lists, self._counts)
        if self.clashes < 0:
            self.table[:], self._bans[0] = 0, -1
            _count(*graph, *state)
        _search(*graph, *state, self._lows, self._bans, self.best, self._random_state, work)
        self.spent += work


@kernel
def _enlist(table: Array, blocks: Array, lists: Array, vertex: Any, own: Any, place: int) -> None:
    """Give a vertex a place among the clashing ones, or move it to another."""
    lists[_MEMBERS, place], lists[_OWN, place], lists[_PLACES, vertex] = vertex, own, place
    block, lane = np.uint64(place // BLOCK), np.uint64(place % BLOCK)
    for color in range(np.uint64(len(table))):
        blocks[block, color, lane] = table[color, np.uint64(vertex)]


@kernel
def _count(
    offsets: Array,
    neighbors: Array,
    joined: Array,
    fixed: Array,
    colors: Array,
    table: Array,
    blocks: Array,
    lists: Array,
    counts: Array,
) -> None:
    for vertex in range(len(colors)):
        color = colors[vertex]
        if len(joined):
            for other in range(np.uint64(joined.shape[1])):
                table[color, other] += joined[vertex, other]
        else:
            for index in range(np.uint64(offsets[vertex]), np.uint64(offsets[vertex + 1])):
                table[color, neighbors[index]] += 1
    ends, clashing = np.int64(0), 0
    for vertex in range(len(colors)):
        own = np.int64(table[colors[vertex], vertex])
        table[colors[vertex], vertex] += BARRED
        lists[_PLACES, vertex] = _NOWHERE
        ends += own
        if own and not fixed[vertex]:
            _enlist(table, blocks, lists, vertex, own, clashing)
            clashing += 1
    counts[_CLASHES] = counts[_FEWEST] = ends // 2
    counts[_CLASHING] = clashing


@kernel
def _search(
    offsets: Array,
    neighbors: Array,
    joined: Array,
    fixed: Array,
    colors: Array,
    table: Array,
    blocks: Array,
    lists: Array,
    counts: Array,
    lows: Array,
    bans: Array,
    best: Array,
    random_state: Array,
    work: int,
) -> None:
    members, owns, tied, places = lists[_MEMBERS], lists[_OWN], lists[_TIED], lists[_PLACES]
    clashes, clashing = counts[_CLASHES], counts[_CLASHING]
    moves, fewest = counts[_MOVES], counts[_FEWEST]
    state, num_colors, lanes = random_state[0], len(table), np.uint64(BLOCK)
    while clashes and work > 0:
        moves += 1
        now = moves % _WHEEL
        ban, bans[0, now] = bans[0, now], -1
        while ban >= 0:
            table[bans[3, ban], bans[2, ban]] -= BARRED
            copy = places[bans[2, ban]]
            if copy != _NOWHERE:
                blocks[copy // lanes, bans[3, ban], copy % lanes] -= BARRED
            ban = bans[1, ban]

        for block in range((clashing + BLOCK - 1) // BLOCK):
            take_least(blocks, block, lows)
        change: Any = BARRED // 2
        ties = 0
        for place in range(np.uint64(clashing)):
            change = min(change, np.int64(lows[place]) - np.int64(owns[place]))
        work -= 80 + 2 * clashing + num_colors * (4 + clashing // BLOCK) // 3
        if change == BARRED // 2:
            continue
        for place in range(np.uint64(clashing)):
            tied[np.uint64(ties)] = place
            ties += int(np.int64(lows[place]) - np.int64(owns[place]) == change)
        state, pick = draw(state, ties)
        at = tied[pick]
        vertex, least = members[at], lows[at]
        state, color = draw(state, num_colors)
        while blocks[at // lanes, np.uint64(color), at % lanes] != least:
            color = color + 1 if color + 1 < num_colors else 0
        old, new = colors[vertex], np.uint32(color)

        if change > 0 and clashes == fewest:
            for other in range(np.uint64(len(colors))):
                best[other] = colors[other]
        clashes += change
        fewest = min(fewest, clashes)
        colors[vertex], owns[at] = new, least
        table[new, vertex] += BARRED
        blocks[at // lanes, new, at % lanes] += BARRED
        state, tenure = draw(state, 10)
        slot = (now + 1 + min(tenure + clashing * 6 // 10, _WHEEL - 2)) % _WHEEL
        bans[1, now], bans[2, now], bans[3, now] = bans[0, slot], vertex, old
        bans[0, slot] = now

        # Neighbors in the new class are noted in `tied`, since their clashes may be their first.
        if len(joined):
            _spread(joined, colors, table, blocks, lists, clashing, vertex, old, least)
            work -= len(colors) // 12 + clashing
        else:
            _tell_neighbors(offsets, neighbors, colors, table, blocks, lists, vertex, old)
            work -= offsets[vertex + 1] - offsets[vertex]

        for place in range(clashing - 1, -1, -1):
            if not owns[np.uint64(place)]:
                places[members[place]] = _NOWHERE
                clashing -= 1
                if place < clashing:
                    last, own = np.int64(members[clashing]), np.int64(owns[clashing])
                    _enlist(table, blocks, lists, last, own, place)
        for mate in range(least):
            other = tied[mate]
            if places[other] == _NOWHERE and not fixed[other]:
                _enlist(table, blocks, lists, np.int64(other), np.int64(1), clashing)
                clashing += 1
    if clashes == fewest:
        for other in range(np.uint64(len(colors))):
            best[other] = colors[other]
    counts[_CLASHES], counts[_CLASHING] = clashes, clashing
    counts[_MOVES], counts[_FEWEST] = moves, fewest
    random_state[0] = state


@kernel
def _tell_neighbors(
    offsets: Array,
    neighbors: Array,
    colors: Array,
    table: Array,
    blocks: Array,
    lists: Array,
    vertex: int,
    old: int,
) -> None:
    """Count a move on a sparse graph."""
    new, mates, lanes = colors[vertex], 0, np.uint64(BLOCK)
    for index in range(np.uint64(offsets[vertex]), np.uint64(offsets[vertex + 1])):
        other = neighbors[index]
        table[old, other] -= 1
        table[new, other] += 1
        if colors[other] == new:
            lists[_TIED, mates] = other
            mates += 1
        at = lists[_PLACES, other]
        if at != _NOWHERE:
            blocks[at // lanes, old, at % lanes] -= 1
            blocks[at // lanes, new, at % lanes] += 1
            lists[_OWN, at] = table[colors[other], other] - BARRED


@kernel
def _spread(
    joined: Array,
    colors: Array,
    table: Array,
    blocks: Array,
    lists: Array,
    clashing: int,
    vertex: int,
    old: int,
    mates: int,
) -> None:
    """Count a move on a dense graph."""
    new, stop, lanes = colors[vertex], np.uint32(len(colors)), np.uint64(BLOCK)
    for other in range(np.uint64(joined.shape[1])):
        table[old, other] -= joined[vertex, other]
    for other in range(np.uint64(joined.shape[1])):
        table[new, other] += joined[vertex, other]
    for at in range(np.uint64(clashing)):
        member = lists[_MEMBERS, at]
        blocks[at // lanes, old, at % lanes] = table[old, member]
        blocks[at // lanes, new, at % lanes] = table[new, member]
        lists[_OWN, at] = table[colors[member], member] - BARRED
    for mate in range(mates):
        # Taking the greatest, unlike stopping at the first, is done many vertices at a time.
        last = np.uint32(0)
        for other in range(np.uint64(stop)):
            is_mate = (colors[other] == new) & (joined[vertex, other] != 0)
            last = max(last, np.uint32(other) if is_mate else np.uint32(0))
        lists[_TIED, mate] = stop = last
