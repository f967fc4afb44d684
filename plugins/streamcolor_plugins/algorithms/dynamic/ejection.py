"""Finding a vertex another color without opening one, by evicting neighbors.

A vertex takes a free color if it has one. Otherwise it takes the color whose holders among its
neighbors have the least total degree, and those are placed in turn, the highest degree first.
If one of them cannot be placed, the vertex tries its second choice, and then gives up.

The tree of these moves is kept in `moves`, where the vertices that one move evicted are adjacent.
Only `class_of` changes during the search, so a failure is cheap to undo.
"""

from streamcolor import Array, lean
from streamcolor_plugins.algorithms.dynamic.classes import close_if_empty, relist
from streamcolor_plugins.algorithms.dynamic.layout import (
    AS_STARTED,
    BLOCK,
    CLASSES,
    DEGREE,
    DEPTH,
    EVICTED_FROM,
    FIRST,
    FLAGS,
    KEEPS_START,
    LATER,
    MOST_MOVES,
    MOVING,
    NO_CLASS,
    NOBODY,
    OLD_CLASS,
    PARENT,
    RECOLORED,
    SECOND_CHOICE,
    SEEN,
    SIZE,
    STAMP,
    START,
    VERTEX,
    VISITS,
    WEIGHT,
    Tables,
)
from streamcolor_plugins.kit.integers import wide
from streamcolor_plugins.kit.randomness import hash_below

DEEPEST = 5
_MOST_VISITS = 200_000
_IMMOVABLE = 1 << 32


@lean
def _free_class(tables: Tables, vertex: int, first: int, barred: int) -> int:
    slots, class_of, classes = tables.slots, tables.class_of, tables.classes
    start, size = tables.vertices[vertex, START], tables.vertices[vertex, SIZE]
    tables.counters[STAMP] += 1
    tables.counters[VISITS] += size + 1
    stamp = tables.counters[STAMP]
    for at in range(start, start + size):
        classes[class_of[slots[at]], SEEN] = stamp
    # Under first-fit most vertices would have one of a few colors, and new edges would often
    # clash. So the search skips some free classes, though only in the first half.
    early = tables.blocks[classes[first, BLOCK], CLASSES] // 2
    skips = hash_below(stamp, wide(early))
    found, each = NO_CLASS, first
    while each != NO_CLASS and (found == NO_CLASS or skips >= 0):
        if classes[each, SEEN] != stamp and each != barred:
            found = each
        each, skips = classes[each, LATER], skips - 1
    return found


@lean
def _lightest_classes(tables: Tables, vertex: int, first: int, barred: int) -> tuple[int, int]:
    """The two classes that are cheapest to evict. A vertex is not moved twice in one search."""
    slots, vertices, classes = tables.slots, tables.vertices, tables.classes
    each = first
    while each != NO_CLASS:
        classes[each, WEIGHT] = 0
        each = classes[each, LATER]
    # A starting color gives way only where two of them have clashed.
    has_started = vertices[tables.moves[0, VERTEX], FLAGS] & AS_STARTED
    fixed = MOVING | (AS_STARTED if tables.counters[KEEPS_START] and not has_started else 0)
    start, size = vertices[vertex, START], vertices[vertex, SIZE]
    for at in range(start, start + size):
        neighbor = slots[at]
        if neighbor != NOBODY:
            is_fixed = vertices[neighbor, FLAGS] & fixed
            weight = _IMMOVABLE if is_fixed else vertices[neighbor, DEGREE]
            classes[tables.class_of[neighbor], WEIGHT] += weight
    best, second, least, next_least = NO_CLASS, NO_CLASS, _IMMOVABLE, _IMMOVABLE
    each = first
    while each != NO_CLASS:
        weight = _IMMOVABLE if each == barred else classes[each, WEIGHT]
        if weight < least:
            best, second, least, next_least = each, best, weight, least
        elif weight < next_least:
            second, next_least = each, weight
        each = classes[each, LATER]
    return best, second


@lean
def lift(
    moves: Array, vertices: Array, class_of: Array, first: int, at: int, vertex: int, parent: int
) -> None:
    """Uncolor a vertex, and add its move to `moves[first:at]`, which are by falling degree."""
    moves[at, PARENT] = parent
    moves[at, DEPTH] = 0 if parent < 0 else moves[parent, DEPTH] + 1
    while at > first and vertices[moves[at - 1, VERTEX], DEGREE] < vertices[vertex, DEGREE]:
        moves[at, VERTEX], moves[at, OLD_CLASS] = moves[at - 1, VERTEX], moves[at - 1, OLD_CLASS]
        at -= 1
    moves[at, VERTEX], moves[at, OLD_CLASS] = vertex, class_of[vertex]
    class_of[vertex] = NO_CLASS
    vertices[vertex, FLAGS] |= MOVING


@lean
def _undo(moves: Array, vertices: Array, class_of: Array, first: int, count: int) -> None:
    for at in range(first, count):
        class_of[moves[at, VERTEX]] = moves[at, OLD_CLASS]
        vertices[moves[at, VERTEX], FLAGS] &= ~MOVING


@lean
def _commit(tables: Tables, count: int) -> None:
    moves = tables.moves
    for at in range(count):
        vertex = wide(moves[at, VERTEX])
        relist(tables, vertex, wide(moves[at, OLD_CLASS]), wide(tables.class_of[vertex]))
    for at in range(count):
        left = wide(moves[at, OLD_CLASS])
        close_if_empty(tables.classes, tables.blocks, tables.counters, left)
    tables.counters[RECOLORED] += count


@lean
def place(tables: Tables, count: int, barred: int, deepest: int) -> bool:
    """Place the first `count` lifted vertices outside the class `barred`, or else undo it all."""
    slots, vertices, class_of, moves = tables.slots, tables.vertices, tables.class_of, tables.moves
    first = wide(tables.blocks[tables.classes[moves[0, OLD_CLASS], BLOCK], FIRST])
    stop = tables.counters[VISITS] + _MOST_VISITS
    at = wide(0)
    while True:
        vertex = wide(moves[at, VERTEX])
        chosen, second = _free_class(tables, vertex, first, barred), NO_CLASS
        evicts = chosen == NO_CLASS
        if evicts and moves[at, DEPTH] < deepest and tables.counters[VISITS] < stop:
            chosen, second = _lightest_classes(tables, vertex, first, barred)
        while chosen == NO_CLASS:
            at = wide(moves[at, PARENT])
            if at < 0 or tables.counters[VISITS] >= stop:
                _undo(moves, vertices, class_of, wide(0), count)
                return False
            _undo(moves, vertices, class_of, wide(moves[at, EVICTED_FROM]), count)
            vertex, count = wide(moves[at, VERTEX]), wide(moves[at, EVICTED_FROM])
            chosen, second = wide(moves[at, SECOND_CHOICE]), NO_CLASS
        class_of[vertex], moves[at, SECOND_CHOICE], moves[at, EVICTED_FROM] = chosen, second, count
        if evicts:
            start, evicted = vertices[vertex, START], count
            for slot in range(start, start + vertices[vertex, SIZE]):
                if class_of[slots[slot]] == chosen:
                    if count == MOST_MOVES:
                        _undo(moves, vertices, class_of, wide(0), count)
                        return False
                    lift(moves, vertices, class_of, evicted, count, wide(slots[slot]), at)
                    count += 1
            at = evicted
            continue
        while at >= 0 and (at + 1 == count or moves[at + 1, PARENT] != moves[at, PARENT]):
            at = wide(moves[at, PARENT])
        if at < 0:
            _commit(tables, count)
            return True
        at += 1
