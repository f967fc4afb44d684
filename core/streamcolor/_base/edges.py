"""Small helpers for arrays of edges, which need no compiled code."""

import itertools
from collections.abc import Iterator

import numpy as np

from streamcolor._base.kernel import Array, frozen


def as_edges(keys: Array) -> Array:
    """The same memory, as `on_edge` gets it."""
    return frozen(keys.view(np.uint32).reshape(-1, 2))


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
    keys = np.maximum(edges[:, 0], edges[:, 1]).astype(np.uint64)
    keys <<= np.uint64(32)
    keys |= np.minimum(edges[:, 0], edges[:, 1])
    keys.sort()
    rows = keys.view(np.uint32).reshape(-1, 2)
    fresh = rows[:, 0] != rows[:, 1]
    fresh[1:] &= keys[1:] != keys[:-1]
    distinct: Array = rows if fresh.all() else keys[fresh].view(np.uint32).reshape(-1, 2)
    return distinct
