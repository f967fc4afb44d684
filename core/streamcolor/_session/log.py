"""Every edge of a session, kept only so that contracts can read the graph."""

import array
import weakref
from collections.abc import Iterable, Iterator

import numpy as np

from streamcolor._base.edges import as_edges, earlier_copies, edge_keys, slices
from streamcolor._base.kernel import Array
from streamcolor._base.storage.scratch import Scratch, WordFile
from streamcolor._session.batches import PIECE

_ADVICE = "Contracts keep the edges there. Set TMPDIR to a folder with room, or turn them off."


class EdgeLog:
    """Edges in memory up to `limit` bytes, and past that in a scratch file.

    Removals wait, and are struck from the log together. If `is_set`, a removal strikes every
    earlier repeat of its edge, and otherwise one.
    """

    def __init__(self, limit: int, is_set: bool = False) -> None:
        self._is_set = is_set
        # Each removal's key, and the log's length at its time. A vertex has the key of its loop.
        self._removed, self._removed_at = array.array("Q"), array.array("q")
        self._held = np.empty(limit // 8, np.uint64)
        self._file: WordFile | None = None
        self.count = 0

    @property
    def spilled(self) -> bool:
        return self._file is not None

    def expect(self, count: int) -> None:
        """Move to a file now, if this many more edges would not fit in memory."""
        if self._file is None and self.count + count > len(self._held):
            file = Scratch(None, _ADVICE).create()
            weakref.finalize(self, file.close)
            file.write(0, self._held[: self.count])
            self._file, self._held = file, np.empty(0, np.uint64)

    def extend(self, pieces: Iterable[Array]) -> None:
        """Add all of the pieces, or none."""
        before = self.count
        try:
            for piece in pieces:
                self.expect(len(piece))
                self._write(self.count, piece)
                self.count += len(piece)
        except BaseException:
            self.count = before
            raise

    def remove(self, pieces: Iterable[Array]) -> None:
        for piece in pieces:
            self._removed.frombytes(edge_keys(piece[:, 0], piece[:, 1]).tobytes())
            self._removed_at.extend([self.count] * len(piece))
            if len(self._removed) >= PIECE:
                self.settle()

    def remove_vertex(self, vertex: int) -> None:
        self.remove([np.array([[vertex, vertex]], np.uint32)])

    def settle(self) -> None:
        """Strike the removals that wait, so that `count` is that of the present graph."""
        if not self._removed:
            return
        latest_first = np.array(self._removed, np.uint64)[::-1]
        removed, latest, unstruck = np.unique(latest_first, return_index=True, return_counts=True)
        until = np.array(self._removed_at)[::-1][latest]
        kept = read = 0
        for edges in self._pieces():
            struck = np.zeros(len(edges), bool)
            u, v = edges.T
            for ends in ((u, v), (u, u), (v, v)) if self._is_set else ((u, v),):
                keys = edge_keys(*ends)
                at = np.minimum(removed.searchsorted(keys), len(removed) - 1)
                rows = np.flatnonzero(removed[at] == keys)
                if self._is_set:
                    rows = rows[read + rows < until[at[rows]]]
                else:
                    rows = rows[np.argsort(at[rows], kind="stable")]
                    rows = rows[earlier_copies(at[rows]) < unstruck[at[rows]]]
                    np.subtract.at(unstruck, at[rows], 1)
                struck[rows] = True
            self._write(kept, left := edges[~struck])
            kept, read = kept + len(left), read + len(edges)
        self.count = kept
        del self._removed[:], self._removed_at[:]

    def __iter__(self) -> Iterator[Array]:
        self.settle()
        return self._pieces()

    def _write(self, place: int, edges: Array) -> None:
        words = edges.reshape(-1).view(np.uint64)
        if self._file is None:
            self._held[place : place + len(words)] = words
        elif len(words):
            self._file.write(place, words)

    def _pieces(self) -> Iterator[Array]:
        for piece in slices(self.count, PIECE):
            if self._file is None:
                yield as_edges(self._held[piece])
            else:
                into = np.empty(piece.stop - piece.start, np.uint64)
                yield as_edges(self._file.read(piece.start, into))
