"""Every edge of a session, kept only so that contracts can read the graph."""

import weakref
from collections.abc import Iterable, Iterator

import numpy as np

from streamcolor._base.edges import as_edges, slices
from streamcolor._base.kernel import Array
from streamcolor._base.storage.scratch import Scratch, WordFile
from streamcolor._session.batches import PIECE

_ADVICE = "Contracts keep the edges there. Set TMPDIR to a folder with room, or turn them off."


class EdgeLog:
    """Edges in memory up to `limit` bytes, and past that in a scratch file."""

    def __init__(self, limit: int) -> None:
        self._held = np.empty(limit // 8, np.uint64)
        self._file: WordFile | None = None
        self.count = 0

    @property
    def spilled(self) -> bool:
        return self._file is not None

    def extend(self, pieces: Iterable[Array]) -> None:
        """Add all of the pieces, or none."""
        count = self.count
        for piece in pieces:
            words = piece.reshape(-1).view(np.uint64)
            if self._file is None and count + len(words) > len(self._held):
                file = Scratch(None, _ADVICE).create()
                weakref.finalize(self, file.close)
                file.write(0, self._held[:count])
                self._file, self._held = file, np.empty(0, np.uint64)
            if self._file is None:
                self._held[count : count + len(words)] = words
            else:
                self._file.write(count, words)
            count += len(words)
        self.count = count

    def __iter__(self) -> Iterator[Array]:
        for piece in slices(self.count, PIECE):
            if self._file is None:
                yield as_edges(self._held[piece])
            else:
                into = np.empty(piece.stop - piece.start, np.uint64)
                yield as_edges(self._file.read(piece.start, into))
