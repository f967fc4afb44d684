"""A large clique among the first vertices of the order, as a lower bound on colors.

Those vertices have the highest degrees, and their edges are at hand. A vertex that got a
high color has many earlier neighbors that differ, so the search starts from such seeds.
Among a seed's earlier neighbors it keeps taking the one that is adjacent to most others.
"""

import math

import numpy as np

from streamcolor import Array, kernel

_SEEDS = 4096
_WORK = 1 << 22


def find_clique(keys: Array, colors: Array, room: int) -> Array:
    """The ranks of a clique, from sorted keys and first-fit colors, in about `4 · room` bytes."""
    offsets = keys.searchsorted(np.arange(len(colors) + 1, dtype=np.uint64) << np.uint64(32))
    seeds = np.argsort(-colors, kind="stable")[:_SEEDS]
    width = int(min(math.isqrt(2 * room), np.diff(offsets).max()))
    clique = np.empty(width + 1, np.int64)
    size = _search(
        seeds,
        offsets,
        keys,
        np.full(len(colors), -1),
        np.empty((width, width), np.uint8),
        np.empty((3, width + 1), np.int64),
        clique,
    )
    return clique[:size]


@kernel
def _search(
    seeds: Array, offsets: Array, keys: Array, slot: Array, joined: Array, rows: Array, best: Array
) -> int:
    members, degrees, found = rows[0], rows[1], rows[2]
    best_size = work = 0
    for seed in seeds:
        if work > _WORK:
            break
        if offsets[seed + 1] - offsets[seed] < best_size:
            continue
        count = 0
        for key in keys[offsets[seed] : offsets[seed + 1]]:
            if count < len(joined) and slot[np.uint32(key)] < 0:
                members[count], slot[np.uint32(key)] = np.uint32(key), count
                count += 1
        for one in range(count):
            degrees[one] = 0
            for other in range(count):
                joined[one, other] = 0
        for one in range(count):
            for key in keys[offsets[members[one]] : offsets[members[one] + 1]]:
                other = slot[np.uint32(key)]
                if other >= 0 and not joined[one, other]:
                    joined[one, other] = joined[other, one] = 1
                    degrees[one] += 1
                    degrees[other] += 1
            work += offsets[members[one] + 1] - offsets[members[one]] + count // 4
        found[0], size = seed, 1
        # A member that has left the running has a negative degree.
        while count:
            chosen = 0
            for one in range(count):
                if degrees[one] > degrees[chosen]:
                    chosen = one
            if degrees[chosen] < 0:
                break
            found[size] = members[chosen]
            size += 1
            for one in range(count):
                if degrees[one] >= 0 and not joined[chosen, one]:
                    degrees[one] = -1
                    for other in range(count):
                        degrees[other] -= joined[one, other]
        for one in range(count):
            slot[members[one]] = -1
        if size > best_size:
            best_size = size
            for one in range(size):
                best[one] = found[one]
    return best_size
