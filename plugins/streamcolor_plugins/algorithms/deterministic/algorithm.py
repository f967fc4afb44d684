"""What Algorithm 1 and list coloring share: the options, the loop of epochs, the last pass."""

import numbers
from typing import Any

import numpy as np

from streamcolor import (
    Array,
    FoldAlgorithm,
    Graph,
    Passes,
    Rows,
    Run,
    UsageError,
    load_plugin,
)
from streamcolor_plugins.algorithms.deterministic import arithmetic, search
from streamcolor_plugins.algorithms.deterministic.choices import HASHED_AT_ONCE
from streamcolor_plugins.algorithms.deterministic.completion import complete, ranges
from streamcolor_plugins.algorithms.deterministic.epoch import BOUND_KEPT, Epoch, Partial
from streamcolor_plugins.algorithms.deterministic.folds import LANES, UNFINISHED, CollectEdges
from streamcolor_plugins.algorithms.deterministic.plan import Plan
from streamcolor_plugins.events.epochs import ColoringCompleted, EpochStarted, Palette

MOST_EXTRA_BITS = 30


def one_of(option: str, value: object, *known: str) -> None:
    if not isinstance(value, str) or value not in known:
        *others, last = map(repr, known)
        raise UsageError(f"{option} must be {', '.join(others)} or {last}, not {value!r}.")


def degrees_of(graph: Graph) -> Array:
    if graph.degrees is None:
        raise UsageError("this algorithm needs the degrees first, so a Session cannot run it.")
    return graph.degrees


class EpochAlgorithm(FoldAlgorithm):
    """A subclass says how an epoch narrows each palette to one proposed color."""

    deterministic = True
    takes_precolored = True
    announces_epochs = True
    stored_edges: int = 0
    palette: Palette
    _bytes_per_vertex: int
    """All but the patterns: the colors, the commitment, the scoring table and temporaries."""

    def __init__(self, search: str, extra_bits: int, hash: object, offline: object) -> None:
        one_of("search", search, "batched", "exhaustive", "parity")
        whole = isinstance(extra_bits, numbers.Integral) and not isinstance(extra_bits, bool)
        if not whole or not 0 <= extra_bits <= MOST_EXTRA_BITS:
            raise UsageError(
                f"extra_bits must be a whole number from 0 to {MOST_EXTRA_BITS}, "
                f"not {extra_bits!r}."
            )
        self.extra_bits = int(extra_bits)
        self._search = search
        self._family = _backend("hashes", hash, "hash")
        self._offline = _backend("offline", offline, "color")

    def passes(self, graph: Graph, run: Run) -> Passes[Array]:
        self.stored_edges = 0
        run.report[BOUND_KEPT] = True
        partial = Partial.of(_presets(graph), degrees_of(graph))
        epochs = 0
        while arithmetic.needs_epoch(partial.degree_sum, graph.num_vertices):
            epochs += 1
            colors = yield from self._epoch(graph, run, epochs, partial)
            partial = Partial.of(colors, degrees_of(graph))
        run.report["epochs"] = epochs
        return (yield from self._last_pass(graph, run, epochs, partial))

    def _epoch(self, graph: Graph, run: Run, number: int, partial: Partial) -> Passes[Array]:
        largest = int(self._palette_sizes(graph, partial).max())
        plan = self._plan(graph, len(partial.uncolored), largest)
        run.announce(
            EpochStarted(
                epoch=number,
                uncolored=len(partial.uncolored),
                palette=self.palette,
                bits=plan.bits,
                extra_bits=self.extra_bits,
                stages=plan.stages,
                prime=plan.prime,
                colors=partial.colors,
                scale=plan.scale,
            )
        )
        epoch = Epoch(graph, run, number, partial, plan, self._family, self._search)
        proposals, cells = yield from self._propose(epoch)
        colors = yield from epoch.commit(proposals, cells)
        self.stored_edges = max(self.stored_edges, epoch.conflict_edges)
        return colors

    def _last_pass(self, graph: Graph, run: Run, epochs: int, partial: Partial) -> Passes[Array]:
        colors, edges = partial.colors, np.zeros((0, 2), np.uint32)
        if len(partial.uncolored):
            edges, palettes = yield from self._collect_rest(graph, partial)
            colors = complete(partial, edges, palettes, self._offline)
        self.stored_edges = max(self.stored_edges, len(edges))
        run.announce(
            ColoringCompleted(
                epochs=epochs,
                uncolored=len(partial.uncolored),
                stored_edges=len(edges),
                palette=self.palette,
                before=partial.colors,
                colors=colors,
            )
        )
        return colors

    def _propose(self, epoch: Epoch) -> Passes[tuple[Array, Array]]:
        """Run an epoch's stages. Return what `Epoch.commit` takes."""
        raise NotImplementedError

    def _collect_rest(self, graph: Graph, partial: Partial) -> Passes[tuple[Array, Rows]]:
        """The edges at the uncolored vertices, and deg + 1 colors that each may take."""
        edges = np.zeros((0, 2), np.uint32)
        if partial.degree_sum:
            edges = yield unfinished_edges(partial)
        return edges, ranges(degrees_of(graph)[partial.uncolored] + 1)

    def _palette_sizes(self, graph: Graph, partial: Partial) -> Array:
        if self.palette == "max-degree":
            return np.full(len(partial.uncolored), graph.max_degree + 1, np.uint32)
        sizes: Array = degrees_of(graph)[partial.uncolored] + 1
        return sizes

    def _plan(self, graph: Graph, uncolored: int, palette: int) -> Plan:
        return Plan.of(graph.num_vertices, uncolored, palette, self.extra_bits, self.takes_lists)

    def _most_patterns(self, graph: Graph) -> int:
        """The most patterns that a stage has, over all its vertices."""
        raise NotImplementedError

    def memory_needed(self, graph: Graph) -> int:
        size = graph.num_vertices
        hashing = 8 * (LANES + 4) * min(size, HASHED_AT_ONCE)
        needed = self._bytes_per_vertex * size + 24 * self._most_patterns(graph) + hashing
        if graph.max_degree and size:
            # The paper's search has a counter for each multiplier, and their running sums.
            # No later epoch has a larger prime than the first could.
            prime = self._plan(graph, size, graph.max_degree + 1).prime
            selected = self._search == "exhaustive"
            needed += 16 * (prime if selected else min(prime, search.FALLBACK_PRIME))
        return needed

    def color_bound(self, graph: Graph) -> int:
        bound = graph.max_degree + 1
        if graph.precolored is not None:
            bound += len(np.unique(graph.precolored[graph.precolored > graph.max_degree]))
        return min(bound, graph.num_vertices)

    def pass_bound(self, graph: Graph) -> int:
        # The last pass, and with lists the one that finds the largest color.
        passes, uncolored = 1 + self.takes_lists, graph.num_vertices
        while arithmetic.needs_epoch(uncolored * graph.max_degree, graph.num_vertices):
            plan = self._plan(graph, uncolored, graph.max_degree + 1)
            # A stage counts slack and searches, and the epoch ends with a pass for the conflicts.
            searching = plan.hash_passes(self._search)
            searching += plan.partition_passes(self._search) if self.takes_lists else 0
            passes += plan.stages * (1 + searching) + 1
            uncolored = 2 * uncolored // 3
        return passes

    def stored_edges_bound(self, graph: Graph) -> int:
        return graph.num_vertices


def unfinished_edges(partial: Partial) -> CollectEdges:
    """The fold that stores every edge at an uncolored vertex."""
    tags = (partial.colors >= 0).astype(np.uint32)
    return CollectEdges("collecting the last edges", tags, UNFINISHED, partial.degree_sum)


def _backend(kind: str, selected: object, method: str) -> Any:
    backend = load_plugin(kind, selected)
    if not callable(getattr(backend, method, None)):
        raise UsageError(f"{selected!r} is not such a backend: it has no method {method!r}.")
    return backend


def _presets(graph: Graph) -> Array:
    if graph.precolored is None:
        return np.full(graph.num_vertices, -1, np.int64)
    return np.ascontiguousarray(graph.precolored, np.int64)
