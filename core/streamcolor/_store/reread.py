"""Input that is read anew for each pass, and watched for changes."""

from collections.abc import Iterator

import numpy as np

from streamcolor._base.edges import as_edges, slices
from streamcolor._base.errors import InputError
from streamcolor._base.kernel import Array, frozen
from streamcolor._input.reader import EdgeReader, ListBatch, ReaderWrapper
from streamcolor._store.keys import FINGERPRINTS, fingerprint, pack
from streamcolor._store.store import EdgeStore, GraphFacts, Part


def changed(name: str) -> InputError:
    return InputError(f"{name} changed between passes. Every pass must see the same graph.")


class WatchedReader(ReaderWrapper):
    """A reader whose later readings must match its first, in any order."""

    def __init__(self, reader: EdgeReader) -> None:
        super().__init__(reader)
        self._first: tuple[int, int] | None = None
        self.edges = self.loops = self.lists = 0

    def read(self) -> Iterator[Array | ListBatch]:
        total = self.edges = self.loops = self.lists = 0
        for batch in self._reader.read():
            if isinstance(batch, ListBatch):
                total += _fingerprint_lists(batch)
                self.lists += len(batch.vertices)
            else:
                part, _, loops = fingerprint(frozen(batch))
                total += part
                self.edges += len(batch) - loops
                self.loops += loops
            if self._first is not None and self.edges > self._first[1]:
                raise changed(self.name)
            yield batch
        self._first = self._first or (total % FINGERPRINTS, self.edges)
        if self._first != (total % FINGERPRINTS, self.edges):
            raise changed(self.name)

    def read_through(self) -> None:
        for _ in self.read():
            pass


def _fingerprint_lists(batch: ListBatch) -> int:
    colors = batch.colors[batch.offsets[0] : batch.offsets[-1]]
    owners = np.repeat(batch.vertices, np.diff(batch.offsets))
    folded = (colors ^ colors >> 31).astype(np.uint32)
    return fingerprint(frozen(np.column_stack([owners, folded])))[0]


class RereadStore(EdgeStore):
    """Nothing is written, so repeats cannot be merged."""

    def __init__(self, reader: EdgeReader) -> None:
        self._reader = WatchedReader(reader)
        self._reader.read_through()
        reading_bytes = self._reader.nbytes
        labels = reader.finish()
        report = {
            "format": reader.format,
            "edge_store": "reread",
            "self_loops": self._reader.loops,
            "repeated_edges": None,
            "repeats_merged": False,
        }
        self.facts = GraphFacts(
            reader.name, labels, report, self._reader.lists > 0, self._reader.edges
        )
        self.nbytes = labels.nbytes + max(reading_bytes, reader.nbytes)

    def _renumber(self, ids: Array) -> None:
        """Kernels trust their vertices, and the checksum is compared only at the end of a pass."""
        self._reader.renumber(ids)
        if len(ids) and ids.max() >= len(self.facts.labels):
            raise changed(self.facts.name)

    def parts(self, edges: bool, lists: bool, batch_size: int) -> list[Part]:
        def read(edges: bool, lists: bool) -> Iterator[Array | ListBatch]:
            for batch in self._reader.read():
                if not isinstance(batch, ListBatch):
                    keys = batch.reshape(-1).view(np.uint64)
                    keys = keys[: pack(frozen(batch), keys) if edges else 0]
                    self._renumber(keys.view(np.uint32))
                    yield from (as_edges(keys[piece]) for piece in slices(len(keys), batch_size))
                elif lists:
                    vertices = batch.vertices.astype(np.uint32)
                    self._renumber(vertices)
                    yield ListBatch(frozen(vertices), frozen(batch.offsets), frozen(batch.colors))

        if edges and lists and self.facts.has_lists and self.lists_first:
            return [lambda: read(False, True), lambda: read(True, False)]
        return [lambda: read(edges, lists)]
