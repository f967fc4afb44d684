"""A `Source`, held to its promises: kernels trust the vertices in a batch."""

import functools
from collections.abc import Iterator
from typing import Any

import numpy as np

from streamcolor._base.errors import InputError, PluginError
from streamcolor._base.kernel import Array, frozen
from streamcolor._base.scratch import Scratch
from streamcolor._interface.source import Source
from streamcolor._labels.sequences import MAX_VERTICES, Labels, ObjectLabels, RangeLabels, quote
from streamcolor._store.keys import FINGERPRINTS, fingerprint
from streamcolor._store.lists import ListStore
from streamcolor._store.reread import changed
from streamcolor._store.store import EdgeStore, GraphFacts, Part
from streamcolor._text.context import ReadContext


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
        self.facts.structure = source.structure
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
        return [*(self._lists.parts() if lists else []), *parts]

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
