"""Sets as the bits of uint64 words, and a search for cliques among such rows."""

import numpy as np

from streamcolor import Array, kernel

ONE = np.uint64(1)
FULL = ~np.uint64(0)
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


@kernel
def find_clique(rows: Array, members: Array) -> int:
    """Put a large clique of a small graph in `members`, and return its size.

    `rows[v]` has a bit for each neighbor of v. From each seed in turn, until a fixed amount of
    work is done, it keeps taking the candidate that is adjacent to the most other candidates.
    """
    words = rows.shape[1]
    found, candidates = np.empty(len(rows), np.int64), np.empty(words, np.uint64)
    best = work = 0
    for seed in range(len(rows)):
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
