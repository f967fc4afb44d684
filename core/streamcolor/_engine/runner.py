"""The seam between the engine and the ways of running folds."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from streamcolor._base.budget import Budget
from streamcolor._base.kernel import Array
from streamcolor._interface.folds import Fold, State
from streamcolor._store.store import GraphFacts


class Listener(NamedTuple):
    """Plugins with plain hooks. They must see every batch, one at a time, in one thread."""

    on_edge: Callable[[Array], object]
    on_list: Callable[[Array, Array, Array], object]
    names: list[str]
    lists_first: bool = False


class Runner:
    """Runs folds over one graph, wherever its edges are."""

    facts: GraphFacts
    has_peer = False
    """Whether another process, maybe of an earlier release, must run the very same folds."""

    @property
    def nbytes(self) -> int:
        """The memory that it holds in this process, the labels included."""
        return self.facts.labels.nbytes

    def run_pass(self, folds: Sequence[Fold], spare: int, listener: Listener | None) -> list[State]:
        """One pass: each fold's state over the whole graph, sealed and merged but not finished.

        One state for each fold is already paid for. `spare` bytes are there for more.
        """
        raise NotImplementedError

    def release(self) -> None:
        """Give up memory, since the algorithm needs it: the edges, and at a second call more."""

    def make_room(self, budget: Budget, held: int, least: int, purpose: str) -> int:
        """As `Budget.share`. Edges stay in memory only if that leaves room to work in."""
        if not budget.leaves_room(self.nbytes + max(held + least, budget.total // 8)):
            self.release()
        if not budget.leaves_room(self.nbytes + held + least):
            self.release()
        return budget.share(self.nbytes + held, least, purpose)

    def follow(self, algorithm: object) -> None:
        """Another algorithm than the one that was first chosen will ask for the passes."""

    def confirm(self) -> None:
        """The last pass is over. Raise if there is a reason not to trust it."""
