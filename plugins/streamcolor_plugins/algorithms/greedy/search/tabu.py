"""Tabu search for a coloring with k colors and no clash (TabuCol: Hertz and de Werra, 1987).

Each move recolors a clashing vertex so as to leave the fewest clashes, and forbids its return
for a while. `table[v, c]` counts the neighbors of v that have color c. Its highest bit marks a
color that v has or may not take, so that the best move of a vertex is just the least of its row.
"""

import numpy as np

from streamcolor import Array, kernel
from streamcolor_plugins.algorithms.greedy.search.core import Core
from streamcolor_plugins.algorithms.greedy.search.steps import BLOCK, draw, least_of_block

BARRED = 1 << 15
"""The mark in the table. No vertex may have this many neighbors."""
# Bans wait on a wheel with a slot for each coming move. None lasts a whole turn of it.
_WHEEL = 1 << 10
_CLASHES, _CLASHING, _MOVES, _FEWEST = range(4)


def row_width(num_colors: int) -> int:
    return -(-num_colors // BLOCK) * BLOCK


class Tabu:
    def __init__(self, core: Core, colors: Array, chance: Array) -> None:
        self._core, self._chance = core, chance
        self.table = np.empty((len(colors), row_width(core.num_colors)), np.uint16)
        # The clashing vertices that may move, each one's place among them, and tied moves.
        self._lists = np.empty((3, len(colors)), np.uint32)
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
        core = self._core
        state = (*core.rows, core.fixed, self.colors, self.table, self._lists, self._counts)
        if self.clashes < 0:
            self.table[:, : core.num_colors], self.table[:, core.num_colors :] = 0, BARRED
            self._bans[0] = -1
            _count(*state)
        _search(*state, self._bans, self.best, self._chance, work)
        self.spent += work


@kernel
def _count(
    offsets: Array,
    neighbors: Array,
    fixed: Array,
    colors: Array,
    table: Array,
    lists: Array,
    counts: Array,
) -> None:
    ends = clashing = 0
    for vertex in range(len(colors)):
        for index in range(np.uint64(offsets[vertex]), np.uint64(offsets[vertex + 1])):
            table[np.uint64(vertex), colors[neighbors[index]]] += 1
        if table[vertex, colors[vertex]] and not fixed[vertex]:
            lists[0, clashing], lists[1, vertex] = vertex, clashing
            clashing += 1
        ends += table[vertex, colors[vertex]]
        table[vertex, colors[vertex]] += BARRED
    counts[_CLASHES] = counts[_FEWEST] = ends // 2
    counts[_CLASHING] = clashing


@kernel
def _search(
    offsets: Array,
    neighbors: Array,
    fixed: Array,
    colors: Array,
    table: Array,
    lists: Array,
    counts: Array,
    bans: Array,
    best: Array,
    chance: Array,
    work: int,
) -> None:
    members, places, tied = lists[0], lists[1], lists[2]
    clashes, clashing = counts[_CLASHES], counts[_CLASHING]
    moves, fewest = counts[_MOVES], counts[_FEWEST]
    state, width = chance[0], table.shape[1]
    while clashes and work > 0:
        moves += 1
        now = moves % _WHEEL
        ban, bans[0, now] = bans[0, now], -1
        while ban >= 0:
            table[bans[2, ban], bans[3, ban]] -= BARRED
            ban = bans[1, ban]

        change, ties = BARRED, 0
        for vertex in members[:clashing]:
            least = BARRED
            for at in range(vertex * width, vertex * width + width, BLOCK):
                least = min(least, least_of_block(table, at))
            own = least - table[vertex, colors[vertex]] + BARRED
            own = own if least < BARRED else BARRED + 1
            ties = 0 if own < change else ties
            change = min(change, own)
            tied[np.uint64(ties)] = vertex
            ties += int(own == change)
        work -= 60 + clashing * (2 + width // BLOCK)
        if not ties:
            continue
        state, pick = draw(state, ties)
        vertex = tied[pick]
        old = colors[vertex]
        least = table[vertex, old] - BARRED + change
        state, color = draw(state, width)
        while table[vertex, np.uint64(color)] != least:
            color = color + 1 if color + 1 < width else 0
        new = np.uint32(color)

        if change > 0 and clashes == fewest:
            for other in range(len(colors)):
                best[other] = colors[other]
        clashes += change
        fewest = min(fewest, clashes)
        colors[vertex] = new
        table[vertex, new] += BARRED
        state, tenure = draw(state, 10)
        slot = (now + 1 + min(tenure + clashing * 6 // 10, _WHEEL - 2)) % _WHEEL
        bans[1, now], bans[2, now], bans[3, now] = bans[0, slot], vertex, old
        bans[0, slot] = now

        if not least:
            clashing -= 1
            members[places[vertex]], places[members[clashing]] = members[clashing], places[vertex]
        for index in range(np.uint64(offsets[vertex]), np.uint64(offsets[vertex + 1])):
            other = neighbors[index]
            table[other, old] -= 1
            table[other, new] += 1
            if colors[other] == old:
                if table[other, old] == BARRED and not fixed[other]:
                    clashing -= 1
                    last = members[clashing]
                    members[places[other]], places[last] = last, places[other]
            elif colors[other] == new and table[other, new] == BARRED + 1 and not fixed[other]:
                members[clashing], places[other] = other, clashing
                clashing += 1
        work -= offsets[vertex + 1] - offsets[vertex] + width // 4
    if clashes == fewest:
        for other in range(len(colors)):
            best[other] = colors[other]
    counts[_CLASHES], counts[_CLASHING] = clashes, clashing
    counts[_MOVES], counts[_FEWEST] = moves, fewest
    chance[0] = state
