"""Setting aside vertices that can always be colored last.

A vertex is *peeled* if it is sure of more colors than it has neighbors. It is *dominated* if
another vertex has all of its neighbors and no color that it may not take, since it can then copy
that vertex's color. Each kind of removal makes way for the other, so they take turns.
"""

from collections.abc import Callable

import numpy as np

from streamcolor import Array, kernel
from streamcolor_plugins.bounds.question import Question
from streamcolor_plugins.kit.integers import place_among, wide
from streamcolor_plugins.kit.peeling import to_core
from streamcolor_plugins.kit.slices import slices

_MOST_TURNS = 64
# A turn that removes less than this share of a large graph is the last.
_LEAST_SHARE, _SMALL = 0.01, 1 << 18
_MOST_RIVALS = 512


def reduce(question: Question, pause: Callable[[], None]) -> tuple[Question, Array, Array]:
    """The question for the core, the core's vertices, and the others in an order to color them."""
    vertices = np.arange(question.rows.num_rows)
    removed = [vertices[:0]]
    for _ in range(_MOST_TURNS):
        before = len(vertices)
        for rule in (_peeled, _dominated):
            leaving = rule(question, pause)
            removed.append(vertices[leaving])
            staying = np.delete(np.arange(len(vertices)), leaving)
            question, vertices = question.among(staying), vertices[staying]
        is_large = len(question.rows.values) > _SMALL
        if before - len(vertices) <= _LEAST_SHARE * before * is_large:
            break
    return question, vertices, np.concatenate(removed)[::-1]


def _peeled(question: Question, pause: Callable[[], None]) -> Array:
    pause()
    # The slots that a coloring leaves unused may all be ones that this vertex could have taken.
    sure_of = np.bitwise_count(question.allowed).sum(axis=1, dtype=np.int64)
    sure_of -= question.width - question.usable
    stays = (sure_of < question.usable) & (sure_of <= np.diff(question.rows.offsets))
    stays[question.anchors] = True
    return to_core(question.rows, stays, question.usable)[1][::-1]


def _dominated(question: Question, pause: Callable[[], None]) -> Array:
    rows = question.rows
    is_gone, stays = np.zeros((2, rows.num_rows), np.bool_)
    stays[question.anchors] = True
    for start, stop in slices(rows, pause):
        _drop_dominated(*rows, question.allowed, stays, is_gone, start, stop)
    return np.flatnonzero(is_gone)


@kernel
def _drop_dominated(
    offsets: Array,
    neighbors: Array,
    allowed: Array,
    stays: Array,
    is_gone: Array,
    start: int,
    stop: int,
) -> None:
    for vertex in range(start, stop):
        # A vertex that dominates this one is adjacent to each neighbor, so the quietest will do.
        first, last = 0, len(neighbors) + 1
        for index in range(offsets[vertex], offsets[vertex + 1]):
            other = neighbors[index]
            if not is_gone[other] and offsets[other + 1] - offsets[other] < last - first:
                first, last = offsets[other], offsets[other + 1]
        if stays[vertex] or last > len(neighbors):
            continue
        for place in range(first, min(last, first + _MOST_RIVALS)):
            rival = neighbors[place]
            covers = rival != vertex and not is_gone[rival]
            for word in range(allowed.shape[1]):
                covers &= not allowed[rival, word] & ~allowed[vertex, word]
            index, low, end = offsets[vertex], offsets[rival], offsets[rival + 1]
            while covers and index < offsets[vertex + 1]:
                other = wide(neighbors[index])
                index += 1
                if not is_gone[other]:
                    low = place_among(neighbors, low, end, other)
                    covers = low < end and neighbors[low] == other
            if covers:
                is_gone[vertex] = True
                break
