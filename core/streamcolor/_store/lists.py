"""Color lists between passes: their colors in memory while they are few, else on disk."""

import functools
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from streamcolor._base.edges import ragged_slices
from streamcolor._base.kernel import Array, frozen
from streamcolor._base.storage.scratch import Scratch, WordFile
from streamcolor._input.reader import ListBatch

_COLORS_IN_A_BATCH = 1 << 16


class _Kept(NamedTuple):
    vertices: Array
    offsets: Array
    colors: Array | int
    """The colors, or where they start in the scratch file."""


class ListStore:
    def __init__(self, scratch: Scratch, room: int) -> None:
        self._scratch, self.room = scratch, room
        self._batches: list[_Kept] = []
        self._file: WordFile | None = None
        self.nbytes = 0

    def add(self, batch: ListBatch) -> None:
        for rows in ragged_slices(batch.offsets, _COLORS_IN_A_BATCH):
            offsets = batch.offsets[rows.start : rows.stop + 1].astype(np.int64)
            colors = np.ascontiguousarray(batch.colors[offsets[0] : offsets[-1]], np.int64)
            vertices = batch.vertices[rows].astype(np.uint32)
            self.nbytes += vertices.nbytes + offsets.nbytes
            self._batches.append(_Kept(vertices, offsets - offsets[0], self._keep(colors)))

    def _keep(self, colors: Array) -> Array | int:
        if self._file is None and self.nbytes + colors.nbytes <= self.room:
            self.nbytes += colors.nbytes
            return colors.copy()
        self._file = self._file or self._scratch.create()
        return self._file.append(colors)

    def release(self) -> None:
        """Move the colors that are in memory to the scratch file."""
        for at, batch in enumerate(self._batches):
            if not isinstance(batch.colors, int):
                self._file = self._file or self._scratch.create()
                self._batches[at] = batch._replace(colors=self._file.append(batch.colors))
                self.nbytes -= batch.colors.nbytes

    def renumber(self, renumber: Callable[[Array], None]) -> None:
        for batch in self._batches:
            renumber(batch.vertices)

    def parts(self) -> list[Callable[[], Iterator[ListBatch]]]:
        return [functools.partial(self._read, batch) for batch in self._batches]

    def _read(self, batch: _Kept) -> Iterator[ListBatch]:
        colors = batch.colors
        if isinstance(colors, int):
            assert self._file is not None
            colors = self._file.read(colors, np.empty(batch.offsets[-1], np.int64))
        yield ListBatch(frozen(batch.vertices), frozen(batch.offsets), frozen(colors))
