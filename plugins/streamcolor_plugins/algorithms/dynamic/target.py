"""A largest-first coloring of the stored edges: as the colors to aim for, and as a last resort.

Evictions can get stuck far above it, as when a dense core dissolves. Then the vertices of highest
degree take their largest-first colors, and the others keep theirs where they still can.
"""

import numpy as np

from streamcolor import Array, kernel
from streamcolor_plugins.algorithms.dynamic.classes import close_if_empty, relist
from streamcolor_plugins.algorithms.dynamic.layout import (
    BLOCK,
    DEGREE,
    FIRST,
    LATER,
    NO_CLASS,
    NUM_BLOCKS,
    NUM_VERTICES,
    RECOLORED,
    SEEN,
    SIZE,
    STAMP,
    START,
    TARGET,
    VISITS,
    WEIGHT,
    Tables,
)
from streamcolor_plugins.kit.integers import wide


@kernel
def largest_first(tables: Tables) -> tuple[Array, Array]:
    """The order, and each vertex's color from 1. It sets each block's target to its colors."""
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
    # The last color is that of an empty slot.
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
    return order, colors


@kernel
def _least_disturbing(tables: Tables, vertex: int, kept: Array, planned: Array) -> int:
    """A kept class that no planned neighbor has: its own, or one that no other neighbor has."""
    slots, classes, own = tables.slots, tables.classes, wide(tables.class_of[vertex])
    start, size = tables.vertices[vertex, START], tables.vertices[vertex, SIZE]
    tables.counters[STAMP] += 2
    tables.counters[VISITS] += size + 1
    taken = tables.counters[STAMP]
    for at in range(start, start + size):
        classes[planned[slots[at]], SEEN] = taken
    if classes[own, WEIGHT] and classes[own, SEEN] != taken:
        return own
    for at in range(start, start + size):
        held = tables.class_of[slots[at]]
        if not planned[slots[at]] and classes[held, SEEN] != taken:
            classes[held, SEEN] = taken - 1
    found = NO_CLASS
    for each in kept:
        if classes[each, SEEN] < taken - 1:
            return int(each)
        if classes[each, SEEN] != taken:
            found = each
    return found


@kernel
def _plan(
    tables: Tables, order: Array, colors: Array, leaders: int, kept: Array, planned: Array
) -> int:
    """Plan a kept class for each vertex, and return how many got one before any failed.

    The first `leaders` follow `colors`. A kept class's weight is 1, or 2 once a color has it.
    """
    classes, class_for = tables.classes, np.zeros(len(kept) + 1, np.int64)
    for each in kept:
        classes[each, WEIGHT] = 1
    for vertex in order:
        planned[vertex] = NO_CLASS
    for vertex in order[:leaders]:
        own = tables.class_of[vertex]
        if not class_for[colors[vertex]] and classes[own, WEIGHT] == 1:
            class_for[colors[vertex]], classes[own, WEIGHT] = own, 2
    unclaimed = len(kept) - 1
    for place in range(len(order)):
        vertex = wide(order[place])
        if place >= leaders:
            planned[vertex] = _least_disturbing(tables, vertex, kept, planned)
            if planned[vertex] == NO_CLASS:
                return place
            continue
        if not class_for[colors[vertex]]:
            while classes[kept[unclaimed], WEIGHT] == 2:
                unclaimed -= 1
            class_for[colors[vertex]], classes[kept[unclaimed], WEIGHT] = kept[unclaimed], 2
        planned[vertex] = class_for[colors[vertex]]
    return len(order)


@kernel
def meet_target(tables: Tables, block: int, most_changes: int) -> None:
    """Bring a block down to largest-first's colors, unless that takes too many changes."""
    classes, class_of = tables.classes, tables.class_of
    order, colors = largest_first(tables)
    count = 0
    for vertex in order:
        if classes[class_of[vertex], BLOCK] == block:
            order[count], count = vertex, count + 1
    order, target = order[:count], tables.blocks[block, TARGET]
    listed, each, count = np.empty(len(classes), np.int64), wide(tables.blocks[block, FIRST]), 0
    while each != NO_CLASS:
        listed[count], classes[each, WEIGHT] = each, 0
        each, count = classes[each, LATER], count + 1
    if count <= target:
        return
    planned, leaders, reached = np.zeros(len(class_of), np.int32), wide(0), wide(-1)
    while reached < len(order):
        leaders = max(2 * leaders, reached + 1)
        reached = _plan(tables, order, colors, leaders, listed[:target], planned)
    changes = 0
    for vertex in order:
        changes += planned[vertex] != class_of[vertex]
    if changes > most_changes:
        return
    for vertex in order:
        if planned[vertex] != class_of[vertex]:
            relist(tables, wide(vertex), wide(class_of[vertex]), wide(planned[vertex]))
    for each in listed[:count]:
        close_if_empty(classes, tables.blocks, tables.counters, each)
    tables.counters[RECOLORED] += changes
