"""Which vertices a class has, and which classes a block has. Both are doubly linked lists."""

from streamcolor import Array, lean
from streamcolor_plugins.algorithms.dynamic.layout import (
    AS_STARTED,
    BLOCK,
    CHANGED,
    CLASSES,
    CLOSED,
    EARLIER,
    FIRST,
    FLAGS,
    KEEPS_START,
    LAST,
    LATER,
    LEAST_CLOSED,
    MEMBER,
    NEXT,
    NO_CLASS,
    NOBODY,
    NUM_BLOCKS,
    NUM_CHANGED,
    NUM_VERTICES,
    PREVIOUS,
    Tables,
)
from streamcolor_plugins.kit.integers import wide


@lean
def attach(classes: Array, blocks: Array, joining: int, block: int) -> None:
    """Make a class the last of a block."""
    last = blocks[block, LAST]
    classes[joining, BLOCK], classes[joining, EARLIER] = block, last
    classes[joining, LATER] = NO_CLASS
    if last == NO_CLASS:
        blocks[block, FIRST] = joining
    else:
        classes[last, LATER] = joining
    blocks[block, LAST] = joining
    blocks[block, CLASSES] += 1


@lean
def detach(classes: Array, blocks: Array, leaving: int, block: int) -> None:
    earlier, later = classes[leaving, EARLIER], classes[leaving, LATER]
    if earlier == NO_CLASS:
        blocks[block, FIRST] = later
    else:
        classes[earlier, LATER] = later
    if later == NO_CLASS:
        blocks[block, LAST] = earlier
    else:
        classes[later, EARLIER] = earlier
    classes[leaving, BLOCK] = CLOSED
    blocks[block, CLASSES] -= 1


@lean
def first_closed(classes: Array, counters: Array) -> int:
    """The class to open next, or `len(classes)` if all are in use."""
    found: int = counters[LEAST_CLOSED]
    while found < len(classes) and classes[found, BLOCK] != CLOSED:
        found += 1
    counters[LEAST_CLOSED] = found
    return found


@lean
def relist(tables: Tables, vertex: int, old: int, new: int) -> None:
    """Move a vertex between the lists of two classes, and note that it has changed."""
    vertices, classes, counters = tables.vertices, tables.classes, tables.counters
    if old != NO_CLASS:
        before, after = vertices[vertex, PREVIOUS], vertices[vertex, NEXT]
        if before == NOBODY:
            classes[old, MEMBER] = after
        else:
            vertices[before, NEXT] = after
        if after != NOBODY:
            vertices[after, PREVIOUS] = before
    head = classes[new, MEMBER]
    vertices[vertex, PREVIOUS], vertices[vertex, NEXT] = NOBODY, head
    if head != NOBODY:
        vertices[head, PREVIOUS] = vertex
    classes[new, MEMBER], tables.class_of[vertex] = vertex, new
    if not vertices[vertex, FLAGS] & CHANGED:
        tables.changed[counters[NUM_CHANGED]] = vertex
        counters[NUM_CHANGED] += 1
    vertices[vertex, FLAGS] = CHANGED


@lean
def close_if_empty(classes: Array, blocks: Array, counters: Array, left: int) -> None:
    """A block keeps its last class, for the vertices that may yet join it."""
    block = classes[left, BLOCK]
    if block != CLOSED and classes[left, MEMBER] == NOBODY and blocks[block, CLASSES] > 1:
        detach(classes, blocks, left, block)
        counters[LEAST_CLOSED] = min(counters[LEAST_CLOSED], left)


@lean
def recolor(tables: Tables, vertex: int, new: int) -> None:
    old = wide(tables.class_of[vertex])
    relist(tables, vertex, old, new)
    close_if_empty(tables.classes, tables.blocks, tables.counters, old)


@lean
def welcome(tables: Tables, vertex: int) -> None:
    """Give a vertex without edges the first color of a block. The blocks take turns."""
    block = vertex % tables.counters[NUM_BLOCKS]
    recolor(tables, vertex, wide(tables.blocks[block, FIRST]))


@lean
def add_vertices(tables: Tables, count: int) -> None:
    first = tables.counters[NUM_VERTICES]
    for vertex in range(first, first + count):
        welcome(tables, vertex)
    tables.counters[NUM_VERTICES] += count


@lean
def start_in(tables: Tables, vertices: Array, wanted: Array) -> None:
    """Put vertices without edges into the classes that the user wants for them."""
    for index in range(len(vertices)):
        vertex = vertices[index]
        if tables.classes[wanted[index], BLOCK] == CLOSED:
            block = vertex % tables.counters[NUM_BLOCKS]
            attach(tables.classes, tables.blocks, wanted[index], block)
        recolor(tables, vertex, wanted[index])
        tables.vertices[vertex, FLAGS] |= AS_STARTED
    tables.counters[KEEPS_START] = 1
