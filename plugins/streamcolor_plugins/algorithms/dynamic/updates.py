"""Adding and removing edges and vertices, so that the coloring is proper after each."""

from streamcolor import Array, kernel
from streamcolor_plugins.algorithms.dynamic.classes import attach, first_closed, recolor, welcome
from streamcolor_plugins.algorithms.dynamic.descent import VISITS_AN_UPDATE, charge, descend
from streamcolor_plugins.algorithms.dynamic.ejection import DEEPEST, lift, place
from streamcolor_plugins.algorithms.dynamic.layout import (
    AS_STARTED,
    BLOCK,
    CLASSES,
    CREDIT,
    DEGREE,
    EDGES,
    FLAGS,
    KEEPS_START,
    MOST_STORED,
    NO_CLASS,
    NOBODY,
    NUM_BLOCKS,
    PAUSE,
    RECOLORED,
    REMOVED,
    SIZE,
    SLOTS_USED,
    SLOTS_WANTED,
    START,
    STORED,
    TARGET,
    UNTIL_RECOUNT,
    VISITS,
    Tables,
)
from streamcolor_plugins.algorithms.dynamic.neighbors import (
    are_joined,
    is_full,
    link,
    rebuild,
    size_for,
    unlink,
)
from streamcolor_plugins.kit.integers import wide

# A kernel sees no signal, so it returns after this much work.
_VISITS_A_CALL = 20_000_000
# Shallow searches come first, since they move fewer vertices.
_DEPTHS = (0, 1, 2, DEEPEST)


@kernel
def _separate(tables: Tables, u: int, v: int, block: int) -> None:
    """Recolor one end of an edge whose ends have one color, and open a color only if need be."""
    vertices, counters = tables.vertices, tables.counters
    spared = AS_STARTED * counters[KEEPS_START]
    u_spared, v_spared = vertices[u, FLAGS] & spared, vertices[v, FLAGS] & spared
    if (v_spared, vertices[v, DEGREE], u) < (u_spared, vertices[u, DEGREE], v):
        u, v = v, u
    # First a free color at either end, and then evictions. Below the target, a color is worth
    # less than the changes that would save it, unless splits have added to the colors. The last
    # color up to the target is opened only once changes have used up the credit.
    slack = tables.blocks[block, TARGET] - tables.blocks[block, CLASSES]
    has_slack = slack > (1 if counters[CREDIT] > 0 else 0)
    for attempt in range(2 if has_slack and counters[NUM_BLOCKS] == 1 else 2 * len(_DEPTHS)):
        if attempt % 2 == 0 or u_spared == v_spared:
            vertex, zero = v if attempt % 2 else u, wide(0)
            lift(tables.moves, vertices, tables.class_of, zero, zero, vertex, wide(-1))
            if place(tables, wide(1), wide(NO_CLASS), _DEPTHS[attempt // 2]):
                return
    opened = first_closed(tables.classes, counters)
    attach(tables.classes, tables.blocks, opened, block)
    recolor(tables, u, opened)
    counters[RECOLORED] += 1
    counters[PAUSE] = min(counters[PAUSE], counters[STORED] // 256 + 2)


@kernel
def _earn(counters: Array, updates: int) -> bool:
    """Count some updates, and say whether it is time to `descend`."""
    counters[CREDIT] += VISITS_AN_UPDATE * updates
    counters[UNTIL_RECOUNT] -= updates
    counters[PAUSE] -= updates
    return bool(min(counters[UNTIL_RECOUNT], counters[PAUSE]) <= 0)


@kernel
def _growth(vertices: Array, vertex: int) -> int:
    degree = vertices[vertex, DEGREE]
    return size_for(degree + 1) + 1 if is_full(degree, vertices[vertex, SIZE]) else 0


@kernel
def update_edges(tables: Tables, edges: Array, first: int, step: int) -> int:
    """Add `edges[first:]` if `step` is 1, or remove them if it is -1. Return the row reached.

    It stops early after much work, or before an edge that may need more slots or classes.
    """
    slots, vertices, class_of = tables.slots, tables.vertices, tables.class_of
    classes, counters = tables.classes, tables.counters
    stop = counters[VISITS] + _VISITS_A_CALL
    counters[SLOTS_WANTED] = 0
    for row in range(first, len(edges)):
        if counters[VISITS] > stop:
            return row
        u, v = wide(edges[row, 0]), wide(edges[row, 1])
        block = classes[class_of[u], BLOCK]
        if block != classes[class_of[v], BLOCK] or are_joined(slots, vertices, u, v) == (step > 0):
            continue
        if step > 0:
            wanted = _growth(vertices, u) + _growth(vertices, v)
            if counters[SLOTS_USED] + wanted > len(slots):
                counters[SLOTS_WANTED] = wanted
                return row
            if class_of[u] == class_of[v] and first_closed(classes, counters) == len(classes):
                return row
            link(slots, vertices, counters, u, v)
            link(slots, vertices, counters, v, u)
        else:
            unlink(slots, vertices, counters, u, v)
            unlink(slots, vertices, counters, v, u)
            counters[REMOVED] += 1
        tables.blocks[block, EDGES] += step
        counters[STORED] += step
        counters[MOST_STORED] = max(counters[MOST_STORED], counters[STORED])
        if class_of[u] == class_of[v]:
            before = counters[RECOLORED]
            _separate(tables, u, v, block)
            charge(counters, counters[RECOLORED] - before)
        if _earn(counters, wide(1)):
            descend(tables)
    return len(edges)


@kernel
def clear_vertex(tables: Tables, vertex: int) -> None:
    """Take a vertex's edges away, and color it as a new one."""
    slots, vertices, counters = tables.slots, tables.vertices, tables.counters
    degree = wide(vertices[vertex, DEGREE])
    for at in range(vertices[vertex, START], vertices[vertex, START] + vertices[vertex, SIZE]):
        if slots[at] != NOBODY:
            unlink(slots, vertices, counters, wide(slots[at]), vertex)
            slots[at] = NOBODY
    rebuild(slots, vertices, counters, vertex, wide(0))
    tables.blocks[tables.classes[tables.class_of[vertex], BLOCK], EDGES] -= degree
    counters[STORED] -= degree
    counters[REMOVED] += degree
    welcome(tables, vertex)
    if _earn(counters, degree + 1):
        descend(tables)
