"""The conflict graph of a family of sets: two items are joined when a set holds both.

The rows of a Jacobian are sets of columns, and a student is a set of exams. Only the
memberships are stored, once by set and once by item. An item's edges come from walking
its sets and stamping each later member that it meets, so a pair that shares many sets is
still given once, and a set of k items costs k words rather than k² edges.

Where one set dwarfs an item's others, as a dense row does, its members are copied out with
no stamps, and the few members of the others are looked up in it.
"""

import os
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from streamcolor import Array, Source, kernel

_BATCH = 1 << 15
_PAIRS_A_PART = 1 << 21
_MAX_PARTS = 256
_DWARFS = 32
_HALF = np.uint64(32)


class SetGraph(Source):
    """`keys` has `set << 32 | item` (uint64) for each membership, and is sorted in place."""

    name = "the conflict graph"

    def __init__(self, keys: Array, count: int, labels: Sequence[Any] | None) -> None:
        self.num_vertices, self.labels = count, labels
        keys.sort()
        members, set_starts = _split(keys)
        item_starts, item_sets, pairs = _transpose(members, set_starts, count)
        self._arrays = members, set_starts, item_sets, item_starts
        if len(members):
            largest = np.argmax(np.diff(set_starts))
            self.clique = members[set_starts[largest] : set_starts[largest + 1]].astype(np.int64)
        # Each part clears a stamp for every item, which must stay a small share of its work.
        total = int(pairs[-1])
        self.num_parts = max(1, min(_MAX_PARTS, total // max(_PAIRS_A_PART, count)))
        shares = [total * part // self.num_parts for part in range(1, self.num_parts)]
        self._bounds = [0, *np.searchsorted(pairs, shares).tolist(), count]
        stamps = 4 * count * min(os.cpu_count() or 1, self.num_parts)
        self.nbytes = sum(a.nbytes for a in self._arrays) + stamps + getattr(labels, "nbytes", 0)

    def edges(self, part: int) -> Iterator[Array]:
        item, stop = self._bounds[part : part + 2]
        buffer = np.empty(_BATCH, np.uint64)
        stamps = np.zeros(self.num_vertices, np.uint32)
        entry, position = int(self._arrays[3][item]), -1
        while item < stop:
            count, item, entry, position = _generate(
                *self._arrays, item, entry, position, stop, stamps, buffer
            )
            if count:
                yield buffer[:count].view(np.uint32).reshape(-1, 2)


@kernel
def _split(keys: Array) -> tuple[Array, Array]:
    """From sorted keys: each set's distinct members, and where each non-empty set starts."""
    size = sets = 0
    for index in range(len(keys)):
        size += index == 0 or keys[index] != keys[index - 1]
        sets += index == 0 or keys[index] >> _HALF != keys[index - 1] >> _HALF
    members = np.empty(size, np.uint32)
    starts = np.empty(sets + 1, np.int64)
    size = sets = 0
    for index in range(len(keys)):
        if index == 0 or keys[index] >> _HALF != keys[index - 1] >> _HALF:
            starts[sets] = size
            sets += 1
        if index == 0 or keys[index] != keys[index - 1]:
            members[size] = keys[index] & np.uint64(0xFFFFFFFF)
            size += 1
    starts[sets] = size
    return members, starts


@kernel
def _size(set_starts: Array, which: int) -> int:
    return int(set_starts[which + 1] - set_starts[which])


@kernel
def _dwarfing(members: Array, set_starts: Array, sets: Array, item: int) -> tuple[int, int]:
    """Where the item's later neighbors lie in its largest set, if that dwarfs the rest."""
    rest = 1
    for which in sets[1:]:
        rest += _size(set_starts, which)
    start, stop = set_starts[sets[0]], set_starts[sets[0] + 1]
    if stop - start < _DWARFS * rest:
        return 0, 0
    return _place(members, start, stop, item) + 1, stop


@kernel
def _place(members: Array, low: int, high: int, item: int) -> int:
    """Where an item is, or would be, in the rising `members[low:high]`."""
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if members[middle] < item else (low, middle)
    return low


@kernel
def _stamp_shared(members: Array, end: int, low: int, high: int, item: int, stamps: Array) -> None:
    """Stamp an item's later neighbors in a set, from `end` down, that `low:high` has too."""
    while members[end] != item:
        place = _place(members, low, high, int(np.int64(members[end])))
        if place < high and members[place] == members[end]:
            stamps[members[end]] = item + 1
        end -= 1


@kernel
def _transpose(members: Array, set_starts: Array, count: int) -> tuple[Array, Array, Array]:
    """Where each item's sets start, those sets (largest first), and all earlier items' steps."""
    starts = np.zeros(count + 1, np.int64)
    pairs = np.zeros(count + 1, np.int64)
    for item in members:
        starts[item] += 1
    for item in range(count):
        starts[item + 1] += starts[item]
    sets = np.empty(len(members), np.uint32)
    for which in range(len(set_starts) - 1):
        for position in range(set_starts[which], set_starts[which + 1]):
            item = members[position]
            starts[item] -= 1
            sets[starts[item]] = which
            pairs[item + 1] += set_starts[which + 1] - position
    for item in range(count):
        pairs[item + 1] += pairs[item]
        first = starts[item]
        for entry in range(first + 1, starts[item + 1]):
            if _size(set_starts, sets[entry]) > _size(set_starts, sets[first]):
                sets[entry], sets[first] = sets[first], sets[entry]
    return starts, sets, pairs


@kernel
def _generate(
    members: Array,
    set_starts: Array,
    item_sets: Array,
    item_starts: Array,
    item: int,
    entry: int,
    position: int,
    stop: int,
    stamps: Array,
    edges: Array,
) -> tuple[int, int, int, int]:
    """Fill `edges`, a word each. Return how many, and the place from which to go on.

    A set is walked from its end down to the item itself. `position` is -1 between sets.
    """
    count, room = np.uint64(0), np.uint64(len(edges))
    while item < stop:
        stamp, first, last = np.uint32(item + 1), item_starts[item], item_starts[item + 1]
        low = high = 0
        if first < last and _size(set_starts, item_sets[first]) >= _DWARFS:
            low, high = _dwarfing(members, set_starts, item_sets[first:last], item)
        if high and entry == first:
            position = high if position < 0 else position
            size = min(position - low, len(edges) - int(np.int64(count)))
            position -= size
            for step in range(size):
                other = members[np.uint64(position + step)]
                edges[count + np.uint64(step)] = np.uint64(item) | (np.uint64(other) << _HALF)
            count += np.uint64(size)
            if position > low:
                return len(edges), item, entry, position
            entry, position = entry + 1, -1
        while entry < last:
            if position < 0:
                position = set_starts[item_sets[entry] + 1] - 1
                if high:
                    _stamp_shared(members, position, low, high, item, stamps)
            while True:
                other = members[np.uint64(position)]
                if other == item:
                    break
                if count == room:
                    return len(edges), item, entry, position
                if stamps[other] != stamp:
                    stamps[other] = stamp
                    edges[count] = np.uint64(item) | (np.uint64(other) << _HALF)
                    count += np.uint64(1)
                position -= 1
            entry, position = entry + 1, -1
        item += 1
    return int(np.int64(count)), item, entry, position
