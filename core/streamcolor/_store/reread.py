"""Input that is read anew for each pass, and watched for changes."""

from collections.abc import Iterator

import numpy as np

from streamcolor._errors import InputError
from streamcolor._input.feed import Feed, ListBatch
from streamcolor._kernel import Array, frozen
from streamcolor._store.keys import FINGERPRINTS, as_edges, fingerprint, pack, slices
from streamcolor._store.stream import Outline, Part, Stream


def changed(name: str) -> InputError:
    return InputError(f"{name} changed between passes. Every pass must see the same graph.")


class WatchedFeed(Feed):
    """A feed whose later readings must match its first, in any order."""

    def __init__(self, feed: Feed) -> None:
        self._feed = feed
        self._first: tuple[int, int] | None = None
        self.finish, self.renumber = feed.finish, feed.renumber  # type: ignore[method-assign]
        self.edges = self.loops = self.lists = 0
        self._mirror()

    def _mirror(self) -> None:
        self.name, self.format, self.nbytes = self._feed.name, self._feed.format, self._feed.nbytes

    def read(self) -> Iterator[Array | ListBatch]:
        total = self.edges = self.loops = self.lists = 0
        for batch in self._feed.read():
            self._mirror()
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
        self._mirror()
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


class RereadStream(Stream):
    """Nothing is written, so repeats cannot be merged."""

    def __init__(self, feed: Feed) -> None:
        self._feed = WatchedFeed(feed)
        self._feed.read_through()
        reading_bytes = self._feed.nbytes
        labels = feed.finish()
        report = {
            "format": feed.format,
            "edge_store": "reread",
            "self_loops": self._feed.loops,
            "repeated_edges": None,
            "repeats_merged": False,
        }
        self.outline = Outline(feed.name, labels, report, self._feed.lists > 0, self._feed.edges)
        self.nbytes = labels.nbytes + max(reading_bytes, feed.nbytes)

    def parts(self, edges: bool, lists: bool, batch_size: int) -> list[Part]:
        def read() -> Iterator[Array | ListBatch]:
            for batch in self._feed.read():
                if not isinstance(batch, ListBatch):
                    keys = batch.reshape(-1).view(np.uint64)
                    keys = keys[: pack(frozen(batch), keys) if edges else 0]
                    self._feed.renumber(keys.view(np.uint32))
                    yield from (as_edges(keys[piece]) for piece in slices(len(keys), batch_size))
                elif lists:
                    vertices = batch.vertices.astype(np.uint32)
                    self._feed.renumber(vertices)
                    yield ListBatch(frozen(vertices), frozen(batch.offsets), frozen(batch.colors))

        return [read]
