"""An exact search for a largest clique, which can stop and go on at any point.

Peeling by least degree puts the vertices in an order in which each has few later neighbors. A
clique lies among the later neighbors of its first vertex, its *root*, so each root is a small
problem on a matrix of bits. Branch and bound solves it: the candidates are colored greedily, and
since a clique has at most one vertex of each color, only those of high colors are tried (San
Segundo and others, 2011; Eppstein, Löffler and Strash, 2010).

One hard root must not hide a clique at an easy one. So the roots are swept again and again, and
each sweep allows more work at those that are still open. Work is counted in steps of about a
nanosecond, and never by the clock.
"""

import math
from collections.abc import Callable

import numpy as np

from streamcolor import Array, Rows, kernel
from streamcolor_plugins.kit.bitsets import ONE, bit, lowest_bit
from streamcolor_plugins.kit.peeling import by_least_degree
from streamcolor_plugins.kit.slices import slices

_WORK_AT_A_TIME = 1 << 25
_FIRST_ALLOWANCE, _GROWTH = 1 << 14, 16
# The entries of a search's counters. The depth is -1 between roots.
_ROOT, _DEPTH, _COUNT, _BEST, _SPENT, _ALLOWANCE = range(6)


def bytes_to_search(rows: Rows) -> int:
    """The most that a `CliqueSearch` of these rows takes."""
    width = min(math.isqrt(len(rows.values)), int(np.diff(rows.offsets).max(initial=0)))
    return 2 * len(rows.values) + 32 * rows.num_rows + (width + 64) ** 2 // 2


class CliqueSearch:
    """Looks for cliques of more than `to_beat` vertices. `pause` is called often, and may raise."""

    def __init__(self, rows: Rows, to_beat: int, pause: Callable[[], None] = lambda: None) -> None:
        self._pause = pause
        order, degrees = by_least_degree(rows, pause)
        # A larger clique lies in the core that is left once every vertex has `to_beat` neighbors.
        degrees = degrees[order]
        start = int(np.maximum.accumulate(degrees).searchsorted(to_beat))
        # Vertices are numbered backwards, so that the densest part is searched first.
        self._vertices, degrees = order[start:][::-1].copy(), degrees[start:][::-1]
        numbers = np.full(rows.num_rows, len(degrees), np.uint32)
        numbers[self._vertices] = np.arange(len(degrees))
        offsets = np.zeros(len(degrees) + 1, np.int64)
        np.cumsum(degrees, out=offsets[1:])
        self._later = Rows(offsets, np.empty(offsets[-1], np.uint32))
        filled = offsets[:-1].copy()
        for first, stop in slices(self._later, pause):
            _orient(*rows, self._vertices, numbers, filled, self._later.values, first, stop)
        width = int(degrees.max(initial=0))
        self._matrices = np.zeros((3, width + 1, width // 64 + 1), np.uint64)
        self._path, self._best = np.zeros((2, width + 1), np.int64)
        self._slots = np.full(len(degrees), -1, np.int32)
        self._is_open = np.ones(len(degrees), np.bool_)
        self._counters = np.array([0, -1, 0, to_beat, 0, _FIRST_ALLOWANCE], np.int64)
        self.clique: Array = np.empty(0, np.int64)
        """The largest one that it has found."""
        self.is_done = not len(degrees)
        """Whether it is certain that there is no larger one."""

    def advance(self, work: int, enough: int) -> None:
        """Do about this much work, or less if a clique of `enough` vertices turns up."""
        counters = self._counters
        state = self._matrices, self._path, self._best, self._slots, self._is_open, counters
        while work > 0 and not self.is_done and counters[_BEST] < enough:
            self._pause()
            before = counters[_BEST]
            work -= _sweep(*self._later, *state, min(work, _WORK_AT_A_TIME), enough)
            if counters[_BEST] > before:
                self.clique = self._vertices[self._best[: counters[_BEST]]].astype(np.int64)
            if counters[_ROOT] == len(self._is_open):
                counters[_ROOT] = 0
                counters[_ALLOWANCE] *= _GROWTH
                self.is_done = not self._is_open.any()


@kernel
def _orient(
    offsets: Array,
    neighbors: Array,
    vertices: Array,
    numbers: Array,
    filled: Array,
    later: Array,
    start: int,
    stop: int,
) -> None:
    """Enter each vertex, by its number, in the rows of the neighbors that were peeled before it."""
    for number in range(start, stop):
        for index in range(offsets[vertices[number]], offsets[vertices[number] + 1]):
            other = numbers[neighbors[index]]
            if number < other < len(vertices):
                later[filled[other]] = number
                filled[other] += 1


@kernel
def _sweep(
    offsets: Array,
    later: Array,
    matrices: Array,
    path: Array,
    best: Array,
    slots: Array,
    is_open: Array,
    counters: Array,
    limit: int,
    enough: int,
) -> int:
    """Go on with a sweep until it ends or has done `limit` work. Returns the work done.

    At each depth, `candidates` are adjacent to the root and to all of the `path` so far, and
    `untried` are those of them that a larger clique must have one of.
    """
    adjacent, candidates, untried = matrices[0], matrices[1], matrices[2]
    uncolored = adjacent[len(adjacent) - 1]
    root, depth, count, work = counters[_ROOT], counters[_DEPTH], counters[_COUNT], 0
    while work < limit and root < len(is_open) and counters[_BEST] < enough:
        first, before = offsets[root], work
        if depth < 0:
            count = offsets[root + 1] - first
            work += 2
            if count < counters[_BEST] or not is_open[root]:
                is_open[root] = False
                root += 1
                continue
            for word in range(count // 64 + 1):
                candidates[0, word] = 0
                for one in range(count):
                    adjacent[one, word] = 0
            for one in range(count):
                member = later[first + one]
                slots[member] = one
                candidates[0, one >> 6] |= bit(one)
                for index in range(offsets[member], offsets[member + 1]):
                    other = slots[later[index]]
                    if other >= 0:
                        adjacent[one, other >> 6] |= bit(other)
                        adjacent[other, one >> 6] |= bit(one)
                work += 16 + 2 * (offsets[member + 1] - offsets[member])
            for one in range(count):
                slots[later[first + one]] = -1
            # The search may take several times as long as building its matrix did.
            depth, counters[_SPENT] = 0, 8 * (before - work)
        else:
            word = count // 64
            while word >= 0 and not untried[depth, word]:
                word -= 1
            if word < 0 or counters[_SPENT] > counters[_ALLOWANCE]:
                depth = depth - 1 if word < 0 else -1
                if depth < 0:
                    is_open[root] = word >= 0
                    root += 1
                continue
            chosen = 64 * word + lowest_bit(untried[depth, word])
            untried[depth, word] ^= bit(chosen)
            candidates[depth, word] ^= bit(chosen)
            for word in range(count // 64 + 1):
                candidates[depth + 1, word] = candidates[depth, word] & adjacent[chosen, word]
            path[depth] = chosen
            depth += 1
        if depth + 1 > counters[_BEST]:
            counters[_BEST], best[depth] = depth + 1, root
            for place in range(depth):
                best[place] = later[first + path[place]]
        # Take away as many independent sets as a clique no larger than the best could meet.
        words, before = count // 64 + 1, work
        for word in range(words):
            untried[depth, word] = candidates[depth, word]
        for _ in range(counters[_BEST] - depth - 1):
            for word in range(words):
                uncolored[word] = untried[depth, word]
            for home in range(words):
                while uncolored[home]:
                    vertex = 64 * home + lowest_bit(uncolored[home])
                    uncolored[home] &= uncolored[home] - ONE
                    untried[depth, home] ^= bit(vertex)
                    for word in range(home, words):
                        uncolored[word] &= ~adjacent[vertex, word]
                    work += 5 + words
            work += 2 * words
        work += 20
        counters[_SPENT] += work - before
    counters[_ROOT], counters[_DEPTH], counters[_COUNT] = root, depth, count
    return work + 1
