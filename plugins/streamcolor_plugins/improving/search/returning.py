"""Bringing vertices back to their homes, in a coloring that is valid and stays so.

A trial sends one vertex home, and gives vertex weighting a few moves to place those that it turns
out. The trial is undone unless all find a place and no more vertices are away than before. Trials
that gain nothing are kept too, since they lead to others that do.
"""

import numpy as np

from streamcolor import Array, kernel
from streamcolor_plugins.improving.neighborhoods import Neighborhoods
from streamcolor_plugins.improving.search.steps import draw
from streamcolor_plugins.improving.search.vertex_weighting import (
    AT_HOME,
    FIRST,
    MOVED,
    NOISES,
    SENT_HOME,
    WAITING,
    SearchState,
    VertexWeighting,
    link,
    search,
    unlink,
)
from streamcolor_plugins.improving.terms import Limits

_MOST_MOVES = 48
# A change counts for much more than a vertex in a class that the earlier coloring did not use.
_FOR_A_CHANGE = 64
_WORK_FOR_A_TRIAL = 64


def bring_home(weighting: VertexWeighting, strays: Array, work: int) -> tuple[int, int]:
    """Make trials for `strays`, whose homes are open to them. Returns how many, and their gain."""
    state, homes = weighting.state, weighting.limits.homes
    if not len(strays := strays[state.colors[strays] != homes[strays]]):
        return 0, 0
    return _trials(weighting.around, weighting.limits, state, strays, work)


@kernel
def _distance(limits: Limits, vertex: int, color: int) -> int:
    home = limits.homes[vertex]
    return _FOR_A_CHANGE * (home >= 0 and color != home) + (color >= limits.num_homes)


@kernel
def _recolor(limits: Limits, state: SearchState, vertex: int, color: int) -> None:
    none, old = len(state.spaces) - 1, np.int64(state.colors[vertex])
    weight = limits.weights[vertex] if len(limits.weights) else 1
    if old != none:
        unlink(state.rings, vertex)
        state.spaces[old] += weight
    if color != none:
        link(state.rings, vertex, len(state.colors) + color)
        state.spaces[color] -= weight
    state.colors[vertex] = color


@kernel
def _trials(
    around: Neighborhoods, limits: Limits, state: SearchState, strays: Array, work: int
) -> tuple[int, int]:
    colors, counts, earlier, moved = state.colors, state.counts, state.earlier, state.moved
    trials = gain = 0
    while work > 0:
        work, trials = work - _WORK_FOR_A_TRIAL, trials + 1
        state.random_state[0], place = draw(state.random_state[0], len(strays))
        vertex = strays[place]
        if colors[vertex] == limits.homes[vertex]:
            continue
        earlier[vertex], moved[0], state.queue[0] = colors[vertex], vertex, vertex
        counts[FIRST], counts[WAITING], counts[SENT_HOME], counts[MOVED] = 0, 1, vertex, 1
        _recolor(limits, state, vertex, len(state.spaces) - 1)
        work -= (1 << 40) - search(
            around, limits, state, np.int64(NOISES[0]), np.int64(1 << 40), np.int64(_MOST_MOVES)
        )
        loss = 0
        for other in moved[: counts[MOVED]]:
            loss += _distance(limits, np.int64(other), np.int64(colors[other]))
            loss -= _distance(limits, np.int64(other), np.int64(earlier[other]))
        is_kept = not counts[WAITING] and loss <= 0
        gain -= loss * is_kept
        for other in moved[: counts[MOVED]]:
            if not is_kept:
                _recolor(limits, state, np.int64(other), np.int64(earlier[other]))
            state.priorities[other] = 1 + AT_HOME * (colors[other] == limits.homes[other])
            earlier[other] = -1
    counts[WAITING], counts[SENT_HOME] = 0, -1
    return trials, gain
