"""Scratch files, which have no name: the system removes them however the process ends."""

import contextlib
import os
import threading
from collections.abc import Iterator
from typing import IO

from streamcolor._base.errors import StorageError
from streamcolor._base.files import StrPath
from streamcolor._base.kernel import Array

# macOS and Windows refuse to move 2 GiB or more in one call, and Ctrl-C waits for each call.
_LONGEST_TRANSFER = 1 << 27
_ADVICE = "Name another folder with --scratch, or raise --memory."


class Scratch:
    """A folder for scratch files, and the most bytes that they have held at once."""

    def __init__(self, folder: StrPath | None, advice: str = _ADVICE) -> None:
        self.folder = folder
        self.used = self.peak = 0
        self._files: list[WordFile] = []
        self._advice = advice
        if folder is not None and not (os.path.isdir(folder) and os.access(folder, os.W_OK)):
            raise StorageError(f"{folder}: --scratch needs a folder that exists and is writable.")

    def create(self) -> "WordFile":
        self._files.append(WordFile(self.open(), self))
        return self._files[-1]

    def open(self) -> IO[bytes]:
        """A file of bytes, for the caller to close. It has no buffer to hide a full disk."""
        import tempfile

        with self.reporting():
            return tempfile.TemporaryFile(buffering=0, dir=self.folder)

    def close(self) -> None:
        for file in self._files:
            file.close()

    @contextlib.contextmanager
    def reporting(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            import tempfile

            folder = self.folder or tempfile.tempdir or "the temporary folder"
            raise StorageError(
                f"{folder}: cannot use a scratch file here: {error.strerror or error}. "
                + self._advice
            ) from error


class WordFile:
    """A file of 8-byte words, which several threads may read and write at once."""

    def __init__(self, stream: IO[bytes], scratch: Scratch, length: int = 0) -> None:
        self._stream, self._scratch, self.length = stream, scratch, length
        self._lock = threading.Lock()

    def reserve(self, count: int) -> int:
        """Lengthen the file by `count` words, and return the place of the first."""
        self.length += count
        self._scratch.used += 8 * count
        self._scratch.peak = max(self._scratch.peak, self._scratch.used)
        return self.length - count

    def append(self, words: Array) -> int:
        start = self.reserve(len(words))
        self.write(start, words)
        return start

    def write(self, start: int, words: Array) -> None:
        self._transfer(start, words, writing=True)

    def read(self, start: int, into: Array) -> Array:
        self._transfer(start, into, writing=False)
        return into

    def _transfer(self, start: int, words: Array, writing: bool) -> None:
        data, offset = words.view("u1").data, 8 * start
        try:
            while len(data):
                if not (count := self._transfer_some(data[:_LONGEST_TRANSFER], offset, writing)):
                    raise OSError("it is cut off")
                data, offset = data[count:], offset + count
        except OSError:
            # Entered only now, since a large graph takes many thousands of transfers.
            with self._scratch.reporting():
                raise

    def _transfer_some(self, data: memoryview, offset: int, writing: bool) -> int:
        if hasattr(os, "preadv"):
            if writing:
                return os.pwrite(self._stream.fileno(), data, offset)
            return os.preadv(self._stream.fileno(), [data], offset)
        with self._lock:
            self._stream.seek(offset)
            return self._stream.write(data) if writing else int(self._stream.readinto(data))  # type: ignore[attr-defined]

    def close(self) -> None:
        self._stream.close()
        self._scratch.used -= 8 * self.length
        self.length = 0
