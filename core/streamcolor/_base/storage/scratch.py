"""Scratch files, which have no name: the system removes them however the process ends."""

import contextlib
import itertools
import os
import threading
from collections.abc import Iterator
from typing import IO

from streamcolor._base.errors import StorageError
from streamcolor._base.kernel import Array
from streamcolor._base.storage.files import StrPath
from streamcolor._base.threads import each_on_a_thread
from streamcolor._base.wording import flag

# macOS and Windows refuse to move 2 GiB or more in one call, and Ctrl-C waits for each call.
_LONGEST_TRANSFER = 1 << 27
WORDS_IN_A_STRIPE = 1 << 17
"""File systems rewrite aligned pieces of this size quickly, and small ones very slowly."""
_MOST_STRIPES = 4


class Scratch:
    """A folder for scratch files, and the most bytes that they have held at once."""

    def __init__(self, folder: StrPath | None, advice: str | None = None) -> None:
        self.folder = folder
        self.used = self.peak = 0
        self._files: list[WordFile] = []
        self._advice = advice or (
            f"Name another folder with {flag('scratch')}, or raise {flag('memory')}."
        )
        if folder is not None and not (os.path.isdir(folder) and os.access(folder, os.W_OK)):
            raise StorageError(
                f"{folder}: {flag('scratch')} needs a folder that exists and is writable."
            )

    def create(self, writers: int = 1) -> "WordFile":
        """A file of words, whose long writes are shared among that many threads."""
        streams = [self.open() for _ in range(min(writers, _MOST_STRIPES))]
        self._files.append(WordFile(streams, self))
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
    """A file of 8-byte words, which several threads may read and write at once.

    File systems let one thread at a time write to a file. So the words are dealt out in stripes
    to several real files, if it is given several.
    """

    def __init__(self, streams: list[IO[bytes]], scratch: Scratch) -> None:
        self._streams, self._scratch, self.length = streams, scratch, 0
        self._lock = threading.Lock()

    def reserve(self, count: int) -> int:
        """Lengthen the file by `count` words, and return the place of the first."""
        self.length += count
        self._scratch.used += 8 * count
        self._scratch.peak = max(self._scratch.peak, self._scratch.used)
        return self.length - count

    def append(self, words: Array) -> int:
        start = self.reserve(len(words))
        writers = len(self._streams)
        if writers == 1 or len(words) < 4 * WORDS_IN_A_STRIPE:
            self.write(start, words)
            return start
        cuts = [start, *range(start - start % -WORDS_IN_A_STRIPE, self.length, WORDS_IN_A_STRIPE)]
        pieces = list(itertools.pairwise([*cuts, self.length]))

        def write_stripes(writer: int) -> None:
            for first, past in pieces[writer::writers]:
                self.write(first, words[first - start : past - start])

        each_on_a_thread(write_stripes, range(writers))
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
        stream = self._streams[0]
        if (files := len(self._streams)) > 1:
            stripe, inside = divmod(offset, 8 * WORDS_IN_A_STRIPE)
            stream, data = self._streams[stripe % files], data[: 8 * WORDS_IN_A_STRIPE - inside]
            offset = stripe // files * 8 * WORDS_IN_A_STRIPE + inside
        if hasattr(os, "preadv"):
            if writing:
                return os.pwrite(stream.fileno(), data, offset)
            return os.preadv(stream.fileno(), [data], offset)
        with self._lock:
            stream.seek(offset)
            return stream.write(data) if writing else int(stream.readinto(data))  # type: ignore[attr-defined]

    def close(self) -> None:
        for stream in self._streams:
            stream.close()
        self._scratch.used -= 8 * self.length
        self.length = 0
