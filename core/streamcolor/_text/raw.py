"""A path, URL, pipe or file object as a stream of bytes, before anything is unpacked."""

import contextlib
import functools
import os
import re
import stat
import sys
from collections.abc import Callable
from typing import IO, TYPE_CHECKING, Any

from streamcolor._base.errors import InputError, StreamColorError
from streamcolor._text.urls import Url
from streamcolor._text.urls import is_url as is_url
from streamcolor._text.urls import shown as shown

if TYPE_CHECKING:
    from streamcolor._text.remote.store import Remote, Status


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


class FolderError(InputError):
    """A file was wanted."""


def remote_at(url: str) -> "Remote":
    from streamcolor._text.remote.store import Remote
    from streamcolor._text.remote.web import WebRemote

    parts = Url.of(url)
    return WebRemote(parts) if parts.is_web else Remote(parts)


def _unwatched(_position: int) -> None:
    pass


class RawFile:
    """A path, a URL, "-" or a file object, checked but not yet opened.

    A string that is a URL is fetched, so only a name that the user gave may come here.
    """

    def __init__(self, source: Any) -> None:
        self._source = source
        self.size: int | None = None
        self.position = 0
        self.on_read: Callable[..., None] = _unwatched
        self.is_text = False
        self.rereadable = False
        self.folders: tuple[str, ...] = ()
        """Those between the folder that the user named and this file."""
        self._status: os.stat_result | None = None
        self._remote: tuple[Remote, Status] | None = None
        if isinstance(source, RawFile):
            vars(self).update(vars(source))
        elif isinstance(source, str) and source == "-":
            self.name = "standard input"
            self._source = getattr(sys.stdin, "buffer", sys.stdin)
            if self._source is None:
                raise InputError("standard input is closed.")
        elif is_url(source):
            self.name = shown(source)
            remote = remote_at(source)
            if (status := remote.look()) is None:
                raise self._is_a_folder()
            self._remote, self.size, self.rereadable = (remote, status), status.size, True
        elif isinstance(source, str | os.PathLike):
            self.name = shown(source)
            self._status = self._stat()
            self.rereadable = stat.S_ISREG(self._status.st_mode)
            self.size = self._status.st_size if self.rereadable else None
        else:
            name = getattr(source, "name", None)
            self.name = shown(name) if isinstance(name, str) and name else "the input"

    def __repr__(self) -> str:
        return f"<{self.name}>"

    def _stat(self) -> os.stat_result:
        try:
            status = os.stat(self._source)
        except FileNotFoundError:
            hint = " Give a URL as a string." if re.match(r"\w\w+:/", self.name) else ""
            raise InputError(f"{self.name}: there is no such file.{hint}") from None
        except (OSError, ValueError) as error:
            raise self._unreadable(error) from error
        if stat.S_ISDIR(status.st_mode):
            raise self._is_a_folder()
        return status

    def _is_a_folder(self) -> FolderError:
        return FolderError(f"{self.name}: this is a folder. Name the files in it.")

    def _unreadable(self, error: Exception) -> InputError:
        return InputError(f"{self.name}: cannot read it: {getattr(error, 'strerror', 0) or error}.")

    def _changed(self) -> InputError:
        return InputError(f"{self.name}: the file changed while it was being read.")

    def same_file(self, other: "RawFile") -> bool:
        if self._remote is not None and other._remote is not None:
            return bool(self._source == other._source)
        if self._status is None or other._status is None:
            return self._source is other._source
        return os.path.samestat(self._status, other._status)

    def confirm(self) -> None:
        """Raise unless its path or URL still leads to the file that was first seen there."""
        if self._remote is not None:
            remote, status = self._remote
            remote.confirm(status)
        elif self._status is not None and _stamp(self._stat()) != _stamp(self._status):
            raise self._changed()

    def on_another_machine(self) -> "RawFile":
        """The file at the same path here, which may be a copy with an age of its own."""
        here = RawFile(self)
        if self._status is not None:
            here._status = self._stat()
            is_copy = here._status.st_ino != self._status.st_ino
            if here._status.st_size != self.size:
                raise InputError(f"{self.name}: its size is not the same on every machine.")
            if not is_copy:
                self.confirm()
        return here

    def open(self, stack: contextlib.ExitStack) -> tuple[Bytes, IO[bytes] | None]:
        """Its bytes, and the file itself if that allows random access."""
        file, has_ranges = self._source, self.rereadable
        if self._remote is not None:
            remote, status = self._remote
            file, has_ranges = stack.enter_context(remote.open(status)), status.has_ranges
            if has_ranges:
                # What is read by ranges may never be read to its end.
                stack.push(lambda failure, *_: None if failure else self.confirm())
        elif self._status is not None:
            try:
                file = stack.enter_context(open(self._source, "rb"))  # noqa: SIM115
            except OSError as error:
                raise self._unreadable(error) from error
        self.position = 0
        self.on_read = _unwatched
        return Bytes(functools.partial(self._pull, file)), file if has_ranges else None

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
                raise self._changed()
        self.position += len(data)
        self.on_read(self.position)
        return bytes(data)


def _stamp(status: os.stat_result) -> tuple[int, ...]:
    return status.st_ino, status.st_size, status.st_mtime_ns


def is_file(source: object) -> bool:
    """Whether this is a path, a URL, "-" or a file object."""
    if isinstance(source, str | os.PathLike | RawFile):
        return True
    # Arrow's readers of tables have a `read` too, and so do meshio's meshes.
    is_other = hasattr(type(source), "schema") or hasattr(type(source), "cells_dict")
    return callable(getattr(source, "read", None)) and not is_other


def files_in(source: Any) -> list[Any] | None:
    """The files that a source names, or None if it is something else."""
    if is_file(source):
        return [source]
    if isinstance(source, list | tuple) and source and all(map(is_file, source)):
        return list(source)
    return None
