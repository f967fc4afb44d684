"""Evening out the classes of a coloring, and capping their sizes.

A sweep moves each vertex of a large class to the smallest class that is open to it. Sweeps work
beyond memory. Where they are stuck and the graph is at hand, a search goes on, in which a vertex
may also push others out of a class. Only when that fails too does a cap add colors.

A class's load is the weight of its vertices. Only drafts are capped here, so under a cap each
vertex weighs 1.
"""

import numpy as np

from streamcolor import Array, Passes, kernel
from streamcolor_plugins.improving.neighborhoods import MOST_REFUSALS, note_class, whole_graph
from streamcolor_plugins.improving.numbering import Numbering, class_loads, distinct
from streamcolor_plugins.improving.placing import loads_up_to
from streamcolor_plugins.improving.terms import UNLIMITED, Limits, Terms
from streamcolor_plugins.improving.tournament import NEVER, set_key, tournament
from streamcolor_plugins.improving.windows import Window, bar_classes, is_open, visit
from streamcolor_plugins.improving.workspace import Workspace
from streamcolor_plugins.kit.integers import wide

_MOST_SWEEPS = 8
_SEARCH_SLICES, _WORK_FOR_A_SLICE = 8, 1 << 24


class Resizer:
    """A whole coloring whose vertices can be moved."""

    def __init__(self, workspace: Workspace, terms: Terms, colors: Array) -> None:
        self._workspace, self._graph, self._cap = workspace, workspace.graph, terms.cap or UNLIMITED
        # Moving vertices is no repair, so their homes play no part.
        self._limits = terms.limits._replace(homes=Limits().homes)
        self._weights = terms.weights if not terms.cap or not terms.are_interchangeable else None
        self._capacities: Array | None = None
        """Each class's own, if classes differ. One that is empty stays so, and has -1."""
        if terms.are_interchangeable:
            self._numbering = Numbering(distinct(colors))
            self._classes = self._numbering.first.searchsorted(colors).astype(np.int32)
        else:
            self._numbering = Numbering(np.arange(terms.usable or 0))
            self._classes = colors.astype(np.int32)
            is_used = np.bincount(colors, minlength=terms.usable or 0) > 0
            self._capacities = np.where(is_used, terms.capacities(len(is_used)), -1)
        self._count_loads(len(self._numbering.first))
        self._fixed = workspace.is_preset()

    def colors(self) -> Array:
        return self._numbering.colors(self._classes)

    def cut(self) -> "Resizer":
        """Meet the cap with no look at an edge, by cutting each class into pieces."""
        self._split_off((self._loads - 1).clip(0) // self._cap)
        return self

    def cap(self, seed: int) -> Passes[None]:
        cap = self._cap
        before, pieces = self._classes.copy(), int((-(-self._loads // cap)).sum())
        needed = max(len(self._loads), -(-len(before) // cap))
        # The cap alone calls for some new classes. Most can be cut whole from a large class,
        # with no look at an edge.
        whole = (self._loads // cap - 1).clip(0)
        self._split_off(np.diff(whole.cumsum().clip(0, needed - len(whole)), prepend=0))
        count = needed
        while count < pieces:
            self._count_loads(count)
            yield from self._drain()
            if not self._overflow() or (yield from self._search(cap, seed)):
                return
            count += max(1, (count - needed) // 4, self._overflow() // (2 * cap))
        self._classes = before
        self._count_loads(0)
        self.cut()

    def balance(self, seed: int) -> Passes[None]:
        if not (count := len(self._used_loads())):
            return
        even = -(-int(self._loads.sum()) // count)
        yield from self._sweep(even, even)
        yield from self._level()
        presets = class_loads(
            np.where(self._fixed, self._classes, -1), self._weights, len(self._loads)
        )
        heaviest = 1 if self._weights is None else int(self._weights.max())
        cap = low = max(even, int(presets.max()), heaviest)
        while low < self._loads.max():
            if (yield from self._search(cap, seed)):
                yield from self._level()
            else:
                low = cap + 1 + cap // 100
            cap = (low + int(self._loads.max()) - 1) // 2

    def _count_loads(self, count: int) -> None:
        count = max(count, int(self._classes.max(initial=-1)) + 1)
        self._loads = class_loads(self._classes, self._weights, count)

    def _used_loads(self) -> Array:
        return self._loads if self._capacities is None else self._loads[self._capacities >= 0]

    def _capacities_up_to(self, cap: int) -> Array:
        if self._capacities is None:
            return np.full(len(self._loads), cap)
        return np.minimum(self._capacities, cap)

    def _overflow(self) -> int:
        return int((self._loads - self._cap).clip(0).sum())

    def _level(self) -> Passes[None]:
        for _ in range(_MOST_SWEEPS):
            before = self._used_loads().copy()
            yield from self._sweep(int(before.min()) + 1, int(before.max()) - 1)
            if np.array_equal(before, self._used_loads()):
                break

    def _drain(self) -> Passes[None]:
        """Move the overflow. Where it cannot go, move others, so that the space is elsewhere."""
        cap = self._cap
        yield from self._sweep(cap, cap)
        for _ in range(_MOST_SWEEPS):
            if not (before := self._overflow()):
                break
            yield from self._sweep(cap - 1, cap, gap=0)
            yield from self._sweep(cap, cap)
            if self._overflow() == before:
                break

    def _sweep(self, above: int, below: int, gap: int = 1) -> Passes[None]:
        """Move vertices from classes above one load to classes below another.

        The new class must be lighter than the old by more than `gap` times the vertex's weight.
        """
        loads, capacities = self._loads, self._capacities_up_to(UNLIMITED)
        is_target = (loads < below) & (loads < capacities)
        largest = loads.max()
        if largest <= above or loads.min(initial=below, where=is_target) >= min(
            below, largest - gap
        ):
            return
        tree, keys = tournament(np.where(is_target, loads, NEVER))
        scratch = np.full(len(keys), -1, np.int64), np.empty(128, np.int64)
        bounds = above, below, gap

        def step(window: Window) -> bool:
            _move(
                window,
                self._limits,
                *bounds,
                capacities,
                *scratch,
                tree,
                keys,
                loads,
                self._classes,
            )
            if not len(window.taken):
                return True
            largest = loads.max()
            return bool(largest > above and keys[tree[1]] < min(below, largest - gap))

        yield from self._workspace.hold_unless_sets_serve()
        vertices = np.flatnonzero((loads > above)[self._classes] & ~self._fixed).astype(np.uint32)
        yield from visit(self._workspace, vertices, self._classes, lambda: is_target, step)

    def _split_off(self, counts: Array) -> None:
        """Make this many new classes from each class: full ones, or one of what is left."""
        if counts.any():
            ranks = loads_up_to(self._graph, self._classes, None) - np.uint32(1)
            pieces = (ranks // self._cap).astype(np.int32)
            del ranks
            moving = (pieces > 0) & (pieces <= counts.astype(np.int32)[self._classes])
            pieces += (len(counts) - 1 + counts.cumsum() - counts).astype(np.int32)[self._classes]
            np.copyto(self._classes, pieces, where=moving)
            del pieces, moving
            self._count_loads(0)

    def _search(self, cap: int, seed: int) -> Passes[bool]:
        """Try to meet a cap with the classes there are. A failure changes nothing."""
        from streamcolor_plugins.improving.search.vertex_weighting import VertexWeighting
        from streamcolor_plugins.kit.randomness import seeded

        if (around := (yield from whole_graph(self._workspace))) is None:
            return False
        count, capacities = len(self._loads), self._capacities_up_to(cap)
        fits = loads_up_to(self._graph, self._classes, self._weights) <= capacities[self._classes]
        partial = np.where(fits, self._classes, count).astype(np.uint32)
        search = VertexWeighting(
            around, self._fixed, partial, capacities, seeded(seed), self._limits
        )
        size = max(len(around.neighbors), len(around.members)) + 64 * len(partial)
        slices = _SEARCH_SLICES + 4 * size // _WORK_FOR_A_SLICE
        for done in range(slices):
            self._workspace.run.status(
                f"Fitting {count:,} classes of at most {cap:,}", done / slices
            )
            search.run(min(_WORK_FOR_A_SLICE, 1024 * size))
            if search.solved:
                self._classes = partial.astype(np.int32)
                self._count_loads(count)
                return True
        return False


@kernel
def _move(
    window: Window,
    limits: Limits,
    above: int,
    below: int,
    gap: int,
    capacities: Array,
    barred_for: Array,
    stack: Array,
    tree: Array,
    keys: Array,
    loads: Array,
    classes: Array,
) -> None:
    """`keys` has the loads of the classes that may gain vertices, and `NEVER` for the others."""
    leaves = len(tree) // 2
    for place in range(len(window.vertices)):
        vertex = window.vertices[place]
        own, weight = classes[vertex], limits.weights[vertex] if len(limits.weights) else 1
        new, least = wide(-1), min(below, loads[own] - gap * weight)
        if loads[own] <= above or not weight or keys[tree[1]] >= least:
            continue
        bar_classes(window, place, limits, classes, barred_for)
        if len(limits.starts) and limits.is_listed[vertex]:
            for option in limits.classes[limits.starts[vertex] : limits.starts[vertex + 1]]:
                fits = keys[option] < least and loads[option] + weight <= capacities[option]
                if fits and is_open(window, place, classes, barred_for, wide(option)):
                    new, least = option, keys[option]
        else:
            # Go down the tree, the better child first, and past all that cannot beat the best.
            ceiling = limits.ceilings[vertex] if len(limits.starts) else leaves
            stack[0], depth, refusals = 1, 1, 0
            while depth and refusals < MOST_REFUSALS:
                depth -= 1
                node = stack[depth]
                winner = wide(tree[node])
                if keys[winner] > least or (keys[winner] == least and winner > new):
                    continue
                if node < leaves:
                    better = 2 * node + (tree[2 * node] != winner)
                    stack[depth], stack[depth + 1], depth = better ^ 1, better, depth + 2
                elif winner < ceiling and loads[winner] + weight <= capacities[winner]:
                    if is_open(window, place, classes, barred_for, winner):
                        new, least = winner, keys[winner]
                    elif len(window.around.tables):
                        refusals += barred_for[winner] != vertex
        if new >= 0:
            classes[vertex] = new
            loads[own] -= weight
            loads[new] += weight
            set_key(tree, keys, new, loads[new])
            if keys[own] != NEVER:
                set_key(tree, keys, wide(own), loads[own])
            if len(window.around.tables):
                note_class(window.around, classes, wide(vertex))
