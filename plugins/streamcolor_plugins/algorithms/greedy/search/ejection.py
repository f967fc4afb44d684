"""Vertex weighting: a proper partial coloring, and a queue of the vertices that have no color.

The next vertex takes the color whose holders among its neighbors weigh least, give or take some
noise, and they join the queue. A vertex gains weight each time it does, so those that are hard
to color come to stay. This is the conflict optimizer of the CG:SHOP 2022 challenge (Crombez and
others). It needs no table, does best on geometric graphs, and can keep classes to a size.
"""

import numpy as np

from streamcolor import Array, kernel
from streamcolor_plugins.algorithms.greedy.search.core import Core
from streamcolor_plugins.algorithms.greedy.search.steps import draw

_FIRST, _WAITING = range(2)
# The weight of a preset. A cost that has reached it rules the color out.
_FIXED = 1 << 30
_HEAVIEST = 1 << 20
# Each cost is raised by a random share of itself, of up to this many 1024ths. Geometric graphs
# want little noise and others more, so the amounts take turns.
_NOISES = (400, 1000)
_WORK_FOR_A_TURN = 1 << 25


class Ejection:
    """With `cap`, no class grows past that size. None may be past it at first."""

    def __init__(self, core: Core, colors: Array, chance: Array, cap: int | None = None) -> None:
        self._core, self.colors, self._chance = core, colors, chance
        self._spent = 0
        count, classes = len(colors), core.num_colors + 1
        self._weights = np.where(core.fixed, _FIXED, 1).astype(np.int32)
        waiting = np.flatnonzero(colors == core.num_colors)
        self._queue = np.zeros(count, np.uint32)
        self._queue[: len(waiting)] = waiting
        self._counts = np.array([0, len(waiting)], np.int64)
        self._costs = np.zeros(classes, np.int64)
        self.spaces = (cap or count) - np.bincount(colors, minlength=classes)
        """The vertices that each class has room for."""
        # Each class is a ring of its movable members, oldest first, through a node of its own.
        self._rings = np.tile(np.arange(count + classes, dtype=np.uint32), (2, 1))
        _make_rings(colors, core.fixed, core.num_colors, self._rings)

    @property
    def waiting(self) -> int:
        return int(self._counts[_WAITING])

    @property
    def solved(self) -> bool:
        return self.waiting == 0

    def run(self, work: int) -> None:
        noise = _NOISES[self._spent // _WORK_FOR_A_TURN % len(_NOISES)]
        classes = (self.spaces, self._rings, self._costs)
        vertices = (self.colors, self._weights, self._queue)
        _search(*self._core.rows, *vertices, *classes, self._counts, self._chance, noise, work)
        self._spent += work


@kernel
def _make_rings(colors: Array, fixed: Array, num_colors: int, rings: Array) -> None:
    for vertex in range(len(colors)):
        if colors[vertex] < num_colors and not fixed[vertex]:
            node = len(colors) + colors[vertex]
            rings[0, vertex], rings[1, vertex] = node, rings[1, node]
            rings[0, rings[1, node]] = vertex
            rings[1, node] = vertex


@kernel
def _search(
    offsets: Array,
    neighbors: Array,
    colors: Array,
    weights: Array,
    queue: Array,
    spaces: Array,
    rings: Array,
    costs: Array,
    counts: Array,
    chance: Array,
    most_noise: int,
    work: int,
) -> None:
    after, before = rings[0], rings[1]
    count, num_colors = len(colors), len(costs) - 1
    first, waiting, state = counts[_FIRST], counts[_WAITING], chance[0]
    while waiting and work > 0:
        vertex = queue[first]
        first = first + 1 if first + 1 < count else 0
        waiting -= 1
        start, stop = np.uint64(offsets[vertex]), np.uint64(offsets[vertex + 1])
        for color in range(num_colors + 1):
            costs[color] = 0
        for index in range(start, stop):
            costs[colors[neighbors[index]]] += weights[neighbors[index]]
        work -= 40 + (offsets[vertex + 1] - offsets[vertex]) * 3 // 4 + 2 * num_colors

        new, least = num_colors, _FIXED << 12
        for color in range(num_colors):
            cost = costs[color]
            if not cost and not spaces[color]:
                oldest = after[count + color]
                cost = weights[oldest] if oldest < count else _FIXED
            state, noise = draw(state, most_noise)
            price = cost * (1024 + noise) + noise if cost < _FIXED else _FIXED << 12
            if price < least:
                new, least = color, price
        if new == num_colors:
            queue[(first + waiting) % count] = vertex
            waiting += 1
            continue

        # Neighbors leave until their weight is used up. If there are none, a full class's oldest.
        node, cost, at = count + new, costs[new], offsets[vertex]
        while cost or not spaces[new]:
            other = after[node]
            if cost:
                while colors[neighbors[np.uint64(at)]] != new:
                    at += 1
                other = neighbors[at]
                cost -= weights[other]
            after[before[other]], before[after[other]] = after[other], before[other]
            colors[other] = num_colors
            spaces[new] += 1
            weights[other] = min(weights[other] + 1, _HEAVIEST)
            queue[(first + waiting) % count] = other
            waiting += 1
        after[vertex], before[vertex] = node, before[node]
        after[before[node]] = vertex
        before[node] = vertex
        colors[vertex] = new
        spaces[new] -= 1
    counts[_FIRST], counts[_WAITING], chance[0] = first, waiting, state
