"""Sets as the bits of uint64 words, and a search for cliques among such rows."""

from collections.abc import Callable

import numpy as np

from streamcolor import Array, kernel

ONE = np.uint64(1)
FULL = ~np.uint64(0)
BUSIEST = 1024
"""The number of vertices among which a clique is sought."""
_CLIQUE_WORK = 1 << 22


@kernel
def count_bits(bits: np.uint64) -> int:
    # LLVM turns these lines into the processor's own bit count.
    bits -= (bits >> ONE) & np.uint64(0x5555555555555555)
    pairs = np.uint64(0x3333333333333333)
    bits = (bits & pairs) + ((bits >> np.uint64(2)) & pairs)
    bits = (bits + (bits >> np.uint64(4))) & np.uint64(0x0F0F0F0F0F0F0F0F)
    return int(np.int64((bits * np.uint64(0x0101010101010101)) >> np.uint64(56)))


@kernel
def lowest_bit(bits: np.uint64) -> int:
    """The place of the lowest bit that is set."""
    return count_bits(~bits & (bits - ONE))


@kernel
def bit(place: int) -> np.uint64:
    """The bit for a place, within its word."""
    return ONE << np.uint64(place & 63)


def clique_among_busiest(degrees: Array, fill: Callable[[Array, Array, Array], int]) -> Array:
    """A large clique among the vertices of highest degree, as a lower bound on colors.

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
    places = np.full(len(degrees), -1, np.int32)
    places[vertices] = np.arange(count)
    rows = np.zeros((count, -(-count // 64)), np.uint64)
    filled = fill(vertices, places, rows)
    rows &= np.packbits(np.arange(64 * rows.shape[1]) < filled, bitorder="little").view("<u8")
    members = np.empty(count, np.int64)
    return vertices[members[: _search(rows[:filled], members)]]


@kernel
def _search(rows: Array, members: Array) -> int:
    """Put a large clique of a small graph in `members`, and return its size.

    `rows[v]` has a bit for each neighbor of v. From each seed in turn, until a fixed amount of
    work is done, it keeps taking the candidate that is adjacent to the most other candidates.
    """
    words = rows.shape[1]
    found, candidates = np.empty(len(rows), np.int64), np.empty(words, np.uint64)
    best = work = 0
    for turn in range(len(rows)):
        # A prime stride spreads the seeds, since vertices of like degree lead to like cliques.
        seed = turn * 1709 % len(rows)
        if work > _CLIQUE_WORK:
            break
        candidates[:] = FULL
        size, chosen, most = 0, seed, len(rows)
        while chosen >= 0 and size + 1 + most > best:
            found[size] = chosen
            size += 1
            for word in range(words):
                candidates[word] &= rows[chosen, word]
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
        if size > best:
            best = size
            for place in range(size):
                members[place] = found[place]
    return best
