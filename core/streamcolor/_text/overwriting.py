"""Refusing an output that would replace a file that is read, or another output."""

import os
import sys
from collections.abc import Iterable
from typing import IO

from streamcolor._base.errors import InputError, UsageError
from streamcolor._base.options.kinds import Path, WholeOrPath
from streamcolor._base.options.table import OPTIONS
from streamcolor._base.storage.files import check_writable, is_stream

INPUT_FILE_OPTIONS = [
    name
    for name, takes, _ in OPTIONS.values()
    if isinstance(takes, WholeOrPath) or (isinstance(takes, Path) and takes.is_read)
]
"""The options that may name a file to read."""
# These meshes keep a part of themselves in a second file of the same name.
_COMPANIONS = {".ele": ".node", ".node": ".ele", ".xdmf": ".h5", ".xmf": ".h5"}


def check_outputs(outputs: Iterable[str | None], inputs: Iterable[str | None]) -> None:
    """Refuse, before any work, outputs that are unwritable or would replace another file."""
    paths = [path for path in outputs if path is not None]
    sources = [sys.stdin if path == "-" else path for path in inputs if path is not None]
    sources += [part for source in sources for part in _parts_of(source)]
    for index, path in enumerate(paths):
        if path == "-":
            continue
        check_writable(path)
        if any(_same_file(path, source) for source in sources):
            raise UsageError(f"{path}: this is also an input. Choose another name.")
        for other in paths[:index] + paths[index + 1 :]:
            # Streams may share a file, since each adds to it and neither replaces it.
            both_add = is_stream(path) and (other == "-" or is_stream(other))
            if not both_add and _same_file(path, sys.stdout if other == "-" else other):
                raise UsageError(f"{path}: this is also another output. Choose another name.")


def _parts_of(source: object) -> list[str]:
    """The further files that would be read from an input, as from a folder."""
    if not isinstance(source, str):
        return []
    if not os.path.isdir(source):
        stem, suffix = os.path.splitext(source)
        return [stem + _COMPANIONS[suffix]] if suffix in _COMPANIONS else []
    from streamcolor._text.folders import parts_of

    try:
        return [part.location for part in parts_of(source)]
    except InputError:
        return []  # Reading reports it, and Dask's workers may see other files there.


def _same_file(path: str, other: str | IO[str]) -> bool:
    try:
        status = os.stat(other) if isinstance(other, str) else os.fstat(other.fileno())
        return os.path.isfile(path) and os.path.samestat(os.stat(path), status)
    except (OSError, ValueError, AttributeError):
        return isinstance(other, str) and os.path.realpath(path) == os.path.realpath(other)
