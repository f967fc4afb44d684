"""The kernel that splits a shard's edges among the partitions."""

import numpy as np

from streamcolor._base.kernel import Array, kernel

_CHUNK = 1024


@kernel
def _partition(key: np.uint64, count: np.uint64) -> np.uint64:
    """The whole key is hashed, so that partitions are even whatever the shape of the graph."""
    half = np.uint64(32)
    mixed = key * np.uint64(0x9E3779B97F4A7C15)
    return ((mixed ^ mixed >> half) * np.uint64(0xBF58476D1CE4E5B9) >> half) * count >> half


@kernel
def _make_keys(edges: Array, places: Array, keys: Array) -> Array:
    """The front of `keys`. In a loop of their own, the cache misses in `places` overlap."""
    count = np.uint64(0)
    for index in range(len(edges)):
        one, other = np.uint64(places[edges[index, 0]]), np.uint64(places[edges[index, 1]])
        keys[count] = max(one, other) << np.uint64(32) | min(one, other)
        count += np.uint64(edges[index, 0] != edges[index, 1])
    return keys[:count]


@kernel
def partition_keys(edges: Array, places: Array, keys: Array, bounds: Array) -> None:
    """Renumber by `places`, drop loops, and write partition i's keys from `bounds[i]` on.

    Each key is made twice, which spares the memory for a third copy of the edges.
    """
    count, chunk = np.uint64(len(bounds) - 1), np.empty(_CHUNK, np.uint64)
    for start in range(0, len(edges), _CHUNK):
        for key in _make_keys(edges[start : start + _CHUNK], places, chunk):
            bounds[_partition(key, count) + np.uint64(1)] += 1
    for number in range(len(bounds) - 1):
        bounds[number + 1] += bounds[number]
    free = bounds.astype(np.uint64)
    for start in range(0, len(edges), _CHUNK):
        for key in _make_keys(edges[start : start + _CHUNK], places, chunk):
            partition = _partition(key, count)
            keys[free[partition]] = key
            free[partition] += np.uint64(1)
