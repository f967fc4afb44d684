"""The file of `live --state`, kept up to date while the session runs.

Saving a whole session for each answer would cost too much. So updates are appended to the file,
as a journal that `Session.load` replays. Once the journal is as large as what precedes it, the
session is saved whole again. That bounds the file, and at most doubles what is written.
"""

import array
import contextlib
import os
from collections.abc import Iterator
from typing import IO, Any

import numpy as np

from streamcolor._base.kernel import Array
from streamcolor._base.signals import uninterrupted
from streamcolor._base.storage.files import reporting_writes
from streamcolor._session import session_file, state
from streamcolor._session.entries import Entry
from streamcolor._session.session import Session

_SMALLEST_JOURNAL = 1 << 22


class Journal:
    """Keeps the updates that a session has accepted. The caller holds the file's lock."""

    def __init__(self, path: str, session: Session) -> None:
        self._path, self._session = path, session
        self._accepted: list[array.array[int] | list[Entry]] = []
        """Stretches of added edges between numbered vertices, and of any other entries."""
        self._file: IO[bytes] | None = None
        self._full_at = 0
        self._synced = True
        if session._saved_whole:
            with reporting_writes(path):
                self._open()

    def add(self, entry: Entry) -> None:
        latest = self._accepted[-1] if self._accepted else None
        if isinstance(latest, list):
            latest.append(entry)
        elif entry[0] == "+" and self._session.max_degree is not None:
            self._latest_edges().extend(entry[1:])
        else:
            self._accepted.append([entry])

    def add_edges(self, edges: Array) -> None:
        self._latest_edges().frombytes(edges.astype(np.uint32).tobytes())

    def _latest_edges(self) -> "array.array[int]":
        if self._accepted and isinstance(latest := self._accepted[-1], array.array):
            return latest
        self._accepted.append(edges := array.array("I"))
        return edges

    def write(self) -> None:
        """From here on, the updates so far outlive the process."""
        if not self._accepted:
            return
        with self._changing():
            # An edge that the algorithm fails on is not kept, since it would fail every load.
            self._session._driver.catch_up()
            if (file := self._appendable()) is None:
                self._save()
                self._open()
            else:
                for some in self._accepted:
                    is_entries = isinstance(some, list)
                    updates: Any = some if is_entries else np.array(some, np.uint32).reshape(-1, 2)
                    session_file.append(file, updates, self._session._queries)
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
            if self._session._driver.failure is None:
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
        state.write(self._session, self._path)

    def _open(self) -> None:
        self._file = open(self._path, "ab")  # noqa: SIM115
        self._full_at = self._file.tell() + max(self._file.tell(), _SMALLEST_JOURNAL)
        self._synced = True

    def _close_file(self) -> None:
        if self._file is not None:
            with contextlib.suppress(OSError):
                self._file.close()
            self._file = None
