"""Quick searches for a large clique, as a lower bound on colors.

From a seed, a clique grows by the candidate that is adjacent to the most other candidates. The
two searches differ in where they look for seeds.
"""

import math
from collections.abc import Callable

import numpy as np

from streamcolor import Array, count_bits, kernel
from streamcolor_plugins.kit.bitsets import ONE, bit, lowest_bit, packed
from streamcolor_plugins.kit.rows import numbered_anew

BUSIEST = 1024
"""The number of vertices among which `clique_among_busiest` looks."""
_SEEDS = 4096
_WORK = 1 << 22


@kernel
def _grow(
    rows: Array, words: int, candidates: Array, found: Array, to_beat: int
) -> tuple[int, int]:
    """Put a clique among `candidates` in `found`. Returns its size, and the work that it took.

    `rows[v]` has a bit for each neighbor of v. It gives up once it cannot pass `to_beat` vertices.
    """
    size = work = 0
    while True:
        chosen = most = -1
        for home in range(words):
            bits = candidates[home]
            while bits:
                vertex, joined = 64 * home + lowest_bit(bits), 0
                for word in range(words):
                    joined += count_bits(rows[vertex, word] & candidates[word])
                if joined > most:
                    chosen, most = vertex, joined
                bits &= bits - ONE
                work += words + 4
        if chosen < 0 or size + 1 + most <= to_beat:
            return size, work
        found[size] = chosen
        size += 1
        for word in range(words):
            candidates[word] &= rows[chosen, word]


def clique_among_busiest(degrees: Array, fill: Callable[[Array, Array, Array], int]) -> Array:
    """A large clique among the vertices of highest degree.

    `fill(vertices, places, rows)` sets, in `rows[i]`, the bit of each neighbor's place.
    Other vertices have the place -1. It may stop early, and returns how many rows it filled.
    """
    count = min(len(degrees), BUSIEST)
    if not count:
        return np.empty(0, np.int64)
    least = np.partition(degrees, -count)[-count]
    above = np.flatnonzero(degrees > least)
    vertices = np.concatenate([above, np.flatnonzero(degrees == least)[: count - len(above)]])
    vertices = vertices[np.argsort(-degrees[vertices], kind="stable")]
    rows = np.zeros((count, -(-count // 64)), np.uint64)
    filled = fill(vertices, numbered_anew(vertices, len(degrees)), rows)
    rows &= packed(np.arange(count) < filled)[: rows.shape[1]]
    best, found = np.empty((2, count), np.int64)
    size = _from_each(rows[:filled], np.empty(rows.shape[1], np.uint64), found, best)
    return vertices[best[:size]]


@kernel
def _from_each(rows: Array, candidates: Array, found: Array, best: Array) -> int:
    best_size = work = 0
    for turn in range(len(rows)):
        if work > _WORK:
            break
        # A prime stride spreads the seeds, since vertices of like degree lead to like cliques.
        seed = turn * 1709 % len(rows)
        for word in range(len(candidates)):
            candidates[word] = rows[seed, word]
        size, steps = _grow(rows, len(candidates), candidates, found, best_size - 1)
        work += steps
        if size + 1 > best_size:
            best[0], best_size = seed, size + 1
            for place in range(size):
                best[place + 1] = found[place]
    return best_size


def clique_by_first_fit(keys: Array, colors: Array, room: int) -> Array:
    """A large clique among the first vertices of an order, in about `room` bytes.

    `keys` are the edges among them, sorted, as `later << 32 | earlier`. A vertex to which first-fit
    gave a high color has many earlier neighbors that differ, so such vertices are the seeds.
    """
    offsets = keys.searchsorted(np.arange(len(colors) + 1, dtype=np.uint64) << np.uint64(32))
    seeds = np.argsort(-colors, kind="stable")[:_SEEDS]
    width = int(min(math.isqrt(2 * room), np.diff(offsets).max()))
    rows = np.empty((width, width // 64 + 1), np.uint64)
    members, found, best = np.empty((3, width + 1), np.int64)
    scratch = np.full(len(colors), -1), np.empty(rows.shape[1], np.uint64), members, found
    return best[: _among_earlier(seeds, offsets, keys, rows, *scratch, best)]


@kernel
def _among_earlier(
    seeds: Array,
    offsets: Array,
    keys: Array,
    rows: Array,
    slot: Array,
    candidates: Array,
    members: Array,
    found: Array,
    best: Array,
) -> int:
    # Slices of arrays would take much longer to compile than these ranges.
    best_size = work = 0
    for turn in range(len(seeds)):
        seed, count = seeds[turn], 0
        start, stop = offsets[seed], offsets[seed + 1]
        if work > _WORK:
            break
        if stop - start < best_size:
            continue
        for index in range(start, stop):
            member = np.uint32(keys[index])
            if count < len(rows) and slot[member] < 0:
                members[count], slot[member] = member, count
                count += 1
        words = count // 64 + 1
        for word in range(words):
            candidates[word] = 0
        for one in range(count):
            candidates[one >> 6] |= bit(one)
            for word in range(words):
                rows[one, word] = 0
        for one in range(count):
            start, stop = offsets[members[one]], offsets[members[one] + 1]
            for index in range(start, stop):
                other = slot[np.uint32(keys[np.uint64(index)])]
                if other >= 0:
                    rows[one, other >> 6] |= bit(other)
                    rows[other, one >> 6] |= bit(one)
            work += stop - start + count // 4
        size = _grow(rows, words, candidates, found, best_size - 1)[0]
        for one in range(count):
            slot[members[one]] = -1
        if size + 1 > best_size:
            best[0], best_size = seed, size + 1
            for place in range(size):
                best[place + 1] = members[found[place]]
    return best_size
