"""Input that is parsed once, with its edges kept in memory or in a scratch file."""

import contextlib
import functools
from collections.abc import Iterator

import numpy as np

from streamcolor._base.edges import as_edges, slices
from streamcolor._base.kernel import Array
from streamcolor._base.progress import Progress
from streamcolor._base.storage.scratch import Scratch, WordFile
from streamcolor._input.reader import EdgeReader, ListBatch
from streamcolor._store.lists import ListStore
from streamcolor._store.merging import EdgeMerger
from streamcolor._store.reread import WatchedReader
from streamcolor._store.store import EdgeStore, GraphFacts, Part
from streamcolor._text.context import ReadContext

_BATCHES_IN_A_PART = 4


class SpooledStore(EdgeStore):
    def __init__(
        self, facts: GraphFacts, keys: Array | WordFile, lists: ListStore, scratch: Scratch
    ) -> None:
        self.facts, self.keys, self.lists, self._scratch = facts, keys, lists, scratch
        self._released = False
        self._watched: WatchedReader | None = None
        self._measure()

    def _measure(self) -> None:
        resident = None if isinstance(self.keys, WordFile) else self.keys.nbytes
        self._resident = resident or 0
        self.facts.report["edge_store"] = "scratch" if resident is None else "memory"
        self.facts.report["scratch_bytes"] = self._scratch.peak

    @property
    def nbytes(self) -> int:  # type: ignore[override]
        # Labels grow by an index when one is first looked up.
        held = self.facts.labels.nbytes + self.lists.nbytes + self._resident
        return held + (0 if self._watched is None else self._watched.nbytes)

    def confirm_by(self, reader: WatchedReader) -> None:
        """Keep the reader, with its label table, to read the input once more at the end."""
        self._watched = reader

    def confirm(self) -> None:
        if self._watched is not None:
            self._watched.read_through()

    def release(self) -> None:
        if self._released:
            self.lists.release()
        self._released = True
        if not isinstance(self.keys, WordFile) and len(self.keys):
            file = self._scratch.create()
            file.append(self.keys)
            self.keys = file
        self._measure()

    def parts(self, edges: bool, lists: bool, batch_size: int) -> list[Part]:
        length = self.keys.length if isinstance(self.keys, WordFile) else len(self.keys)
        pieces = slices(length, _BATCHES_IN_A_PART * batch_size) if edges else []
        parts: list[Part] = [functools.partial(self._read, p, batch_size) for p in pieces]
        return self.in_order(parts, self.lists.parts() if lists else [])

    def _read(self, piece: slice, batch_size: int) -> Iterator[Array]:
        batches = slices(piece.stop - piece.start, batch_size)
        if isinstance(self.keys, WordFile):
            buffer = np.empty(batches[0].stop, np.uint64)
            for batch in batches:
                into = buffer[: batch.stop - batch.start]
                yield as_edges(self.keys.read(piece.start + batch.start, into))
        else:
            for batch in batches:
                yield as_edges(self.keys[piece][batch])


def spool(
    reader: EdgeReader, context: ReadContext, scratch: Scratch, progress: Progress
) -> SpooledStore:
    """Read a reader to its end, dropping loops and merging repeats."""
    budget = context.budget
    merger = EdgeMerger(scratch, context.workers, context.sorted_edges)
    lists = ListStore(scratch, budget.total // 8)

    def room() -> int:
        free = budget.total - budget.buffers - reader.nbytes - lists.nbytes
        # In steps, so that the buffer is not resized for every new label.
        step = max(1, budget.total // 32)
        return max(free // step * step, step)

    with contextlib.closing(merger):
        for batch in reader.read():
            if isinstance(batch, ListBatch):
                lists.add(batch)
            else:
                merger.add(batch, room())
        progress.start("Merging repeats", None, "edges")
        labels = reader.finish()
        keys = merger.finish(reader.renumber, room() - labels.nbytes)
    lists.renumber(reader.renumber)
    num_edges = keys.length if isinstance(keys, WordFile) else len(keys)
    report = {
        "format": reader.format,
        "self_loops": merger.loops,
        "repeated_edges": merger.arrivals - merger.loops - num_edges,
        "repeats_merged": True,
    }
    facts = GraphFacts(reader.name, labels, report, bool(lists.parts()), num_edges)
    return SpooledStore(facts, keys, lists, scratch)
