"""Two orders that follow the shape of a mesh, whatever its numbering, and need no coordinates.

The usual orders begin in many places at once, and their patterns of colors do not fit where they
meet. A shuffled grid of bricks then takes twice the colors that it needs. Below, the items are
cells and the sets are nodes, but both orders serve as well the other way round.
"""

import numpy as np

from streamcolor import Array, count_bits, kernel
from streamcolor_plugins.conflicts.sets.family import Family
from streamcolor_plugins.kit.bitsets import bit
from streamcolor_plugins.kit.components import join

_WORK_A_CALL = 1 << 23
# Looking for faces takes the square of a set's size, so it keeps within the limits of a grid.
_LARGEST_SET, _MOST_SETS, _MOST_FACES = 16, 64, 6
_ITEMS_A_CALL = 1 << 16
_DONE, _NEXT_SEED, _TOP = range(3)


def bytes_for_orders(num_items: int) -> int:
    """What they take beyond the room for first-fit, which is free at that time."""
    return 40 * num_items


def growing_order(family: Family) -> Array:
    """Breadth-first from a corner, where a cell with more nodes in earlier cells goes first.

    A cell that touches them by a face thus comes before one that touches them by a corner.
    """
    count, set_counts = family.num_items, np.diff(family.item_starts)
    seeds = np.argsort(set_counts, kind="stable").astype(np.uint32)
    highest = int(set_counts.max(initial=1))
    # Each level has a queue, as a ring through its own head. The heads follow the items.
    links = np.repeat(np.arange(count + highest + 1, dtype=np.uint32), 2).reshape(-1, 2)
    levels, is_open = np.zeros(count, np.int32), np.zeros(len(family.set_starts), np.bool_)
    order, state = np.empty(count, np.uint32), np.zeros(3, np.int64)
    while state[_DONE] < count:
        _grow(*family, seeds, links, levels, is_open, order, state)
    return order


def lattice_order(family: Family, order: Array) -> Array:
    """The cells by lattices, the largest first, and within each as in `order`.

    Two cells are in one lattice if they lie against opposite faces of a third. A grid of bricks
    has eight lattices, whatever its outline, and each of them can have one color.
    """
    count = family.num_items
    parents, shared = np.arange(count, dtype=np.uint32), np.zeros(count, np.uint64)
    near = np.empty(_MOST_SETS * _LARGEST_SET, np.uint32)
    for start in range(0, count, _ITEMS_A_CALL):
        _join_opposites(*family, start, min(count, start + _ITEMS_A_CALL), parents, shared, near)
    while not np.array_equal(above := parents[parents], parents):
        parents = above
    lattices, sizes = parents[order], np.bincount(parents)[parents[order]]
    return order[np.lexsort((lattices * (sizes > 1), -sizes))]


@kernel
def _join_opposites(
    members: Array,
    set_starts: Array,
    item_sets: Array,
    item_starts: Array,
    start: int,
    stop: int,
    parents: Array,
    shared: Array,
    near: Array,
) -> None:
    """`shared` has a bit for each of the cell's nodes that a neighbor has too. The neighbors with
    the most lie against its faces, and two faces with no node in common are opposite."""
    for item in range(start, stop):
        neighbors = most = faces = 0
        sets = item_sets[item_starts[item] : item_starts[item + 1]]
        for place, which in enumerate(sets[:_MOST_SETS]):
            for other in members[set_starts[which] : set_starts[which + 1]][:_LARGEST_SET]:
                if other != item:
                    near[neighbors] = other
                    neighbors += shared[other] == 0
                    shared[other] |= bit(place)
                    most = max(most, count_bits(shared[other]))
        for other in near[:neighbors]:
            if count_bits(shared[other]) == most:
                near[faces], faces = other, faces + 1
            else:
                shared[other] = 0
        for place, one in enumerate(near[:faces]):
            for other in near[place + 1 : faces if faces <= _MOST_FACES else 0]:
                if not shared[one] & shared[other]:
                    join(parents, one, other)
            shared[one] = 0


@kernel
def _unlink(links: Array, item: int) -> None:
    before, after = links[item, 0], links[item, 1]
    links[before, 1], links[after, 0] = after, before


@kernel
def _grow(
    members: Array,
    set_starts: Array,
    item_sets: Array,
    item_starts: Array,
    seeds: Array,
    links: Array,
    levels: Array,
    is_open: Array,
    order: Array,
    state: Array,
) -> None:
    """Add some items to the order. An item's level is its number of open sets, or -1 once taken."""
    count, work = len(order), 0
    while state[_DONE] < count and work < _WORK_A_CALL:
        while state[_TOP] and links[count + state[_TOP], 1] >= count:
            state[_TOP] -= 1
        while levels[seeds[state[_NEXT_SEED]]] < 0:
            state[_NEXT_SEED] += 1
        item = links[count + state[_TOP], 1] if state[_TOP] else seeds[state[_NEXT_SEED]]
        _unlink(links, item)
        order[state[_DONE]], levels[item] = item, -1
        state[_DONE] += 1
        for which in item_sets[item_starts[item] : item_starts[item + 1]]:
            if is_open[which]:
                continue
            is_open[which] = True
            work += set_starts[which + 1] - set_starts[which]
            for other in members[set_starts[which] : set_starts[which + 1]]:
                if levels[other] >= 0:
                    _unlink(links, other)
                    levels[other] += 1
                    head = count + levels[other]
                    links[other, 0], links[other, 1] = links[head, 0], head
                    links[links[head, 0], 1] = other
                    links[head, 0] = other
                    state[_TOP] = max(state[_TOP], levels[other])
