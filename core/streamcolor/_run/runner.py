"""The seam between the engine and the ways of running folds."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from streamcolor._folds import Fold, State
from streamcolor._kernel import Array
from streamcolor._store.stream import Outline


class Listener(NamedTuple):
    """Plugins with plain hooks. They must see every batch, one at a time, in one thread."""

    on_edge: Callable[[Array], object]
    on_list: Callable[[Array, Array, Array], object]
    names: list[str]


class Runner:
    """Runs folds over one graph, wherever its edges are."""

    outline: Outline

    @property
    def nbytes(self) -> int:
        """The memory that it holds in this process, the labels included."""
        return self.outline.labels.nbytes

    def run(self, folds: Sequence[Fold], spare: int, listener: Listener | None) -> list[State]:
        """One pass: each fold's state over the whole graph, sealed and merged but not finished.

        One state for each fold is already paid for. `spare` bytes are there for more.
        """
        raise NotImplementedError

    def release(self) -> None:
        """Give up what memory it can, since the algorithm needs it."""

    def confirm(self) -> None:
        """The last pass is over. Raise if there is a reason not to trust it."""
