"""The file of a saved session.

It is one envelope of kind "session", and then, if contracts were on, the session's edges
in envelopes of kind "session log". The file of a `live` that is running, or was killed, goes on
with envelopes of kind "session journal": the updates that came after it was saved.

Version 1 of either kind knows only edges that are added between numbered vertices. Version 2 adds
labels, removals and the colors that the caller was told. Each record has the lowest that will do.

A file is data, so it never chooses code: it may name only what entry points offer.
Objects and `module:attribute` names are left out of it, and the caller passes them again.
"""

import contextlib
import numbers
import os
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import IO, Any

import numpy as np

from streamcolor._base.errors import StorageError, StreamColorError, UsageError
from streamcolor._base.kernel import Array
from streamcolor._base.storage.envelope import (
    MAGIC,
    CutOffError,
    Envelope,
    read_envelope,
    write_envelope,
)
from streamcolor._base.storage.files import StrPath, reporting_writes, write_whole
from streamcolor._base.storage.lock import FileLock
from streamcolor._labels.sequences import quote
from streamcolor._session import label_json

_VERSIONS = (1, 2)
# A journal record holds the updates of one read from standard input, which are far fewer.
_LARGEST_RECORD = 1 << 24


def _is_plain(value: object) -> bool:
    if isinstance(value, str):
        return ":" not in value
    if isinstance(value, list):
        return all(map(_is_plain, value))
    return value is None or isinstance(value, int | float)


def _as_json(value: object) -> object:
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        return int(value) if isinstance(value, numbers.Integral) else float(value)
    return value


def describe_choices(choices: Mapping[str, object]) -> dict[str, Any]:
    """The algorithm and its options, as far as a file may hold them."""
    values = {name: _as_json(value) for name, value in choices.items()}
    plain = {name: value for name, value in values.items() if _is_plain(value)}
    return {"choices": plain, "withheld": [name for name in values if name not in plain]}


def restore_choices(
    path: StrPath, fields: Mapping[str, Any], given: Mapping[str, object]
) -> dict[str, Any]:
    """The saved choices, completed by the caller's."""
    saved = {name: value for name, value in fields["choices"].items() if _is_plain(value)}
    withheld = [*fields["withheld"], *(name for name in fields["choices"] if name not in saved)]
    for name in withheld:
        if name not in given:
            raise UsageError(
                f"{path}: this session's {quote(name)} was an object or a module:attribute, "
                "which is never loaded from a file. Pass the same one again."
            )
    for name, value in given.items():
        if name in withheld:
            continue
        # A default that the session settled on, such as its β, may be spelled out.
        before = saved.get(name, fields["settled"].get(name))
        if not _is_plain(_as_json(value)) or _as_json(value) != before:
            was = "without it" if before is None else f"with {quote(before)}"
            raise UsageError(
                f"{path}: {name} cannot be {quote(value)}, since the session was saved {was}. "
                "Leave it out, or start a new session."
            )
    return saved | {name: given[name] for name in withheld}


def write(
    path: StrPath,
    version: int,
    fields: Mapping[str, Any],
    arrays: Mapping[str, Array],
    log: Iterable[Array],
) -> None:
    def write_records(stream: IO[bytes]) -> None:
        write_envelope(stream, "session", version, fields, arrays)
        for edges in log:
            write_envelope(stream, "session log", 1, {}, {"edges": edges})

    write_whole({path: write_records}, private=True)


def append(stream: IO[bytes], updates: Array | list[Any], queries: int) -> None:
    """Add a record to the journal: an array of new edges, or a list of entries."""
    if isinstance(updates, list):
        version, arrays = 2, {"entries": label_json.encode(updates)}
    else:
        version, arrays = 1, {"edges": updates}
    write_envelope(stream, "session journal", version, {"queries": queries}, arrays)


def lock_path(path: StrPath) -> Path:
    """The lock is a file of its own, since saving replaces the session's."""
    real = Path(os.path.realpath(path))
    return real.with_name(f".{real.name}.lock")


@contextlib.contextmanager
def locked(path: StrPath) -> Iterator[None]:
    """Have a session's file to this process alone."""
    refusal = f"{path}: another process is using this session. Wait for it, or name another file."
    with reporting_writes(path):
        lock = FileLock(lock_path(path), refusal)
    with contextlib.closing(lock):
        yield


class Reader:
    """The envelopes of one file, in order."""

    def __init__(self, path: StrPath, stream: IO[bytes]) -> None:
        self.path, self._stream = str(path), stream
        self._size = os.fstat(stream.fileno()).st_size

    def read(self, kind: str) -> Envelope:
        return read_envelope(self._stream, kind, _VERSIONS, self.path, self._size)

    def log(self, count: int, num_vertices: int) -> Iterator[Array]:
        """The logged edges."""
        while count > 0:
            edges = _edges_in(self.read("session log"), num_vertices)
            count -= len(edges)
            yield edges
        if count:
            raise ValueError("the log is longer than it should be")

    def at_end(self) -> bool:
        return self._stream.tell() >= self._size

    def journal(self, num_vertices: int) -> Iterator[tuple[Array | Iterable[Any], int]]:
        """Each record's edges or entries, and the number of queries before them.

        A kill can cut the last record short, and a power cut can leave zeros in its place.
        No answer was given after such a record, so it is left out.
        """
        while not self.at_end():
            start = self._stream.tell()
            opening = self._stream.read(len(MAGIC))
            if opening == bytes(len(MAGIC)) and self._only_zeros_are_left():
                return
            if not MAGIC.startswith(opening):
                raise ValueError("the file goes on past its end")
            self._stream.seek(start)
            try:
                record = read_envelope(
                    self._stream, "session journal", _VERSIONS, self.path, _LARGEST_RECORD
                )
            except CutOffError:
                return
            queries = int(record.fields["queries"])
            if "entries" in record.arrays:
                yield label_json.decode(record.arrays["entries"]), queries
            else:
                yield _edges_in(record, num_vertices), queries

    def _only_zeros_are_left(self) -> bool:
        return not any(map(any, iter(lambda: self._stream.read(1 << 16), b"")))


def _edges_in(record: Envelope, num_vertices: int) -> Array:
    edges = record.arrays["edges"]
    if edges.dtype != np.uint32 or edges.shape[1:] != (2,) or edges.max() >= num_vertices:
        raise ValueError("these are not edges")
    return edges


@contextlib.contextmanager
def reading(path: StrPath) -> Iterator[Reader]:
    """Open a saved session. Contents that make no sense are reported as damage."""
    try:
        with open(path, "rb") as stream:
            yield Reader(path, stream)
    except StreamColorError:
        raise
    except OSError as error:
        raise StorageError(f"{path}: cannot read it: {error.strerror or error}.") from error
    except (
        ArithmeticError,
        AttributeError,
        LookupError,
        RecursionError,
        TypeError,
        ValueError,
    ) as error:
        raise StorageError(f"{path}: this session is damaged.") from error
