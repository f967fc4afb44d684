"""A path, pipe or file object as a stream of bytes, before anything is unpacked."""

import contextlib
import functools
import os
import stat
import sys
from collections.abc import Callable
from typing import IO, Any

from streamcolor._base.errors import InputError, StreamColorError


class Bytes:
    """A stream that can be looked into. `pull(size)` gives at most about that many bytes."""

    def __init__(self, pull: Callable[[int], bytes]) -> None:
        self._pull = pull
        self._ahead = b""
        self._ended = False

    def _more(self, size: int) -> bytes:
        # A terminal would wait for a second end of input.
        data = b"" if self._ended else self._pull(size)
        self._ended = not data
        return data

    def peek(self, size: int) -> bytes:
        pieces, held = [self._ahead], len(self._ahead)
        while held < size and (piece := self._more(min(size - held, 1 << 20))):
            pieces.append(piece)
            held += len(piece)
        self._ahead = b"".join(pieces)
        return self._ahead[:size]

    def read(self, size: int) -> bytes:
        data = self.peek(size)
        self._ahead = self._ahead[size:]
        return data

    def read_some(self, size: int) -> bytes:
        """Up to `size` bytes, and none only at the end."""
        data = self._ahead or self._more(size)
        self._ahead = data[size:]
        return data[:size]


class RawFile:
    """A path, "-" or a file object, checked but not yet opened."""

    def __init__(self, source: Any) -> None:
        self._source = source
        self.size: int | None = None
        self.position = 0
        self.on_read: Callable[..., None] = lambda _position: None
        self.is_text = False
        self.rereadable = False
        self._status: os.stat_result | None = None
        if isinstance(source, str) and source == "-":
            self.name = "standard input"
            self._source = getattr(sys.stdin, "buffer", sys.stdin)
            if self._source is None:
                raise InputError("standard input is closed.")
        elif isinstance(source, str | os.PathLike):
            self.name = _printable(os.fsdecode(source))
            self._status = self._stat()
            self.rereadable = stat.S_ISREG(self._status.st_mode)
            self.size = self._status.st_size if self.rereadable else None
        else:
            name = getattr(source, "name", None)
            self.name = _printable(name) if isinstance(name, str) and name else "the input"

    def _stat(self) -> os.stat_result:
        try:
            status = os.stat(self._source)
        except FileNotFoundError:
            hint = " Download it first, or pipe it in." if "://" in self.name else ""
            raise InputError(f"{self.name}: there is no such file.{hint}") from None
        except (OSError, ValueError) as error:
            raise self._unreadable(error) from error
        if stat.S_ISDIR(status.st_mode):
            raise InputError(f"{self.name}: this is a folder. Name the files in it.")
        return status

    def _unreadable(self, error: Exception) -> InputError:
        return InputError(f"{self.name}: cannot read it: {getattr(error, 'strerror', 0) or error}.")

    def same_file(self, other: "RawFile") -> bool:
        if self._status is None or other._status is None:
            return self._source is other._source
        return os.path.samestat(self._status, other._status)

    def open(self, stack: contextlib.ExitStack) -> tuple[Bytes, IO[bytes] | None]:
        """Its bytes, and the file itself if that allows random access."""
        file = self._source
        if self._status is not None:
            try:
                file = stack.enter_context(open(self._source, "rb"))  # noqa: SIM115
            except OSError as error:
                raise self._unreadable(error) from error
        self.position = 0
        self.on_read = lambda _position: None
        return Bytes(functools.partial(self._pull, file)), file if self.rereadable else None

    def _pull(self, file: Any, size: int) -> bytes:
        try:
            data = file.read(size)
        except StreamColorError:
            raise
        except Exception as error:  # The caller's file object may decode or decompress.
            raise self._unreadable(error) from error
        if data is None:
            raise InputError(f"{self.name}: cannot read it: it is in non-blocking mode.")
        if isinstance(data, str):
            self.is_text = True
            data = data.encode("utf-8", "surrogatepass")
        if not data and self.rereadable and self._status is not None:
            now, before = os.fstat(file.fileno()), self._status
            if (now.st_size, now.st_mtime_ns) != (before.st_size, before.st_mtime_ns):
                raise InputError(f"{self.name}: the file changed while it was being read.")
        self.position += len(data)
        self.on_read(self.position)
        return bytes(data)


def _printable(name: str) -> str:
    return name if name.isprintable() and name else repr(name)


def is_file(source: object) -> bool:
    """Whether this is a path, "-" or a file object."""
    if isinstance(source, str | os.PathLike):
        return True
    # Arrow's readers of tables have a `read` too.
    return callable(getattr(source, "read", None)) and not hasattr(type(source), "schema")


def files_in(source: Any) -> list[Any] | None:
    """The files that a source names, or None if it is something else."""
    if is_file(source):
        return [source]
    if isinstance(source, list | tuple) and source and all(map(is_file, source)):
        return list(source)
    return None
