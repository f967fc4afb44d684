"""Cutting a long loop over vertices into slices, between which Python sees signals and clocks."""

from collections.abc import Callable, Iterator

from streamcolor import Rows

_ENTRIES_AT_A_TIME = 1 << 21
# A vertex costs as much as this many of its neighbors, mostly in cache misses.
_FOR_A_VERTEX = 32


def slices(neighbors: Rows, pause: Callable[[], None]) -> Iterator[tuple[int, int]]:
    count = neighbors.num_rows
    length = 1 + _ENTRIES_AT_A_TIME // (_FOR_A_VERTEX + len(neighbors.values) // max(1, count))
    for start in range(0, count, length):
        pause()
        yield start, min(start + length, count)
