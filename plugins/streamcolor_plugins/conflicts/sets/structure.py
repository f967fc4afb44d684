"""Coloring and checking the conflict graph of sets through the sets themselves."""

import numpy as np

from streamcolor import Array, Rows, Structure, kernel
from streamcolor_plugins.conflicts.sets.degrees import count_degrees
from streamcolor_plugins.conflicts.sets.family import Family, family_of
from streamcolor_plugins.conflicts.sets.first_fit import first_fit
from streamcolor_plugins.kit.bitsets import bit


class SetStructure(Structure):
    def __init__(self, family: Family, alone: Array | None = None) -> None:
        """`alone` has, for each item, the sets that hold nothing else, which `family` lacks."""
        self.family, self.alone = family, alone

    def conflict_sets(self) -> tuple[Rows, Rows]:
        family = self.family
        return Rows(family.set_starts, family.members), Rows(family.item_starts, family.item_sets)

    def membership_counts(self) -> Array:
        return np.diff(self.family.item_starts) + (0 if self.alone is None else self.alone)

    def first_fit(self, order: Array, presets: Array | None) -> Array:
        return first_fit(self.family, order, presets)

    def check(self, colors: Array) -> tuple[int, int, int] | None:
        """No set may have a color twice."""
        members, set_starts = self.family[:2]
        classes = small_colors(colors)
        last_seen = np.full((classes.max(initial=0) + 1, 2), -1)
        unused = np.empty(0, np.uint64)
        if not (size := _alike(members, set_starts, classes, last_seen, unused)):
            return None
        # The clashing edges are the conflict graph of the sets, once those are split by color.
        keys, last_seen[:] = np.empty(size, np.uint64), -1
        _alike(members, set_starts, classes, last_seen, keys)
        clashes = family_of(keys, len(colors))
        degrees = count_degrees(clashes)
        one = int(np.argmax(degrees > 0))
        other = clashes.members[clashes.set_starts[clashes.sets_of(one)] + 1].min()
        return one, int(other), int(degrees.sum()) // 2

    def is_clique(self, vertices: Array) -> bool:
        family = self.family
        # A clique is mostly one of the largest sets, and those come first among an item's sets.
        for which in family.sets_of(vertices[0])[:2].tolist():
            members = family.members_of(which)
            if np.array_equal(members.take(members.searchsorted(vertices), mode="clip"), vertices):
                return True
        masks, items = np.zeros(len(family.set_starts), np.uint64), np.array(vertices, np.int64)
        return all(
            _all_meet(family.item_sets, family.item_starts, items[start:], masks)
            for start in range(0, len(items), 64)
        )


@kernel
def _all_meet(item_sets: Array, item_starts: Array, items: Array, masks: Array) -> bool:
    """Whether each of the first 64 items shares a set with every other item.

    Meanwhile each set's mask has a bit for each of those 64 that it holds.
    """
    first, wanted, all_meet = min(len(items), 64), np.uint64(0), True
    for place in range(first):
        wanted |= bit(place)
        for entry in range(item_starts[items[place]], item_starts[items[place] + 1]):
            masks[item_sets[entry]] |= bit(place)
    for place in range(len(items)):
        met = bit(place) if place < first else np.uint64(0)
        for entry in range(item_starts[items[place]], item_starts[items[place] + 1]):
            met |= masks[item_sets[entry]]
        all_meet &= met == wanted
    for place in range(first):
        for entry in range(item_starts[items[place]], item_starts[items[place] + 1]):
            masks[item_sets[entry]] = 0
    return all_meet


def small_colors(colors: Array) -> Array:
    """The same classes (int32), numbered below the number of vertices. -1 stays."""
    if colors.max(initial=0) < len(colors):
        return colors.astype(np.int32)
    return np.where(colors < 0, -1, np.unique(colors, return_inverse=True)[1]).astype(np.int32)


@kernel
def _alike(members: Array, set_starts: Array, colors: Array, last_seen: Array, keys: Array) -> int:
    """Count the memberships of the groups that a set has of one color, and note them in `keys`.

    `last_seen[color]` has the place of that color's first member in the latest set to have it,
    and the number of its group, once it has a second member.
    """
    size = groups = 0
    for which in range(len(set_starts) - 1):
        start = set_starts[which]
        for place in range(start, set_starts[which + 1]):
            color = colors[members[np.uint64(place)]]
            if color < 0:
                continue
            first = last_seen[np.uint32(color), 0]
            if first < start:
                last_seen[np.uint32(color), 0], last_seen[np.uint32(color), 1] = place, -1
                continue
            if last_seen[color, 1] < 0:
                last_seen[color, 1], groups = groups, groups + 1
                if len(keys):
                    keys[size] = last_seen[color, 1] << 32 | members[first]
                size += 1
            if len(keys):
                keys[size] = last_seen[color, 1] << 32 | members[place]
            size += 1
    return size
