"""Giving colors back, once the graph no longer needs them.

Now and then, a largest-first coloring is made only to be counted. While a block has more colors
than that target, the credit that updates earn goes to emptying one of its last classes. Without
a target, changes would be spent on going far below what anybody expects.
"""

import numpy as np

from streamcolor import kernel
from streamcolor_plugins.algorithms.dynamic.ejection import DEEPEST, lift, place
from streamcolor_plugins.algorithms.dynamic.layout import (
    BLOCK,
    CLASSES,
    CREDIT,
    CURSOR,
    DEGREE,
    EARLIER,
    FAILURES,
    KEEPS_START,
    LAST,
    MEMBER,
    NEXT,
    NOBODY,
    NUM_BLOCKS,
    NUM_VERTICES,
    PAUSE,
    RECOLORED,
    REMOVED,
    SIZE,
    START,
    STORED,
    TARGET,
    UNTIL_RECOUNT,
    VISITS,
    Tables,
)

VISITS_AN_UPDATE = 50
# A change of color is charged as this many visits, which bounds the changes that an update buys.
_VISITS_A_CHANGE = 500
_SAVINGS = 200_000
# Visits are this many times cheaper while a block is over a twentieth above its target.
_URGENCY = 16
# A class of at most this many is emptied whole or not at all.
_AT_ONCE = 32
_CANDIDATES = 8


@kernel
def _recount(tables: Tables) -> None:
    """Set each block's target to the colors that largest-first takes for it."""
    slots, vertices, count = tables.slots, tables.vertices, tables.counters[NUM_VERTICES]
    highest = 0
    for vertex in range(count):
        highest = max(highest, vertices[vertex, DEGREE])
    places = np.zeros(highest + 2, np.int32)
    for vertex in range(count):
        places[highest - vertices[vertex, DEGREE] + 1] += 1
    for rank in range(highest):
        places[rank + 1] += places[rank]
    order = np.empty(count, np.int32)
    for vertex in range(count):
        rank = highest - vertices[vertex, DEGREE]
        order[places[rank]] = vertex
        places[rank] += 1
    for block in range(tables.counters[NUM_BLOCKS]):
        tables.blocks[block, TARGET] = 1
    # Colors count from 1 here, and the last entry stands for an empty slot.
    colors, seen_by = np.zeros(count + 1, np.int32), np.zeros(highest + 2, np.int32)
    for vertex in order:
        for at in range(vertices[vertex, START], vertices[vertex, START] + vertices[vertex, SIZE]):
            seen_by[colors[slots[at]]] = vertex + 1
        color = 1
        while seen_by[color] == vertex + 1:
            color += 1
        colors[vertex] = color
        block = tables.classes[tables.class_of[vertex], BLOCK]
        tables.blocks[block, TARGET] = max(tables.blocks[block, TARGET], color)


@kernel
def _drain(tables: Tables, block: int) -> bool:
    """Move some vertices out of a block's last class, or after a failure, out of one near it."""
    counters, vertices = tables.counters, tables.vertices
    drained = np.int64(tables.blocks[block, LAST])
    for _ in range(counters[FAILURES] % (1 + min(tables.blocks[block, CLASSES] // 4, _CANDIDATES))):
        drained = tables.classes[drained, EARLIER]
    vertex, count = tables.classes[drained, MEMBER], np.int64(0)
    while vertex != NOBODY and count < _AT_ONCE:
        lift(tables.moves, vertices, tables.class_of, np.int64(0), count, vertex, np.int64(-1))
        vertex, count = np.int64(vertices[vertex, NEXT]), count + 1
    return place(tables, count, drained, np.int64(DEEPEST))


@kernel
def descend(tables: Tables) -> None:
    """Spend some credit. It is called when `UNTIL_RECOUNT` or `PAUSE` has run out."""
    counters, blocks = tables.counters, tables.blocks
    size = counters[STORED] + counters[NUM_VERTICES] // 4
    if counters[UNTIL_RECOUNT] <= 0:
        # Starting colors were made for a whole graph, so they stay while it is only arriving.
        if 10 * counters[REMOVED] > counters[STORED]:
            counters[KEEPS_START] = 0
        _recount(tables)
        # A small graph stays in the cache, and can be counted more often at the same cost.
        counters[UNTIL_RECOUNT] = max(size // 32, size // 8 - 20_000) + 1
    counters[CREDIT] = min(counters[CREDIT], _SAVINGS + _VISITS_A_CHANGE * counters[NUM_VERTICES])
    at_target = 0
    while at_target < counters[NUM_BLOCKS] and not counters[KEEPS_START]:
        block = counters[CURSOR]
        before, target = blocks[block, CLASSES], blocks[block, TARGET]
        if before <= target:
            counters[CURSOR], at_target = (block + 1) % counters[NUM_BLOCKS], at_target + 1
            continue
        if counters[CREDIT] < 0:
            counters[PAUSE] = -counters[CREDIT] // VISITS_AN_UPDATE + 1
            return
        visits, changes = counters[VISITS], counters[RECOLORED]
        drained = _drain(tables, block)
        visits, changes = counters[VISITS] - visits, counters[RECOLORED] - changes
        if 20 * before > 21 * target:
            visits //= _URGENCY
        counters[CREDIT] -= visits + _VISITS_A_CHANGE * changes
        if blocks[block, CLASSES] < before:
            counters[FAILURES] = 0
        elif drained:
            counters[PAUSE] = 1
            return
        else:
            counters[FAILURES] += 1
            counters[CURSOR] = (block + 1) % counters[NUM_BLOCKS]
            counters[PAUSE] = visits // VISITS_AN_UPDATE + 1
            return
    counters[PAUSE] = counters[UNTIL_RECOUNT]
