"""Each vertex's present color, beside the one that the caller was last told."""

import array
from collections.abc import Iterable

import numpy as np

from streamcolor._base.errors import AlgorithmError
from streamcolor._base.kernel import Array
from streamcolor._labels.sequences import quote

UNTOLD = -1
BYTES_PER_VERTEX = 8 + 8 + 4 + 1


class Changes:
    """Lists the vertices that may differ, so that finding those that do costs no more than they."""

    def __init__(self) -> None:
        self.colors, self.told = array.array("q"), array.array("q")
        self._listed, self._is_listed = array.array("I"), bytearray()
        self.has_gap = False
        """Whether `told` was changed other than by `take` and by new vertices."""

    def extend(self, count: int) -> None:
        first = len(self.colors)
        if count == 1:
            self.colors.append(UNTOLD)
            self.told.append(UNTOLD)
            self._listed.append(first)
            self._is_listed.append(True)
            return
        untold = array.array("q", [UNTOLD]) * count
        self.colors += untold
        self.told += untold
        self._listed.extend(range(first, first + count))
        self._is_listed += b"\1" * count

    def forget(self, vertex: int) -> None:
        """Have a vertex reported next time, whatever its color."""
        self.told[vertex] = UNTOLD
        if not self._is_listed[vertex]:
            self._is_listed[vertex] = True
            self._listed.append(vertex)

    def take_back(self, vertices: Iterable[int]) -> None:
        """Have changes reported again, since they may not have reached the caller."""
        self.has_gap = True
        for vertex in vertices:
            self.forget(vertex)

    def offer(self) -> None:
        """Keep the present changes due until the next `take`, even if they change back."""
        for vertex in self._listed:
            if self.colors[vertex] != self.told[vertex]:
                self.told[vertex] = UNTOLD

    def note(self, pairs: Iterable[tuple[int, int]], algorithm: str) -> None:
        """Take in what `on_changes` returned."""
        colors, is_listed = self.colors, self._is_listed
        pair: object = pairs
        try:
            for pair in pairs:
                vertex, color = pair
                if vertex < 0 or color < 0:
                    raise ValueError
                colors[vertex] = color
                if not is_listed[vertex]:
                    is_listed[vertex] = True
                    self._listed.append(vertex)
        except (IndexError, OverflowError, TypeError, ValueError) as error:
            raise AlgorithmError(
                f"{algorithm} must return vertices and their colors from on_changes, "
                f"not {quote(pair)}."
            ) from error

    def note_all(self, colors: Array) -> None:
        """Take in a whole answer."""
        self.colors = array.array("q", colors.tobytes())
        differs = colors != np.array(self.told, np.int64)
        self._listed = array.array("I", np.flatnonzero(differs).astype(np.uint32).tobytes())
        self._is_listed = bytearray(differs.tobytes())

    def take(self) -> list[int]:
        """The vertices whose colors the caller has yet to be told. They now count as told."""
        colors, told, is_listed, found = self.colors, self.told, self._is_listed, []
        for vertex in self._listed:
            is_listed[vertex] = False
            if colors[vertex] != told[vertex] or told[vertex] == UNTOLD:
                told[vertex] = colors[vertex]
                found.append(vertex)
        del self._listed[:]
        return found
