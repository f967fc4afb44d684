"""The kernel that deals a shard's edges to the partitions."""

import numpy as np

from streamcolor._base.kernel import Array, kernel


@kernel
def _partition(key: np.uint64, count: np.uint64) -> np.uint64:
    """The whole key is hashed, so that partitions are even whatever the shape of the graph."""
    half = np.uint64(32)
    mixed = key * np.uint64(0x9E3779B97F4A7C15)
    return ((mixed ^ mixed >> half) * np.uint64(0xBF58476D1CE4E5B9) >> half) * count >> half


@kernel
def _key(edges: Array, index: int, places: Array) -> np.uint64:
    """0 for a loop."""
    one, other = np.uint64(places[edges[index, 0]]), np.uint64(places[edges[index, 1]])
    return (max(one, other) << np.uint64(32) | min(one, other)) * np.uint64(one != other)


@kernel
def deal_keys(edges: Array, places: Array, keys: Array, bounds: Array) -> None:
    """Renumber by `places`, drop loops, and write partition i's keys from `bounds[i]` on.

    Each key is made twice, which is faster than filling fresh memory with it.
    """
    count = np.uint64(len(bounds) - 1)
    for index in range(len(edges)):
        key = _key(edges, index, places)
        bounds[_partition(key, count) + np.uint64(1)] += key != 0
    for number in range(len(bounds) - 1):
        bounds[number + 1] += bounds[number]
    free = bounds.astype(np.uint64)
    for index in range(len(edges)):
        key = _key(edges, index, places)
        if key != 0:
            partition = _partition(key, count)
            keys[free[partition]] = key
            free[partition] += np.uint64(1)
