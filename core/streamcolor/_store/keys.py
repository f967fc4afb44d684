"""An edge as one 64-bit key, the higher end above the lower, so that repeats are equal."""

import os

import numpy as np

from streamcolor._base.grouping import group_keys
from streamcolor._base.kernel import Array, kernel

FINGERPRINTS = 1 << 56
_GROUP_BITS = 10
# Drawn afresh, so that no input can be built to collide. No result depends on it.
_SPREAD = np.uint64(int.from_bytes(os.urandom(8)) | 1)


@kernel
def pack(edges: Array, keys: Array) -> int:
    """Write the key of each edge that is not a loop, and count them. The arrays may overlay."""
    count = 0
    for index in range(len(edges)):
        one, other = np.uint64(edges[index, 0]), np.uint64(edges[index, 1])
        keys[count] = max(one, other) << np.uint64(32) | min(one, other)
        count += one != other
    return count


def drop_repeats(count: int, highest: int, buffer: Array, spare: Array) -> Array:
    """The first `count` keys of `buffer`, each once, in `spare`. No id is above `highest`.

    They come grouped by their lower ends. If their higher ends are few, a pass over them then
    finds those in the cache, and goes through the lower ones from first to last.
    `buffer` is overwritten, and must be at least twice as long as the keys.
    """
    # At least 32 keys a group. The top bit only says what kind of label an id stands for.
    bits = min(max(count.bit_length() - 6, 0), _GROUP_BITS)
    shift = max((highest & 0x7FFFFFFF).bit_length() - bits, 0)
    bounds = group_keys(buffer[:count], shift, 0, 1 << bits, spare, ((1 << bits) - 1) << shift)
    return spare[: _drop_repeats(spare, bounds, buffer, _SPREAD)]


@kernel
def _drop_repeats(keys: Array, bounds: Array, table: Array, spread: np.uint64) -> int:
    """Each group gets a small hash table, in which 0 is free: that key would be a loop."""
    one, half = np.uint64(1), np.uint64(32)
    kept = np.uint64(0)
    for group in range(len(bounds) - 1):
        start, stop = np.uint64(bounds[group]), np.uint64(bounds[group + 1])
        size = min((stop - start) * np.uint64(8), np.uint64(len(table)))
        for index in range(size):
            table[index] = 0
        for index in range(start, stop):
            key = keys[index]
            mixed = key * spread
            slot = ((mixed ^ mixed >> half) * spread >> half) * size >> half
            while table[slot] != 0 and table[slot] != key:
                slot = slot + one if slot + one < size else np.uint64(0)
            keys[kept] = key
            kept += np.uint64(table[slot] == 0)
            table[slot] = key
    return np.int64(kept)  # type: ignore[return-value]


@kernel
def fingerprint(edges: Array) -> tuple[int, int, int]:
    """A sum that ignores the edges' order and direction; the highest vertex; the loops."""
    total, highest, loops = np.uint64(0), np.uint32(0), 0
    ends = edges.reshape(-1)
    for index in range(len(edges)):
        low = min(ends[2 * index], ends[2 * index + 1])
        high = max(ends[2 * index], ends[2 * index + 1])
        mixed = (np.uint64(high) << np.uint64(32) | np.uint64(low)) * np.uint64(0x9E3779B97F4A7C15)
        total += (mixed ^ mixed >> np.uint64(29)) * np.uint64(0xBF58476D1CE4E5B9) >> np.uint64(7)
        highest = max(highest, high)
        loops += low == high
    return int(total & np.uint64(FINGERPRINTS - 1)), int(highest), loops
