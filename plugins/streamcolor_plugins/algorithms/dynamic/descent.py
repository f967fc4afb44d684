"""Giving colors back, once the graph no longer needs them.

Now and then, a largest-first coloring is made only to be counted. While a block has more colors
than that target, the credit that updates earn goes to emptying one of its last classes. Without
a target, changes would be spent on going far below what anybody expects.
"""

from streamcolor import Array, kernel
from streamcolor_plugins.algorithms.dynamic.ejection import DEEPEST, lift, place
from streamcolor_plugins.algorithms.dynamic.layout import (
    CLASSES,
    CREDIT,
    CURSOR,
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
    SLOTS_USED,
    STORED,
    TARGET,
    UNTIL_RECOUNT,
    VISITS,
    Tables,
)
from streamcolor_plugins.algorithms.dynamic.target import largest_first, meet_target
from streamcolor_plugins.kit.integers import wide

VISITS_AN_UPDATE = 50
# A change of color is charged as this many visits, which bounds the changes that an update buys.
_VISITS_A_CHANGE = 420
# The credit that can be saved up, beside a change for each vertex. A block that is far above its
# target may run up a debt as large.
_SAVINGS = 200_000
# Visits are this many times cheaper while a block is over a twentieth above its target.
_URGENCY = 16
# A class of at most this many is emptied whole or not at all.
_AT_ONCE = 32
_CANDIDATES = 8
# Every so many failures, a block that is far above its target is recolored by `meet_target`.
_PATIENCE = 6


@kernel
def charge(counters: Array, changes: int) -> None:
    """Changes that an edge forced leave less for saving colors, but run up only a small debt."""
    if counters[CREDIT] > -counters[STORED]:
        counters[CREDIT] -= _VISITS_A_CHANGE * changes


@kernel
def _drain(tables: Tables, block: int) -> bool:
    """Move some vertices out of a block's last class, or after a failure, out of one near it."""
    counters, vertices = tables.counters, tables.vertices
    drained = wide(tables.blocks[block, LAST])
    for _ in range(counters[FAILURES] % (1 + min(tables.blocks[block, CLASSES] // 4, _CANDIDATES))):
        drained = tables.classes[drained, EARLIER]
    vertex, count = tables.classes[drained, MEMBER], wide(0)
    while vertex != NOBODY and count < _AT_ONCE:
        lift(tables.moves, vertices, tables.class_of, wide(0), count, vertex, wide(-1))
        vertex, count = wide(vertices[vertex, NEXT]), count + 1
    return place(tables, count, drained, wide(DEEPEST))


@kernel
def descend(tables: Tables) -> None:
    """Spend some credit. It is called when `UNTIL_RECOUNT` or `PAUSE` has run out."""
    counters, blocks = tables.counters, tables.blocks
    size = counters[STORED] + counters[NUM_VERTICES] // 4
    if counters[UNTIL_RECOUNT] <= 0:
        # Starting colors were made for a whole graph, so they stay while it is only arriving.
        if 10 * counters[REMOVED] > counters[STORED]:
            counters[KEEPS_START] = 0
        largest_first(tables)
        # A small graph stays in the cache, and can be counted more often at the same cost.
        counters[UNTIL_RECOUNT] = max(size // 32, size // 8 - 20_000) + 1
    savings = _SAVINGS + _VISITS_A_CHANGE * counters[NUM_VERTICES]
    counters[CREDIT] = min(counters[CREDIT], savings)
    at_target = 0
    while at_target < counters[NUM_BLOCKS] and not counters[KEEPS_START]:
        block = counters[CURSOR]
        before, target = blocks[block, CLASSES], blocks[block, TARGET]
        if before <= target:
            counters[CURSOR], at_target = (block + 1) % counters[NUM_BLOCKS], at_target + 1
            continue
        is_far = before > max(target + 1, 1.05 * target)
        debt = -counters[CREDIT] - is_far * savings
        if debt > 0:
            counters[PAUSE] = debt // VISITS_AN_UPDATE + 1
            return
        visits, changes = counters[VISITS], counters[RECOLORED]
        patience = _PATIENCE if is_far else _PATIENCE**2
        if before > 1.05 * target and counters[FAILURES] % patience == patience - 1:
            affordable = -debt // _VISITS_A_CHANGE
            meet_target(tables, block, affordable if is_far else min(affordable, 64 + size // 256))
            counters[VISITS] += counters[SLOTS_USED] + counters[NUM_VERTICES]
            drained = False
        else:
            drained = _drain(tables, block)
        visits, changes = counters[VISITS] - visits, counters[RECOLORED] - changes
        if before > 1.05 * target:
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
