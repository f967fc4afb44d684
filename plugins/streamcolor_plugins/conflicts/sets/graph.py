"""The conflict graph of a family of sets: two items are joined when a set holds both.

The rows of a Jacobian are sets of columns, and a student is a set of exams. Only the
memberships are stored, once by set and once by item. An item's edges come from walking
its sets and stamping each later member that it meets, so a pair that shares many sets is
still given once, and a set of k items costs k words rather than k² edges.

Where one set dwarfs an item's others, as a dense row does, its members are copied out with
no stamps, and the few members of the others are looked up in it.
"""

import functools
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from streamcolor import Array, Source, kernel
from streamcolor_plugins.conflicts.sets.degrees import bytes_for_degrees, count_degrees
from streamcolor_plugins.conflicts.sets.family import SORTED_FROM, Family
from streamcolor_plugins.conflicts.sets.first_fit import bytes_for_first_fit
from streamcolor_plugins.conflicts.sets.structure import SetStructure
from streamcolor_plugins.kit.bitsets import bit
from streamcolor_plugins.kit.cliques import BUSIEST, clique_among_busiest
from streamcolor_plugins.kit.integers import HALF, place_among, wide

BYTES_AN_ITEM_A_THREAD = 9
"""The most that a further thread takes, to count degrees or to generate edges."""
FREE_PARTS = 3
"""So many parts can be generated at once in the memory that is set aside for first-fit."""
_BATCH = 1 << 15
_PAIRS_A_PART = 1 << 21
_MAX_PARTS = 256
_DWARFS = SORTED_FROM
_STEPS_FOR_A_CLIQUE = 1 << 23


class SetGraph(Source):
    """`workers` threads may count its degrees, or generate its edges, at once."""

    name = "the conflict graph"

    def __init__(
        self,
        family: Family,
        labels: Sequence[Any] | None,
        workers: int,
        most_parts: int | None = None,
        alone: Array | None = None,
    ) -> None:
        self._family, self.labels = family, labels
        self.num_vertices = count = family.num_items
        self.structure = SetStructure(family, alone)
        self._degrees = self._count_degrees(workers)
        self.clique = self._find_clique()
        # Each part clears a stamp for every item, which must stay a small share of its work.
        pairs = int(self._degrees.sum()) // 2
        self.num_parts = max(1, min(most_parts or _MAX_PARTS, pairs // max(_PAIRS_A_PART, count)))
        stamps = 4 * count * min(workers, self.num_parts)
        held = family.nbytes + self._degrees.nbytes
        self.nbytes = held + max(stamps, bytes_for_first_fit(family))

    @staticmethod
    def bytes_to_build(family: Family, workers: int) -> int:
        return family.nbytes + 8 * family.num_items + bytes_for_degrees(family, workers)

    def degrees(self) -> Array:
        return self._degrees

    def _count_degrees(self, workers: int) -> Array:
        return count_degrees(self._family, workers)

    def _clique_limit(self) -> int:
        """A search finds no larger clique than this, unless it is one of the sets."""
        return min(BUSIEST, int(self._degrees.max(initial=0)) + 1)

    def _find_clique(self) -> Array:
        """The largest set, unless a search finds more."""
        family, largest = self._family, np.empty(0, np.int64)
        if len(family.members):
            largest = family.members_of(int(np.diff(family.set_starts).argmax())).astype(np.int64)
        if len(largest) >= self._clique_limit():
            return largest
        fill = functools.partial(_set_neighbor_bits, *family)
        return max(largest, clique_among_busiest(self._degrees, fill), key=len)

    @functools.cached_property
    def _bounds(self) -> list[int]:
        """Where each part starts, so that all take about as many steps."""
        steps = np.zeros(self.num_vertices + 1, np.int64)
        _count_steps(*self._family[:2], steps)
        total = int(np.cumsum(steps, out=steps)[-1])
        shares = [total * part // self.num_parts for part in range(1, self.num_parts)]
        return [0, *np.searchsorted(steps, shares).tolist(), self.num_vertices]

    def edges(self, part: int) -> Iterator[Array]:
        item, stop = self._bounds[part : part + 2]
        buffer = np.empty(_BATCH, np.uint64)
        stamps = np.zeros(self.num_vertices, np.uint32)
        entry, position = int(self._family.item_starts[item]), -1
        while item < stop:
            count, item, entry, position = _generate(
                *self._family, item, entry, position, stop, stamps, buffer
            )
            if count:
                yield buffer[:count].view(np.uint32).reshape(-1, 2)


@kernel
def _set_neighbor_bits(
    members: Array,
    set_starts: Array,
    item_sets: Array,
    item_starts: Array,
    items: Array,
    places: Array,
    rows: Array,
) -> int:
    """Each set is walked once, and joins all its members that have a place to each other."""
    is_walked = np.zeros(len(set_starts), np.bool_)
    together = np.zeros(rows.shape[1], np.uint64)
    steps = 0
    for place, item in enumerate(items):
        if steps > _STEPS_FOR_A_CLIQUE:
            return place
        for which in item_sets[item_starts[item] : item_starts[item + 1]]:
            steps += set_starts[which + 1] - set_starts[which]
            if is_walked[which]:
                continue
            is_walked[which] = True
            for word in range(len(together)):
                together[word] = 0
            for other in members[set_starts[which] : set_starts[which + 1]]:
                if places[other] >= 0:
                    together[places[other] >> 6] |= bit(places[other])
            for other in members[set_starts[which] : set_starts[which + 1]]:
                if places[other] >= 0:
                    row = np.uint32(places[other])
                    for word in range(len(together)):
                        rows[row, word] |= together[word]
        rows[place, place >> 6] &= ~bit(place)
    return len(items)


@kernel
def _count_steps(members: Array, set_starts: Array, steps: Array) -> None:
    for which in range(len(set_starts) - 1):
        for position in range(set_starts[which], set_starts[which + 1]):
            steps[members[position] + 1] += set_starts[which + 1] - position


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
    return place_among(members, start, stop, item) + 1, stop


@kernel
def _stamp_shared(members: Array, end: int, low: int, high: int, item: int, stamps: Array) -> None:
    """Stamp an item's later neighbors in a set, from `end` down, that `low:high` has too."""
    while members[end] != item:
        place = place_among(members, low, high, wide(members[end]))
        if place < high and members[place] == members[end]:
            stamps[members[end]] = item + 1
        end -= 1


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
            size = min(position - low, len(edges) - wide(count))
            position -= size
            for step in range(size):
                other = members[np.uint64(position + step)]
                edges[count + np.uint64(step)] = np.uint64(item) | (np.uint64(other) << HALF)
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
                    edges[count] = np.uint64(item) | (np.uint64(other) << HALF)
                    count += np.uint64(1)
                position -= 1
            entry, position = entry + 1, -1
        item += 1
    return wide(count), item, entry, position
