"""The file of `live --state`, kept up to date while the session runs.

Saving a whole session for each answer would cost too much. So edges are appended to the file, as
a journal that `Session.load` replays. Once the journal is as large as what precedes it, the
session is saved whole again. That bounds the file, and at most doubles what is written.
"""

import array
import contextlib
import os
from collections.abc import Iterator
from typing import IO

import numpy as np

from streamcolor._base.kernel import Array
from streamcolor._base.signals import uninterrupted
from streamcolor._base.storage.files import reporting_writes
from streamcolor._session import saved
from streamcolor._session.session import Session

_SMALLEST_JOURNAL = 1 << 22


class Journal:
    """Keeps the edges that a session has accepted. The caller holds the file's lock."""

    def __init__(self, path: str, session: Session) -> None:
        self._path, self._session = path, session
        self._accepted = array.array("I")
        self._file: IO[bytes] | None = None
        self._full_at = 0
        self._synced = True
        if session._saved_whole:
            with reporting_writes(path):
                self._open()

    def add_edge(self, u: int, v: int) -> None:
        self._accepted.extend((u, v))

    def add_edges(self, edges: Array) -> None:
        self._accepted.frombytes(edges.astype(np.uint32).tobytes())

    def write(self) -> None:
        """From here on, the edges so far outlive the process."""
        if not self._accepted:
            return
        with self._changing():
            # An edge that the algorithm fails on is not kept, since it would fail every load.
            self._session._catch_up()
            if (file := self._appendable()) is None:
                self._save()
                self._open()
            else:
                edges = np.array(self._accepted, np.uint32).reshape(-1, 2)
                saved.append(file, edges, self._session._queries)
                file.flush()
                self._synced = False
            del self._accepted[:]

    def commit(self) -> None:
        """From here on, they outlive a power cut too."""
        self.write()
        if self._file is not None and not self._synced:
            with reporting_writes(self._path):
                os.fsync(self._file.fileno())
            self._synced = True

    def close(self) -> None:
        """Save the session whole. One that broke in mid-batch must not replace a sound file."""
        with self._changing():
            self._close_file()
            if self._session._why_unusable() is None:
                self._save()

    @contextlib.contextmanager
    def _changing(self) -> Iterator[None]:
        with uninterrupted(), reporting_writes(self._path):
            try:
                yield
            except BaseException:
                self._close_file()  # Nothing may follow a record that is cut off.
                raise

    def _appendable(self) -> IO[bytes] | None:
        """The open file, unless it is full, or was removed or replaced under us."""
        if self._file is not None and self._file.tell() < self._full_at:
            with contextlib.suppress(FileNotFoundError):
                if os.path.samestat(os.fstat(self._file.fileno()), os.stat(self._path)):
                    return self._file
        return None

    def _save(self) -> None:
        self._close_file()
        self._session._write(self._path)

    def _open(self) -> None:
        self._file = open(self._path, "ab")  # noqa: SIM115
        self._full_at = self._file.tell() + max(self._file.tell(), _SMALLEST_JOURNAL)
        self._synced = True

    def _close_file(self) -> None:
        if self._file is not None:
            with contextlib.suppress(OSError):
                self._file.close()
            self._file = None
