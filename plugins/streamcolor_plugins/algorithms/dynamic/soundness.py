"""Checking tables that came from a file, since the kernels trust every index in them."""

import numpy as np

from streamcolor import kernel
from streamcolor_plugins.algorithms.dynamic import layout
from streamcolor_plugins.algorithms.dynamic.layout import (
    BLOCK,
    CHANGED,
    CLASSES,
    CLOSED,
    COLOR,
    CURSOR,
    DEGREE,
    EARLIER,
    EDGES,
    FIRST,
    FLAGS,
    LAST,
    LATER,
    LEAST_CLOSED,
    MEMBER,
    MOVING,
    NEXT,
    NO_CLASS,
    NOBODY,
    NUM_BLOCKS,
    NUM_CHANGED,
    NUM_VERTICES,
    PREVIOUS,
    SEEN,
    SIZE,
    SLOTS_USED,
    STAMP,
    START,
    STORED,
    TARGET,
    Tables,
)
from streamcolor_plugins.algorithms.dynamic.neighbors import are_joined
from streamcolor_plugins.kit.integers import wide


def require_sound(tables: Tables, count: int) -> None:
    """Raise `ValueError` unless these are the tables of a properly colored graph of this size."""
    if not (_fit_together(tables, count) and _lists_are_whole(tables) and _edges_are_whole(tables)):
        raise ValueError("the tables of dynamic contradict each other")


def _fit_together(tables: Tables, count: int) -> bool:
    for given, empty in zip(tables, layout.empty_tables(), strict=True):
        if (given.dtype, given.ndim, given.shape[1:]) != (empty.dtype, empty.ndim, empty.shape[1:]):
            return False
    slots, vertices, class_of, changed, classes, blocks, _, counters = tables
    flagged = np.flatnonzero(vertices[:, FLAGS] & CHANGED)
    return bool(
        len(counters) == layout.COUNTERS
        and counters[NUM_VERTICES] == count <= len(vertices) == len(changed) == len(class_of) - 1
        and 0 <= counters[CURSOR] < counters[NUM_BLOCKS] < len(blocks) == len(classes)
        and 0 < counters[LEAST_CLOSED] <= len(classes)
        and 0 <= counters[SLOTS_USED] <= len(slots)
        and counters[NUM_CHANGED] == len(flagged)
        and np.array_equal(np.sort(changed[: len(flagged)]), flagged)
        and not (vertices[:, FLAGS] & MOVING).any()
        and not (vertices[count:].any() or class_of[count:].any())
        and not blocks[counters[NUM_BLOCKS] :].any()
        and blocks[: counters[NUM_BLOCKS], TARGET].min() > 0
        and blocks[:, EDGES].sum() == counters[STORED]
        and blocks[:, CLASSES].sum() == np.count_nonzero(classes[:, BLOCK] != CLOSED)
        and (classes[classes[:, BLOCK] == CLOSED, MEMBER] == NOBODY).all()
        and classes[NO_CLASS, BLOCK] == CLOSED
        and classes[:, SEEN].max() <= counters[STAMP]
        and len(np.unique(classes[:, COLOR])) == len(classes)
    )


@kernel
def _lists_are_whole(tables: Tables) -> bool:
    """A list cannot loop if each of its entries points back to the one before."""
    vertices, classes, blocks = tables.vertices, tables.classes, tables.blocks
    count, members = tables.counters[NUM_VERTICES], 0
    for block in range(tables.counters[NUM_BLOCKS]):
        earlier, each, listed, ends = NO_CLASS, wide(blocks[block, FIRST]), 0, 0
        while each != NO_CLASS:
            if not 0 < each < len(classes):
                return False
            if classes[each, EARLIER] != earlier or classes[each, BLOCK] != block:
                return False
            previous, vertex = NOBODY, classes[each, MEMBER]
            while vertex != NOBODY:
                if not 0 <= vertex < count:
                    return False
                if vertices[vertex, PREVIOUS] != previous or tables.class_of[vertex] != each:
                    return False
                members, ends = members + 1, ends + vertices[vertex, DEGREE]
                previous, vertex = vertex, wide(vertices[vertex, NEXT])
            earlier, each, listed = each, classes[each, LATER], listed + 1
        if not listed or listed != blocks[block, CLASSES] or earlier != blocks[block, LAST]:
            return False
        if ends != 2 * blocks[block, EDGES]:
            return False
    return bool(members == count)


@kernel
def _edges_are_whole(tables: Tables) -> bool:
    slots, vertices, class_of = tables.slots, tables.vertices, tables.class_of
    count, used = tables.counters[NUM_VERTICES], tables.counters[SLOTS_USED]
    at = owners = 0
    while at < used:
        vertex = slots[at]
        if vertex < 0:
            at -= vertex
            continue
        if vertex >= count or vertices[vertex, START] != at + 1:
            return False
        size, degree = vertices[vertex, SIZE], 0
        if size < 1 or at + size >= used:
            return False
        for neighbor in slots[at + 1 : at + 1 + size]:
            if not NOBODY <= neighbor < count:
                return False
            degree += neighbor != NOBODY
        if degree != vertices[vertex, DEGREE] or degree == size:
            return False
        at, owners = at + 1 + size, owners + 1
    for vertex in range(count):
        owners -= vertices[vertex, SIZE] != 0 or vertices[vertex, DEGREE] != 0
    if at != used or owners:
        return False
    for u in range(count):
        for at in range(vertices[u, START], vertices[u, START] + vertices[u, SIZE]):
            v = wide(slots[at])
            if v == NOBODY:
                continue
            if class_of[u] == class_of[v] or not are_joined(slots, vertices, v, u):
                return False
            if tables.classes[class_of[u], BLOCK] != tables.classes[class_of[v], BLOCK]:
                return False
    return True
