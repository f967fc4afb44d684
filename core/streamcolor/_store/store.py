"""A graph that can be gone through again and again."""

from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

import attrs

from streamcolor._base.kernel import Array
from streamcolor._input.reader import ListBatch
from streamcolor._interface.structure import Structure
from streamcolor._labels.sequences import Labels

Part: TypeAlias = Callable[[], Iterable[Array | ListBatch]]
"""A piece of a pass, for one thread. Its batches are as the hooks get them, or empty."""


@attrs.define(eq=False)
class GraphFacts:
    """What reading a graph has shown, before any pass."""

    name: str
    labels: Labels
    report: dict[str, Any]
    """At least `format`, `edge_store`, `self_loops`, `repeated_edges` and `repeats_merged`."""
    has_lists: bool = False
    num_edges: int | None = None
    degrees: Array | None = None
    clique: Array | None = None
    orders: tuple[str, ...] = ()
    structure: Structure | None = None


class EdgeStore:
    facts: GraphFacts
    nbytes = 0
    """The memory that it holds, the labels included."""

    lists_first = False
    """Whether the parts with lists must precede those with edges, even at a cost."""

    def parts(self, edges: bool, lists: bool, batch_size: int) -> list[Part]:
        """Begin a pass over the edges, the lists or both."""
        raise NotImplementedError

    def in_order(self, of_edges: Iterable[Part], of_lists: Iterable[Part]) -> list[Part]:
        return [*of_lists, *of_edges] if self.lists_first else [*of_edges, *of_lists]

    def end_pass(self) -> None:
        """All parts have been read. Raise if they were not what they had been."""

    def release(self) -> None:
        """Give up what memory it can."""

    def confirm(self) -> None:
        """The last pass is over. Raise if the input is not what it was."""
