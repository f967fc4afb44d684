"""From a path, pipe or file object to the bytes of one graph: compression and archives undone."""

import contextlib
import functools
import io
import os
import re
import stat
import sys
from collections.abc import Callable, Iterator
from pathlib import PurePosixPath
from typing import IO, Any

from streamcolor._errors import InputError, StorageError, StreamColorError
from streamcolor._files import StrPath
from streamcolor._input.compression import CHUNK, compression_of, decompress

_DEEPEST = 4
_PACKED_ENDING = re.compile(r"\.(gz|gzip|bz2|xz|zst|zstd)$", re.IGNORECASE)
_NO_GRAPH = re.compile(
    r"(readme|licen[cs]e|copying|citation|changelog)\b.*|\..*|(meta|ent)\..*|.*\.(html?|md|pdf)",
    re.IGNORECASE,
)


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

    def copy_to(self, file: IO[bytes]) -> None:
        while data := self.read_some(CHUNK):
            file.write(data)
        file.seek(0)


class Origin:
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
            hint = ""
            if re.fullmatch(r"[-+]?i?[IXYZ]+", self.name):
                hint = " If it is a Pauli string, pass pauli=: qubitwise, commuting, anticommuting."
            elif "://" in self.name:
                hint = " Download it first, or pipe it in."
            raise InputError(f"{self.name}: there is no such file.{hint}") from None
        except (OSError, ValueError) as error:
            raise self._unreadable(error) from error
        if stat.S_ISDIR(status.st_mode):
            raise InputError(f"{self.name}: this is a folder. Name the files in it.")
        return status

    def _unreadable(self, error: Exception) -> InputError:
        return InputError(f"{self.name}: cannot read it: {getattr(error, 'strerror', 0) or error}.")

    def same_file(self, other: "Origin") -> bool:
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


@contextlib.contextmanager
def temporary_file(
    name: str, folder: StrPath | None, stack: contextlib.ExitStack
) -> Iterator[IO[bytes]]:
    """A nameless file to fill, which lasts as long as the stack."""
    import tempfile

    try:
        yield stack.enter_context(tempfile.TemporaryFile(dir=folder))  # noqa: SIM115
    except OSError as error:
        raise StorageError(
            f"{name}: cannot make a temporary copy of it: {error.strerror or error}. "
            "Give it as a plain file, or name another folder with --scratch."
        ) from error


def unpack(
    origin: Origin, scratch: StrPath | None, stack: contextlib.ExitStack
) -> tuple[Bytes, str, IO[bytes] | None]:
    """The innermost bytes, the name that they have, and their file if nothing was packed."""
    stream, plain = origin.open(stack)
    name = origin.name
    for _ in range(_DEEPEST + 1):
        start = stream.peek(512)
        if compression := compression_of(start):
            pieces = decompress(stream.read_some, compression, origin.name)
        elif start[:4] in (b"PK\x03\x04", b"PK\x05\x06"):
            name, pieces = _open_zip(stream, plain, origin.name, scratch, stack)
        elif start[257:263] == b"ustar\0" or start[257:265] == b"ustar  \0":
            name, pieces = _open_tar(stream, origin.name)
        else:
            return stream, _PACKED_ENDING.sub("", name), plain
        stream, plain = Bytes(functools.partial(_next_piece, pieces)), None
    raise InputError(f"{origin.name}: it is packed more than {_DEEPEST} layers deep. Unpack it.")


def _next_piece(pieces: Iterator[bytes], _size: int) -> bytes:
    return next(pieces, b"")


def _may_be_graph(member: str) -> bool:
    path = PurePosixPath(member)
    # SuiteSparse packs right-hand sides and coordinates as NAME/NAME_b.mtx and the like.
    beside_matrix = path.name.startswith(f"{path.parent.name}_") and path.suffix in (".mtx", ".txt")
    return not (beside_matrix or "__MACOSX" in path.parts or _NO_GRAPH.fullmatch(path.name))


def _not_one_graph(name: str, members: list[str]) -> InputError:
    if not members:
        return InputError(f"{name}: found no graph in this archive. Unpack it, and name the file.")
    shown = ", ".join(map(repr, members[:4])) + (", ..." if len(members) > 4 else "")
    return InputError(
        f"{name}: this archive holds more than one file that may be a graph ({shown}). "
        "Unpack it, and name the ones to read."
    )


@contextlib.contextmanager
def _archive_errors(name: str, kind: str) -> Iterator[None]:
    try:
        yield
    except StreamColorError:
        raise
    except Exception as error:  # The standard library raises a dozen kinds for damaged archives.
        raise InputError(
            f"{name}: cannot unpack this {kind} archive, which may be cut off or damaged: {error}."
        ) from error


def _open_zip(
    stream: Bytes,
    file: IO[bytes] | None,
    name: str,
    scratch: StrPath | None,
    stack: contextlib.ExitStack,
) -> tuple[str, Iterator[bytes]]:
    import zipfile

    if file is None:
        with temporary_file(name, scratch, stack) as file:
            stream.copy_to(file)
    with _archive_errors(name, "zip"):
        archive = stack.enter_context(zipfile.ZipFile(file))
        files = [entry for entry in archive.infolist() if not entry.is_dir()]
        if {"[Content_Types].xml", "content.xml"}.intersection(archive.namelist()):
            raise InputError(f"{name}: this is a spreadsheet or a document. Save it as CSV.")
        graphs = [entry for entry in files if _may_be_graph(entry.filename)]
        if len(graphs) != 1:
            raise _not_one_graph(name, [entry.filename for entry in graphs])
        member = stack.enter_context(archive.open(graphs[0]))

    def pieces() -> Iterator[bytes]:
        with _archive_errors(name, "zip"):
            yield from iter(functools.partial(member.read, CHUNK), b"")

    return graphs[0].filename, pieces()


def _open_tar(stream: Bytes, name: str) -> tuple[str, Iterator[bytes]]:
    import tarfile

    with _archive_errors(name, "tar"):
        source: Any = stream
        archive = tarfile.open(fileobj=source, mode="r|", bufsize=CHUNK)  # noqa: SIM115
        graphs = (entry for entry in archive if entry.isfile() and _may_be_graph(entry.name))
        if (graph := next(graphs, None)) is None:
            raise _not_one_graph(name, [])
        member = archive.extractfile(graph) or io.BytesIO()

    def pieces() -> Iterator[bytes]:
        with _archive_errors(name, "tar"):
            yield from iter(functools.partial(member.read, CHUNK), b"")
            if (rival := next(graphs, None)) is not None:
                raise _not_one_graph(name, [graph.name, rival.name])
        while stream.read_some(CHUNK):
            pass

    return graph.name, pieces()
