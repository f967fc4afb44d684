"""NumPy's .npy, a `(k, 2)` array of integers, and SciPy's .npz. Both are read a batch at a time.

As in every file, the integers are labels, so gaps between them make no vertices.
"""

import io
from collections.abc import Iterator
from typing import Any

import numpy as np

from streamcolor import Array, flag
from streamcolor.formats import (
    DenseMatrix,
    Edges,
    Format,
    InputFile,
    Record,
    VertexRange,
    encode_integers,
)
from streamcolor_plugins.formats import _numbered

_MAGIC = b"\x93NUMPY"
_BATCH = 1 << 15


class Npy(Format):
    """A NumPy array with a row for each edge."""

    suffixes = (".npy",)

    def detect(self, file: InputFile) -> bool:
        return file.head.startswith(_MAGIC)

    def read(self, file: InputFile) -> Iterator[Record]:
        start, shape, by_columns, dtype = _header(file)
        if shape == (0,) or shape == (0, 2):
            return
        _check_layout(file, shape, dtype)
        count = shape[0]

        def take(data: bytes, wanted: int) -> Array:
            if len(data) < wanted * dtype.itemsize:
                raise file.error(f"the file ends before its {count:,} rows do. Is it cut off?")
            return np.frombuffer(data, dtype)

        stream: Any = file.seekable() if by_columns else file
        stream.read(start)
        for done in range(0, count, _BATCH):
            size = min(_BATCH, count - done)
            if by_columns:
                ends = np.empty((size, 2), dtype)
                for column in range(2):
                    stream.seek(start + (column * count + done) * dtype.itemsize)
                    ends[:, column] = take(stream.read(size * dtype.itemsize), size)
            else:
                ends = take(stream.read(2 * size * dtype.itemsize), 2 * size).reshape(-1, 2)
            yield Edges(*encode_integers(ends))
        if stream.read(1):
            raise file.error(
                f"more data follows the array's {count:,} rows. Save each array in a file of its "
                "own, and name them all."
            )


def read_matrix(file: InputFile) -> Iterator[Record]:
    """A square array as an adjacency matrix. Stored by columns, it gives the same graph."""
    start, shape, _, dtype = _header(file)
    if len(shape) != 2 or not 0 <= shape[0] == shape[1] or dtype.kind not in "biufc":
        raise file.error(f"an adjacency matrix is a square array of numbers, not {shape} {dtype}.")
    size = _numbered.check_size(file, shape[0], None)
    yield VertexRange(0, size)
    matrix, step = DenseMatrix(size, None, file.error), max(_BATCH // max(size, 1), 1)
    file.read(start)
    for done in range(0, size, step):
        wanted = min(step, size - done) * size * dtype.itemsize
        if len(data := file.read(wanted)) < wanted:
            raise file.error(f"the file ends before its {size:,} rows do. Is it cut off?")
        yield matrix.edges_in(np.frombuffer(data, dtype).reshape(-1, size))


def _header(file: InputFile) -> tuple[int, tuple[int, ...], bool, np.dtype[Any]]:
    """Where the data starts, its shape, whether it is stored by columns, and its type."""
    head = io.BytesIO(file.head)
    try:
        if np.lib.format.read_magic(head) == (1, 0):
            described = np.lib.format.read_array_header_1_0(head)
        else:
            described = np.lib.format.read_array_header_2_0(head)
    except Exception as error:  # NumPy parses the header as Python, with all that can raise.
        raise file.error("this is not a .npy file, or its header is damaged.") from error
    return head.tell(), *described


def _check_layout(file: InputFile, shape: tuple[int, ...], dtype: np.dtype[Any]) -> None:
    if len(shape) != 2 or shape[1] != 2 or shape[0] < 0:
        hint = "Save a row for each edge, with just its two ends."
        if len(shape) == 2 and shape[0] == 2:
            hint = "Save array.T, if each column is an edge."
        elif len(shape) == 2 and shape[0] == shape[1]:
            hint = f"If it is an adjacency matrix, pass {flag('format', 'matrix')}. If not: {hint}"
        elif len(shape) == 2 and shape[1] > 2 and dtype.kind in "iu":
            hint = (
                "If each row lists the nodes of a mesh's cell, pass "
                f"{flag('conflicts', 'cells')} or {flag('conflicts', 'nodes')}. If not: {hint}"
            )
        raise file.error(f"an array of edges has the shape (k, 2), not {shape}. {hint}")
    if dtype.kind not in "iu":
        raise file.error(
            f"an array of edges holds integers, not {dtype}. If they are whole numbers, save "
            "array.astype(int). For text labels, use CSV or Parquet."
        )


class Npz(Format):
    """A square sparse matrix that SciPy saved, as the adjacency matrix of the vertices 0 to n-1."""

    def detect(self, file: InputFile) -> bool:
        return file.container == "npz"

    def read(self, file: InputFile) -> Iterator[Record]:
        from streamcolor.formats import StoredEntries

        def notice(message: str) -> None:
            file.notice(message.removeprefix(f"{file.name}: "))

        entries = StoredEntries(file, file.budget, notice, gaps=True)
        _numbered.check_square(file, *entries.shape, None)
        yield VertexRange(0, _numbered.check_size(file, entries.shape[0], None))
        for places in entries:
            yield Edges(np.stack(places, axis=1))
