"""Keys in memory or in a scratch file, laid out so that a range of them can be found again.

Keys arrive a load at a time. Each load is scattered into buckets by the high bits in which its own
keys differ, so the highest id need not be known, and ids may rise through the input. Every bucket
is an aligned power-of-two range of keys. So the buckets of all loads nest in those of one coarser
grid, and a bucket of that grid is one contiguous segment of each load.
"""

from typing import NamedTuple

import numpy as np

from streamcolor._base.budget import physical_memory
from streamcolor._base.edges import slices
from streamcolor._base.grouping import group_keys
from streamcolor._base.kernel import Array
from streamcolor._base.storage.scratch import Scratch, WordFile
from streamcolor._base.threads import each_on_a_thread

# A scatter into more buckets than this keeps missing the processor's cache.
_MOST_BUCKETS = 512
_FEWEST_BUCKETS = 4
_LEAST_FOR_A_THREAD = 1 << 21
_BYTES_BESIDE_BOUNDS = 400


class Grid(NamedTuple):
    """Bucket `i` of `size` has the keys with `key >> shift == first + i`."""

    shift: int
    first: int
    size: int

    @classmethod
    def over(cls, lowest: int, highest: int, most: int) -> "Grid":
        """The finest grid of at most `most` buckets that covers these keys."""
        shift = max(0, (highest - lowest).bit_length() - most.bit_length())
        while (highest >> shift) - (lowest >> shift) >= most:
            shift += 1
        return cls(shift, lowest >> shift, (highest >> shift) - (lowest >> shift) + 1)


class _Load(NamedTuple):
    lowest: int
    highest: int
    grid: Grid
    bounds: Array
    """The place at which each bucket starts, and then that at which the last ends."""

    def bounds_in(self, coarser: Grid) -> Array:
        shift, first, size = self.grid
        starts = np.arange(coarser.size, dtype=np.uint64) + np.uint64(coarser.first)
        starts = starts << np.uint64(coarser.shift) >> np.uint64(shift)
        own = starts.clip(np.uint64(first), np.uint64(first + size)) - np.uint64(first)
        return np.append(self.bounds[own], self.bounds[-1])


class Buckets:
    """`length` keys. They are in memory until `spill` moves them to a scratch file."""

    def __init__(self, scratch: Scratch, capacity: int, workers: int) -> None:
        self._scratch, self._workers = scratch, workers
        # Pages count as memory once they are written, so a small graph pays for few.
        self.words: Array | WordFile = _reserve(capacity)
        self.length = 0
        self._loads: list[_Load] = []
        self._most_buckets = _MOST_BUCKETS
        self._staging = np.empty(0, np.uint64)
        self.index_bytes = 0

    @property
    def in_memory(self) -> bool:
        return not isinstance(self.words, WordFile)

    def fits(self, more: int, capacity: int) -> bool:
        """Whether memory, held to `capacity` keys from now on, has room for more of them."""
        if isinstance(self.words, WordFile) or self.length + more > min(capacity, len(self.words)):
            return False
        if capacity < len(self.words):
            self.words.resize(capacity, refcheck=False)
        return True

    def spill(self) -> None:
        if not isinstance(self.words, WordFile):
            file = self._scratch.create(self._workers)
            file.append(self.words[: self.length])
            self.words = file

    def add(self, keys: Array, lowest: int, highest: int, index_room: int) -> None:
        """Take a load. The index of all loads is kept to about `index_room` bytes."""
        grid = Grid.over(lowest, highest, self._most_buckets)
        if isinstance(self.words, WordFile):
            if not len(keys) <= len(self._staging) <= 2 * len(keys):
                self._staging = np.empty(0, np.uint64)
                self._staging = np.empty(len(keys), np.uint64)
            bounds = [group_keys(keys, *grid, self._staging) + self.length]
            self.words.append(self._staging[: len(keys)])
        else:
            # Most of the time goes to the first touch of each page, which threads can share.
            free, start = self.words[self.length :], self.length
            shares = max(1, min(self._workers, len(keys) // _LEAST_FOR_A_THREAD))
            bounds = each_on_a_thread(
                lambda part: group_keys(keys[part], *grid, free[part]) + (start + part.start),
                slices(len(keys), -(-len(keys) // shares)),
            )
        self._loads += [_Load(lowest, highest, grid, some) for some in bounds]
        self.length += len(keys)
        self.index_bytes = len(self._loads) * (8 * self._most_buckets + _BYTES_BESIDE_BOUNDS)
        if self.index_bytes > index_room and self._most_buckets > _FEWEST_BUCKETS:
            self._most_buckets //= 2
            for at, load in enumerate(self._loads):
                grid = Grid.over(load.lowest, load.highest, self._most_buckets)
                self._loads[at] = load._replace(grid=grid, bounds=load.bounds_in(grid))

    def segments(self) -> tuple[Grid, Array]:
        """The common grid, and a table whose rows `i` and `i + 1` bound bucket `i` in each load."""
        self._staging = np.empty(0, np.uint64)
        lowest = min(load.lowest for load in self._loads)
        grid = Grid.over(lowest, max(load.highest for load in self._loads), self._most_buckets)
        return grid, np.stack([load.bounds_in(grid) for load in self._loads], axis=1)

    def forget_loads(self) -> None:
        """Begin again at the first place. What the places hold stays, until a load covers it."""
        self._loads, self.length, self.index_bytes = [], 0, 0


def _reserve(capacity: int) -> Array:
    capacity = min(capacity, (physical_memory() or 8 * capacity) // 8)
    while True:
        try:
            return np.empty(capacity, np.uint64)
        except MemoryError:
            # A budget may be larger than the address space that the process is allowed.
            capacity //= 4


def read_words(words: Array | WordFile, start: int, into: Array) -> Array:
    if isinstance(words, WordFile):
        return words.read(start, into)
    into[:] = words[start : start + len(into)]
    return into
