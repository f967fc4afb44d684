"""First-fit under constraints: each vertex takes the first class that is open and has room."""

import numpy as np

from streamcolor import Array, Graph, Passes, kernel
from streamcolor_plugins.improving.neighborhoods import MOST_REFUSALS, note_class
from streamcolor_plugins.improving.numbering import class_loads
from streamcolor_plugins.improving.orders import by_key
from streamcolor_plugins.improving.terms import Limits
from streamcolor_plugins.improving.tournament import NEVER, first_at_most, set_key, tournament
from streamcolor_plugins.improving.windows import Window, bar_classes, is_open, visit
from streamcolor_plugins.improving.workspace import Workspace
from streamcolor_plugins.kit.integers import wide


def loads_up_to(
    graph: Graph, classes: Array, weights: Array | None, heavy_last: bool = False
) -> Array:
    """Each vertex's weight, with that of all in its class that are harder to move."""
    assert graph.degrees is not None
    ease = (graph.max_degree + 1 - graph.degrees).astype(np.uint32)
    if graph.precolored is not None:
        ease[graph.precolored >= 0] = 0
    order = by_key(ease)
    del ease
    if heavy_last and weights is not None:
        keys = weights if graph.precolored is None else weights * (graph.precolored < 0)
        order = order[np.argsort(keys[order], kind="stable")]
    order = order[by_key(classes[order] + 1)]
    count = int(classes.max(initial=0)) + 1
    loads: Array = np.empty(len(order), np.uint32 if weights is None else np.int64)
    if weights is None:
        loads[order] = np.arange(1, len(order) + 1, dtype=np.uint32)
    else:
        loads[order] = weights[order].cumsum()
    totals = class_loads(classes + 1, weights, count + 1)
    loads -= (totals.cumsum() - totals).astype(loads.dtype)[classes + 1]
    return loads


def within_capacity(
    graph: Graph, classes: Array, weights: Array | None, capacities: Array
) -> Array:
    """The same coloring, with -1 for as few vertices as lets the others fit their classes."""
    loads = loads_up_to(graph, classes, weights, heavy_last=True)
    return np.where(loads <= capacities[classes], classes, -1)


def place(
    workspace: Workspace,
    limits: Limits,
    order: Array,
    fixed: Array,
    capacities: Array,
    preferred: Array | None,
) -> Passes[Array]:
    """Color the vertices of `order` that have -1 in `fixed`. Those that find no place keep it.

    A vertex tries its `preferred` class first. A closed class has capacity -1.
    """
    classes: Array = fixed.astype(np.int32)
    loads = class_loads(classes, limits.weights if len(limits.weights) else None, len(capacities))
    # A class's key is the weight by which it is over its capacity, so it is never positive.
    tree, keys = tournament(np.where(capacities < 0, NEVER, loads - capacities))
    is_used = np.append(class_loads(classes, None, len(capacities)) > 0, False)
    wishes = np.empty(0, np.int32) if preferred is None else preferred.astype(np.int32)
    barred_for = np.full(len(keys), -1, np.int64)
    sets = workspace.sets
    after = np.zeros(0 if sets is None else sets[0].num_rows, np.int32)
    del loads

    def step(window: Window) -> bool:
        _place(window, limits, wishes, tree, keys, is_used, barred_for, after, classes)
        return True

    def asked_about() -> Array:
        has_room = keys[:-1] <= (0 if len(limits.weights) else -1)
        may_be_taken: Array = is_used[:-1] & has_room
        return may_be_taken

    yield from visit(workspace, order[classes[order] < 0], classes, asked_about, step)
    return classes.astype(np.int64)


@kernel
def _place(
    window: Window,
    limits: Limits,
    wishes: Array,
    tree: Array,
    keys: Array,
    is_used: Array,
    barred_for: Array,
    after: Array,
    classes: Array,
) -> None:
    """`after[set]` is the class after the one that the set's latest member took."""
    around, count = window.around, len(keys) - 1
    for place in range(len(window.vertices)):
        vertex = window.vertices[place]
        most = -limits.weights[vertex] if len(limits.weights) else -1
        bar_classes(window, place, limits, classes, barred_for)
        wish = wishes[vertex] if len(wishes) else -1
        new = wide(count)
        if len(limits.starts) and limits.is_listed[vertex]:
            for option in limits.classes[limits.starts[vertex] : limits.starts[vertex + 1]]:
                fits = (new == count or option == wish) and keys[option] <= most
                if fits and is_open(window, place, classes, barred_for, wide(option)):
                    new = option
        elif (
            wish >= 0
            and keys[wish] <= most
            and is_open(window, place, classes, barred_for, wide(wish))
        ):
            new = wish
        else:
            ceiling = limits.ceilings[vertex] if len(limits.starts) else count
            new, refusals, skipped_from = first_at_most(tree, keys, wide(0), most), 0, count
            while new < ceiling and not is_open(window, place, classes, barred_for, new):
                refusals += barred_for[new] != vertex
                start = new + 1
                if refusals == MOST_REFUSALS and len(around.tables):
                    # A large set's members would each go through all the classes of the others.
                    refusals, skipped_from = refusals + 1, start
                    for at in range(around.vertex_starts[vertex], around.vertex_starts[vertex + 1]):
                        start = max(start, after[around.vertex_sets[at]])
                new = first_at_most(tree, keys, start, most)
                if new >= ceiling and skipped_from < count:
                    new, skipped_from = first_at_most(tree, keys, skipped_from, most), count
            new = new if new < ceiling else count
        if new < count:
            classes[vertex], is_used[new] = new, True
            set_key(tree, keys, new, keys[new] - most)
            if len(around.tables):
                note_class(around, classes, wide(vertex))
                for at in range(around.vertex_starts[vertex], around.vertex_starts[vertex + 1]):
                    after[around.vertex_sets[at]] = new + 1
