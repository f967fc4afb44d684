"""Making room, by cutting a block in two and dropping the edges across.

The cut runs between whole classes. So no vertex changes its color, the two halves already have
colors of their own, and no copy of the block is needed.
"""

import numpy as np

from streamcolor import kernel
from streamcolor_plugins.algorithms.dynamic.classes import attach, detach
from streamcolor_plugins.algorithms.dynamic.layout import (
    BLOCK,
    CLASSES,
    DEGREE,
    EDGES,
    FIRST,
    LATER,
    MEMBER,
    NEXT,
    NO_CLASS,
    NOBODY,
    NUM_BLOCKS,
    SIZE,
    START,
    STORED,
    TARGET,
    Tables,
)
from streamcolor_plugins.algorithms.dynamic.neighbors import rebuild, size_for
from streamcolor_plugins.kit.integers import wide

_SWEEPS = 4


@kernel
def _edges_within(tables: Tables, moving: int) -> tuple[int, int]:
    """How many of a class's edges stay on its side of the cut, and how many it has."""
    slots, vertices, classes = tables.slots, tables.vertices, tables.classes
    within = total = 0
    vertex = classes[moving, MEMBER]
    while vertex != NOBODY:
        for at in range(vertices[vertex, START], vertices[vertex, START] + vertices[vertex, SIZE]):
            within += classes[tables.class_of[slots[at]], BLOCK] == classes[moving, BLOCK]
        total += vertices[vertex, DEGREE]
        vertex = vertices[vertex, NEXT]
    return within, total


@kernel
def _drop_edges_across(tables: Tables, cut: int) -> int:
    """Returns how many edges the class has left."""
    slots, vertices, classes = tables.slots, tables.vertices, tables.classes
    left, vertex = 0, classes[cut, MEMBER]
    while vertex != NOBODY:
        degree = 0
        for at in range(vertices[vertex, START], vertices[vertex, START] + vertices[vertex, SIZE]):
            if classes[tables.class_of[slots[at]], BLOCK] == classes[cut, BLOCK]:
                degree += 1
            else:
                slots[at] = NOBODY
        size = min(size_for(degree), vertices[vertex, SIZE])
        rebuild(slots, vertices, tables.counters, vertex, size)
        left, vertex = left + degree, wide(vertices[vertex, NEXT])
    return left


@kernel
def split(tables: Tables, block: int) -> None:
    """Cut a block that has edges. A class changes sides if most of its edges are on its own."""
    classes, blocks, counters = tables.classes, tables.blocks, tables.counters
    other = counters[NUM_BLOCKS]
    counters[NUM_BLOCKS] += 1
    listed = np.empty(blocks[block, CLASSES], np.int64)
    each, count = wide(blocks[block, FIRST]), 0
    while each != NO_CLASS:
        listed[count] = each
        each, count = classes[each, LATER], count + 1
    for _ in range(_SWEEPS):
        for each in listed:
            within, total = _edges_within(tables, each)
            if 2 * within > total:
                classes[each, BLOCK] = block + other - classes[each, BLOCK]
    for each in listed:
        if classes[each, BLOCK] == other:
            detach(classes, blocks, each, block)
            attach(classes, blocks, each, other)
    counters[STORED] -= blocks[block, EDGES]
    for half in (block, other):
        ends = 0
        for each in listed:
            if classes[each, BLOCK] == half:
                ends += _drop_edges_across(tables, each)
        blocks[half, EDGES], blocks[half, TARGET] = ends // 2, blocks[half, CLASSES]
        counters[STORED] += ends // 2
