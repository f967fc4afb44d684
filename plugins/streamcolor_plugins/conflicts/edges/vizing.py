"""An edge coloring within the bounds of König (1916) and Vizing (1964), and nearly always optimal.

Let Δ be the maximum degree, and μ the most repeats of one edge. The coloring has Δ colors if the
graph is bipartite, and at most Δ + μ otherwise. The palette starts at Δ colors, and each edge in
turn tries these steps:

1. It takes a color that is free at both ends.
2. One end lacks a color a and the other a color b. The two are exchanged along their path from
   either end, which leaves one of them free at both. That fails only if the path leads to the
   other end and so closes an odd cycle, which proves König's bound.
3. A fan of edges around one end is rotated. That cannot fail with Δ + μ colors, which proves
   Vizing's bound.
4. A random change is made nearby, and the steps begin again.

The palette grows when the last step has used up its allowance of work.
Whether Δ colors are enough is NP-complete, but where they are, a few changes usually find them.
"""

from collections.abc import Callable

import numpy as np

from streamcolor import Array, lean
from streamcolor_plugins.conflicts.edges.incidence import (
    NONE,
    Incidence,
    attach,
    detach,
    free_color,
    neighbor_by,
    read_colors,
    swap_path,
)
from streamcolor_plugins.kit.components import join, root
from streamcolor_plugins.kit.integers import wide

_WORK_A_CALL = 1 << 16
# The steps that random changes may take in a quick run: so many an edge, up to a limit.
_STEPS_AN_EDGE, _MOST_STEPS = 1000, 1 << 21
_QUICK_PATH_STEPS, _LONG_FAN = 1 << 18, 1 << 10
_EDGE, _ONE_END, _OTHER_END, _PALETTE, _ALLOWANCE, _SPENT, _RANDOM = range(7)


def color_edges(
    ends: Array,
    degrees: Array,
    multiplicity: int,
    patience: int = 0,
    seed: int = 0,
    pause: Callable[[], None] = lambda: None,
) -> Array:
    """A color (int32) for each row of `ends`. The rows are sorted, each with its lower end first.

    A `patience` of 0 is quick: it also takes one more color where the paths grow long, as they do
    at the end of a large regular graph. A higher one is the steps an edge for random changes.
    `pause` is called many times a second.
    """
    max_degree = int(degrees.max(initial=0))
    incidence = Incidence.empty(degrees, max_degree + multiplicity)
    allowance = min(_STEPS_AN_EDGE * len(ends), _MOST_STEPS) + patience * len(ends)
    state = np.array([0, NONE, NONE, max_degree, allowance, 0, seed % 2**32], np.int64)
    fan = np.empty((max_degree + 1, 2), np.int64)
    by_vertex = np.zeros(len(degrees), np.int64)
    by_color = np.full(max_degree + multiplicity, NONE)
    path_steps, may_hurry = 0, not patience
    while state[_EDGE] < len(ends):
        pause()
        path_steps += _color_some(ends, incidence, fan, by_vertex, by_color, state)
        if may_hurry and path_steps > _QUICK_PATH_STEPS and state[_PALETTE] == max_degree:
            may_hurry = False
            state[_PALETTE] += _has_odd_cycle(ends, np.arange(2 * len(degrees)))
    colors = np.empty(len(ends), np.int32)
    read_colors(incidence, ends, by_vertex, colors)
    return colors


@lean
def _has_odd_cycle(ends: Array, parents: Array) -> bool:
    """Vertex v is item 2v on one side and 2v + 1 on the other. An odd cycle joins the two."""
    for edge in range(len(ends)):
        one, other = 2 * ends[edge, 0], 2 * ends[edge, 1]
        join(parents, one, other + 1)
        join(parents, one + 1, other)
        if root(parents, one) == root(parents, one + 1):
            return True
    return False


@lean
def _color_some(
    ends: Array,
    at: Incidence,
    fan: Array,
    by_vertex: Array,
    by_color: Array,
    state: Array,
) -> int:
    """Go on for a while. Returns the steps along paths that freed a color.

    `state` has the ends of the uncolored edge, which random changes move about.
    """
    work = path_steps = 0
    while state[_EDGE] < len(ends) and work < _WORK_A_CALL:
        if state[_ONE_END] == NONE:
            state[_ONE_END], state[_OTHER_END] = ends[state[_EDGE], 0], ends[state[_EDGE], 1]
        one, other, palette = state[_ONE_END], state[_OTHER_END], state[_PALETTE]
        color, steps = free_color(at, one, other, wide(0), palette), 1
        if color == NONE:
            color, steps = _free_by_swapping(at, one, other, palette)
            path_steps += steps * (color != NONE)
        is_colored = color != NONE
        if is_colored:
            attach(at, one, color, other)
            attach(at, other, color, one)
        else:
            is_colored, more = _rotate_fan(at, one, other, palette, fan, by_vertex, by_color)
            steps += more
        # Only a fan through very many repeats is this long, and more colors make it shorter.
        must_grow = steps > _LONG_FAN + 3 * len(by_vertex)
        if is_colored:
            state[_EDGE], state[_ONE_END] = state[_EDGE] + 1, NONE
        elif state[_SPENT] < state[_ALLOWANCE]:
            steps += _change_at_random(at, state)
            state[_SPENT] += steps
        else:
            must_grow = True
        if must_grow:
            # Each further color gets half the allowance of the one before it. Where repeats call
            # for very many colors, they come several at a time.
            most_colors, max_degree = len(by_color), len(fan) - 1
            state[_PALETTE] = min(palette + 1 + (palette - max_degree) // 128, most_colors)
            state[_ALLOWANCE], state[_SPENT] = state[_ALLOWANCE] // 2, 0
        work += steps
    return path_steps


@lean
def _free_by_swapping(at: Incidence, one: int, other: int, palette: int) -> tuple[int, int]:
    """A color that is now free at both vertices, or NONE, and the steps taken.

    The paths from both are followed side by side, and the one that ends first is swapped.
    """
    one_lacks = free_color(at, one, one, wide(0), palette)
    other_lacks = free_color(at, other, other, wide(0), palette)
    here, there, color_here, color_there, steps = one, other, other_lacks, one_lacks, 0
    while here != other:
        here, there = neighbor_by(at, here, color_here), neighbor_by(at, there, color_there)
        if here == NONE:
            return other_lacks, steps + swap_path(at, one, other_lacks, one_lacks)[1]
        if there == NONE:
            return one_lacks, steps + swap_path(at, other, one_lacks, other_lacks)[1]
        color_here, color_there, steps = color_there, color_here, steps + 1
    return NONE, steps


@lean
def _rotate_fan(
    at: Incidence,
    center: int,
    other: int,
    palette: int,
    fan: Array,
    by_vertex: Array,
    by_color: Array,
) -> tuple[bool, int]:
    """Try to color the edge between two vertices. Returns whether it did, and the steps taken.

    Each row of `fan` has a neighbor of the center, and a color that is free at that neighbor. The
    next row's edge has that color now. A neighbor comes once for each of its repeated edges, with
    a higher color each time, from `by_vertex` on. `by_color` has the row that chose each color.
    """
    size = steps = length = 0
    while True:
        color = free_color(at, other, other, by_vertex[other], palette)
        if color == NONE:
            break
        fan[size, 0], fan[size, 1], by_vertex[other] = other, color, color + 1
        size += 1
        other = neighbor_by(at, center, color)
        if other == NONE or by_color[color] != NONE:
            length = size
            break
        by_color[color] = size - 1
    earlier = by_color[color] if length else NONE
    for row in range(size):
        by_vertex[fan[row, 0]], by_color[fan[row, 1]] = 0, NONE
    if earlier != NONE:
        # Two neighbors lack one color. A swap frees it at the center, and spoils at most one.
        free = free_color(at, center, center, wide(0), palette)
        far_end, steps = swap_path(at, center, color, free)
        if far_end == fan[earlier, 0]:
            fan[earlier, 1] = free
        else:
            length = earlier + 1
    for row in range(length):
        neighbor, color = fan[row, 0], fan[row, 1]
        if row + 1 < length:
            detach(at, center, color)
            detach(at, fan[row + 1, 0], color)
        attach(at, center, color, neighbor)
        attach(at, neighbor, color, center)
    return length > 0, steps + size


@lean
def _random_below(state: Array, limit: int) -> int:
    state[_RANDOM] = state[_RANDOM] * 1664525 + 1013904223 & 0xFFFFFFFF
    drawn: int = state[_RANDOM] * limit >> 32
    return drawn


@lean
def _change_at_random(at: Incidence, state: Array) -> int:
    """Change which colors the uncolored edge finds free, or which edge it is. Returns the steps."""
    side, palette = _random_below(state, 2), state[_PALETTE]
    one, other = state[_ONE_END + side], state[_OTHER_END - side]
    free = free_color(at, one, one, _random_below(state, palette), palette)
    if free == NONE:
        free = free_color(at, one, one, wide(0), palette)
    if _random_below(state, 2):
        color = _random_below(state, palette)
        if neighbor_by(at, one, color) == NONE:
            return 1
        return swap_path(at, one, color, free)[1]
    # The edge takes the free color from the edge that has it at the other end.
    loser = neighbor_by(at, other, free)
    if loser != NONE:
        detach(at, other, free)
        detach(at, loser, free)
        attach(at, one, free, other)
        attach(at, other, free, one)
        state[_ONE_END], state[_OTHER_END] = other, loser
    return 1
