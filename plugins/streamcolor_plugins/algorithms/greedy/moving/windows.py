"""Visiting vertices in turn, each with its neighbors' current colors, in whatever memory there is.

Beyond memory, a pass serves a window of the vertices to visit. It keeps the edges inside the
window, and one bit a color for the neighbors outside, which do not change meanwhile. So a visit
sees the same colors however the windows are cut, and a smaller budget costs only passes.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from streamcolor import Array, Passes, Rows, State, distinct_edges, frozen, kernel
from streamcolor_plugins.algorithms.greedy.fitting import Fitter
from streamcolor_plugins.algorithms.greedy.held import CollectAmong
from streamcolor_plugins.kit.rows import fill_rows

_HELD_AT_A_TIME = 1 << 14
# Bytes for each vertex of the graph, and for each vertex and each edge of a window.
_FOR_ANY_VERTEX, _FOR_A_VERTEX, _FOR_AN_EDGE = 12, 40, 24


class Window(NamedTuple):
    vertices: Array
    row_numbers: Array
    """Where each of them is in `offsets`."""
    offsets: Array
    neighbors: Array
    taken: Array
    """For each of them, a bit for each column that a neighbor outside has. Empty if held."""


class Surroundings(CollectAmong):
    """A window's edges and bits. A vertex outside has the number -2 - its column."""

    title = "gathering neighbors' colors"

    def __init__(self, numbers: Array, most: int, shape: tuple[int, int], room: int) -> None:
        super().__init__(numbers, most)
        self.shape, self._room = shape, room

    def empty(self) -> State:
        return super().empty() | {"taken": np.zeros(self.shape, np.uint8)}

    def state_bytes(self) -> int:
        return self._room

    def add_edges(self, state: State, edges: Array) -> None:
        super().add_edges(state, edges)
        _mark(frozen(edges), frozen(self.numbers), state["taken"])

    def seal(self, state: State) -> State:
        return super().seal(state) | {"taken": state["taken"]}

    def merge(self, state: State, other: State) -> State:
        edges = super().merge(state, other)["edges"][: self.most]
        return {"edges": edges, "taken": state["taken"] | other["taken"]}


@kernel
def _mark(edges: Array, numbers: Array, taken: Array) -> None:
    for index in range(len(edges)):
        one, other = numbers[edges[index, 0]], numbers[edges[index, 1]]
        inside, column = max(one, other), -2 - min(one, other)
        if inside >= 0 and column >= 0:
            taken[inside, column >> 3] |= 1 << (column & 7)


def visit(
    fitter: Fitter, vertices: Array, colors: Array, columns: Array, step: Callable[[Window], bool]
) -> Passes[None]:
    """Show `vertices` (uint32) to `step`, which may recolor them, until it returns False.

    `columns` (int32) numbers the colors that `step` asks about, and has -1 for the others.
    """
    if (rows := fitter.neighbors) is not None:
        for start in range(0, len(vertices), _HELD_AT_A_TIME):
            some = vertices[start : start + _HELD_AT_A_TIME]
            if not step(Window(some, some, *rows, np.empty((0, 0), np.uint8))):
                break
        return
    graph, width = fitter.graph, int(columns.max(initial=0)) // 8 + 1
    assert graph.degrees is not None
    room = max(fitter.room - _FOR_ANY_VERTEX * graph.num_vertices, fitter.room // 4)
    longest = max(1, room // 2 // (width + _FOR_A_VERTEX))
    most = min(room // 2 // _FOR_AN_EDGE, graph.num_edges or 0) + 1
    # The sum of degrees at which a window of random vertices would be two thirds full.
    reach = math.isqrt(most * (graph.num_edges or 0) * 8 // 3) + 2 * most
    while len(vertices):
        ends = np.cumsum(graph.degrees[vertices[:longest]])
        some = vertices[: max(1, int(ends.searchsorted(reach, side="right")))]
        numbers = (-2 - columns)[colors]
        numbers[some] = np.arange(len(some), dtype=np.int32)
        state = yield Surroundings(numbers, most, (len(some), width), fitter.room)
        del numbers
        kept = len(state["edges"])
        fitter.stored_edges = max(fitter.stored_edges, kept)
        if kept >= most:
            reach = int(ends[len(some) - 1]) // 2
        else:
            reach += reach // 2 * (3 * kept < most and len(some) < len(ends))
            inner = Rows(*fill_rows(len(some), distinct_edges(state.pop("edges"))))
            numbered = np.arange(len(some), dtype=np.uint32)
            if not step(Window(some, numbered, inner.offsets, some[inner.values], state["taken"])):
                return
            vertices = vertices[len(some) :]
            del inner
        del state


@kernel
def is_taken(taken: Array, place: int, column: int) -> bool:
    return len(taken) > 0 and taken[place, column >> 3] >> (column & 7) & 1 != 0
