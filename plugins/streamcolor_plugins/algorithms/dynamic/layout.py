"""The arrays that hold a colored graph, and the names of their columns.

A class is the set of vertices of one color, and a block is a set of classes. An edge is stored
only if its ends are in one block, since ends in two blocks cannot share a color.
"""

from typing import NamedTuple

import numpy as np

from streamcolor import Array

NOBODY = -1
"""An empty slot, and the end of a list of vertices."""
NO_CLASS = 0
"""The class of an uncolored vertex, and the end of a list of classes. Its row is scratch."""
CLOSED = -1
"""The block of a class that is not in use."""

# A vertex: its table of neighbors, its place in the list of its class's members, and flags.
START, SIZE, DEGREE, NEXT, PREVIOUS, FLAGS = range(6)
CHANGED, MOVING, AS_STARTED = 1, 2, 4
# A class: its place in the list of its block's classes, and scratch for one vertex's neighbors.
COLOR, BLOCK, MEMBER, LATER, EARLIER, SEEN, WEIGHT = range(7)
# A block: the ends of its list of classes, their number, how many would do, and its edges.
FIRST, LAST, CLASSES, TARGET, EDGES = range(5)
# A move that is being tried. See `ejection.py`.
VERTEX, OLD_CLASS, PARENT, DEPTH, SECOND_CHOICE, EVICTED_FROM = range(6)
MOST_MOVES = 1024

(
    NUM_VERTICES,
    NUM_BLOCKS,
    NUM_CHANGED,
    STORED,
    MOST_STORED,
    REMOVED,
    RECOLORED,
    SLOTS_USED,  # The slots after this many are free.
    SLOTS_WANTED,  # What the update that stopped the kernel may take.
    LEAST_CLOSED,  # No class before this one is closed.
    STAMP,  # The latest value of SEEN.
    VISITS,  # Looks at a neighbor so far, by which all work is measured.
    CREDIT,  # The visits that may be spent on saving colors.
    UNTIL_RECOUNT,  # Updates until the targets are found again.
    PAUSE,  # Updates until the next try at saving a color.
    FAILURES,  # Such tries that have failed since the last color was saved.
    CURSOR,  # The block whose turn it is to save a color.
    KEEPS_START,  # Whether the user's starting colors are still spared.
    COUNTERS,
) = range(19)


class Tables(NamedTuple):
    """All that `dynamic` knows. Only `counters` and `moves` have a fixed length."""

    slots: Array
    vertices: Array
    class_of: Array
    """One longer than `vertices`, so that `class_of[NOBODY]` is `NO_CLASS`."""
    changed: Array
    classes: Array
    blocks: Array
    """As long as `classes`, since every block has a class."""
    moves: Array
    counters: Array


def empty_tables() -> Tables:
    """No vertex, and one block whose one class has the color 0."""
    tables = Tables(
        slots=np.zeros(0, np.int32),
        vertices=np.zeros((0, FLAGS + 1), np.int32),
        class_of=np.zeros(1, np.int32),
        changed=np.zeros(0, np.int32),
        classes=np.zeros((2, WEIGHT + 1), np.int64),
        blocks=np.zeros((2, EDGES + 1), np.int32),
        moves=np.zeros((MOST_MOVES, EVICTED_FROM + 1), np.int32),
        counters=np.zeros(COUNTERS, np.int64),
    )
    tables.classes[:, MEMBER] = NOBODY
    tables.classes[NO_CLASS, [COLOR, BLOCK]] = -1, CLOSED
    tables.blocks[0, [FIRST, LAST, CLASSES, TARGET]] = 1
    tables.counters[[NUM_BLOCKS, LEAST_CLOSED]] = 1, 2
    tables.counters[CREDIT] = 1 << 40  # The first update cuts this to the most that can be saved.
    return tables
