"""A proper coloring after every update, in which few vertices change and no size is known ahead.

When a new edge joins two vertices of one color, one of them moves to a free color, or evicts
some neighbors (`ejection.py`). Only if that fails is a color opened. Each update also earns a
little work toward emptying a class that the graph no longer needs (`descent.py`).

The whole graph is kept while it fits the budget. After that the vertices are split into blocks
with colors of their own, and only the edges inside a block are kept (`splitting.py`). Blocks are
never joined again, so a dropped edge stays properly colored. This is not robust: an adversary who
keeps joining vertices of one color forces ever more splits.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np

from streamcolor import Algorithm, Array, Graph, Run, flag, frozen, hookimpl
from streamcolor_plugins.algorithms.dynamic import layout
from streamcolor_plugins.algorithms.dynamic.classes import add_vertices, first_closed, start_in
from streamcolor_plugins.algorithms.dynamic.layout import (
    BLOCK,
    CHANGED,
    CLOSED,
    COLOR,
    EDGES,
    FLAGS,
    MEMBER,
    MOST_STORED,
    NOBODY,
    NUM_BLOCKS,
    NUM_CHANGED,
    NUM_VERTICES,
    RECOLORED,
    SLOTS_USED,
    SLOTS_WANTED,
    STORED,
    Tables,
)
from streamcolor_plugins.algorithms.dynamic.neighbors import compact, list_edges
from streamcolor_plugins.algorithms.dynamic.soundness import require_sound
from streamcolor_plugins.algorithms.dynamic.splitting import split
from streamcolor_plugins.algorithms.dynamic.updates import clear_vertex, update_edges
from streamcolor_plugins.events.dynamic import BlocksKept

_FIXED_BYTES = 1 << 15
# Its rows take 32 bytes. The rest is for a recount, a table that is rebuilt, or an answer.
_BYTES_PER_VERTEX = 32 + 20
_BYTES_PER_CLASS = 76 + 16
_LEAST_SLOTS = 64
_MOST_SLOTS = 2**31 - 1
_FEW_CHANGES = 16


def _with_spare(count: int) -> int:
    return count + count // 8 + 8


class Dynamic(Algorithm):
    """Keeps a changing graph colored, and its colors stable."""

    name = "dynamic"
    one_pass = True
    grows = True
    takes_removals = True

    def __init__(self) -> None:
        self._adopt(layout.empty_tables())

    def _adopt(self, tables: Tables) -> None:
        self._tables = tables
        # Python reads single items several times faster through a memoryview.
        self._counters = tables.counters.data

    def memory_needed(self, graph: Graph) -> int:
        """With room for hardly any edges, each vertex may come to have a class of its own."""
        rows = _with_spare(graph.num_vertices)
        classes = _BYTES_PER_CLASS * _with_spare(graph.num_vertices + 2)
        return _FIXED_BYTES + _BYTES_PER_VERTEX * rows + classes + 8 * _LEAST_SLOTS

    def memory_wanted(self, graph: Graph) -> int:
        edges = 16 * graph.num_vertices if graph.num_edges is None else graph.num_edges
        return self.memory_needed(graph) + 16 * edges

    def pass_bound(self, graph: Graph) -> int:
        return 1

    @hookimpl
    def on_pass_start(self, graph: Graph, run: Run) -> None:
        self._run, self._memory = run, run.memory
        # A session without sizes cannot count its edges, since it does not recognize repeats.
        self._counts_edges = graph.num_edges is None and not graph.num_vertices
        self._adopt(layout.empty_tables())
        self.on_vertices_added(graph.num_vertices)
        # Loading the kernel now keeps that delay out of the first update.
        self.on_edge(frozen(np.empty((0, 2), np.uint32)))

    @hookimpl
    def on_vertices_added(self, count: int) -> None:
        needed, rows = self._counters[NUM_VERTICES] + count, len(self._tables.vertices)
        if needed > rows:
            rows = _with_spare(needed)
            self._keep_within(self._slots_allowed(rows, len(self._tables.classes)))
            self._resize(vertices=rows, class_of=rows + 1, changed=rows)
        elif self._run.memory != self._memory:
            self._keep_within(self._slots_allowed(rows, len(self._tables.classes)))
        self._memory = self._run.memory
        add_vertices(self._tables, count)

    @hookimpl
    def on_start_colors(self, vertices: Array, colors: Array) -> None:
        if len(lacking := np.setdiff1d(colors, self._tables.classes[:, COLOR])):
            self._add_classes(lacking)
        known = self._tables.classes[:, COLOR].copy()
        by_color = np.argsort(known)
        wanted = by_color[np.searchsorted(known, colors, sorter=by_color)]
        start_in(self._tables, vertices.astype(np.int64), wanted)

    @hookimpl
    def on_edge(self, edges: Array) -> None:
        self._update(edges, 1)

    @hookimpl
    def on_edge_removed(self, edges: Array) -> None:
        self._update(edges, -1)

    @hookimpl
    def on_vertices_removed(self, vertices: Array) -> None:
        for vertex in vertices.tolist():
            clear_vertex(self._tables, vertex)
        self._report()

    @hookimpl
    def on_changes(self) -> Iterable[tuple[int, int]]:
        count, self._counters[NUM_CHANGED] = self._counters[NUM_CHANGED], 0
        if not count:
            return ()
        _, vertices, class_of, changed, classes, *_ = self._tables
        if count > _FEW_CHANGES:
            listed = changed[:count].copy()
            vertices[listed, FLAGS] &= ~CHANGED
            return zip(listed.data, classes[class_of[listed], COLOR].data, strict=True)
        changes = []
        for vertex in changed[:count].tolist():
            vertices[vertex, FLAGS] = vertices.item(vertex, FLAGS) & ~CHANGED
            changes.append((vertex, classes.item(class_of.item(vertex), COLOR)))
        return changes

    @hookimpl
    def on_query(self) -> Array:
        tables = self._tables
        class_of = tables.class_of[: self._counters[NUM_VERTICES]]
        if self._run.audited:
            edges = np.empty((self._counters[STORED], 2), np.uint32)
            list_edges(tables.slots, tables.vertices, edges)
            edges.view(np.uint64).reshape(-1).sort()
            self._run.announce(BlocksKept(blocks=tables.classes[class_of, BLOCK], edges=edges))
        colors: Array = tables.classes[class_of, COLOR]
        return colors

    def _update(self, edges: Array, step: int) -> None:
        row = update_edges(self._tables, edges, 0, step)
        while row < len(edges):
            if wanted := self._counters[SLOTS_WANTED]:
                self._find_slots(wanted)
            elif first_closed(self._tables.classes, self._tables.counters) == self._num_classes():
                count = self._num_classes()
                unused = np.setdiff1d(np.arange(2 * count + 8), self._tables.classes[:, COLOR])
                self._add_classes(unused[: _with_spare(count) - count])
            row = update_edges(self._tables, edges, row, step)
        self._report()

    def _num_classes(self) -> int:
        return len(self._tables.classes)

    def _report(self) -> None:
        counters, report = self._counters, self._run.report
        self.stored_edges = counters[MOST_STORED]
        report["blocks"], report["recolored"] = counters[NUM_BLOCKS], counters[RECOLORED]
        report["holds_all_edges"] = counters[NUM_BLOCKS] == 1
        if self._counts_edges:
            report["edges"] = counters[STORED] if counters[NUM_BLOCKS] == 1 else None

    def _add_classes(self, colors: Array) -> None:
        before = self._num_classes()
        count = before + len(colors)
        self._keep_within(self._slots_allowed(len(self._tables.vertices), count))
        self._resize(classes=count, blocks=count)
        added = self._tables.classes[before:]
        added[:, COLOR], added[:, BLOCK], added[:, MEMBER] = colors, CLOSED, NOBODY

    def _slots_allowed(self, rows: int, classes: int) -> int:
        left = self._run.memory - _FIXED_BYTES - _BYTES_PER_VERTEX * rows
        left -= _BYTES_PER_CLASS * classes
        # Listeners are shown a copy of the stored edges, which takes less than their slots do.
        return min(max(left // (8 if self._run.audited else 4), _LEAST_SLOTS), _MOST_SLOTS)

    def _keep_within(self, allowed: int) -> None:
        if len(self._tables.slots) > allowed:
            self._free_slots(allowed, 0)
            self._resize(slots=allowed)

    def _find_slots(self, wanted: int) -> None:
        allowed = self._slots_allowed(len(self._tables.vertices), self._num_classes())
        self._free_slots(allowed, wanted)
        self._resize(slots=min(allowed, 2 * (self._counters[SLOTS_USED] + wanted) + _LEAST_SLOTS))

    def _free_slots(self, allowed: int, wanted: int) -> None:
        """Split blocks until a sixteenth of the slots is to spare, so that this is seldom done."""
        tables, counters = self._tables, self._counters
        compact(tables.slots, tables.vertices, tables.counters)
        while counters[SLOTS_USED] + wanted > allowed - allowed // 16 and counters[STORED]:
            if counters[NUM_BLOCKS] == 1:
                self._run.notice(
                    f"the graph has outgrown the {counters[STORED]:,} edges that fit the budget, "
                    "so dynamic now keeps only those inside blocks of vertices, and takes more "
                    f"colors. A larger {flag('memory')} keeps more edges."
                )
            edges = tables.blocks[: counters[NUM_BLOCKS], EDGES]
            goal = counters[STORED] - counters[STORED] // 32 - 1
            for block in np.argsort(-edges, kind="stable").tolist():
                if counters[STORED] <= goal or not edges[block]:
                    break
                split(tables, block)
            compact(tables.slots, tables.vertices, tables.counters)
        self._report()

    def _resize(self, **lengths: int) -> None:
        """In place, so that the budget need not hold an array twice. New rows are zero."""
        for name, length in lengths.items():
            shape = (length, *getattr(self._tables, name).shape[1:])
            try:
                getattr(self._tables, name).resize(shape)
            except ValueError:  # Somebody else refers to the array, such as a debugger.
                copied = getattr(self._tables, name).copy()
                copied.resize(shape, refcheck=False)
                self._adopt(self._tables._replace(**{name: copied}))

    def save_state(self) -> tuple[dict[str, Any], dict[str, Array]]:
        arrays = self._tables._asdict()
        del arrays["moves"]
        arrays["slots"] = arrays["slots"][: self._counters[SLOTS_USED]]
        return {"slots": len(self._tables.slots)}, arrays

    def load_state(self, fields: dict[str, Any], arrays: dict[str, Array], /) -> None:
        count = self._counters[NUM_VERTICES]
        # Taking the arrays out leaves this as their only owner, which can resize them in place.
        self._adopt(self._tables._replace(**{name: arrays.pop(name) for name in list(arrays)}))
        require_sound(self._tables, count)
        allowed = self._slots_allowed(len(self._tables.vertices), self._num_classes())
        self._keep_within(allowed)
        self._resize(slots=max(min(int(fields["slots"]), allowed), self._counters[SLOTS_USED]))
        self._report()
