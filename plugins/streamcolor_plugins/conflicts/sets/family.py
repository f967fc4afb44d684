"""A family of sets, stored once by set and once by item."""

from typing import NamedTuple

import numpy as np

from streamcolor import Array, kernel
from streamcolor_plugins.kit.integers import HALF, wide

SORTED_FROM = 32
"""An item's sets of this size or more come first, and by falling size."""


class Family(NamedTuple):
    """Sets of fewer than two items join nothing, and are left out."""

    members: Array
    """The items of each set in turn (uint32), rising."""
    set_starts: Array
    item_sets: Array
    """The sets of each item in turn (uint32)."""
    item_starts: Array

    @property
    def num_items(self) -> int:
        return len(self.item_starts) - 1

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for array in self)

    def members_of(self, which: int) -> Array:
        return self.members[self.set_starts[which] : self.set_starts[which + 1]]

    def sets_of(self, item: int) -> Array:
        return self.item_sets[self.item_starts[item] : self.item_starts[item + 1]]

    def large_sets(self, least: int) -> Array:
        return _by_falling_size(self.set_starts, least)


def keys_of(sets: Array, items: Array) -> Array:
    """`set << 32 | item` for each membership."""
    keys: Array = sets.astype(np.uint64) << HALF | items.astype(np.uint64)
    return keys


def family_of(keys: Array, count: int, alone: Array | None = None) -> Family:
    """The family of these memberships, among `count` items. `keys` is sorted in place.

    `alone` (uint32) gains, for each item, the sets that hold nothing else.
    """
    _sort(keys)
    members, set_starts = np.empty(len(keys), np.uint32), np.empty(len(keys) // 2 + 1, np.int64)
    sets = _split(keys, members, set_starts, np.empty(0, np.uint32) if alone is None else alone)
    set_starts.resize(sets + 1, refcheck=False)
    members.resize(int(set_starts[-1]), refcheck=False)
    small = np.flatnonzero(np.diff(set_starts) < SORTED_FROM)
    sequence = np.concatenate([_by_falling_size(set_starts, SORTED_FROM), small])
    item_sets, item_starts = np.empty_like(members), np.zeros(count + 2, np.int64)
    _transpose(members, set_starts, sequence, item_sets, item_starts)
    return Family(members, set_starts, item_sets, item_starts[:-1])


def _by_falling_size(set_starts: Array, least: int) -> Array:
    sizes = np.diff(set_starts)
    large = np.flatnonzero(sizes >= least)
    return large[np.argsort(-sizes[large], kind="stable")]


def _sort(keys: Array) -> None:
    """A matrix comes by rows or by columns, so there is seldom a need to compare keys."""
    key_falls, item_falls, last_set = _survey(keys)
    if key_falls and (item_falls or last_set > len(keys) // 2):
        keys.sort()
    elif key_falls:
        _group_by_set(keys, np.zeros(last_set + 2, np.int64), np.empty(len(keys), np.uint32))


@kernel
def _survey(keys: Array) -> tuple[int, int, int]:
    """How often the keys fall, how often their items do, and the highest set."""
    key_falls = item_falls = 0
    highest = keys[0] if len(keys) else np.uint64(0)
    for index in range(len(keys) - 1):
        key_falls += keys[index + 1] < keys[index]
        item_falls += int(np.uint32(keys[index + 1]) < np.uint32(keys[index]))
        highest = max(highest, keys[index + 1])
    return key_falls, item_falls, wide(highest >> HALF)


@kernel
def _group_by_set(keys: Array, ends: Array, items: Array) -> None:
    """A counting sort, which keeps each set's items in their order."""
    for key in keys:
        ends[(key >> HALF) + np.uint64(1)] += 1
    for which in range(len(ends) - 1):
        ends[which + 1] += ends[which]
    for key in keys:
        items[np.uint64(ends[key >> HALF])] = np.uint32(key)
        ends[key >> HALF] += 1
    for which in range(len(ends) - 1):
        for place in range(ends[which - 1] if which else 0, ends[which]):
            keys[np.uint64(place)] = np.uint64(which) << HALF | np.uint64(items[np.uint64(place)])


@kernel
def _split(keys: Array, members: Array, starts: Array, alone: Array) -> int:
    """From sorted keys: each set's distinct members and its start. Returns the number of sets."""
    size = sets = starts[0] = 0
    for index in range(len(keys)):
        is_last = index + 1 == len(keys)
        if is_last or keys[index] != keys[index + 1]:
            members[size] = np.uint32(keys[index])
            size += 1
        if is_last or keys[index] >> HALF != keys[index + 1] >> HALF:
            if size - starts[sets] > 1:
                sets += 1
                starts[sets] = size
            elif len(alone):
                alone[members[size - 1]] += 1
            size = starts[sets]
    return sets


@kernel
def _transpose(
    members: Array, set_starts: Array, sequence: Array, item_sets: Array, starts: Array
) -> None:
    for item in members:
        starts[item + 2] += 1
    for item in range(len(starts) - 1):
        starts[item + 1] += starts[item]
    for which in sequence:
        for item in members[set_starts[which] : set_starts[which + 1]]:
            item_sets[np.uint64(starts[item + 1])] = which
            starts[item + 1] += 1
