"""Evening out the classes of a coloring, and capping their sizes.

A sweep moves each vertex of a large class to the smallest class that its neighbors leave open.
Sweeps work beyond memory. Where they are stuck and the graph is held, a search goes on, in which
a vertex may also push others out of a class. Only when that fails too does a cap add colors.
"""

import numpy as np

from streamcolor import Array, Graph, Passes, Run, UsageError, flag, kernel
from streamcolor_plugins.algorithms.greedy.fitting import Fitter
from streamcolor_plugins.algorithms.greedy.moving.windows import Window, is_taken, visit
from streamcolor_plugins.algorithms.greedy.orders import by_key
from streamcolor_plugins.algorithms.greedy.palette import distinct, least_unused

_MOST_SWEEPS = 8
_SEARCH_SLICES, _WORK_FOR_A_SLICE = 8, 1 << 24


def refuse_crowded_presets(graph: Graph, cap: int) -> None:
    if graph.precolored is not None:
        names, sizes = np.unique(graph.precolored[graph.precolored >= 0], return_counts=True)
        if sizes.max(initial=0) > cap:
            raise UsageError(
                f"{flag('max_class_size', cap)} cannot be met: {flag('precolored')} gives the "
                f"color {names[sizes.argmax()]} to {sizes.max():,} vertices."
            )


class Classes:
    """A coloring whose classes are numbered from 0, whatever their colors."""

    def __init__(self, graph: Graph, colors: Array) -> None:
        self._graph, self._names = graph, distinct(colors)
        self._classes = self._names.searchsorted(colors).astype(np.int32)
        self._sizes = np.bincount(self._classes)
        self._fixed = np.zeros(len(colors), np.bool_)
        if graph.precolored is not None:
            self._fixed = graph.precolored >= 0

    def colors(self) -> Array:
        added = least_unused(self._names, len(self._sizes) - len(self._names))
        colors: Array = np.concatenate([self._names, added])[self._classes]
        return colors

    def cut(self, cap: int) -> "Classes":
        """Meet a cap with no look at an edge, by cutting each class into pieces."""
        self._split_off(cap, (self._sizes - 1).clip(0) // cap)
        return self

    def cap(self, cap: int, fitter: Fitter, run: Run, seed: int) -> Passes[None]:
        if self._overflow(cap) == 0:
            return
        before, pieces = self._classes.copy(), int((-(-self._sizes // cap)).sum())
        needed = max(len(self._sizes), -(-len(before) // cap))
        # The cap alone calls for some new classes. Most can be cut whole from a large class,
        # with no look at an edge.
        whole = (self._sizes // cap - 1).clip(0)
        self._split_off(cap, np.diff(whole.cumsum().clip(0, needed - len(whole)), prepend=0))
        count = needed
        while count < pieces:
            self._sizes = np.bincount(self._classes, minlength=count)
            yield from self._drain(cap, fitter)
            if not self._overflow(cap) or self._search(cap, fitter, run, seed):
                return
            count += max(1, (count - needed) // 4, self._overflow(cap) // (2 * cap))
        self._classes, self._sizes = before, np.bincount(before)
        self.cut(cap)

    def balance(self, fitter: Fitter, run: Run, seed: int) -> Passes[None]:
        if not len(self._sizes):
            return
        even = -(-len(self._classes) // len(self._sizes))
        yield from self._sweep(fitter, even, even)
        yield from self._level(fitter)
        presets = np.bincount(self._classes[self._fixed]).max(initial=0)
        cap = low = max(even, int(presets))
        while low < self._sizes.max() and fitter.neighbors is not None:
            if self._search(cap, fitter, run, seed):
                yield from self._level(fitter)
            else:
                low = cap + 1 + cap // 100
            cap = (low + int(self._sizes.max()) - 1) // 2

    def _overflow(self, cap: int) -> int:
        return int((self._sizes - cap).clip(0).sum())

    def _level(self, fitter: Fitter) -> Passes[None]:
        for _ in range(_MOST_SWEEPS):
            before = self._sizes.copy()
            yield from self._sweep(fitter, int(before.min()) + 1, int(before.max()) - 1)
            if np.array_equal(before, self._sizes):
                break

    def _drain(self, cap: int, fitter: Fitter) -> Passes[None]:
        """Move the overflow. Where it cannot go, move others, so that the space is elsewhere."""
        yield from self._sweep(fitter, cap, cap)
        for _ in range(_MOST_SWEEPS):
            if not (before := self._overflow(cap)):
                break
            yield from self._sweep(fitter, cap - 1, cap, gap=0)
            yield from self._sweep(fitter, cap, cap)
            if self._overflow(cap) == before:
                break

    def _sweep(self, fitter: Fitter, above: int, below: int, gap: int = 1) -> Passes[None]:
        """From classes larger than `above` to those under `below`, and smaller by over `gap`."""
        sizes, targets = self._sizes, np.flatnonzero(self._sizes < below)
        columns = np.full(len(sizes), -1, np.int32)
        columns[targets] = np.arange(len(targets))
        barred_for = np.full(len(targets) + 1, -1, np.int64)

        def can_move() -> bool:
            smallest, largest = sizes[targets].min(initial=below), sizes.max()
            return bool(largest > above and smallest < min(below, largest - gap))

        def step(window: Window) -> bool:
            _move(*window, self._classes, sizes, targets, columns, barred_for, above, below, gap)
            return can_move()

        if can_move():
            vertices = np.flatnonzero((sizes > above)[self._classes] & ~self._fixed)
            vertices = vertices.astype(np.uint32)
            yield from visit(fitter, vertices, self._classes, columns, step)

    def _ranks(self) -> Array:
        """Each vertex's place in its class, with those that are hardest to move first."""
        assert self._graph.degrees is not None
        ease = (self._graph.max_degree + 1 - self._graph.degrees).astype(np.uint32)
        ease[self._fixed] = 0
        order = by_key(ease)
        order = order[by_key(self._classes[order])]
        ranks = ease
        ranks[order] = np.arange(len(order), dtype=np.uint32)
        ranks -= (self._sizes.cumsum() - self._sizes).astype(np.uint32)[self._classes]
        return ranks

    def _split_off(self, cap: int, counts: Array) -> None:
        """Make this many new classes of `cap` vertices from each class, or of what is left."""
        if counts.any():
            pieces = (self._ranks() // cap).astype(np.int32)
            moving = (pieces > 0) & (pieces <= counts.astype(np.int32)[self._classes])
            pieces += (len(counts) - 1 + counts.cumsum() - counts).astype(np.int32)[self._classes]
            np.copyto(self._classes, pieces, where=moving)
            self._sizes = np.bincount(self._classes)

    def _search(self, cap: int, fitter: Fitter, run: Run, seed: int) -> bool:
        """Try to meet a cap with the colors there are. A failure changes nothing."""
        if fitter.neighbors is None:
            return False
        from streamcolor_plugins.algorithms.greedy.search import core, ejection, steps

        count = len(self._sizes)
        partial = np.where(self._ranks() < cap, self._classes, count).astype(np.uint32)
        problem = core.Core(fitter.neighbors, self._fixed, count, count)
        search = ejection.Ejection(problem, partial, steps.seeded(seed), cap)
        size = len(fitter.neighbors.values) + 64 * len(partial)
        slices = _SEARCH_SLICES + 4 * size // _WORK_FOR_A_SLICE
        for done in range(slices):
            run.status(f"Fitting {count:,} classes of at most {cap:,}", done / slices)
            search.run(min(_WORK_FOR_A_SLICE, 1024 * size))
            if search.solved:
                self._classes = partial.astype(np.int32)
                self._sizes = np.bincount(self._classes, minlength=count)
                return True
        return False


@kernel
def _move(
    vertices: Array,
    row_numbers: Array,
    offsets: Array,
    neighbors: Array,
    taken: Array,
    classes: Array,
    sizes: Array,
    targets: Array,
    columns: Array,
    barred_for: Array,
    above: int,
    below: int,
    gap: int,
) -> None:
    for place in range(len(vertices)):
        vertex, row = vertices[place], row_numbers[place]
        own = new = classes[vertex]
        if sizes[own] <= above:
            continue
        # A class with no column marks the last slot, which is not read.
        for index in range(offsets[row], offsets[row + 1]):
            barred_for[columns[classes[neighbors[index]]]] = vertex
        least = min(below, sizes[own] - gap)
        for column in range(len(targets)):
            is_open = sizes[targets[column]] < least and barred_for[column] != vertex
            if is_open and not is_taken(taken, place, column):
                new, least = targets[column], sizes[targets[column]]
        classes[vertex] = new
        sizes[own] -= 1
        sizes[new] += 1
