"""First-fit on the conflict graph of sets: each set keeps a bitset of its members' colors.

One word a set covers the first 64 colors, which is all that most matrices need. A set of k
items has about k/8 further words, so memory stays in proportion to the input. For colors past
those it has no bits, and its members are looked at instead. A set is then small beside the
color, so that costs no more than the bitset would have.
"""

import numpy as np

from streamcolor import Array, kernel
from streamcolor_plugins.conflicts.sets.family import Family
from streamcolor_plugins.kit.bitsets import FULL, bit, lowest_bit

_WORK_A_CALL = 1 << 24


def bytes_for_first_fit(family: Family) -> int:
    return len(family.members) + 12 * len(family.set_starts) + 13 * family.num_items


def first_fit(family: Family, order: Array, presets: Array | None) -> Array:
    count, sets = family.num_items, len(family.set_starts)
    colors = np.full(count, -1, np.int64) if presets is None else presets.copy()
    bitsets = np.zeros(sets, np.uint64), np.zeros(len(family.members) // 8, np.uint64)
    full_words, loose = np.zeros(sets, np.uint32), np.zeros((count // 64 + 2, 2), np.uint64)
    items = np.concatenate([np.flatnonzero(colors >= 0), order], dtype=np.uint32, casting="unsafe")
    while len(items):
        items = items[_color(items, *family, *bitsets, full_words, loose, colors) :]
    return colors


@kernel
def _color(
    items: Array,
    members: Array,
    set_starts: Array,
    item_sets: Array,
    item_starts: Array,
    low: Array,
    high: Array,
    full_words: Array,
    loose: Array,
    colors: Array,
) -> int:
    """Color the first few items, or note the colors that they have. Return how many."""
    work = 0
    for done in range(len(items)):
        if work > _WORK_A_CALL:
            return done
        item = items[done]
        sets = item_sets[item_starts[item] : item_starts[item + 1]]
        color = colors[item]
        if color < 0:
            taken = np.uint64(0)
            for which in sets:
                taken |= low[which]
            color = lowest_bit(~taken)
            if taken == FULL:
                color, steps = _high_color(
                    item, sets, members, set_starts, high, full_words, loose, colors
                )
                work += steps
            colors[item] = color
        work += len(sets) + 4
        if color < 64:
            for which in sets:
                low[which] |= bit(color)
            continue
        for which in sets:
            start, stop = set_starts[which] >> 3, set_starts[which + 1] >> 3
            if color >> 6 <= stop - start:
                high[start + (color >> 6) - 1] |= bit(color)
                while start + full_words[which] < stop and high[start + full_words[which]] == FULL:
                    full_words[which] += 1
    return len(items)


@kernel
def _high_color(
    item: int,
    sets: Array,
    members: Array,
    set_starts: Array,
    high: Array,
    full_words: Array,
    loose: Array,
    colors: Array,
) -> tuple[int, int]:
    """An item's least free color from 64 on, and the steps that it took to find.

    `loose[word]` has the item that last wrote to it, plus one, and colors of members looked at.
    """
    stamp = np.uint64(item + 1)
    word, before, steps = 1, 0, 0
    for which in sets:
        word = max(word, 1 + full_words[which])
    largest, end = set_starts[sets[0]] >> 3, set_starts[sets[0] + 1] >> 3
    while True:
        while word <= end - largest and high[largest + word - 1] == FULL:
            word, steps = word + 1, steps + 1
        taken = np.uint64(0)
        for which in sets:
            start, stop = set_starts[which] >> 3, set_starts[which + 1] >> 3
            if word <= stop - start:
                taken |= high[start + word - 1]
            elif before <= stop - start:
                for other in members[set_starts[which] : set_starts[which + 1]]:
                    home = colors[other] >> 6
                    if word <= home < len(loose):
                        held = loose[home, 1] if loose[home, 0] == stamp else np.uint64(0)
                        loose[home, 0], loose[home, 1] = stamp, held | bit(colors[other])
                steps += 8 * (stop - start)
        if loose[word, 0] == stamp:
            taken |= loose[word, 1]
        if taken != FULL:
            return 64 * word + lowest_bit(~taken), steps
        word, before, steps = word + 1, word, steps + len(sets)
