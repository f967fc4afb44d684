"""What the engine gets from an input that must be read before its vertices are known."""

from collections.abc import Iterator
from typing import NamedTuple

from streamcolor._base.kernel import Array
from streamcolor._labels.sequences import Labels


class ListBatch(NamedTuple):
    """Whole lists, laid out as for `on_list`: each is rising and free of repeats."""

    vertices: Array
    offsets: Array
    colors: Array


class EdgeReader:
    """Edges under provisional ids: any uint32, the same for a label wherever it appears."""

    name = "the input"
    """What messages call it."""
    format: str | None = None
    """The format that was read, for the summary."""
    rereadable = False
    """Whether `read` can be called again."""
    nbytes = 0
    """The memory that it holds now, and may take before the next batch."""
    declares_order = False
    """Whether the input fixes its vertices and their order, instead of their being sorted."""

    def read(self) -> Iterator[Array | ListBatch]:
        """All shards' edges, as C-ordered `(k, 2)` uint32 arrays with loops and repeats left in.

        A batch is valid until the next, and the caller may overwrite it. Lists come under
        provisional ids too, one for a vertex at most. A later call gives the same ids and
        no notices, and raises `InputError` if it meets a new label.
        """
        raise NotImplementedError

    def finish(self) -> Labels:
        """After the first reading: every vertex's label, in vertex order."""
        raise NotImplementedError

    def renumber(self, ids: Array) -> None:
        """After `finish`: turn a flat uint32 array of provisional ids into vertices, in place.

        Several threads may call it at once.
        """


class ReaderWrapper(EdgeReader):
    """Passes everything on to another reader. A subclass overrides what it changes."""

    def __init__(self, reader: EdgeReader) -> None:
        self._reader = reader
        self.name, self.rereadable = reader.name, reader.rereadable

    format = property(lambda self: self._reader.format)
    nbytes = property(lambda self: self._reader.nbytes)
    declares_order = property(lambda self: self._reader.declares_order)

    def read(self) -> Iterator[Array | ListBatch]:
        return self._reader.read()

    def finish(self) -> Labels:
        return self._reader.finish()

    def renumber(self, ids: Array) -> None:
        self._reader.renumber(ids)
