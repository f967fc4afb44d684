"""Extending a partial coloring greedily, within a question's slots, until a vertex has none left.

The waiting vertices are the leaves of a tournament tree, whose root is the least key. For DSATUR
the key is the number of slots that a vertex has left, and ties go to the higher degree.
"""

from collections.abc import Callable

import numpy as np

from streamcolor import Array, kernel
from streamcolor_plugins.bounds.question import Question
from streamcolor_plugins.kit.bitsets import bit, lowest_bit, packed
from streamcolor_plugins.kit.slices import slices

_COLORED = np.iinfo(np.int64).max
_A_SLOT = 1 << 32


def extend(
    question: Question,
    colors: Array,
    slots: Array,
    pause: Callable[[], None],
    order: Array | None = None,
) -> Array:
    """Color the vertices that have -1 in `colors`, by DSATUR or else in the given `order`.

    `slots` has a bool for each slot that may be used. Returns the vertices in the order in which
    they were taken. If the last of them is still without a color, it found none.
    """
    rows, count = question.rows, question.rows.num_rows
    free = question.allowed & packed(slots)
    keys = np.bitwise_count(free).sum(axis=1, dtype=np.int64) * _A_SLOT - np.diff(rows.offsets)
    if order is not None:
        keys[order] = np.arange(len(order))
    # The vertices that have a color come first, so that they bar it to their neighbors.
    given = colors >= 0
    keys[given] = -_COLORED
    tree, taken = np.empty(2 * count, np.int64), np.empty(count, np.int64)
    tree[count:] = np.arange(count)
    slot_cost, done = _A_SLOT * (order is None), 0
    for start, stop in slices(rows, pause):
        done = _take(*rows, free, keys, tree, colors, taken, slot_cost, start, stop)
        if colors[taken[done - 1]] < 0:
            break
    return taken[np.count_nonzero(given) : done]


@kernel
def _take(
    offsets: Array,
    neighbors: Array,
    free: Array,
    keys: Array,
    tree: Array,
    colors: Array,
    taken: Array,
    slot_cost: int,
    start: int,
    stop: int,
) -> int:
    """Take the vertices of turns `start` to `stop`. Returns how many have been taken in all."""
    count = len(keys)
    for node in range(0 if start else count - 1, 0, -1):
        tree[node] = tree[2 * node + (keys[tree[2 * node + 1]] < keys[tree[2 * node]])]
    for turn in range(start, stop):
        vertex = taken[turn] = tree[1]
        for word in range(free.shape[1]):
            if colors[vertex] < 0 and free[vertex, word]:
                colors[vertex] = 64 * word + lowest_bit(free[vertex, word])
        color = colors[vertex]
        if color < 0:
            return turn + 1
        keys[vertex], node = _COLORED, (count + vertex) >> 1
        while node:
            tree[node] = tree[2 * node + (keys[tree[2 * node + 1]] < keys[tree[2 * node]])]
            node >>= 1
        for index in range(offsets[vertex], offsets[vertex + 1]):
            other = neighbors[index]
            if colors[other] < 0 and free[other, color >> 6] & bit(color):
                free[other, color >> 6] ^= bit(color)
                keys[other] -= slot_cost
                node = (count + other) >> 1
                while node and keys[other] <= keys[tree[node]]:
                    tree[node] = other
                    node >>= 1
    return stop
