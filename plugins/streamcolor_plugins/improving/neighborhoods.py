"""Each vertex's neighbors, for kernels: from the rows of a graph, or from the sets that imply it.

Sets are walked, so their edges are never listed. Walking every set for each of its members would
take quadratic time, so the largest sets have a hash table of their members' classes instead.
"""

from typing import NamedTuple

import numpy as np

from streamcolor import Array, Passes, Rows, frozen, kernel
from streamcolor_plugins.improving import held
from streamcolor_plugins.improving.workspace import Workspace
from streamcolor_plugins.kit.randomness import hash_below

MOST_REFUSALS = 64
"""A vertex gives up its usual choice of a class once large sets have refused this many."""
# Sets are walked, smallest first, as far as that costs no more than either of these.
_CHEAP_WALK, _WALK_FOR_A_MEMBERSHIP = 1 << 26, 64
_SLOTS_FOR_A_MEMBER = 3
_NO_OFFSETS, _NO_VALUES = np.empty(0, np.int64), np.empty(0, np.uint32)


class Neighborhoods(NamedTuple):
    offsets: Array
    neighbors: Array
    """The rows of the graph. With sets, a buffer for the neighbors of one vertex."""
    vertex_starts: Array = frozen(_NO_OFFSETS)
    vertex_sets: Array = frozen(_NO_VALUES)
    set_starts: Array = frozen(_NO_OFFSETS)
    members: Array = frozen(_NO_VALUES)
    is_gathered: Array = np.empty(0, np.bool_)
    largest_walked: int = 0
    """A set with more members than this is large."""
    tables: Array = _NO_VALUES
    """A few slots for each member of a large set. A slot has a member plus one, or 0."""


def of_rows(rows: Rows) -> Neighborhoods:
    return Neighborhoods(*rows)


def of_sets(sets: tuple[Rows, Rows], walks_all: bool = False) -> Neighborhoods:
    """Unless it `walks_all`, large sets get tables, which the caller fills by `note_classes`."""
    (set_starts, members), (vertex_starts, vertex_sets) = sets
    count, sizes = len(vertex_starts) - 1, np.diff(set_starts)
    largest_walked, slots = count, 0
    if not walks_all:
        costs = np.bincount(sizes) * np.arange(sizes.max(initial=-1) + 1, dtype=np.float64) ** 2
        most = max(_CHEAP_WALK, _WALK_FOR_A_MEMBERSHIP * len(members))
        largest_walked = int(costs.cumsum().searchsorted(most, side="right")) - 1
        slots = _SLOTS_FOR_A_MEMBER * len(members) * (largest_walked < len(costs) - 1)
    return Neighborhoods(
        _NO_OFFSETS,
        np.empty(count, np.uint32),
        frozen(vertex_starts),
        frozen(vertex_sets),
        frozen(set_starts),
        frozen(members),
        np.zeros(count, np.bool_),
        largest_walked,
        np.zeros(slots, np.uint32),
    )


def whole_graph(workspace: Workspace) -> Passes[Neighborhoods | None]:
    """All of the graph for a search, if there is room for that."""
    yield from workspace.hold_unless_sets_serve(searches=True)
    if workspace.neighbors is not None:
        return of_rows(workspace.neighbors)
    if (sets := workspace.sets) is not None and held.bytes_for(
        sets[1].num_rows, 0
    ) <= workspace.room:
        return of_sets(sets, walks_all=True)
    return None


@kernel
def gather(around: Neighborhoods, vertex: int) -> tuple[int, int]:
    """Put a vertex's neighbors by the walked sets in the buffer. Returns how many, and the work."""
    set_starts, buffer, is_gathered = around.set_starts, around.neighbors, around.is_gathered
    count = work = 0
    is_gathered[vertex] = True
    for place in range(around.vertex_starts[vertex], around.vertex_starts[vertex + 1]):
        start, stop = (
            set_starts[around.vertex_sets[place]],
            set_starts[around.vertex_sets[place] + 1],
        )
        if stop - start <= around.largest_walked:
            work += 4 + stop - start
            for index in range(start, stop):
                member = around.members[index]
                if not is_gathered[member]:
                    buffer[count], is_gathered[member] = member, True
                    count += 1
    is_gathered[vertex] = False
    for index in range(count):
        is_gathered[buffer[index]] = False
    return count, work


@kernel
def _slot(around: Neighborhoods, which: int, classes: Array, wanted: int) -> int:
    """Where a large set has a member of this class, or else where it would note one.

    A member that has moved stays in its old slot too. That does no harm, since the class that
    counts is the one that it has now, and each member moves at most once while a table is in use.
    """
    first = _SLOTS_FOR_A_MEMBER * around.set_starts[which]
    size = _SLOTS_FOR_A_MEMBER * around.set_starts[which + 1] - first
    at = hash_below(wanted, size)
    while around.tables[first + at] and classes[around.tables[first + at] - 1] != wanted:
        at = at + 1 if at + 1 < size else 0
    return int(first + at)


@kernel
def large_set_has(around: Neighborhoods, classes: Array, vertex: int, wanted: int) -> bool:
    """Whether a large set that holds the vertex has a member in this class."""
    for place in range(around.vertex_starts[vertex], around.vertex_starts[vertex + 1]):
        which = around.vertex_sets[place]
        is_large = around.set_starts[which + 1] - around.set_starts[which] > around.largest_walked
        if is_large and around.tables[_slot(around, which, classes, wanted)]:
            return True
    return False


@kernel
def note_class(around: Neighborhoods, classes: Array, vertex: int) -> None:
    """Enter a vertex's new class in the tables of its large sets."""
    for place in range(around.vertex_starts[vertex], around.vertex_starts[vertex + 1]):
        which = around.vertex_sets[place]
        if around.set_starts[which + 1] - around.set_starts[which] > around.largest_walked:
            slot = _slot(around, which, classes, classes[vertex])
            if not around.tables[slot]:
                around.tables[slot] = vertex + 1


@kernel
def note_classes(around: Neighborhoods, classes: Array) -> None:
    for vertex in range(len(classes)):
        if classes[vertex] >= 0:
            note_class(around, classes, vertex)
