"""What a graph of sets will take, from counts alone, so that one refusal can name a budget.

The figures are upper bounds, for one thread. Repeated memberships and sets of one item, which
are dropped later, still count here.
"""

import math

import numpy as np

from streamcolor import Array
from streamcolor.formats import SourceSize

BYTES_A_MEMBERSHIP = BYTES_AN_ITEM = 24
"""The most that it takes to gather the memberships, and to make a `Family` of them."""
_FOR_ANY_GRAPH = 1 << 10
_COUNTER_BITS = 12


class SizeSketch:
    """The sum of the squares of the sets' sizes, in fixed memory (Alon, Matias and Szegedy, 1996).

    Each membership adds 1 or -1 to a counter, both by a hash of its set. The sets that share a
    counter then cancel out on average, and the squares of the counters add up to about that sum.
    """

    def __init__(self) -> None:
        self._counters = np.zeros(1 << _COUNTER_BITS, np.int64)

    def add(self, sets: Array) -> None:
        mixed = sets.astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15)
        mixed ^= mixed >> np.uint64(29)
        mixed *= np.uint64(0xBF58476D1CE4E5B9)
        slots = (mixed >> np.uint64(63 - _COUNTER_BITS)).astype(np.intp)
        counts = np.bincount(slots, minlength=2 * len(self._counters))
        self._counters += counts[0::2] - counts[1::2]

    @property
    def pairs(self) -> int:
        """The pairs within sets. The margin is five times the estimate's standard error."""
        return int(1.11 * np.square(self._counters, dtype=float).sum() / 2)

    @property
    def largest_set(self) -> int:
        """With a margin for the sets that share its counter."""
        sizes = np.abs(self._counters)
        return int(sizes.max() + 4 * sizes.mean()) + 1


def bytes_to_gather(memberships: int, items: int) -> int:
    return BYTES_A_MEMBERSHIP * memberships + BYTES_AN_ITEM * items


def bytes_for_family(memberships: int, items: int, sets: int) -> int:
    return 8 * (memberships + sets + items) + _FOR_ANY_GRAPH


def size_of_sets(
    memberships: int, items: int, sets: int, largest_set: int, pairs: int | None = None
) -> SourceSize:
    """It follows `SetGraph`: its `bytes_to_build`, and its `nbytes`.

    `pairs` counts the pairs within each set, if that is known.
    """
    sets = min(sets, memberships // 2)
    held = bytes_for_family(memberships, items, sets) + 8 * items
    for_degrees = 8 * (memberships + sets) + 17 * items + 8 * min(items, memberships)
    for_first_fit = memberships + 12 * sets + 13 * items
    # There are no fewer pairs than if the sets had one size. Each pair is taken for an edge.
    even = memberships * (memberships - sets) // (2 * max(sets, 1))
    pairs = even + math.comb(largest_set, 2) if pairs is None else max(even, pairs)
    return SourceSize(
        items,
        max(bytes_to_gather(memberships, items), held + for_degrees),
        held + for_first_fit,
        min(pairs, items * (items - 1) // 2),
        clique=min(largest_set, items),
    )
