"""Keeping vertices at their homes, by small trials that are undone if they do harm.

A trial uncolors one vertex that is away from home, the vertices whose homes it has taken, those
whose homes they have taken, and so on. Vertex weighting then has a few moves to place them all,
the last first. The trial stands if all find a place and no more vertices are away than before.
Trials that gain nothing stand too, since they lead to others that do.
"""

from streamcolor import Array, lean
from streamcolor_plugins.improving.neighborhoods import Neighborhoods, gather
from streamcolor_plugins.improving.search.vertex_weighting import (
    AT_HOME,
    FIRST,
    FIXED,
    MOVED,
    SENT_HOME,
    WAITING,
    SearchState,
    VertexWeighting,
    link,
    search,
    unlink,
)
from streamcolor_plugins.improving.terms import Limits
from streamcolor_plugins.kit.integers import wide
from streamcolor_plugins.kit.randomness import draw

# Each trial draws how many vertices it uncolors, its further moves and its noise, up to these.
_MOST_UNCOLORED, _MOST_MOVES, _MOST_NOISE = 12, 96, 1000
# What a vertex counts for in a class that the earlier coloring did not use, if it has changed, and
# if it has no class.
_IN_A_NEW_CLASS, _CHANGED, _UNPLACED = 1, 1 << 6, 1 << 24
_WORK_FOR_A_TRIAL, _AMPLE = 64, 1 << 40


def make_trials(weighting: VertexWeighting, strays: Array, work: int) -> tuple[int, int]:
    """Begin each trial at one of `strays`. Returns how many it made, and what they gained."""
    made = _trials(weighting.around, weighting.limits, weighting.state, strays, work)
    weighting.queue_uncolored()
    return made


@lean
def _distance(limits: Limits, none: int, vertex: int, color: int) -> int:
    if color == none:
        return _UNPLACED
    is_changed = limits.homes[vertex] >= 0 and color != limits.homes[vertex]
    return int(_CHANGED * is_changed + _IN_A_NEW_CLASS * (color >= limits.num_homes))


@lean
def _recolor(limits: Limits, state: SearchState, vertex: int, color: int) -> None:
    none, old = len(state.spaces) - 1, wide(state.colors[vertex])
    weight = limits.weights[vertex] if len(limits.weights) else 1
    if old != none:
        unlink(state.rings, vertex)
        state.spaces[old] += weight
    if color != none:
        link(state.rings, vertex, len(state.colors) + color)
        state.spaces[color] -= weight
    state.colors[vertex] = color


@lean
def _displaced(
    around: Neighborhoods, homes: Array, state: SearchState, first: int, most: int
) -> tuple[int, int]:
    """Note a vertex and those that it has displaced as moved. Returns how many, and the work."""
    colors, earlier, moved, neighbors = state.colors, state.earlier, state.moved, around.neighbors
    moved[0], earlier[first] = first, colors[first]
    count, done, work = 1, 0, 0
    while done < count < most:
        vertex, done = wide(moved[done]), done + 1
        if len(around.offsets):
            start, stop = around.offsets[vertex], around.offsets[vertex + 1]
        else:
            start, stop = 0, gather(around, vertex)[0]
        work += stop - start
        for index in range(start, stop):
            other = neighbors[index]
            may_move = earlier[other] < 0 and state.priorities[other] < FIXED
            if homes[other] == colors[vertex] and may_move and count < most:
                moved[count], earlier[other], count = other, colors[other], count + 1
    return count, work


@lean
def _trials(
    around: Neighborhoods, limits: Limits, state: SearchState, strays: Array, work: int
) -> tuple[int, int]:
    colors, counts, earlier, moved = state.colors, state.counts, state.earlier, state.moved
    none, homes, random = len(state.spaces) - 1, limits.homes, state.random_state
    trials = gain = 0
    while work > 0:
        work, trials = work - _WORK_FOR_A_TRIAL, trials + 1
        random[0], place = draw(random[0], len(strays))
        vertex = strays[place]
        if colors[vertex] == homes[vertex] or state.priorities[vertex] >= FIXED:
            continue
        random[0], most = draw(random[0], _MOST_UNCOLORED)
        random[0], noise = draw(random[0], _MOST_NOISE)
        random[0], coin = draw(random[0], 2)
        random[0], moves = draw(random[0], _MOST_MOVES)
        count, spent = _displaced(around, homes, state, vertex, most + 1)
        for index in range(count):
            state.queue[count - 1 - index], state.priorities[moved[index]] = moved[index], 1
            _recolor(limits, state, wide(moved[index]), none)
        # Some trials insist on the first vertex's home, so that its rival gets to move instead.
        insists = coin == 0 and homes[vertex] >= 0 and state.spaces[homes[vertex]] >= 0
        counts[FIRST], counts[WAITING], counts[MOVED] = 0, count, count
        counts[SENT_HOME] = vertex if insists else -1
        # The moves end a trial, and the work does not, so that none is cut short.
        left = search(around, limits, state, noise + 100, work + _AMPLE, count + moves)
        work = left - _AMPLE - spent
        loss = 0
        for other in moved[: counts[MOVED]]:
            loss += _distance(limits, none, wide(other), wide(colors[other]))
            loss -= _distance(limits, none, wide(other), wide(earlier[other]))
        stands = not counts[WAITING] and loss <= 0
        gain -= loss * stands
        for other in moved[: counts[MOVED]]:
            if not stands:
                _recolor(limits, state, wide(other), wide(earlier[other]))
            state.priorities[other] = 1 + AT_HOME * (colors[other] == homes[other])
            earlier[other] = -1
    counts[SENT_HOME], counts[MOVED] = -1, 0
    return trials, gain
