"""What the engine gets from an input that must be read before its vertices are known."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import attrs

from streamcolor._files import StrPath
from streamcolor._kernel import Array
from streamcolor._labels import Labels
from streamcolor._memory import Budget


@attrs.frozen(kw_only=True)
class InputOptions:
    """The options that say how to read an input. None means that it was not given."""

    format: Any = None
    delimiter: str | None = None
    header: bool | None = None
    columns: str | Sequence[str | int] | None = None
    comment: str | None = None
    encoding: str | None = None
    ignore_counts: bool = False
    num_vertices: int | None = None
    pauli: str | None = None
    conflicts: str | None = None
    lists: Any = None


@attrs.frozen(kw_only=True, eq=False)
class Reading:
    """The circumstances in which an input is read."""

    options: InputOptions = attrs.Factory(InputOptions)
    budget: Budget = attrs.Factory(Budget)
    workers: int = 1
    """The threads that may parse. With 1, all is done in the caller's."""
    scratch: StrPath | None = None
    """Where a piped input is copied to, if its format needs random access."""
    embedded_lists: bool = False
    """Whether color lists inside a graph file are wanted. If not, they get a notice."""
    notice: Callable[[str], None] = lambda _message: None
    progress: Callable[[int, int | None], None] = lambda _done, _total: None
    """Takes the bytes read so far, and those in all, if known."""


class ListBatch(NamedTuple):
    """Whole lists, laid out as for `on_list`: each is rising and free of repeats."""

    vertices: Array
    offsets: Array
    colors: Array


class Feed:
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
