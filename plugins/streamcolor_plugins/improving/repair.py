"""Repairing an earlier coloring for today's graph, with few changes.

A pass, or a walk through the sets, counts each vertex's clashes. The clashing vertices give
up their colors, and then take them back, those with the fewest clashes first, wherever no neighbor
has done so. Each vertex left without a color thus has a clash with one that kept it: no color could
have stayed, and there are no more changes than clashes.
"""

import numpy as np

from streamcolor import Array, Fold, Graph, Passes, Run, State, UsageError, flag, frozen, kernel
from streamcolor_plugins.improving.neighborhoods import Neighborhoods, gather, note_class, of_sets
from streamcolor_plugins.improving.numbering import distinct
from streamcolor_plugins.improving.terms import Limits
from streamcolor_plugins.improving.windows import Window, bar_classes, is_open, visit
from streamcolor_plugins.improving.workspace import Workspace
from streamcolor_plugins.kit.integers import wide


class CountClashes(Fold):
    digest_key = "CountClashes"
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


def classes_that_stay(workspace: Workspace, homes: Array) -> Passes[Array]:
    """A proper partial coloring, of the presets and of as much of `homes` as can stay."""
    graph, presets = workspace.graph, workspace.graph.precolored
    classes = homes if presets is None else np.where(presets >= 0, presets, homes)
    if (sets := workspace.sets) is None:
        clashes = (yield CountClashes(classes))["clashes"]
    else:
        clashes = _clashes_in_sets(of_sets(sets), classes)
    vertices = _clashing(graph, clashes)
    del clashes
    if not len(vertices):
        return classes
    wanted = classes.astype(np.int32)
    holding = wanted.copy()
    holding[vertices] = -1
    has_clash = np.bincount(wanted[vertices], minlength=wanted.max() + 1) > 0
    barred_for = np.full(len(has_clash) + 1, -1, np.int64)

    def step(window: Window) -> bool:
        _take_back(window, Limits(), wanted, barred_for, holding)
        return True

    yield from visit(workspace, vertices, holding, lambda: has_clash, step)
    classes[holding != wanted] = -1
    return classes


def _clashes_in_sets(around: Neighborhoods, classes: Array) -> Array:
    clashes = np.zeros(len(classes), np.uint32)
    _count_in_sets(around, classes, np.zeros(classes.max(initial=0) + 2, np.uint32), clashes)
    return clashes


@kernel
def _count_in_sets(around: Neighborhoods, classes: Array, alike: Array, clashes: Array) -> None:
    """A pair that shares several large sets counts in each, which changes only who gives way."""
    for vertex in range(len(classes)):
        if classes[vertex] >= 0:
            for other in around.neighbors[: gather(around, vertex)[0]]:
                clashes[vertex] += classes[other] == classes[vertex]
    for which in range(len(around.set_starts) - 1):
        members = around.members[around.set_starts[which] : around.set_starts[which + 1]]
        if len(members) > around.largest_walked:
            for member in members:
                alike[classes[member]] += 1
            for member in members:
                clashes[member] += (alike[classes[member]] - 1) * (classes[member] >= 0)
            for member in members:
                alike[classes[member]] = 0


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
    window: Window, limits: Limits, wanted: Array, barred_for: Array, holding: Array
) -> None:
    for place in range(len(window.vertices)):
        vertex = window.vertices[place]
        bar_classes(window, place, limits, holding, barred_for)
        if is_open(window, place, holding, barred_for, wide(wanted[vertex])):
            holding[vertex] = wanted[vertex]
            if len(window.around.tables):
                note_class(window.around, holding, wide(vertex))


def renamed_to_match(colors: Array, start: Array, presets: Array | None) -> Array:
    """The same classes and colors, with the colors exchanged so that many agree with `start`."""
    names = distinct(colors)
    is_free = np.ones(len(names), np.bool_)
    if presets is not None:
        is_free[names.searchsorted(distinct(presets))] = False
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
