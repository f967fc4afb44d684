"""Small helpers for arrays of edges and of their keys, which need no compiled code."""

import itertools
from collections.abc import Iterator

import numpy as np

from streamcolor._base.kernel import Array, frozen


def as_edges(keys: Array) -> Array:
    """The same memory, as `on_edge` gets it."""
    return frozen(keys.view(np.uint32).reshape(-1, 2))


def edge_keys(ones: Array, others: Array) -> Array:
    """`higher << 32 | lower` (uint64) for the ends of each edge."""
    keys: Array = np.maximum(ones, others).astype(np.uint64)
    keys <<= np.uint64(32)
    keys |= np.minimum(ones, others)
    return keys


def is_first(ranked: Array) -> Array:
    """Which of some sorted values differ from the one before."""
    differs = np.ones(len(ranked), np.bool_)
    np.not_equal(ranked[1:], ranked[:-1], out=differs[1:])
    return differs


def sorted_distinct(values: Array) -> Array:
    """As `np.unique`, with one copy less, since it sorts `values` in place."""
    values.sort()
    distinct: Array = values[is_first(values)]
    return distinct


def earlier_copies(ranked: Array) -> Array:
    """For each of some sorted values, how many equal ones come before it."""
    return np.arange(len(ranked)) - ranked.searchsorted(ranked)


def slices(length: int, size: int) -> list[slice]:
    bounds = [*range(0, length, size), length]
    return [slice(start, stop) for start, stop in itertools.pairwise(bounds)]


def ragged_slices(offsets: Array, size: int) -> Iterator[slice]:
    """Runs of the rows that `offsets` bounds, each of at most `size` items, or else of one row."""
    first = 0
    while first < len(offsets) - 1:
        last = max(first + 1, int(offsets.searchsorted(offsets[first] + size, side="right")) - 1)
        yield slice(first, last)
        first = last


def distinct_edges(edges: Array) -> Array:
    """Each edge of a `(k, 2)` uint32 array once, without loops.

    Each row has its lower end first. The rows are sorted by higher end and then by lower end,
    so their order depends on the set of edges alone.
    """
    keys = edge_keys(edges[:, 0], edges[:, 1])
    keys.sort()
    rows = keys.view(np.uint32).reshape(-1, 2)
    fresh = rows[:, 0] != rows[:, 1]
    fresh[1:] &= keys[1:] != keys[:-1]
    distinct: Array = rows if fresh.all() else keys[fresh].view(np.uint32).reshape(-1, 2)
    return distinct
