"""Merging repeated edges within the budget: an external sort.

Keys gather in one buffer. When it is full it is sorted and written out as a run, of which
every so many keys stay behind as samples. The samples then cut the key space into
ranges that fit the buffer, and each range is gathered from all runs and merged by itself.
"""

import itertools
import threading
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from streamcolor._base.edges import slices
from streamcolor._base.kernel import Array, frozen
from streamcolor._base.scratch import Scratch, WordFile
from streamcolor._base.threads import each_on_a_thread
from streamcolor._store.keys import merge_distinct, pack, sort_distinct

_FAN_IN = 64
_LEAST_CAPACITY = 32 * _FAN_IN
# Ranges that fit the processor's cache merge faster than the largest possible.
_KEYS_IN_A_RANGE = 1 << 19
_FIRST_CAPACITY = 1 << 25
_PAST_ALL_KEYS = 2**64 - 1


class _Run(NamedTuple):
    """A sorted stretch of the scratch file. Block `i` starts at `places[i]` with `samples[i]`."""

    places: Array
    samples: Array


class EdgeMerger:
    """Takes batches with loops and repeats, and gives back each edge once."""

    def __init__(self, scratch: Scratch, workers: int) -> None:
        self._scratch, self._workers = scratch, workers
        self._keys = np.empty(0, np.uint64)
        self._count = 0
        self._file: WordFile | None = None
        self._runs: list[_Run] = []
        self._stride = 0
        self.arrivals = self.loops = 0

    def add(self, edges: Array, room: int) -> None:
        """Take a batch. From now on the buffer may hold `room` bytes."""
        capacity = max(self._words(room), _LEAST_CAPACITY)
        edges = frozen(edges)
        self.arrivals += len(edges)
        while len(edges):
            if len(self._keys) > capacity:
                self._shrink(capacity)
            if self._count == len(self._keys):
                self._make_room(capacity)
            free = self._keys[self._count :]
            piece, edges = edges[: len(free)], edges[len(free) :]
            packed = pack(piece, free)
            self._count += packed
            self.loops += len(piece) - packed

    def _words(self, room: int) -> int:
        """What the samples leave: each has a place, and is copied twice to find the ranges."""
        samples = 0 if self._file is None else self._file.length // self._stride
        return max(room // 8 - 4 * samples, room // 32)

    def _shrink(self, capacity: int) -> None:
        if self._count > capacity:
            self._spill(sort_distinct(self._keys[: self._count], self._workers))
        self._keys.resize(capacity, refcheck=False)

    def _make_room(self, capacity: int) -> None:
        if not len(self._keys):
            # Pages count as memory once they are written, so a small graph pays for few.
            self._keys = np.empty(min(capacity, _FIRST_CAPACITY), np.uint64)
        elif len(self._keys) < capacity * 7 // 8:
            self._keys.resize(min(capacity, 2 * len(self._keys)), refcheck=False)
        else:
            distinct = sort_distinct(self._keys, self._workers)
            if self._runs or len(distinct) > len(self._keys) * 3 // 4:
                self._spill(distinct)
            else:
                self._count = len(distinct)

    def _spill(self, distinct: Array) -> None:
        if self._file is None:
            self._file = self._scratch.create()
            # Small enough that the ranges still fit if labels go on to take half of the budget.
            keys_in_a_range = min(len(self._keys) // (4 * min(self._workers, 4)), _KEYS_IN_A_RANGE)
            self._stride = max(1, keys_in_a_range // (4 * _FAN_IN))
        start = self._file.reserve(len(distinct))
        file = self._file
        pieces = slices(len(distinct), max(1 << 18, -(-len(distinct) // self._workers)))
        each_on_a_thread(lambda piece: file.write(start + piece.start, distinct[piece]), pieces)
        self._runs.append(_joined([_sampled(distinct, start, self._stride)], file.length))
        self._count = 0

    def finish(self, renumber: Callable[[Array], None], room: int) -> Array | WordFile:
        """The distinct keys, with their ends renumbered: in memory if they never left it."""
        distinct = sort_distinct(self._keys[: self._count], self._workers)
        if self._file is None:
            count = len(distinct)
            del distinct
            self._keys.resize(count, refcheck=False)
            pieces = slices(count, max(1 << 18, -(-count // self._workers)))
            each_on_a_thread(lambda piece: renumber(self._keys[piece].view(np.uint32)), pieces)
            return self._keys
        if len(distinct):
            self._spill(distinct)
        del distinct
        self._keys = np.empty(0, np.uint64)
        least = 4 * _FAN_IN * self._stride
        # Each thread merges back and forth between two rows.
        threads = max(1, min(self._workers, self._words(room) // (2 * least)))
        size = max(least, min(self._words(room) // (2 * threads), _KEYS_IN_A_RANGE))
        buffers = [np.empty((2, size), np.uint64) for _ in range(threads)]
        while True:
            last = len(self._runs) <= _FAN_IN
            merged = self._scratch.create()
            self._runs = [
                self._merge(self._runs[group], buffers, merged, renumber if last else None)
                for group in slices(len(self._runs), _FAN_IN)
            ]
            self._file.close()
            self._file = merged
            if last:
                return merged

    def _merge(
        self,
        runs: list[_Run],
        buffers: list[Array],
        merged: WordFile,
        renumber: Callable[[Array], None] | None,
    ) -> _Run:
        ranges = list(_ranges(runs, buffers[0].shape[1] // self._stride))
        blocks: list[_Run] = []
        turn, stop = threading.Condition(), threading.Event()

        def work(thread: int) -> None:
            for index in range(thread, len(ranges), len(buffers)):
                keys = self._gather(runs, buffers[thread], *ranges[index])
                if renumber is not None:
                    renumber(keys.view(np.uint32))
                # Ranges take their places in order, and one is written while the next is merged.
                with turn:
                    while len(blocks) < index and not stop.is_set():
                        turn.wait(0.1)
                    if stop.is_set():
                        return
                    start = merged.reserve(len(keys))
                    blocks.append(_sampled(keys[:0] if renumber else keys, start, self._stride))
                    turn.notify_all()
                merged.write(start, keys)

        each_on_a_thread(work, range(len(buffers)), stop)
        return _joined(blocks, merged.length)

    def _gather(self, runs: list[_Run], buffer: Array, low: int, high: int) -> Array:
        """The distinct keys from `low` up to `high`."""
        assert self._file is not None
        bounds = np.array([low, high], np.uint64)
        ends = [0]
        for run in runs:
            first = max(0, int(run.samples.searchsorted(bounds[0], side="right")) - 1)
            start, stop = run.places[[first, run.samples.searchsorted(bounds[1])]].tolist()
            ends.append(ends[-1] + stop - start)
            self._file.read(start, buffer[0, ends[-2] : ends[-1]])
        distinct = merge_distinct(buffer[0], ends, buffer[1])
        return distinct[slice(*distinct.searchsorted(bounds))]


def _sampled(keys: Array, start: int, stride: int) -> _Run:
    return _Run(np.arange(start, start + len(keys), stride), keys[::stride].copy())


def _joined(blocks: list[_Run], stop: int) -> _Run:
    places = np.concatenate([*(block.places for block in blocks), [stop]])
    return _Run(places, np.concatenate([np.empty(0, np.uint64), *(b.samples for b in blocks)]))


def _ranges(runs: list[_Run], blocks: int) -> Iterator[tuple[int, int]]:
    """Ranges of keys that each touch at most that many blocks of the runs.

    Beyond the samples that it was cut at, a range touches one block a run that starts
    before it, and one whose sample ties with its first.
    """
    samples = np.sort(np.concatenate([run.samples for run in runs]))
    step = blocks - 2 * len(runs)
    return itertools.pairwise([0, *np.unique(samples[step::step]).tolist(), _PAST_ALL_KEYS])
