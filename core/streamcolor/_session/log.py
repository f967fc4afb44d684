"""Every edge of a session, kept only so that contracts can read the graph."""

import contextlib
import io
import tempfile
import weakref
from collections.abc import Iterable, Iterator
from typing import IO

import numpy as np

from streamcolor._errors import StorageError
from streamcolor._kernel import Array, frozen
from streamcolor._session.batches import PIECE

_EDGE_BYTES = 8


class EdgeLog:
    """Edges in memory up to `limit` bytes, and past that in a temporary file with no name."""

    def __init__(self, limit: int) -> None:
        self._limit = limit
        self._store: IO[bytes] = io.BytesIO()
        self.count = 0

    @property
    def spilled(self) -> bool:
        return not isinstance(self._store, io.BytesIO)

    def extend(self, pieces: Iterable[Array]) -> None:
        """Add all of the pieces, or none."""
        count = self.count
        with _reporting():
            for piece in pieces:
                if not self.spilled and (count + len(piece)) * _EDGE_BYTES > self._limit:
                    self._spill()
                self._store.seek(count * _EDGE_BYTES)
                _write(self._store, piece.tobytes())
                count += len(piece)
        self.count = count

    def _spill(self) -> None:
        assert isinstance(self._store, io.BytesIO)
        # Unbuffered, so that a full disk fails the write that meets it.
        file = tempfile.TemporaryFile(buffering=0, prefix="streamcolor-")  # noqa: SIM115
        weakref.finalize(self, file.close)
        _write(file, self._store.getvalue())
        self._store = file

    def __iter__(self) -> Iterator[Array]:
        for start in range(0, self.count, PIECE):
            size = min(PIECE, self.count - start)
            with _reporting():
                self._store.seek(start * _EDGE_BYTES)
                data = self._store.read(size * _EDGE_BYTES)
            yield frozen(np.frombuffer(data, np.uint32).reshape(size, 2))


def _write(store: IO[bytes], data: bytes) -> None:
    rest = memoryview(data)
    while rest:
        rest = rest[store.write(rest) :]


@contextlib.contextmanager
def _reporting() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise StorageError(
            f"the edges that contracts read cannot be kept in a temporary file: "
            f"{error.strerror or error}. Set TMPDIR to a folder with room, or turn contracts off."
        ) from error
