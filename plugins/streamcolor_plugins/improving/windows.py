"""Visiting vertices in turn, each with its neighbors' current colors, in whatever memory there is.

A graph that is held needs no pass, and neither do the sets that imply one.
Beyond memory, a pass serves a window of the vertices to visit. It keeps the edges inside the
window, and one bit a color for the neighbors outside, which do not change meanwhile. So a visit
sees the same colors however the windows are cut, and a smaller budget costs only passes.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from streamcolor import Array, Passes, Rows, State, distinct_edges, frozen, kernel
from streamcolor_plugins.improving.held import CollectAmong
from streamcolor_plugins.improving.neighborhoods import (
    Neighborhoods,
    gather,
    large_set_has,
    note_classes,
    of_rows,
    of_sets,
)
from streamcolor_plugins.improving.terms import Limits
from streamcolor_plugins.improving.workspace import Workspace
from streamcolor_plugins.kit.integers import wide
from streamcolor_plugins.kit.rows import fill_rows

_HELD_AT_A_TIME = 1 << 14
# Bytes for each vertex of the graph, and for each vertex and each edge of a window.
_FOR_ANY_VERTEX, _FOR_A_VERTEX, _FOR_AN_EDGE = 12, 40, 24


class Window(NamedTuple):
    vertices: Array
    row_numbers: Array
    """Where each of them is in the rows of `around`."""
    around: Neighborhoods
    taken: Array
    """For each of them, a bit for each column that a neighbor outside has. Empty if held."""
    columns: Array
    """The column of each class, or -1."""


class Surroundings(CollectAmong):
    """A window's edges and bits. A vertex outside has the number -2 - its column."""

    digest_key = "Surroundings"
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
    workspace: Workspace,
    vertices: Array,
    classes: Array,
    asked_about: Callable[[], Array],
    step: Callable[[Window], bool],
) -> Passes[None]:
    """Show `vertices` (uint32) to `step`, which may move each once, until it returns False.

    `classes` (int32) has -1 for a vertex that has none. `asked_about` says, for each class, whether
    the next step needs to know that a neighbor has it.
    """
    if workspace.neighbors is not None:
        around = of_rows(workspace.neighbors)
    elif (sets := workspace.sets) is not None:
        around = of_sets(sets)
    else:
        yield from _visit_by_passes(workspace, vertices, classes, asked_about, step)
        return
    if len(around.tables):
        note_classes(around, classes)
    for start in range(0, len(vertices), _HELD_AT_A_TIME):
        some = vertices[start : start + _HELD_AT_A_TIME]
        if not step(Window(some, some, around, np.empty((0, 0), np.uint8), np.empty(0, np.int32))):
            break


def _visit_by_passes(
    workspace: Workspace,
    vertices: Array,
    classes: Array,
    asked_about: Callable[[], Array],
    step: Callable[[Window], bool],
) -> Passes[None]:
    graph = workspace.graph
    assert graph.degrees is not None
    room = max(workspace.room - _FOR_ANY_VERTEX * graph.num_vertices, workspace.room // 4)
    most = min(room // 2 // _FOR_AN_EDGE, graph.num_edges or 0) + 1
    # The sum of degrees at which a window of random vertices would be two thirds full.
    reach = math.isqrt(most * (graph.num_edges or 0) * 8 // 3) + 2 * most
    while len(vertices):
        is_asked = np.append(asked_about(), False)
        columns = np.where(is_asked, is_asked.cumsum() - 1, -1).astype(np.int32)
        width = int(columns.max(initial=0)) // 8 + 1
        longest = max(1, room // 2 // (width + _FOR_A_VERTEX))
        ends = np.cumsum(graph.degrees[vertices[:longest]])
        some = vertices[: max(1, int(ends.searchsorted(reach, side="right")))]
        numbers = (-2 - columns)[classes]
        numbers[some] = np.arange(len(some), dtype=np.int32)
        state = yield Surroundings(numbers, most, (len(some), width), workspace.room)
        del numbers
        kept = len(state["edges"])
        workspace.stored_edges = max(workspace.stored_edges, kept)
        if kept >= most:
            reach = int(ends[len(some) - 1]) // 2
        else:
            reach += reach // 2 * (3 * kept < most and len(some) < len(ends))
            inner = Rows(*fill_rows(len(some), distinct_edges(state.pop("edges"))))
            numbered = np.arange(len(some), dtype=np.uint32)
            around = of_rows(Rows(inner.offsets, some[inner.values]))
            if not step(Window(some, numbered, around, state["taken"], columns)):
                return
            vertices = vertices[len(some) :]
            del inner, around
        del state


@kernel
def bar_classes(
    window: Window, place: int, limits: Limits, classes: Array, barred_for: Array
) -> None:
    """Mark the classes of a vertex's neighbors, and those that are barred to it, with the vertex.

    A neighbor that has no class marks the last slot, which is not read.
    """
    vertex, row, around = window.vertices[place], window.row_numbers[place], window.around
    if len(around.offsets):
        start, stop = around.offsets[row], around.offsets[row + 1]
    else:
        start, stop = 0, gather(around, wide(vertex))[0]
    neighbors = around.neighbors
    for index in range(start, stop):
        barred_for[classes[neighbors[index]]] = vertex
    if len(limits.starts) and not limits.is_listed[vertex]:
        for index in range(limits.starts[vertex], limits.starts[vertex + 1]):
            barred_for[limits.classes[index]] = vertex


@kernel
def is_open(window: Window, place: int, classes: Array, barred_for: Array, wanted: int) -> bool:
    """Whether no neighbor of a vertex has this class. Call `bar_classes` first."""
    vertex = window.vertices[place]
    if barred_for[wanted] == vertex:
        return False
    if len(window.taken):
        column = window.columns[wanted]
        return bool(column < 0 or window.taken[place, column >> 3] >> (column & 7) & 1 == 0)
    if len(window.around.tables):
        return not large_set_has(window.around, classes, wide(vertex), wanted)
    return True
