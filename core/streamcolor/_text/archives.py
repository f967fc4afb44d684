"""From a path, pipe or file object to the bytes of one graph: compression and archives undone."""

import contextlib
import functools
import io
import re
from collections.abc import Iterator
from pathlib import PurePosixPath
from typing import IO, Any

from streamcolor._base.errors import InputError, StreamColorError
from streamcolor._base.files import StrPath
from streamcolor._base.scratch import Scratch
from streamcolor._text.compression import CHUNK, compression_of, decompress
from streamcolor._text.raw import Bytes, RawFile

_DEEPEST = 4
_PACKED_ENDING = re.compile(r"\.(gz|gzip|bz2|xz|zst|zstd)$", re.IGNORECASE)
_NO_GRAPH = re.compile(
    r"(readme|licen[cs]e|copying|citation|changelog)\b.*|\..*|(meta|ent)\..*|.*\.(html?|md|pdf)",
    re.IGNORECASE,
)


def copy_to_disk(
    stream: Bytes, name: str, folder: StrPath | None, stack: contextlib.ExitStack
) -> IO[bytes]:
    """The rest of a stream in a scratch file, which lasts as long as the stack."""
    advice = f"Give {name} as a plain file, or name another folder with --scratch."
    scratch = Scratch(folder, advice)
    file: Any = stack.enter_context(scratch.open())
    with scratch.reporting():
        while data := stream.read_some(CHUNK):
            while data:
                data = data[file.write(data) :]
        file.seek(0)
    return io.BufferedReader(file)


def unpack(
    raw_file: RawFile, scratch: StrPath | None, stack: contextlib.ExitStack
) -> tuple[Bytes, str, IO[bytes] | None]:
    """The innermost bytes, the name that they have, and their file if nothing was packed."""
    stream, plain = raw_file.open(stack)
    name = raw_file.name
    for _ in range(_DEEPEST + 1):
        start = stream.peek(512)
        if compression := compression_of(start):
            pieces = decompress(stream.read_some, compression, raw_file.name)
        elif start[:4] in (b"PK\x03\x04", b"PK\x05\x06"):
            name, pieces = _open_zip(stream, plain, raw_file.name, scratch, stack)
        elif start[257:263] == b"ustar\0" or start[257:265] == b"ustar  \0":
            name, pieces = _open_tar(stream, raw_file.name)
        else:
            return stream, _PACKED_ENDING.sub("", name), plain
        stream, plain = Bytes(functools.partial(_next_piece, pieces)), None
    raise InputError(f"{raw_file.name}: it is packed more than {_DEEPEST} layers deep. Unpack it.")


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

    file = file or copy_to_disk(stream, name, scratch, stack)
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
