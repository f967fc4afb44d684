"""Repairing an earlier coloring for today's graph, with few changes.

A pass counts each vertex's clashes. The clashing vertices give up their colors, and then take them
back, those with the fewest clashes first, wherever no neighbor has done so. Each vertex left
without a color thus has a clash with one that kept it: no color could have stayed, and there are
no more changes than clashes.
"""

import numpy as np

from streamcolor import Array, Fold, Graph, Passes, Run, State, UsageError, flag, frozen, kernel
from streamcolor_plugins.algorithms.greedy.fitting import Fitter
from streamcolor_plugins.algorithms.greedy.moving.windows import Window, is_taken, visit
from streamcolor_plugins.algorithms.greedy.palette import distinct


class CountClashes(Fold):
    title = "finding clashes"

    def __init__(self, colors: Array) -> None:
        self.colors = frozen(colors)

    def empty(self) -> State:
        return {"clashes": np.zeros(len(self.colors), np.uint32)}

    def add_edges(self, state: State, edges: Array) -> None:
        _count(frozen(edges), frozen(self.colors), state["clashes"])

    def state_bytes(self) -> int:
        return 4 * len(self.colors)


@kernel
def _count(edges: Array, colors: Array, clashes: Array) -> None:
    for index in range(len(edges)):
        one, other = edges[index, 0], edges[index, 1]
        if colors[one] == colors[other] and colors[one] >= 0:
            clashes[one] += 1
            clashes[other] += 1


def read_start(given: object, run: Run) -> Array:
    if run.read_coloring is None:
        raise UsageError(f"{flag('start')} needs the whole graph, which a session does not have.")
    colors, unknown = run.read_coloring(given, "start")
    if unknown:
        run.notice(
            f"{flag('start')}: passed over labels that are not in the graph, such as {unknown[0]}."
        )
    return colors


def colors_that_stay(fitter: Fitter, start: Array) -> Passes[Array]:
    """A proper partial coloring, of the presets and of as much of `start` as can stay."""
    graph = fitter.graph
    presets = graph.precolored
    colors = start.copy() if presets is None else np.where(presets >= 0, presets, start)
    vertices = _clashing(graph, (yield CountClashes(colors))["clashes"])
    if not len(vertices):
        return colors
    # Here a color is its place among those that clash, and one more place stands for all others.
    names = distinct(colors[vertices])
    wanted = names.searchsorted(colors).astype(np.int32)
    wanted[names.take(wanted, mode="clip") != colors] = len(names)
    holding = wanted.copy()
    holding[vertices] = len(names)
    columns = np.append(np.arange(len(names)), -1).astype(np.int32)

    def step(window: Window) -> bool:
        _take_back(*window, wanted, holding)
        return True

    yield from visit(fitter, vertices, holding, columns, step)
    colors[holding != wanted] = -1
    return colors


def _clashing(graph: Graph, clashes: Array) -> Array:
    """Among equals the lower degree comes later, since it is likelier to find a free color."""
    assert graph.degrees is not None
    if graph.precolored is not None:
        clashes[graph.precolored >= 0] = 0
    vertices = np.flatnonzero(clashes).astype(np.uint32)
    ordered: Array = vertices[np.lexsort((-graph.degrees[vertices], clashes[vertices]))]
    return ordered


@kernel
def _take_back(
    vertices: Array,
    row_numbers: Array,
    offsets: Array,
    neighbors: Array,
    taken: Array,
    wanted: Array,
    holding: Array,
) -> None:
    for place in range(len(vertices)):
        color, row = wanted[vertices[place]], row_numbers[place]
        is_free = not is_taken(taken, place, color)
        for index in range(offsets[row], offsets[row + 1]):
            is_free &= holding[neighbors[index]] != color
        if is_free:
            holding[vertices[place]] = color


def renamed_to_match(colors: Array, start: Array, presets: Array | None) -> Array:
    """The same classes and colors, with the colors exchanged so that many agree with `start`."""
    names = distinct(colors)
    is_free = np.ones(len(names), np.bool_)
    if presets is not None:
        is_free[names.searchsorted(distinct(presets[presets >= 0]))] = False
    classes, earlier = names.searchsorted(colors), names.searchsorted(start)
    counts = (names.take(earlier, mode="clip") == start) & is_free[classes]
    earlier += classes * len(names)
    pairs, sizes = np.unique(earlier[counts], return_counts=True)
    del earlier
    renaming = np.where(is_free, -1, np.arange(len(names)))
    _match(pairs[np.argsort(-sizes, kind="stable")], renaming, is_free)
    renaming[renaming < 0] = np.flatnonzero(is_free)
    renamed: Array = names[renaming][classes]
    return renamed


@kernel
def _match(pairs: Array, renaming: Array, is_free: Array) -> None:
    for pair in pairs:
        now, earlier = pair // len(renaming), pair % len(renaming)
        if renaming[now] < 0 and is_free[earlier]:
            renaming[now], is_free[earlier] = earlier, False
