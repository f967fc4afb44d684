"""Edge weighting: clashes that keep coming back grow heavier, until others are made in their place.

Each move draws a clashing edge and makes the best recoloring of either end, better or not. Each
edge that the move puts in a clash gains weight. `table[v, c]` is the weight of the edges from v
to color c. This does well on graphs with hubs or large cliques, where tabu search does not.
"""

import numpy as np

from streamcolor import Array, kernel
from streamcolor_plugins.improving.search.core import Core
from streamcolor_plugins.kit.randomness import draw

_CLASHES, _CLASHING, _GAINED = range(3)
# Weights are halved long before a sum of them could overflow.
_MOST_GAINED = 1 << 28
_NO_MOVE = 1 << 40


class EdgeWeighting:
    def __init__(self, core: Core, colors: Array, random_state: Array) -> None:
        self._core, self.colors, self._random_state = core, colors, random_state
        self.weights = np.ones(len(core.rows.values), np.int32)
        """One for each entry of the rows, so each edge's is there twice."""
        self.table = np.empty((len(colors), core.num_colors), np.int32)
        # The clashing vertices, each one's place among them, and the last that it clashed with.
        self._lists = np.zeros((3, len(colors)), np.uint32)
        self._counts = np.array([-1, 0, _MOST_GAINED], np.int64)

    @property
    def clashes(self) -> int:
        return int(self._counts[_CLASHES])

    @property
    def solved(self) -> bool:
        return self.clashes == 0

    def run(self, work: int) -> None:
        core = self._core
        state = (*core.rows, self.weights, self.colors, self.table, self._lists, self._counts)
        if self._counts[_GAINED] >= _MOST_GAINED:
            self.weights -= self.weights >> 1
            self.table[:] = self._counts[_GAINED] = 0
            _count(*state)
        _search(*state, core.fixed, self._random_state, work)


@kernel
def _count(
    offsets: Array,
    neighbors: Array,
    weights: Array,
    colors: Array,
    table: Array,
    lists: Array,
    counts: Array,
) -> None:
    ends = clashing = 0
    for vertex in range(len(colors)):
        for index in range(np.uint64(offsets[vertex]), np.uint64(offsets[vertex + 1])):
            other = neighbors[index]
            table[vertex, colors[other]] += weights[index]
            if colors[other] == colors[vertex]:
                lists[2, vertex] = other
                ends += 1
        if table[vertex, colors[vertex]]:
            lists[0, clashing], lists[1, vertex] = vertex, clashing
            clashing += 1
    counts[_CLASHES], counts[_CLASHING] = ends // 2, clashing


@kernel
def _search(
    offsets: Array,
    neighbors: Array,
    weights: Array,
    colors: Array,
    table: Array,
    lists: Array,
    counts: Array,
    fixed: Array,
    random_state: Array,
    work: int,
) -> None:
    members, places, mates = lists[0], lists[1], lists[2]
    clashes, clashing, state = counts[_CLASHES], counts[_CLASHING], random_state[0]
    num_colors = table.shape[1]
    while clashes and work > 0:
        work -= 60 + 2 * num_colors
        state, pick = draw(state, clashing)
        one = members[pick]
        index = offsets[one]
        while colors[mates[one]] != colors[one]:
            mates[one] = neighbors[index]
            index += 1
        work -= (index - offsets[one]) // 2

        change, vertex, new, ties = _NO_MOVE, one, colors[one], 0
        for end in (one, mates[one]):
            if fixed[end]:
                continue
            own = table[end, colors[end]]
            for color in range(np.uint64(num_colors)):
                if table[end, color] - own <= change and color != colors[end]:
                    ties = ties + 1 if table[end, color] - own == change else 1
                    change = table[end, color] - own
                    state, pick = draw(state, ties)
                    if not pick:
                        vertex, new = end, np.uint32(color)
        if not ties:
            continue

        old, colors[vertex] = colors[vertex], new
        for at in range(np.uint64(offsets[vertex]), np.uint64(offsets[vertex + 1])):
            other, weight = neighbors[at], weights[at]
            table[other, old] -= weight
            table[other, new] += weight
            if colors[other] == old:
                clashes -= 1
                if not table[other, old]:
                    clashing -= 1
                    last = members[clashing]
                    members[places[other]], places[last] = last, places[other]
            elif colors[other] == new:
                clashes += 1
                if table[other, new] == weight:
                    members[clashing], places[other] = other, clashing
                    clashing += 1
                mates[other], mates[vertex] = vertex, other
                twin, span = offsets[other], offsets[other + 1] - offsets[other]
                while span > 1:
                    twin += span // 2 if neighbors[twin + span // 2] <= vertex else 0
                    span -= span // 2
                weights[at] = weights[twin] = weight + 1
                table[other, new] += 1
                table[vertex, new] += 1
                counts[_GAINED] += 1
                work -= 30
        if not table[vertex, new]:
            clashing -= 1
            members[places[vertex]], places[members[clashing]] = members[clashing], places[vertex]
        work -= offsets[vertex + 1] - offsets[vertex]
    counts[_CLASHES], counts[_CLASHING], random_state[0] = clashes, clashing, state
