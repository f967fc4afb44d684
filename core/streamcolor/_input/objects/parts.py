"""The arrays that make up a sparse matrix, alike for one in memory and one in a .npz file."""

import contextlib
import math
from collections.abc import Iterator
from typing import IO, Any

import numpy as np

from streamcolor._base.budget import Budget
from streamcolor._base.kernel import Array
from streamcolor._text.file import InputFile
from streamcolor._text.packed.archives import archive_errors

_LAYOUTS = ("csr", "csc", "coo", "bsr", "dia")


class MatrixParts:
    name = "the matrix"

    def __init__(self, matrix: Any, budget: Budget) -> None:
        self.nbytes = 0
        if matrix.format not in _LAYOUTS:
            self.nbytes = (16 + matrix.dtype.itemsize) * int(matrix.nnz)
            budget.require(self.nbytes, f"a copy of this {matrix.format} matrix")
            matrix = matrix.tocoo()
        self._matrix = matrix
        self.layout: str = matrix.format
        self.shape = tuple(map(int, matrix.shape))

    def shape_of(self, name: str) -> tuple[int, ...]:
        return tuple(self.whole(name).shape)

    def whole(self, name: str) -> Array:
        return np.asarray(getattr(self._matrix, name))

    def pieces(self, name: str, size: int) -> Iterator[Array]:
        """Flat pieces of `size` items, or of whole blocks if the array has blocks."""
        array = self.whole(name)
        step = max(size // max(math.prod(array.shape[1:]), 1), 1)
        return (array[start : start + step].reshape(-1) for start in range(0, len(array), step))

    def rows(self, name: str) -> Iterator[Array]:
        return iter(self.whole(name))


class SavedParts:
    """Each array is unpacked as it is read. Nothing is unpickled, and SciPy is not needed."""

    def __init__(self, file: InputFile) -> None:
        import zipfile

        self.name, self.nbytes, self._file = file.name, 0, file
        if file.container != "npz":
            raise file.error("this is no sparse matrix as scipy.sparse.save_npz writes it.")
        with archive_errors(file.name, "npz"):
            self._archive = zipfile.ZipFile(file.seekable())
            layout = self.whole("format").item()
        self.layout: str = layout.decode("latin-1") if isinstance(layout, bytes) else str(layout)
        if self.layout not in _LAYOUTS:
            raise file.error(f"{file.quote(self.layout)} is no layout of a sparse matrix.")
        self.shape = tuple(self.whole("shape").tolist())
        if min(self.shape, default=0) < 0:
            raise file.error(f"it is damaged: no matrix has the shape {self.shape}.")

    @contextlib.contextmanager
    def _open(self, name: str) -> Iterator[tuple[IO[bytes], tuple[int, ...], bool, np.dtype[Any]]]:
        """The array's bytes, its shape, whether it is stored by columns, and its type."""
        with archive_errors(self.name, "npz"), self._archive.open(f"{name}.npy") as stream:
            if np.lib.format.read_magic(stream) == (1, 0):
                shape, by_columns, dtype = np.lib.format.read_array_header_1_0(stream)
            else:
                shape, by_columns, dtype = np.lib.format.read_array_header_2_0(stream)
            if dtype.kind not in {"data": "biufc", "format": "SU"}.get(name, "iu"):
                raise ValueError(f"its array {name!r} holds {dtype}")
            size = self._archive.getinfo(f"{name}.npy").file_size - stream.tell()
            is_flat = len(shape) == 1 or name in ("data", "format")
            if not is_flat or math.prod(shape) * dtype.itemsize != size:
                raise ValueError(f"its array {name!r} does not have the shape {shape}")
            yield stream, shape, by_columns, dtype

    def shape_of(self, name: str) -> tuple[int, ...]:
        with self._open(name) as (_, shape, _, _):
            return shape

    def whole(self, name: str) -> Array:
        with self._open(name) as (stream, shape, by_columns, dtype):
            self._hold(math.prod(shape) * dtype.itemsize, name)
            flat = np.frombuffer(stream.read(), dtype)
            return flat.reshape(shape, order="F" if by_columns else "C")

    def _hold(self, size: int, name: str) -> None:
        # Unpacking holds a second copy for a moment.
        self.nbytes = max(self.nbytes, 2 * size)
        self._file.budget.require_so_far(self.nbytes, f"the array {name!r} of {self.name}")

    def pieces(self, name: str, size: int) -> Iterator[Array]:
        """Flat pieces of `size` items, in the order in which they are stored."""
        with self._open(name) as (stream, _, _, dtype):
            while data := stream.read(size * dtype.itemsize):
                yield np.frombuffer(data, dtype)

    def rows(self, name: str) -> Iterator[Array]:
        with self._open(name) as (_, shape, by_columns, dtype):
            self._hold(shape[1] * dtype.itemsize, name)
        return iter(self.whole(name)) if by_columns else self.pieces(name, shape[1])
