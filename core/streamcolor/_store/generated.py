"""A `Source`, held to its promises: kernels trust the vertices in a batch."""

import functools
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from streamcolor._base.errors import InputError, PluginError
from streamcolor._base.kernel import Array, frozen
from streamcolor._base.storage.scratch import Scratch
from streamcolor._interface.backends import Rows
from streamcolor._interface.source import Source
from streamcolor._interface.structure import Structure
from streamcolor._labels.sequences import MAX_VERTICES, Labels, ObjectLabels, RangeLabels, quote
from streamcolor._store.keys import FINGERPRINTS, fingerprint
from streamcolor._store.lists import ListStore
from streamcolor._store.reread import changed
from streamcolor._store.store import EdgeStore, GraphFacts, Part
from streamcolor._text.context import ReadContext


class _HeldStructure(Structure):
    """Hands a structure arrays that it cannot change, and checks the shape of what comes back."""

    def __init__(self, structure: Structure, name: str, count: int) -> None:
        if not isinstance(structure, Structure):
            raise PluginError(f"the structure of {name} is not a streamcolor.Structure.")
        for method in ("first_fit", "check", *(["cost"] if structure.objective else [])):
            if getattr(type(structure), method) is getattr(Structure, method):
                raise PluginError(f"the structure of {name} must have a method {method}.")
        self._structure, self._name, self._count = structure, name, count
        self.rule, self.objective = structure.rule, structure.objective

    def _broken(self, method: str, promise: str) -> PluginError:
        return PluginError(f"the structure of {self._name} must give {promise} from {method}.")

    def _for_each_vertex(self, given: Any, method: str, promise: str) -> Array:
        array = np.asarray(given)
        is_whole = array.dtype.kind in "iu" or not array.size
        if array.shape != (self._count,) or not is_whole or array.min(initial=0) < 0:
            raise self._broken(method, promise)
        return array

    def _order(self, given: Any, method: str) -> Array:
        order = self._for_each_vertex(given, method, "each vertex once").astype(np.int64)
        if order.max(initial=-1) >= self._count or np.bincount(order).max(initial=0) > 1:
            raise self._broken(method, "each vertex once")
        return order.astype(np.uint32)

    def first_fit(self, order: Array, presets: Array | None) -> Array:
        order = frozen(np.ascontiguousarray(order, np.uint32))
        colors = self._structure.first_fit(order, None if presets is None else frozen(presets))
        colors = self._for_each_vertex(colors, "first_fit", "a color for each vertex")
        return np.array(colors, np.int64)

    def check(self, colors: Array) -> tuple[int, int, int] | None:
        if (found := self._structure.check(frozen(colors))) is None:
            return None
        three = np.asarray(found)
        is_whole = three.shape == (3,) and three.dtype.kind in "iu"
        if not is_whole or three.min() < 0 or three[:2].max() >= self._count:
            raise self._broken("check", "None, or two vertices and a count,")
        one, other, count = three.tolist()
        return min(one, other), max(one, other), count

    def is_clique(self, vertices: Array) -> bool | None:
        return self._structure.is_clique(frozen(vertices))

    def conflict_sets(self) -> tuple[Rows, Rows] | None:
        if (found := self._structure.conflict_sets()) is None:
            return None
        members, sets = (
            Rows(np.ascontiguousarray(offsets, np.int64), np.ascontiguousarray(values, np.uint32))
            for offsets, values in found
        )
        are_rows = _are_rows(members, self._count) and _are_rows(sets, members.num_rows)
        if not are_rows or sets.num_rows != self._count:
            raise self._broken("conflict_sets", "each set's vertices and each vertex's sets")
        return members, sets

    def membership_counts(self) -> Array | None:
        if (counts := self._structure.membership_counts()) is None:
            return None
        return self._for_each_vertex(counts, "membership_counts", "a count for each vertex")

    def orders(self, objective: str | None) -> Iterator[tuple[str, Array]]:
        for name, order in self._structure.orders(objective):
            yield name, self._order(order, "orders")

    def further_orders(self, seed: int, pause: Callable[[], None]) -> Iterator[tuple[str, Array]]:
        for name, order in self._structure.further_orders(seed, pause):
            yield name, self._order(order, "further_orders")

    def cost(self, colors: Array) -> float:
        return float(self._structure.cost(frozen(colors)))

    def next_order(self, colors: Array, turn: int, seed: int) -> Array:
        return self._order(self._structure.next_order(frozen(colors), turn, seed), "next_order")

    def report(self, colors: Array) -> dict[str, Any]:
        return self._structure.report(frozen(colors))


def _are_rows(rows: Rows, limit: int) -> bool:
    steps = np.diff(rows.offsets, prepend=0, append=len(rows.values))
    return bool(steps.min() >= 0 and (not len(rows.values) or rows.values.max() < limit))


class GeneratedStore(EdgeStore):
    def __init__(self, source: Source, context: ReadContext, scratch: Scratch) -> None:
        self._source = source
        self._name = source.name or f"the source {type(source).__name__}"
        labels = self._labels()
        self._count = len(labels)
        self._sums: list[int] | None = None
        self._first: int | None = None
        self._lists = ListStore(scratch, context.budget.total // 8)
        if context.options.lists is not None:
            from streamcolor._input.lists.checking import read_lists

            for batch in read_lists(context.options.lists, labels, context):
                self._lists.add(batch)
        report = {
            "format": source.format,
            "edge_store": "generated",
            "self_loops": 0,
            "repeated_edges": 0,
            "repeats_merged": True,
        }
        self.facts = GraphFacts(self._name, labels, report, bool(self._lists.parts()))
        self.facts.orders = tuple(source.orders)
        if source.structure is not None:
            self.facts.structure = _HeldStructure(source.structure, self._name, len(labels))
        if source.clique is not None:
            self.facts.clique = np.asarray(source.clique, np.int64)
        if (degrees := source.degrees()) is not None:
            self.facts.degrees = np.array(degrees, np.int64)
            if self.facts.degrees.shape != (len(labels),) or np.any(self.facts.degrees < 0):
                raise PluginError(f"{self._name} must give one degree for each vertex.")
            self.facts.num_edges = int(self.facts.degrees.sum()) // 2
        self.nbytes = source.nbytes + labels.nbytes + self._lists.nbytes

    def _labels(self) -> Labels:
        count, labels = getattr(self._source, "num_vertices", None), self._source.labels
        if not isinstance(count, int | np.integer) or not 0 <= count <= MAX_VERTICES:
            raise PluginError(
                f"{self._name} must set num_vertices to 0..{MAX_VERTICES:,}, not {quote(count)}."
            )
        if labels is None:
            return RangeLabels(int(count))
        if len(labels) != count:
            raise PluginError(f"{self._name} has {len(labels):,} labels for {count:,} vertices.")
        if isinstance(labels, range) and labels.step == 1 and labels.start >= 0:
            return RangeLabels(len(labels), labels.start)
        return labels if isinstance(labels, Labels) else ObjectLabels(labels)

    def parts(self, edges: bool, lists: bool, batch_size: int) -> list[Part]:
        self._sums = [] if edges else None
        numbers = range(self._source.num_parts if edges else 0)
        parts: list[Part] = [functools.partial(self._generate, number) for number in numbers]
        return self.in_order(parts, self._lists.parts() if lists else [])

    def _generate(self, part: int) -> Iterator[Array]:
        total = 0
        for batch in self._source.edges(part):
            if not len(batch):
                continue
            edges = self._as_edges(batch)
            checksum, highest, loops = fingerprint(edges)
            if loops or highest >= self._count:
                raise self._bad_edge(edges)
            total += checksum
            yield edges
        assert self._sums is not None
        self._sums.append(total)

    def _as_edges(self, batch: Any) -> Array:
        edges = np.asarray(batch)
        if edges.ndim != 2 or edges.shape[1] != 2 or edges.dtype.kind not in "iu":
            raise InputError(
                f"{self._name} must give (k, 2) integer arrays, "
                f"but gave {edges.dtype} of shape {edges.shape}."
            )
        if edges.dtype != np.uint32 and (edges.min() < 0 or edges.max() >= self._count):
            raise self._bad_edge(edges)
        return frozen(np.ascontiguousarray(edges, np.uint32))

    def _bad_edge(self, edges: Array) -> InputError:
        bad = ((edges < 0) | (edges >= self._count)).any(axis=1) | (edges[:, 0] == edges[:, 1])
        return InputError(
            f"{self._name} gave the edge {tuple(edges[bad.argmax()].tolist())}, "
            f"but an edge joins two different vertices in 0..{self._count - 1}."
        )

    def end_pass(self) -> None:
        if self._sums is not None:
            total = sum(self._sums) % FINGERPRINTS
            if self._first not in (None, total):
                raise changed(self._name)
            self._first = total
