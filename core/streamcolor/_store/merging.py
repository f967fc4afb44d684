"""Merging repeated edges within the budget, without a comparison sort.

Keys are scattered into `Buckets` as they arrive. At the end, each range of buckets that fits the
processor's cache is gathered, rid of repeats, and written over keys that have been read. So no
second copy of the graph is ever made. A bucket that is too large to gather, as skewed ids make
them, goes through a merger of its own, whose buckets are finer. A graph whose keys are all in the
first, short load is simply sorted there.
"""

import collections
import contextlib
import functools
import itertools
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from streamcolor._base.edges import slices, sorted_distinct
from streamcolor._base.kernel import Array, frozen
from streamcolor._base.storage.scratch import Scratch, WordFile
from streamcolor._base.threads import each_on_a_thread
from streamcolor._store.buckets import Buckets, read_words
from streamcolor._store.keys import drop_repeats, pack
from streamcolor._store.recycling import RecycledFile

Renumber = Callable[[Array], None]

_LEAST_WORDS = 1 << 12
_KEYS_IN_THE_FIRST_LOAD = 1 << 15
_KEYS_IN_A_LOAD = 1 << 20
_KEYS_IN_A_RANGE = 1 << 18
_LEAST_FOR_A_THREAD = 1 << 16


def _unchanged(_ids: Array) -> None:
    """The renumbering of a merge that happens before the vertices are known."""


class EdgeMerger:
    """Takes batches with loops and repeats, and gives back each edge once.

    With `in_order`, the edges come back sorted by their ids. Otherwise they come in the order that
    makes passes fastest, which depends on the room.
    """

    def __init__(self, scratch: Scratch, workers: int, in_order: bool = False) -> None:
        self._scratch, self._workers, self._in_order = scratch, workers, in_order
        self._buckets: Buckets | None = None
        # One load is filled while the one before it is scattered.
        self._load = self._last_load = np.empty(0, np.uint64)
        self._count = self._words = 0
        self._pool: ThreadPoolExecutor | None = None
        self._wait: Callable[[], object] = lambda: None
        self.arrivals = self.loops = 0

    def close(self) -> None:
        """End its thread, which must not outlive the scratch files."""
        if self._pool is not None:
            self._pool.shutdown()
        self._pool, self._load = None, np.empty(0, np.uint64)
        self._last_load = self._load

    def add(self, edges: Array, room: int) -> None:
        """Take a batch. From now on the merger may hold `room` bytes."""
        words, edges = max(room // 8, _LEAST_WORDS), frozen(edges)
        self.arrivals += len(edges)
        if not self._words:
            self._load = np.empty(min(_KEYS_IN_THE_FIRST_LOAD, words // 32), np.uint64)
            self._words = words
        while len(edges):
            if self._count == len(self._load) or words < self._words:
                if self._buckets is None:
                    self._buckets = Buckets(self._scratch, _resident(words), self._workers)
                self._change_loads(self._buckets, words)
            free = self._load[self._count :]
            piece, edges = edges[: len(free)], edges[len(free) :]
            packed = pack(piece, free)
            self._count += packed
            self.loops += len(piece) - packed

    def _change_loads(self, buckets: Buckets, words: int) -> None:
        full, spare = self._load, self._last_load
        self._wait()
        self._last_load = full
        if buckets.in_memory and not buckets.fits(self._count, _resident(words)):
            spare = self._load = np.empty(0, np.uint64)
            self._make_room(buckets, words)
        size = min(
            _KEYS_IN_A_LOAD * (4 if buckets.length > 16 * _KEYS_IN_A_LOAD else 1), words // 32
        )
        if not buckets.in_memory:
            # Loads grow with the graph, so that a large one is read back in long segments.
            size = min(
                max(4 * _KEYS_IN_A_LOAD, 1 << (buckets.length >> 5).bit_length()), words // 4
            )
        if self._workers > 1 and self._count >= _LEAST_FOR_A_THREAD and words >= self._words:
            self._pool = self._pool or ThreadPoolExecutor(1)
            self._wait = self._pool.submit(_scatter, buckets, full[: self._count], words).result
        else:
            _scatter(buckets, full[: self._count], words)
            spare, self._last_load = full, np.empty(0, np.uint64)
        del full
        if len(spare) != size:
            spare = self._load = np.empty(0, np.uint64)
            spare = np.empty(size, np.uint64)
        self._load, self._count, self._words = spare, 0, words

    def _make_room(self, buckets: Buckets, words: int) -> None:
        if 0 < buckets.length <= _resident(words) and _has_many_repeats(buckets, words):
            self._merge_so_far(buckets, words, min(_KEYS_IN_A_LOAD, words // 32))
        if not buckets.fits(self._count + buckets.length // 8, _resident(words)):
            buckets.spill()

    def _merge_so_far(self, buckets: Buckets, words: int, size: int) -> None:
        """Drop the repeats in memory, which may spare the graph from going to disk."""
        free = words - _resident(words) - size
        count = _InPlace(buckets, self._scratch, self._workers, _unchanged, free).merge()
        buckets.forget_loads()
        for piece in slices(count, size):
            load = np.empty(piece.stop - piece.start, np.uint64)
            _scatter(buckets, read_words(buckets.words, piece.start, load), words)

    def finish(self, renumber: Renumber, room: int) -> Array | WordFile:
        """The distinct keys, with their ends renumbered: in memory if they fit `room` bytes."""
        words, buckets = max(room // 8, _LEAST_WORDS), self._buckets
        if buckets is None:
            return self._finish_first_load(renumber)
        self._wait()
        if not buckets.fits(self._count, words * 15 // 16):
            buckets.spill()
        _scatter(buckets, self._load[: self._count], words)
        self._buckets = None
        self.close()
        if not buckets.length:
            return np.empty(0, np.uint64)
        if isinstance(buckets.words, np.ndarray):
            buckets.words.resize(buckets.length, refcheck=False)
            return self._finish_in_memory(buckets, buckets.words, renumber, words)
        file = _ToFile(buckets, self._scratch, self._workers, renumber, words).merge(self._in_order)
        if file.length > words:
            return file
        keys = file.read(0, np.empty(file.length, np.uint64))
        file.close()
        return keys

    def _finish_first_load(self, renumber: Renumber) -> Array:
        keys = self._load[: self._count]
        self.close()
        distinct = sorted_distinct(keys)
        renumber(distinct.view(np.uint32))
        return distinct

    def _finish_in_memory(
        self, buckets: Buckets, keys: Array, renumber: Renumber, words: int
    ) -> Array:
        early = _unchanged if self._in_order else renumber
        merge = _InPlace(buckets, self._scratch, self._workers, early, words - len(keys))
        keys.resize(merge.merge(), refcheck=False)
        if self._in_order:
            keys.sort()
            renumber(keys.view(np.uint32))
        return keys


def _resident(words: int) -> int:
    """The keys that may stay in memory. The rest of the room is for merging them."""
    return words - min(words // 4, max(3 * _KEYS_IN_A_LOAD, min(words // 8, 12 * _KEYS_IN_A_LOAD)))


def _scatter(buckets: Buckets, keys: Array, words: int) -> None:
    # The index is copied twice to be merged, and must then still be a small part of the room.
    if len(keys):
        buckets.add(keys, int(keys.min()), int(keys.max()), index_room=words // 4)


def _has_many_repeats(buckets: Buckets, words: int) -> bool:
    """Whether a quarter of the keys are repeats, to judge by the start of a typical bucket."""
    bounds = buckets.segments()[1]
    sizes = bounds.sum(axis=1)
    middle = int(sizes.searchsorted((sizes[0] + sizes[-1]) // 2, side="right")) - 1
    places = _Segments(buckets.words, bounds[middle], bounds[middle + 1])
    sample = next(places.read(min(words // 32, _KEYS_IN_A_RANGE)))
    sample.sort()
    return 4 * int(np.count_nonzero(sample[1:] == sample[:-1])) >= len(sample)


class _Segments:
    """The places of a range of buckets: a segment in each load."""

    def __init__(self, words: Array | WordFile, starts: Array, stops: Array) -> None:
        self._words = words
        used = stops > starts
        self._places = list(zip(starts[used].tolist(), stops[used].tolist(), strict=True))
        self.size = int((stops - starts).sum())

    def _cut(self, size: int) -> Iterator[list[tuple[int, slice]]]:
        """For each `size` keys in turn: where each part of them is, and its slice of the keys."""
        parts, filled = [], 0
        for start, stop in self._places:
            while start < stop:
                count = min(stop - start, size - filled)
                parts.append((start, slice(filled, filled + count)))
                start, filled = start + count, filled + count
                if filled == size:
                    yield parts
                    parts, filled = [], 0
        if parts:
            yield parts

    def read(self, size: int, buffer: Array | None = None) -> Iterator[Array]:
        """The keys, `size` at a time, in one buffer."""
        buffer = np.empty(min(size, self.size), np.uint64) if buffer is None else buffer
        for parts in self._cut(size):
            for start, part in parts:
                read_words(self._words, start, buffer[part])
            yield buffer[: parts[-1][1].stop]

    def write(self, keys: Array, skip: int) -> None:
        """Put keys in these places, after the first `skip` of them."""
        assert isinstance(self._words, np.ndarray)
        for start, stop in self._places:
            first, skip = start + skip, max(0, skip - (stop - start))
            some, keys = keys[: max(0, stop - first)], keys[max(0, stop - first) :]
            self._words[first : first + len(some)] = some


class _Merge:
    """Drops the repeats in each range of buckets, with `free` words to work in."""

    _in_order = False

    def __init__(
        self, buckets: Buckets, scratch: Scratch, workers: int, renumber: Renumber, free: int
    ) -> None:
        self._words, self._scratch = buckets.words, scratch
        self._workers, self._renumber = workers, renumber
        self._grid, bounds = buckets.segments()
        self._free = free = max(free - 3 * buckets.index_bytes // 8, free // 2, _LEAST_WORDS // 4)
        self._threads = max(1, min(workers, min(buckets.length, free // 4) // _LEAST_FOR_A_THREAD))
        # A thread has its keys twice, and the first copy's buffer is twice as long as they are.
        self._limit = free * 2 // (7 * self._threads)
        self._cuts = _cuts(bounds.sum(axis=1), min(self._limit, _KEYS_IN_A_RANGE))
        self._bounds = bounds[self._cuts]
        self._stop = threading.Event()

    def _put(self, index: int, keys: Array, is_last: bool) -> None:
        """Take some distinct keys of a range. Threads call this for different ranges at once."""
        raise NotImplementedError

    def _segments(self, index: int) -> _Segments:
        return _Segments(self._words, self._bounds[index], self._bounds[index + 1])

    def _merge_ranges(self) -> None:
        sizes = np.diff(self._bounds.sum(axis=1)).tolist()
        for is_large, some in itertools.groupby(
            range(len(sizes)), lambda i: sizes[i] > self._limit
        ):
            waiting = collections.deque(some)
            if is_large:
                for index in waiting:
                    self._merge_large(index)
            else:
                work = functools.partial(self._work, max(sizes[index] for index in waiting))
                each_on_a_thread(work, [waiting] * self._threads, self._stop)

    def _work(self, largest: int, waiting: collections.deque[int]) -> None:
        buffer, spare = np.empty(2 * largest, np.uint64), np.empty(largest, np.uint64)
        while not self._stop.is_set():
            try:
                index = waiting.popleft()
            except IndexError:
                return
            count = sum(map(len, self._segments(index).read(largest, buffer)))
            past = (self._grid.first + self._cuts[index + 1]) << self._grid.shift
            keys = drop_repeats(count, (past - 1) >> 32, buffer, spare)
            if self._in_order:
                keys.sort()
            self._renumber(keys.view(np.uint32))
            self._put(index, keys, is_last=True)

    def _merge_large(self, index: int) -> None:
        segments, size = self._segments(index), max(1, min(self._free // 8, _KEYS_IN_A_LOAD))
        if self._grid.shift == 0:
            # The bucket holds nothing but copies of one key.
            key = next(segments.read(1))
            self._renumber(key.view(np.uint32))
            return self._put(index, key, is_last=True)
        finer, room = EdgeMerger(self._scratch, self._workers, self._in_order), 7 * self._free
        with contextlib.closing(finer):
            for some in segments.read(size):
                finer.add(some.view(np.uint32).reshape(-1, 2), room)
            del some
            keys = finer.finish(self._renumber, room)
        if isinstance(keys, np.ndarray):
            return self._put(index, keys, is_last=True)
        for piece in slices(keys.length, size):
            some = keys.read(piece.start, np.empty(piece.stop - piece.start, np.uint64))
            self._put(index, some, is_last=piece.stop == keys.length)
        return keys.close()


class _ToFile(_Merge):
    def merge(self, in_order: bool) -> WordFile:
        """The distinct keys, range by range, in the space of the buckets' own file."""
        assert isinstance(self._words, WordFile)
        self._in_order, self._file = in_order, RecycledFile(self._words, self._bounds[0])
        self._turn, self._next = threading.Condition(), 0
        self._merge_ranges()
        return self._file

    def _put(self, index: int, keys: Array, is_last: bool) -> None:
        # Ranges take their places in order, and one is written while the next is merged.
        with self._turn:
            while self._next != index:
                if self._stop.is_set():
                    return
                self._turn.wait(0.1)
            self._file.give_up(self._bounds[index + 1])
            start = self._file.reserve(len(keys))
            self._next += is_last
            self._turn.notify_all()
        self._file.write(start, keys)


class _InPlace(_Merge):
    def merge(self) -> int:
        """Leave the distinct keys at the front of the buckets' memory, and return their number."""
        self._kept = np.zeros(len(self._cuts) - 1, np.int64)
        self._merge_ranges()
        assert isinstance(self._words, np.ndarray)
        starts, sizes = self._bounds[:-1], np.diff(self._bounds, axis=0)
        filled = (self._kept[:, None] - sizes.cumsum(axis=1) + sizes).clip(0, sizes)
        starts, stops = starts.T.reshape(-1), (starts + filled).T.reshape(-1)
        # Ranges fill their first segments first, so most keys lie before the first gap.
        gaps = np.append(np.flatnonzero(stops[:-1] < starts[1:]), len(stops) - 1)
        done = int(stops[gaps[0]])
        rest = _Segments(self._words, starts[gaps[:-1] + 1], stops[gaps[1:]])
        for keys in rest.read(min(self._limit, _KEYS_IN_A_RANGE)):
            self._words[done : done + len(keys)] = keys
            done += len(keys)
        return done

    def _put(self, index: int, keys: Array, is_last: bool) -> None:
        self._segments(index).write(keys, skip=int(self._kept[index]))
        self._kept[index] += len(keys)


def _cuts(before: Array, most: int) -> list[int]:
    """Cut the buckets into ranges of at most that many keys, or else of one bucket."""
    cuts = [0]
    while cuts[-1] < len(before) - 1:
        fitting = int(before.searchsorted(before[cuts[-1]] + most, side="right")) - 1
        cuts.append(max(fitting, cuts[-1] + 1))
    return cuts
